"""Makes a plan for a scenario's services."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from numbers import Integral, Real
from threading import Event

import numpy as np

from wdmsim.engine.algorithm import Effort, Progress
from wdmsim.engine.clock import Stopwatch
from wdmsim.engine.colouring import WeightedClasses
from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.obstacles import carriable
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.registry import algorithm_named
from wdmsim.engine.solution import Solution, fibers_used, value_of, widened
from wdmsim.engine.solve import posed, solve
from wdmsim.engine.verify import BrokenSolutionError, verify
from wdmsim.errors import InputError, suggest
from wdmsim.model.assignment import Assignment
from wdmsim.model.grid import Grid
from wdmsim.model.lightpaths import PINNED, Lightpaths
from wdmsim.model.scenario import Scenario
from wdmsim.planning.buying.allowance import WorkAllowance
from wdmsim.planning.goals import EVERY_GOAL, CostObjective
from wdmsim.planning.least_cost import least_cost_plan
from wdmsim.planning.leftovers import fibers_to_build, with_rejections
from wdmsim.planning.result import Plan
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.listing import numbered
from wdmsim.provision.posing import Posing, pose
from wdmsim.provision.standing import MOST_REARRANGED, standing
from wdmsim.text import counted

ROUTINGS = ("free", "shortest")

_FIRST_FIT = "first-fit"  # the one algorithm that takes the services as they are listed


def make_plan(
    scenario: Scenario,
    objective: str,
    algorithm: str = "auto",
    routes: str = "free",
    time_limit: float = 10.0,
    seed: int = 1,
    *,
    start: Plan | None = None,
    report: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
) -> Plan:
    """Solve for the services, from an earlier plan for them if there is one.

    `report` is called on this thread as value and bound improve. Setting `cancel`, from any
    thread, ends the work early with the best plan so far.
    """
    watch, entry, inventory = Stopwatch(), algorithm_named(algorithm), Inventory(scenario)
    _check_effort(time_limit, seed)
    if _one_of(EVERY_GOAL, objective, "objective") == CostObjective.MIN_COST:
        if algorithm != "auto":
            raise InputError(f"{algorithm} does not solve min-cost. Leave the algorithm at auto.")
        allowance = WorkAllowance(float(time_limit), by_clock=True, cancel=cancel)
        routes = _one_of(ROUTINGS, routes, "kind of routes")
        return least_cost_plan(scenario, routes, allowance, int(seed), start, report)
    circuits = inventory.circuits(listed=algorithm == _FIRST_FIT)
    goal = Objective(_one_of(tuple(Objective), objective, "objective"))
    chooses = entry.chooses_routes and goal is not Objective.FRACTIONAL
    searches = chooses and algorithm != _FIRST_FIT
    today = _todays_network(scenario, goal, circuits) if searches and routes == "free" else None
    posing = _posed(
        inventory, circuits, objective, routes, _regenerated(today.lightpaths) if today else None
    )
    problem, listing = (
        posed(entry, posing.problem),
        np.lexsort((circuits["unit"], circuits["service"])),
    )
    starting = posing.start() if (posing.stated.wavelengths != NONE).any() else None
    if start is not None:
        _check_start(scenario, start)
        starting = posing.start(start.assignment.lightpaths.of(listing.argsort()))
    elif today and today.carried.all():
        starting = posing.start(today.lightpaths)
    effort = Effort(float(time_limit), None, int(seed), starting, cancel or Event(), report)
    solution = solve(problem, algorithm, watch.rest_of(effort))
    in_turn = _posed(inventory, circuits[listing], objective, routes, posing.chained.of(listing))
    baseline = _first_fit(posed(entry, in_turn.problem), in_turn)
    if searches and baseline:  # a search that had no time must still do no worse than first-fit
        solution = _better(posing, solution, baseline[1].of(listing.argsort()), strictly=True)
    lightpaths = numbered(scenario.network, posing.lightpaths(solution))
    if today and (kept := _better(posing, solution, today.lightpaths)) is not solution:
        solution, lightpaths = kept, today.lightpaths
    fibers = fibers_used(problem, solution.routes, solution.wavelengths)
    assignment = Assignment(circuits, lightpaths, np.maximum(fibers, problem.paid_fibers))
    return Plan(
        scenario=_keeping_frequencies(scenario, problem.objective, solution.value),
        objective=problem.objective,
        score=solution.value,
        assignment=with_rejections(
            inventory, assignment, problem, routes if chooses else "shortest"
        ).as_listed(),
        to_build=fibers_to_build(problem, solution),
        algorithm=entry.name,
        routes=routes if chooses else "shortest",
        solution=_as_listed(
            posing, _noted(posing, _limits_noted(inventory, circuits, solution)), listing
        ),
        first_fit=baseline[0] if baseline else None,
        seconds=watch.seconds,
        time_limit=float(time_limit),
        seed=int(seed),
    )


def problem_of(scenario: Scenario, objective: str, routes: str = "free") -> Problem:
    """Return the problem that a plan solves, with the services in the order of their rows."""
    inventory = Inventory(scenario)
    return _posed(inventory, inventory.circuits(listed=True), objective, routes).problem


def _posed(
    inventory: Inventory,
    circuits: np.ndarray,
    objective: str,
    routes: str,
    chains: Lightpaths | None = None,
) -> Posing:
    """Return the problem for these circuits, in which stated routes are fixed.

    So are those of `chains`, those on which an exposed pair stands today and, with
    `routes="shortest"`, all others. A circuit with limits has a fixed route too: today's if the
    lit fibers count or its channel is pinned, and else the shortest.
    """
    goal = Objective(_one_of(tuple(Objective), objective, "objective"))
    posing = pose(inventory, circuits, goal, present=chains)
    staying = inventory.limits.bind(circuits) & (routes == "free")
    if goal not in (Objective.MAX_ACCEPTED, Objective.MIN_ADDED_FIBERS):
        staying &= circuits["mobility"] == PINNED
    if (exposed := posing.problem.exposed) is not None:
        staying[posing.stated.circuits[exposed]] = True
    if staying.any():
        with suppress(InputError):  # the engine reports clashing pins, or lights pairs for them
            today = standing(inventory.scenario).assignment.as_listed().lightpaths
            today = today.of(np.lexsort((circuits["unit"], circuits["service"])).argsort())
            kept = staying[today.circuits]
            kept |= np.isin(today.circuits, chains.circuits if chains else [])
            posing = pose(inventory, circuits, goal, present=today.take(np.flatnonzero(kept)))
    if _one_of(ROUTINGS, routes, "kind of routes") == "shortest":
        return replace(posing, problem=posing.problem.on_first_routes())
    return posing


def _regenerated(lightpaths: Lightpaths) -> Lightpaths:
    """Return the lightpaths of the circuits that have a regenerator."""
    chained = np.isin(lightpaths.circuits, lightpaths.circuits[lightpaths.chained])
    return lightpaths.take(np.flatnonzero(chained))


def _limits_noted(inventory: Inventory, circuits: np.ndarray, solution: Solution) -> Solution:
    """Return the solution with a note on the routes that were chosen for the services' limits."""
    services = range(len(inventory.services))
    unstated = np.array([not all(inventory.routes_of(s)) for s in services], dtype=bool)
    if not (count := int((inventory.limits.bind(circuits) & unstated[circuits["service"]]).sum())):
        return solution
    note = (
        f"The bound holds for the routes fixed beforehand for {counted(count, 'circuit')} "
        "with a via, avoid or latency limit."
    )
    return replace(solution, notes=(*solution.notes, note))


