"""Simulates a base and its options, and sets each option against the base."""

from collections.abc import Sequence

import numpy as np

from wdmsim.errors import InputError
from wdmsim.model.scenario import Scenario
from wdmsim.sim.playing import days_to_play
from wdmsim.sim.result import SimulationResult
from wdmsim.sim.statistics import Estimate
from wdmsim.studies.compare.paired import paired_difference
from wdmsim.studies.compare.result import Comparison, Contrast, Option
from wdmsim.studies.costs import extra_bill, unpriced
from wdmsim.studies.differences import differences
from wdmsim.studies.margins import margins_at_risk
from wdmsim.studies.retuning import carry_over
from wdmsim.studies.running.runner import Means, as_simulated, replications, running
from wdmsim.studies.running.task import TaskOutcome
from wdmsim.studies.steady import with_run
from wdmsim.text import figure

MAX_OPTIONS = 20
REPLICATIONS = 5  # where one run cannot give an interval


def compare_options(given: Sequence[Scenario], means: Means) -> Comparison:
    check_options(given)
    aligned, notes = _on_same_numbers(given)
    carried = [carry_over(aligned[0], scenario) for scenario in aligned]
    scenarios = [scenario for scenario, _ in carried]
    with running(means, "compare", scenarios) as runner:
        outcomes = runner.run([replications(scenario) for scenario in scenarios])
    options = tuple(map(_option, distinct_names(given), scenarios, outcomes))
    contrasts, mixed = [], any(scenario.traffic.is_mixed for scenario in scenarios)
    for index in range(1, len(given)):
        inputs = differences(aligned[0], aligned[index])
        runs = options[0].run, options[index].run
        pairs = outcomes[0], outcomes[index], _pairs_by_batches(*runs)
        blocking = _qualified(paired_difference(*pairs), *runs, same=not inputs)
        in_gbps = paired_difference(*pairs, in_gbps=True) if mixed else None
        bandwidth = in_gbps and _qualified(in_gbps, *runs, same=not inputs)
        items, retuned = extra_bill(given[0], given[index]), carried[index][1]
        found = inputs, items, retuned, bandwidth, margins_at_risk(given[0], given[index])
        contrasts.append(Contrast(options[0], options[index], blocking, *found))
    notes += _other_rates(options)
    notes += unpriced([item for contrast in contrasts for item in contrast.bill])
    return Comparison(tuple(given), options, tuple(contrasts), tuple(notes))


def check_options(scenarios: Sequence[Scenario]) -> None:
    if not 2 <= len(scenarios) <= MAX_OPTIONS:
        raise InputError(f"Give a base and from 1 to {MAX_OPTIONS - 1} scenarios to compare.")
    currencies = sorted({s.build.currency for s in scenarios if s.build.currency})
    if len(currencies) > 1:
        raise InputError(
            f"build.currency: the scenarios are priced in {' and '.join(currencies)}. Use one."
        )


def distinct_names(scenarios: Sequence[Scenario]) -> list[str]:
    """Return the scenarios' names, with its place in the list added to each repeated one."""
    names = [scenario.name for scenario in scenarios]
    return [f"{name} ({i + 1})" if name in names[:i] else name for i, name in enumerate(names)]


def _other_rates(options: Sequence[Option]) -> list[str]:
    """Return a note for each option whose requests ask for more or fewer Gb/s than the base's."""
    asked = [(o.name, o.run.scenario.traffic) for o in options]
    means = [(name, figure(float(np.dot(*t.mix)))) for name, t in asked if t.has_requests]
    return [
        f"In “{name}” a request is of {mean} Gb/s on average, against {means[0][1]}."
        for name, mean in means[1:]
        if mean != means[0][1] and any(option.run.scenario.is_flexible for option in options)
    ]


def _changes_with_time(scenario: Scenario) -> bool:
    timed = bool(scenario.events or days_to_play(scenario))
    return not scenario.is_steady or timed or "expand" in scenario.engine.actions


def _on_same_numbers(scenarios: Sequence[Scenario]) -> tuple[list[Scenario], list[str]]:
    seed, count = scenarios[0].run.seed, max(s.run.replications for s in scenarios)
    notes = []
    if any(scenario.run.seed != seed for scenario in scenarios):
        notes.append(f"Every option ran on the base's seed, {seed}.")
    if not any(scenario.traffic.has_requests for scenario in scenarios):
        notes.append("To compare standing services as they grow, forecast them (--years).")
    drawn = any(scenario.traffic.erlangs for scenario in scenarios)
    if count == 1 and drawn and any(map(_changes_with_time, scenarios)):
        count = REPLICATIONS
        notes.append(
            f"Load or fibers change during a run, so each option ran {count} times to give an "
            "interval (run.replications)."
        )
    return [with_run(scenario, seed=seed, replications=count) for scenario in scenarios], notes


def _option(name: str, scenario: Scenario, outcomes: Sequence[TaskOutcome]) -> Option:
    network, links = scenario.network, [outcome.seen.links for outcome in outcomes]
    by_link = len(network.links), network.resources_per_link
    pairs = np.mean([(k.lit + k.on_order).reshape(by_link)[:, 0] for k in links], axis=0)
    added = pairs - network.fibers.reshape(by_link)[:, 0]
    return Option(
        name,
        as_simulated(scenario, outcomes),
        pairs=pairs,
        spent=float(added @ scenario.pair_costs),
        moves=float(np.mean([outcome.seen.moves for outcome in outcomes])),
        rejections=np.sum([k.rejections for k in links], axis=(0, 2)).reshape(by_link).sum(axis=1),
    )


def _pairs_by_batches(*runs: SimulationResult) -> bool:
    return not any(_changes_with_time(run.scenario) for run in runs)


def _qualified(
    paired: Estimate, base: SimulationResult, other: SimulationResult, same: bool
) -> Estimate:
    """Return the difference, corrected where the spread between batches says too little."""
    if not (base.scenario.traffic.erlangs or other.scenario.traffic.erlangs):
        return Estimate(paired.mean, paired.mean, paired.mean) if same else Estimate(paired.mean)
    ours, theirs = base.blocking.high, other.blocking.high
    if base.rejected == other.rejected == 0 and ours and theirs and not same:
        return Estimate(0.0, -ours, theirs)  # to have seen no rejection proves no equality
    return paired
