"""The one translation from circuits to the engine's `Problem`, and from its `Solution` back."""

from dataclasses import dataclass, replace

import numpy as np

from wdmsim.engine.obstacles import stranded
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.solution import Solution
from wdmsim.model.lightpaths import ANY, PINNED, WORKING, Lightpaths
from wdmsim.model.risks import shared_risks
from wdmsim.model.routes import Route, Routes
from wdmsim.model.scenario import Scenario
from wdmsim.optics.signals import Signals
from wdmsim.provision.chaining import Chain, chains_for
from wdmsim.provision.inventory import Inventory


@dataclass(frozen=True, eq=False)
class Posing:
    """An engine problem for some circuits, with a map from its lightpaths to their legs."""

    problem: Problem
    stated: Lightpaths  # one for each leg as the inventory has it, or for each segment of a chain
    places: np.ndarray  # where each of those stands in the problem; its own inverse
    signals: Signals | None  # of those; None unless the scenario is flexible

    @property
    def chained(self) -> Lightpaths:
        """The lightpaths of the circuits that are posed as chains."""
        chains = self.problem.chains
        return self.stated.take(np.flatnonzero([] if chains is None else chains != NONE))

    def possible(self) -> np.ndarray:
        """Return which circuits could be carried if they were alone."""
        return ~stranded(self.problem)[(self.stated.legs == 0) & (self.stated.segments == 0)]

    def start(self, present: Lightpaths | None = None) -> Solution:
        """Return the present lightpaths as a solution, or else the channels that are stated.

        It leaves out a circuit that is regenerated otherwise than it is posed.
        """
        routes, wavelengths = Routes.none(len(self.stated)), self.stated.wavelengths
        if present is not None:
            routes, wavelengths = _by_segment(self.stated, self._as_posed(present))
        value = float(self.problem.profits[wavelengths != NONE].sum())
        return Solution(routes.take(self.places), wavelengths[self.places].astype(np.int32), value)

    def lightpaths(self, solution: Solution) -> Lightpaths:
        """Return what a solution carries. In a fractional one, no lightpath has a wavelength."""
        wavelengths, routes = solution.wavelengths[self.places], solution.routes.take(self.places)
        found = Lightpaths.on_any_fibers(
            self.stated.circuits, self.stated.legs, routes, wavelengths
        )
        modes, widths = 0 * found.modes, found.widths
        if self.signals:
            modes, widths = self.signals.on(routes, wavelengths)
        carried = np.flatnonzero((wavelengths != NONE) | (solution.colouring is not None))
        return replace(found, modes=modes, widths=widths).take(carried)

    def _as_posed(self, present: Lightpaths) -> Lightpaths:
        if self.problem.chains is None and not present.segments.any():
            return present
        chained = self.chained
        mine, posed = (replace(own, wavelengths=0 * own.wavelengths) for own in (present, chained))
        compared = present.chained | np.isin(present.circuits, chained.circuits)
        unlike = present.circuits[compared & mine.differ_from(posed)]
        return present.take(np.flatnonzero(~np.isin(present.circuits, unlike)))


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

    Circuits in the mask `held` keep their `present` lightpaths. A present lightpath whose mode is
    not the one that its route would give it keeps that mode. A regenerated circuit is a chain on
    fixed routes, as `chaining` chooses it. One with limits has fixed routes too. A 1+1 circuit that
    is exposed keeps its two routes, since the engine chooses only diverse ones. Unless this
    `concedes`, none may be exposed. Under `max-accepted`, a pinned circuit with no usable route is
    simply left out.
    """
    posing = pose_legs(inventory, circuits, objective, fibers, present, held, concedes)
    network, present = inventory.scenario.network, present or Lightpaths.listed([])
    if len(circuits) and (network.regenerates or network.limits_quality):
        legs = posing.stated.take(posing.places)
        if chains := chains_for(inventory, circuits, legs, posing.problem, present):
            posing = _with_chains(posing, chains)
    problem = posing.problem
    if objective is Objective.MAX_ACCEPTED and (problem.pins != NONE).any():
        if (hopeless := stranded(problem)).any() and network.limits_quality:  # in any band
            hopeless = stranded(replace(problem, pins=np.full_like(problem.pins, NONE)))
        problem = replace(problem, pins=np.where(hopeless, np.int32(NONE), problem.pins))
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
    present = present or Lightpaths.listed([])
    now, wavelengths = _by_segment(stated, present.leg_by_leg())
    signals = _signals(scenario, owners, stated, present) if scenario.is_flexible else None
    second = np.flatnonzero(stated.legs)
    exposed, dark = None, objective.counts_fibers or fibers is not None
    barred = None
    if inventory.limits:
        routes, barred = _within_limits(inventory, circuits, stated, now, dark)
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
        barred=barred,
        site_disjoint=scenario.policy.site_disjoint,
        signals=signals.take(places) if signals and not signals.are_plain else None,
    )
    return Posing(problem, stated, places, signals)


def signals_of(scenario: Scenario, owners: np.ndarray, legs: np.ndarray) -> Signals | None:
    """Return what these legs convey, or None if the engine may take each for one wavelength."""
    if not scenario.is_flexible:
        return None
    signals = Signals.of(scenario, owners, legs)
    return None if signals.are_plain else signals


def _signals(
    scenario: Scenario, owners: np.ndarray, stated: Lightpaths, present: Lightpaths
) -> Signals:
    """Return the legs' signals, each held to its present mode if that is not the rule's."""
    signals = Signals.of(scenario, owners, stated.legs)
    whole = present.take(np.flatnonzero(~present.chained & (present.modes != ANY)))
    legs, modes = _places_in(stated, whole), signals.modes.copy()
    unusual = signals.take(legs).on(whole.routes, whole.wavelengths)[0] != whole.modes
    modes[legs[unusual]] = whole.modes[unusual]
    return replace(signals, modes=modes)


def _with_chains(posing: Posing, chains: dict[int, Chain]) -> Posing:
    """Return the posing with a lightpath for each segment of these chains, in place of the legs."""
    assert posing.signals
    legs, problem, network = posing.stated, posing.problem, posing.problem.network
    rows = [(circuit, *segment) for circuit, chain in sorted(chains.items()) for segment in chain]
    segments = Lightpaths.listed(rows)
    cut = _places_in(legs, segments) - segments.segments  # the leg of each segment
    whole = np.setdiff1d(np.arange(len(legs)), cut)
    sources = np.sort(np.append(whole, cut))
    inside = np.isin(sources, cut)
    order = np.empty(len(sources), dtype=np.int64)
    order[~inside], order[inside] = whole, len(legs) + np.arange(len(cut))

    def spliced(of_legs: np.ndarray, of_segments: np.ndarray) -> np.ndarray:
        return np.append(of_legs, of_segments)[order].astype(of_legs.dtype)

    owners, routes = legs.circuits[sources], legs.routes.join(segments.routes).take(order)
    modes = spliced(posing.signals.modes, segments.modes)
    firsts = spliced(legs.wavelengths, segments.wavelengths)
    places = np.arange(len(sources)) + np.where(inside, 0, posing.places[sources] - sources)
    signals = replace(posing.signals.take(sources), modes=modes)
    arcs, starts = segments.routes.arcs, segments.routes.starts
    pins = np.where(problem.pins[posing.places[cut]] == NONE, NONE, segments.wavelengths)
    barred = [] if problem.barred is None else legs.circuits[problem.barred].tolist()
    chained = replace(
        problem.take(sources),
        a=spliced(problem.a, network.tails[arcs[starts[:-1]]]),
        z=spliced(problem.z, network.heads[arcs[starts[1:] - 1]]),
        routes=problem.routes.join(segments.routes).take(order),
        pins=spliced(problem.pins, pins),
        profits=problem.stakes[sources] / np.bincount(owners)[owners],
        pairs=sources.searchsorted(problem.pairs[np.isin(problem.pairs[:, 0], whole)]),
        signals=signals.take(places),
        chains=np.where(inside, owners, NONE),
        barred=np.isin(owners, [*barred, *(c for c, chain in chains.items() if not chain)]),
    )
    stated = replace(
        Lightpaths.on_any_fibers(owners, legs.legs[sources], routes, firsts), modes=modes
    )
    return Posing(chained, stated, places, signals)


def _places_in(stated: Lightpaths, present: Lightpaths) -> np.ndarray:
    keys = 2 * stated.circuits + stated.legs
    return keys.searchsorted(2 * present.circuits + present.legs) + present.segments


def _by_segment(stated: Lightpaths, present: Lightpaths) -> tuple[Routes, np.ndarray]:
    """Return the present route and wavelength of each stated one, or an empty route and NONE."""
    places = _places_in(stated, present)
    hops, wavelengths = np.zeros(len(stated), dtype=np.int64), np.full(len(stated), ANY)
    hops[places], wavelengths[places] = present.routes.hops, present.wavelengths
    return Routes.from_hops(hops, present.routes.arcs), wavelengths


def _within_limits(
    inventory: Inventory, circuits: np.ndarray, stated: Lightpaths, now: Routes, dark: bool
) -> tuple[Routes, np.ndarray]:
    """Return the routes with those of each limited circuit fixed, and the legs that have none.

    Such a circuit keeps its present routes, or else takes the first on which its signal works.
    """
    limited = inventory.limits.bind(circuits)[stated.circuits]
    routes = stated.routes.replaced(limited & (stated.routes.hops == 0), now)
    lacking = np.unique(stated.circuits[limited & (routes.hops == 0)])
    known: dict[tuple, tuple[Route, ...]] = {}
    fixed: list[Route] = []
    for circuit, key in zip(lacking, circuits[lacking][["service", "gbps"]].tolist(), strict=True):
        if key not in known:
            known[key] = _first_way(inventory, circuits[[circuit]], dark)
        fixed += known[key]
    sources = np.arange(len(routes))
    sources[np.isin(stated.circuits, lacking)] = len(routes) + np.arange(len(fixed))
    routes = routes.join(Routes.from_lists(fixed)).take(sources)
    return routes, np.isin(stated.circuits, stated.circuits[limited & (routes.hops == 0)])


def _first_way(inventory: Inventory, circuit: np.ndarray, dark: bool) -> tuple[Route, ...]:
    service, a, z = circuit[["service", "a", "z"]][0].item()
    stated = inventory.routes_of(service)
    ways = inventory.pairing(dark).for_service(service).first_ways(a, z, stated)
    if len(ways) > 1 and inventory.scenario.is_flexible:
        signals = Signals.of(inventory.scenario, circuit.repeat(len(ways)), WORKING)
        return ways[(signals.on(Routes.from_lists(way[0] for way in ways))[1] > 0).argmax()]
    return ways[0] if ways else stated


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
        rule = inventory.pairing().for_service(service).rule(own.a, own.z, max(stated))
        # Legs that meet only at their `via` sites are diverse, though not to the engine.
        if rule and not rule.concedes and (not own.via or rule.diversity.shared(one, other)):
            return ()
    elif rule := inventory.pairing(dark).for_service(service).rule(own.a, own.z, max(stated)):
        one, other = rule.best[::-1] if stated[1] else rule.best
    shares = shared_risks(scenario.network, one, other, scenario.policy.site_disjoint)
    return (one, other) if shares else ()
