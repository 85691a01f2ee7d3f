"""What an action works with."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.registry import algorithm_named
from wdmsim.engine.solution import Solution
from wdmsim.engine.solve import solve, why_not
from wdmsim.model.lightpaths import KEEPS_ROUTE, NOBODY, PINNED
from wdmsim.model.routes import Route, Routes
from wdmsim.model.scenario import Scenario
from wdmsim.optics.signals import Signals
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.placer import CircuitPlacer
from wdmsim.provision.posing import signals_of
from wdmsim.sim.cuts.recovery import Recovery
from wdmsim.sim.drivers import TrafficDriver
from wdmsim.sim.fiber_orders import FiberOrders
from wdmsim.sim.journal import Call, Journal
from wdmsim.sim.played_services import PlayedServices
from wdmsim.sim.policies import Decider
from wdmsim.sim.running_network import RunningNetwork
from wdmsim.state.kernel.repack import Market
from wdmsim.state.kernel.tables import REJECTED, WAITING

SEARCH_STEPS = 20_000  # a budget of work, not of time, so that a run repeats exactly


@dataclass
class Figures:
    """What the engine has done since time 0, and its latest sizing."""

    calls: int = 0
    repacked: int = 0
    retuned: int = 0
    waited: int = 0  # requests
    wait_days: float = 0.0  # in all
    longest_wait_days: float = 0.0
    needed: np.ndarray | None = None  # fibers by resource
    bound: int | None = None
    routeless: int = 0  # circuits that the sizing leaves out, since no fibers would carry them
    refusal: str | None = None  # why a named algorithm last had to sit out a call


@dataclass(frozen=True)
class LiveLightpaths:
    """Lightpaths as the engine takes them."""

    routes: Routes
    wavelengths: np.ndarray  # NONE for one that is not up
    owners: np.ndarray  # circuit records, each with its own lightpath's ends, mode and mobility
    legs: np.ndarray
    routeless: int = 0  # circuits that are wanted too, but have no possible route

    def take(self, indices: np.ndarray) -> "LiveLightpaths":
        return LiveLightpaths(
            self.routes.take(indices),
            self.wavelengths[indices],
            self.owners[indices],
            self.legs[indices],
        )

    def join(self, other: "LiveLightpaths") -> "LiveLightpaths":
        return LiveLightpaths(
            self.routes.join(other.routes),
            np.concatenate([self.wavelengths, other.wavelengths]),
            np.concatenate([self.owners, other.owners], dtype=self.owners.dtype),
            np.concatenate([self.legs, other.legs]),
            self.routeless + other.routeless,
        )

    def held_to(self, modes: np.ndarray, scenario: Scenario) -> "LiveLightpaths":
        """Return these with each held to a mode, or ANY, and with the segments as their own."""
        if not scenario.is_flexible:
            return self
        owners, routes, network = self.owners.copy(), self.routes, scenario.network
        owners["mode"] = owners["protection_mode"] = modes
        routed = np.flatnonzero(routes.hops)
        owners["a"][routed] = network.tails[routes.arcs[routes.starts[routed]]]
        owners["z"][routed] = network.heads[routes.arcs[routes.starts[routed + 1] - 1]]
        chained = (owners["a"] != self.owners["a"]) | (owners["z"] != self.owners["z"])
        owners["mobility"][chained] = np.minimum(owners["mobility"][chained], KEEPS_ROUTE)
        return replace(self, owners=owners)

    def in_segments(self, scenario: Scenario) -> tuple[np.ndarray, "LiveLightpaths"]:
        """Return whole legs cut where they need regenerators, and the leg that each is of."""
        if not scenario.network.regenerates:
            return np.arange(len(self.legs)), self
        legs, routes, signals = Signals.of(scenario, self.owners, self.legs).in_segments(
            self.routes
        )
        return legs, replace(self.take(legs), routes=routes).held_to(signals.modes, scenario)

    def as_start(self) -> Solution:
        return Solution(self.routes, self.wavelengths, 0.0)

    @property
    def pins(self) -> np.ndarray:
        return np.where(self.owners["mobility"] == PINNED, self.wavelengths, np.int32(NONE))


@dataclass
class Context:
    scenario: Scenario
    state: RunningNetwork
    driver: TrafficDriver
    fiber_orders: FiberOrders
    journal: Journal
    decider: Decider
    inventory: Inventory
    recovery: Recovery
    rng: np.random.Generator
    orders: PlayedServices | None = None
    figures: Figures = field(default_factory=Figures)
    market: Market | None = None  # the working memory of `repack`

    def moves_left(self, call: Call) -> int:
        most = self.scenario.engine.max_moves
        return len(self.state.lightpaths) if most is None else most - call.moves

    def carried(self, rows: np.ndarray) -> LiveLightpaths:
        state = self.state
        wavelengths, legs = state.lightpaths["wavelength"][rows], state.lightpaths["leg"][rows]
        live = LiveLightpaths(state.routes_of(rows), wavelengths, state.owners_of(rows), legs)
        kept = "mode" if state.network.limits_quality else "held_to"
        return live.held_to(state.lightpaths[kept][rows], self.scenario)

    def wanted(self) -> LiveLightpaths:
        """Return all that would be up had nothing been rejected."""
        return self.carried(self.state.live_lightpaths()).join(self.missing())

    def wanted_ahead(self) -> LiveLightpaths:
        """As `wanted`, but with the services as they will be once a pair ordered now is lit."""
        if not self.orders:
            return self.wanted()
        state, (leaving, starting) = self.state, self.orders.outlook()
        live, missing = state.live_lightpaths(), np.setdiff1d(self._missing_rows(), leaving)
        live = live[~np.isin(state.lightpaths["circuit"][live], leaving)]
        coming = np.zeros(len(starting), dtype=state.circuits.dtype)
        coming[list(starting.dtype.names or ())] = starting
        unlit = np.concatenate([state.circuits[missing], coming], dtype=coming.dtype)
        return self.carried(live).join(self._on_first_routes(unlit))

    def missing(self) -> LiveLightpaths:
        """Return the circuits that are rejected or waiting, each on its first route."""
        return self._on_first_routes(self.state.circuits[self._missing_rows()])

    def _missing_rows(self) -> np.ndarray:
        status = self.state.circuits["status"]
        return np.flatnonzero((status == REJECTED) | (status == WAITING))

    def _on_first_routes(self, missing: np.ndarray) -> LiveLightpaths:
        owners, routes = (
            np.arange(len(missing)),
            self.state.first_routes(missing["a"], missing["z"]),
        )
        if (involved := (missing["service"] != NOBODY) | (missing["protected"] == 1)).any():
            owners, routes = self._on_first_ways(missing, routes, involved)
        legs = np.diff(owners, prepend=NOBODY) == 0
        unlit = LiveLightpaths(routes, np.full(len(legs), NONE, np.int32), missing[owners], legs)
        sources, possible = self.that_can_be_lit(unlit)
        return replace(possible, routeless=len(missing) - len(np.unique(owners[sources])))

    def that_can_be_lit(self, legs: LiveLightpaths) -> tuple[np.ndarray, LiveLightpaths]:
        """Return the lightpaths of the legs that fibers would carry, and the leg of each."""
        sources, parts = legs.in_segments(self.scenario)
        lit = self.can_be_lit(parts.routes, parts.owners, parts.legs)
        kept = np.flatnonzero(np.bincount(sources, ~lit, len(legs.legs))[sources] == 0)
        return sources[kept], parts.take(kept)

    def _on_first_ways(
        self, missing: np.ndarray, routes: Routes, involved: np.ndarray
    ) -> tuple[np.ndarray, Routes]:
        """List each service and protected request once for each leg of its first way, if any."""
        placer = CircuitPlacer(self.state, self.inventory.pairing(dark=True))
        plain, owners, legs = np.flatnonzero(~involved), [], list[Route]()

        @cache
        def ways(a: int, z: int, service: int) -> Sequence[tuple[Route, ...]]:
            if service == NOBODY:
                return self.state.find_pairs(a, z)
            if self.inventory.too_long[service]:
                return []
            return placer.for_service(service).ways(a, z, self.inventory.routes_of(service))

        for index in np.flatnonzero(involved).tolist():
            for way in ways(*missing[index][["a", "z", "service"]].item())[:1]:
                owners += [index] * len(way)
                legs += way
        return np.array([*plain, *owners], dtype=np.int64), routes.take(plain).join(
            Routes.from_lists(legs)
        )

    def can_be_lit(self, routes: Routes, owners: np.ndarray, legs: np.ndarray) -> np.ndarray:
        """Return whether fibers would carry each leg: its route exists, in reach and unreserved."""
        widths, network = self.widths(routes, owners, legs), self.scenario.network
        possible = (routes.hops > 0) & (widths > 0)
        for width in np.unique(widths[possible]).tolist() if network.has_reserved else ():
            own = routes.take(chosen := np.flatnonzero(possible & (widths == width)))
            masks = self.state.usable_starts(width)[network.resources_of(own.arcs)]
            possible[chosen] = np.bitwise_and.reduceat(masks, own.starts[:-1]).any(axis=1)
        return possible

    def widths(self, routes: Routes, owners: np.ndarray, legs: np.ndarray) -> np.ndarray:
        """Return the slots that each of these legs takes on its route; 0 if no mode reaches."""
        signals = signals_of(self.scenario, owners, legs)
        return signals.on(routes)[1] if signals else np.ones(len(routes), dtype=np.int64)

    def problem(self, objective: Objective, lightpaths: LiveLightpaths) -> Problem:
        problem = Problem.on_routes(objective, self.scenario.network, lightpaths.routes)
        signals = signals_of(self.scenario, lightpaths.owners, lightpaths.legs)
        return replace(problem, pins=lightpaths.pins, fibers=self.state.fibers, signals=signals)

    def algorithm_for(self, objective: Objective) -> str:
        """Return the scenario's algorithm if it solves this objective, or else `auto`."""
        name = self.scenario.engine.algorithm
        return name if objective in algorithm_named(name).objectives else "auto"

    def on_fibers_that_suit(self, problem: Problem) -> Problem | None:
        """Return the problem on even or equal fiber counts, if the algorithm needs those.

        Return the problem on as many of its fibers as the algorithm can use, or None.
        """
        algorithm = algorithm_named(self.algorithm_for(problem.objective))
        if algorithm.chooses_routes:
            return problem
        lit = problem.fibers
        for fibers in (lit, lit // 2 * 2, np.minimum(lit, lit[problem.resources].min())):
            if (reason := why_not(algorithm, lowered := replace(problem, fibers=fibers))) is None:
                return lowered
        self.refuse(algorithm.name, str(reason))
        return None

    def refuse(self, algorithm: str, reason: str) -> None:
        self.figures.refusal = f"{algorithm} sat out some engine calls: {reason}"

    def solve(
        self, problem: Problem, start: Solution | None = None, steps: int = SEARCH_STEPS
    ) -> Solution:
        effort = Effort(work=steps, seed=self.scenario.run.seed + self.figures.calls, start=start)
        return solve(problem, self.algorithm_for(problem.objective), effort)


@dataclass(frozen=True)
class Action:
    run: Callable[[Context, Call], None]
    objectives: tuple[Objective, ...] = ()  # those for which it takes a named algorithm
    in_warmup: bool = True
