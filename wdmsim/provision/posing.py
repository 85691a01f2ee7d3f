"""The one translation from circuits to the engine's `Problem`, and from its `Solution` back."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from wdmsim.engine.obstacles import stranded
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.solution import Solution
from wdmsim.model.lightpaths import ANY, PINNED, Lightpaths
from wdmsim.model.risks import shared_risks
from wdmsim.model.routes import Route, Routes
from wdmsim.model.scenario import Scenario
from wdmsim.optics.signals import Signals
from wdmsim.provision.inventory import Inventory


@dataclass(frozen=True, eq=False)
class Posing:
    """An engine problem for some circuits, with a map from its lightpaths to their legs."""

    problem: Problem
    stated: Lightpaths  # as the inventory has them
    places: np.ndarray  # where each of those stands in the problem; its own inverse
    sized: Callable[[Lightpaths], Lightpaths]  # gives each the mode and width for its route

    def possible(self) -> np.ndarray:
        """Return which circuits could be carried if they were alone."""
        return ~stranded(self.problem)[self.stated.legs == 0]

    def start(self, present: Lightpaths | None = None) -> Solution:
        """Return the present lightpaths as a solution, or else the channels that are stated."""
        routes, wavelengths = Routes.none(len(self.stated)), self.stated.wavelengths
        if present is not None:
            routes, wavelengths = _by_leg(self.stated, present)
        value = float(self.problem.profits[wavelengths != NONE].sum())
        return Solution(routes.take(self.places), wavelengths[self.places].astype(np.int32), value)

    def lightpaths(self, solution: Solution) -> Lightpaths:
        """Return what a solution carries. In a fractional one, no lightpath has a wavelength."""
        wavelengths, routes = solution.wavelengths[self.places], solution.routes.take(self.places)
        owners = self.stated.circuits, self.stated.legs
        carried = np.flatnonzero((wavelengths != NONE) | (solution.colouring is not None))
        return self.sized(Lightpaths.on_any_fibers(*owners, routes, wavelengths).take(carried))


def pose(
    inventory: Inventory,
    circuits: np.ndarray,
    objective: Objective,
    fibers: np.ndarray | None = None,
    present: Lightpaths | None = None,
    held: np.ndarray | None = None,
    concedes: bool = True,
) -> Posing:
    """Pose circuits with the routes and pins that they state, on the lit fibers or on `fibers`.

    Circuits in the mask `held` keep their `present` lightpaths. A 1+1 circuit that is exposed keeps
    its two routes, since the engine chooses only diverse ones. Unless this `concedes`, none may be
    exposed. Under `max-accepted`, a pinned circuit with no usable route is simply left out.
    """
    posing = pose_legs(inventory, circuits, objective, fibers, present, held, concedes)
    problem = posing.problem
    if objective is Objective.MAX_ACCEPTED and (problem.pins != NONE).any():
        problem = replace(problem, pins=np.where(stranded(problem), np.int32(NONE), problem.pins))
    return replace(posing, problem=problem)


def pose_legs(
    inventory: Inventory,
    circuits: np.ndarray,
    objective: Objective,
    fibers: np.ndarray | None = None,
    present: Lightpaths | None = None,
    held: np.ndarray | None = None,
    concedes: bool = True,
) -> Posing:
    """Pose each leg as one lightpath, whether or not any mode goes that far."""
    scenario, network, stated = (
        inventory.scenario,
        inventory.scenario.network,
        inventory.stated(circuits),
    )
    owners = circuits[stated.circuits]
    routes = stated.routes
    pins = np.where(owners["mobility"] == PINNED, stated.wavelengths, NONE)
    now, wavelengths = _by_leg(stated, Lightpaths.listed([]) if present is None else present)
    second = np.flatnonzero(stated.legs)
    exposed, dark = None, objective.counts_fibers or fibers is not None
    if concedes and (network.ducts or routes.hops[second].any()):
        routes, exposed = _with_exposed(inventory, owners, routes, now, second, dark)
    if held is not None:
        kept = held[stated.circuits] & (wavelengths != NONE)
        routes, pins = routes.replaced(kept, now), np.where(kept, wavelengths, pins)
    # The engine wants first the leg that states more.
    terms, places = 2 * (routes.hops > 0) + (pins != NONE), np.arange(len(stated))
    turned = second[terms[second] > terms[second - 1]]
    places[turned], places[turned - 1] = turned - 1, turned
    problem = Problem(
        objective,
        network,
        a=owners["a"].copy(),
        z=owners["z"].copy(),
        routes=routes.take(places) if len(turned) else routes,
        pins=pins[places].astype(np.int32),
        profits=inventory.profits[owners["service"]] / (1 + owners["protected"]),
        fibers=network.fibers if fibers is None else fibers,
        costs=network.per_resource(scenario.pair_costs),
        fiber_limits=network.fiber_limits,
        metric=scenario.policy.metric,
        names=lambda index: inventory.label(int(owners["service"][index])),
        pairs=second[:, None] - np.array([1, 0]),
        exposed=exposed,
        site_disjoint=scenario.policy.site_disjoint,
        signals=signals_of(scenario, owners, stated.legs[places]),
    )
    return Posing(problem, stated, places, partial(inventory.sized, circuits))


def signals_of(scenario: Scenario, owners: np.ndarray, legs: np.ndarray) -> Signals | None:
    """Return what these legs convey, or None if the engine may take each for one wavelength."""
    if not scenario.is_flexible:
        return None
    signals = Signals.of(scenario, owners, legs)
    return None if signals.are_plain else signals


def _by_leg(stated: Lightpaths, present: Lightpaths) -> tuple[Routes, np.ndarray]:
    """Return the present route and wavelength of each stated leg, or an empty route and NONE."""
    present = present.leg_by_leg()
    places = (2 * stated.circuits + stated.legs).searchsorted(2 * present.circuits + present.legs)
    hops, wavelengths = np.zeros(len(stated), dtype=np.int64), np.full(len(stated), ANY)
    hops[places], wavelengths[places] = present.routes.hops, present.wavelengths
    return Routes.from_hops(hops, present.routes.arcs), wavelengths


def _with_exposed(
    inventory: Inventory,
    owners: np.ndarray,
    routes: Routes,
    now: Routes,
    second: np.ndarray,
    dark: bool,
) -> tuple[Routes, np.ndarray]:
    """Return the routes with both of each exposed pair fixed, and which legs those are."""
    exposed = np.zeros(len(routes), dtype=bool)
    known: dict[tuple[int, Route, Route], tuple[Route, ...]] = {}
    fixed: list[Route] = []
    present = now.take(second - 1).as_tuples(), now.take(second).as_tuples()
    keys = zip(owners["service"][second].tolist(), *present, strict=True)
    for leg, key in zip(second.tolist(), keys, strict=True):
        if key not in known:
            known[key] = _exposed_routes(inventory, *key, dark)
        exposed[leg - 1 : leg + 1] = bool(known[key])
        fixed += known[key]
    sources = np.arange(len(routes))
    sources[exposed] = len(routes) + np.arange(len(fixed))
    return routes.join(Routes.from_lists(fixed)).take(sources), exposed


def _exposed_routes(
    inventory: Inventory, service: int, one: Route, other: Route, dark: bool
) -> tuple[Route, ...]:
    """Return the routes of a circuit that may and does share a risk, or else nothing."""
    own, stated, scenario = (
        inventory.services[service],
        inventory.routes_of(service),
        inventory.scenario,
    )
    if all(stated):
        one, other = stated
    elif one and other:
        rule = inventory.pairing().rule(own.a, own.z, max(stated))
        if rule and not rule.concedes:
            return ()
    elif rule := inventory.pairing(dark).rule(own.a, own.z, max(stated)):
        one, other = rule.best[::-1] if stated[1] else rule.best
    shares = shared_risks(scenario.network, one, other, scenario.policy.site_disjoint)
    return (one, other) if shares else ()