def _noted(posing: Posing, solution: Solution) -> Solution:
    """Return the solution with a note on the regenerators that were chosen before it was."""
    if not posing.problem.network.regenerates:
        return solution
    chained = counted(len(np.unique(_regenerated(posing.chained).circuits)), "circuit")
    note = (
        f"The bound holds for the routes, modes and regenerator sites that were fixed beforehand "
        f"for {chained}, with no other regenerated."
    )
    if not posing.chained:
        note = "The bound holds for plans without regenerators."
    return replace(solution, notes=(*solution.notes, note))


def _keeping_frequencies(scenario: Scenario, objective: Objective, value: float) -> Scenario:
    """Return the scenario with its grid stated, if a plan's further channels would change that.

    The usual grid depends on the number of channels, but a stated channel is a frequency.
    """
    network, services = scenario.network, scenario.traffic.services
    extended = objective is Objective.MIN_WAVELENGTHS and value > network.wavelengths
    if not extended or network.grid or network.bands:
        return scenario
    stated = (w is not None for s in services for w in (s.wavelength, s.protection_wavelength))
    grid = Grid.usual(network.wavelengths) if network.has_reserved or any(stated) else None
    return replace(scenario, network=replace(network, grid=grid))


def _one_of(known: tuple[str, ...], name: str, what: str) -> str:
    if name not in known:
        raise InputError(f'There is no {what} "{name}". {suggest(str(name), known)}')
    return name


