"""Finds a design on the scenario's own seeds, and then confirms it on fresh ones."""

import math
from itertools import count

import numpy as np

from wdmsim.errors import InputError
from wdmsim.model.bands import channel_word
from wdmsim.model.scenario import Scenario
from wdmsim.model.settings import DEFAULT_REQUESTS
from wdmsim.sim.horizon import horizon_of
from wdmsim.studies.dimension.result import Dimensioning, Step
from wdmsim.studies.dimension.search import DesignSearch
from wdmsim.studies.dimension.trials import Design, Trial, Trials, added_pairs, most_to_add
from wdmsim.studies.running.runner import Means, Runner, running
from wdmsim.studies.steady import (
    HOLDING_TIMES_A_RUN,
    checked_target,
    held_still,
    with_interval,
    with_run,
)
from wdmsim.text import listed, percent

_FEWEST_REJECTIONS = 100  # that a design at the target should show
_FRESH = 8  # times the search's replications, to confirm a design


def find_design(scenario: Scenario, blocking: float, means: Means) -> Dimensioning:
    target = checked_target(blocking)
    if not scenario.traffic.has_requests:
        raise InputError(
            "There are no requests to keep under a target. Set traffic.erlangs or, for standing "
            "services, plan with the objective min-added-fibers."
        )
    still, notes = held_still(scenario)
    still = _long_enough(still, target)
    if still.traffic.trace is not None:
        notes.append("The design is for the recorded requests, replayed as they are.")
    with running(means, ("dimension", target), [still]) as runner:
        own = Trials(still, range(still.run.replications), runner)
        search = DesignSearch(own, target, most_to_add(still))
        design, exhaustive, fresh = _confirmed(search, target, runner)
        way = search.in_order(design)
        steps = [_step(search, *pair) for pair in zip([(), *way], way, strict=False)]
    added = added_pairs(design, len(still.network.links))
    effort = {"designs": len(own), "requests": own[design].offered, "seed_sets": len(search.sets)}
    found = fresh.blocking, exhaustive, tuple(steps), effort, tuple(notes)
    in_gbps = own[()].bandwidth_blocking, fresh.bandwidth_blocking
    return Dimensioning(scenario, target, added, *found, *in_gbps)


def _long_enough(scenario: Scenario, target: float) -> Scenario:
    """Return the scenario, with a longer run if its own is too short to judge the target."""
    if scenario.traffic.trace is not None:
        return scenario
    rejections = _FEWEST_REJECTIONS / target / scenario.run.replications
    needed = math.ceil(max(rejections, HOLDING_TIMES_A_RUN * scenario.traffic.erlangs))
    if scenario.run.duration:
        needed = max(needed, DEFAULT_REQUESTS)
    if horizon_of(scenario).expected_requests >= needed:
        return scenario
    return with_run(scenario, requests=needed, duration=None)


def _confirmed(search: DesignSearch, target: float, runner: Runner) -> tuple[Design, bool, Trial]:
    """Search until a design passes on fresh seeds. Seeds on which one fails join the search."""
    own = search.sets[0]
    design: Design = ()
    scenario, size = own.scenario, len(own.replications) * _FRESH
    for attempt in count():
        if not search.passes(design):
            _check_reachable(search.sets[-1], target)
        design = search.pruned(search.grown(design))
        if attempt == 0 and search.cheapest(design) is None:
            design = search.traded(design)
        cheapest = search.cheapest(design)
        design = design if cheapest is None else search.pruned(cheapest)
        first = own.replications.stop + attempt * size
        fresh = Trials(scenario, range(first, first + size), runner)
        if fresh[design].upper <= target:
            break
        search.sets.append(fresh)
    return design, cheapest is not None, fresh[design]


def _check_reachable(trials: Trials, target: float) -> None:
    scenario, network = trials.scenario, trials.scenario.network
    (best,) = trials.lit_with([most_to_add(scenario)])
    if best.upper <= target:
        return
    lead = f"Blocking cannot be brought under {percent(target)} by lighting pairs"
    figure = f"with every pair that could help, it is {with_interval(best.blocking)}"
    cause = max(best.causes, key=lambda name: best.causes[name])
    sites = " and ".join(network.site_names[site] for site in best.worst_pair)
    blamed = np.argsort(-best.blame, kind="stable")[: np.count_nonzero(best.blame)]
    links = listed([network.link_labels[link] for link in blamed] or ["its links"])
    reasons = {
        "no-route": f"No route joins {sites}. Add a link.",
        "reach": f"Every route between {sites} is too long. Add a link, or raise reach_km.",
        "quality": f"No mode works between {sites}. Allow regenerators, or add a mode.",
        "no-regenerator": f"Too few regenerators are free between {sites}. Add some.",
        "no-diverse-pair": f"No two diverse routes join {sites}. Add a link, or protect less.",
        "declined": "The policy declines too many requests.",
    }
    other = (
        f"No dark pair with a usable {channel_word(network)} is left on {links}. Raise dark_pairs, "
        f"add a link or {'light another band' if network.bands else 'use more channels'}."
    )
    raise InputError(f"{lead}: {figure}. {reasons.get(cause, other)}")


def _step(search: DesignSearch, before: Design, after: Design) -> Step:
    links = len(search.sets[0].scenario.network.links)
    more = added_pairs(after, links) - added_pairs(before, links)
    lit = np.repeat(np.arange(links), more).tolist()
    return Step(tuple(lit), search.cost(after), search.sets[0][after].blocking)