def _check_effort(time_limit: float, seed: int) -> None:
    if not (isinstance(time_limit, Real) and 0 <= time_limit < math.inf):
        raise InputError(
            f"The time limit must be a number of seconds, 0 or more: not {time_limit!r}."
        )
    if not (isinstance(seed, Integral) and seed >= 0):
        raise InputError(f"The seed must be a whole number, 0 or more: not {seed!r}.")


def _check_start(scenario: Scenario, start: Plan) -> None:
    def outline(scenario: Scenario) -> tuple:
        links = [(link.a, link.z, link.km) for link in scenario.network.links]
        services = Inventory(scenario).circuits(listed=True)[["service", "a", "z", "protected"]]
        return links, services.tolist(), scenario.network.reach_km

    def signals(scenario: Scenario) -> tuple:
        services = scenario.traffic.services if scenario.is_flexible else ()
        stated = [(scenario.circuit_gbps(s), s.mode, s.protection_mode) for s in services]
        return stated, [(m.gbps, m.ghz, m.reach_km) for m in scenario.network.modes]

    if outline(start.scenario) != outline(scenario):
        raise InputError("The plan to start from was made for other services, links or reach.")
    if signals(start.scenario) != signals(scenario):
        raise InputError("The plan to start from was made for other rates or modes.")


def _todays_network(scenario: Scenario, goal: Objective, circuits: np.ndarray) -> Assignment | None:
    """Return where the services stand, if that answers the problem, well or badly."""
    choosing, legs = goal is Objective.MAX_ACCEPTED, len(circuits) + circuits["protected"].sum()
    if (choosing or goal is Objective.MIN_ADDED_FIBERS) and legs <= MOST_REARRANGED:
        with suppress(InputError):  # the engine reports clashing pins, or lights pairs for them
            today = standing(scenario).unless_pins_clash()
            return today if choosing or today.carried.all() else None
    return None


def _better(
    posing: Posing, solution: Solution, rival: Lightpaths, strictly: bool = False
) -> Solution:
    """Return the solution with the rival's lightpaths, if they are valid and score as well."""
    problem, other = posing.problem, posing.start(rival)
    value = value_of(problem, other.routes, other.wavelengths)
    gain = (value - solution.value) * (1 if problem.objective is Objective.MAX_ACCEPTED else -1)
    margin = 1e-9 * max(abs(value), 1)
    fewer = (other.wavelengths == NONE).sum() > (solution.wavelengths == NONE).sum()
    if gain <= (margin if strictly else -margin) or (fewer and problem.objective.counts_fibers):
        return solution
    other = replace(solution, routes=other.routes, wavelengths=other.wavelengths, value=value)
    try:
        verify(problem, other)
    except (
        BrokenSolutionError
    ):  # it may leave out a pin, or keep a pair that a plan must make diverse
        return solution
    return other


def _first_fit(problem: Problem, posing: Posing) -> tuple[float, Lightpaths] | None:
    """Return plain first-fit's score and lightpaths, if it solves the problem at all."""
    kept = carriable(problem)
    if len(kept) and problem.objective is not Objective.FRACTIONAL:
        possible = problem.take(kept) if len(kept) < len(problem) else problem
        with suppress(InputError):  # past the limit of channels
            plan = first_fit(possible, possible.first_routes)
            required = possible.required if problem.objective is Objective.MAX_ACCEPTED else True
            if not np.any(required & (plan.wavelengths == NONE)):
                return plan.value, posing.lightpaths(widened(plan, kept, problem))
    return None


def _as_listed(posing: Posing, solution: Solution, listing: np.ndarray) -> Solution:
    """Return the solution with its lightpaths in the order of the services' rows."""
    order = posing.places[np.argsort(listing.argsort()[posing.stated.circuits], kind="stable")]
    colouring, places = solution.colouring, order.argsort()
    if isinstance(colouring, WeightedClasses):
        colouring = replace(colouring, members=tuple(np.sort(places[m]) for m in colouring.members))
    routes, wavelengths = solution.routes.take(order), solution.wavelengths[order]
    return replace(solution, routes=routes, wavelengths=wavelengths, colouring=colouring)
