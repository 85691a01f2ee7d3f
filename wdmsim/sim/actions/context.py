"""What an action works with."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from wdmsim.compiled.bits import pack
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.registry import algorithm_named
from wdmsim.engine.solution import Solution
from wdmsim.engine.solve import solve, why_not
from wdmsim.model.routes import Routes
from wdmsim.model.scenario import Scenario
from wdmsim.sim.drivers import TrafficDriver
from wdmsim.sim.fiber_orders import FiberOrders
from wdmsim.sim.journal import Call, Journal
from wdmsim.sim.kernel.circuits import PINNED, REJECTED, WAITING
from wdmsim.sim.kernel.spectrum import NOBODY
from wdmsim.sim.plant import Plant
from wdmsim.sim.policies import Decider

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
    refusal: str | None = None  # why a named algorithm last had to sit out a call


@dataclass(frozen=True)
class LiveLightpaths:
    """Lightpaths as the engine takes them."""

    routes: Routes
    wavelengths: np.ndarray  # NONE for one that is not up
    owners: np.ndarray  # connection records

    def take(self, indices: np.ndarray) -> "LiveLightpaths":
        return LiveLightpaths(
            self.routes.take(indices), self.wavelengths[indices], self.owners[indices]
        )

    def as_start(self) -> Solution:
        return Solution(self.routes, self.wavelengths, 0.0)

    @property
    def pins(self) -> np.ndarray:
        return np.where(self.owners["mobility"] == PINNED, self.wavelengths, np.int32(NONE))


@dataclass
class Context:
    scenario: Scenario
    plant: Plant
    driver: TrafficDriver
    fiber_orders: FiberOrders
    journal: Journal
    decider: Decider
    service_routes: Routes
    rng: np.random.Generator
    figures: Figures = field(default_factory=Figures)

    def moves_left(self, call: Call) -> int:
        most = self.scenario.engine.max_moves
        return len(self.plant.lightpaths) if most is None else most - call.moves

    def carried(self, rows: np.ndarray) -> LiveLightpaths:
        plant = self.plant
        wavelengths = plant.lightpaths["wavelength"][rows]
        return LiveLightpaths(plant.routes_of(rows), wavelengths, plant.owners_of(rows))

    def wanted(self) -> LiveLightpaths:
        """All that would be up had nothing been rejected, the missing ones on their first route."""
        plant = self.plant
        up = self.carried(plant.live_lightpaths())
        status = plant.connections["status"]
        missing = plant.connections[(status == REJECTED) | (status == WAITING)]
        routes = plant.table.first_routes(missing["a"], missing["z"])
        if (missing["service"] != NOBODY).any():
            own = Routes.none(1).join(self.service_routes).take(missing["service"] - NOBODY)
            routes = own.filled_from(routes)
        if missing["protected"].any():
            missing, routes = self._in_pairs(missing, routes)
        possible = np.flatnonzero(self.can_be_lit(routes))
        return LiveLightpaths(
            up.routes.join(routes.take(possible)),
            np.concatenate([up.wavelengths, np.full(len(possible), NONE, dtype=np.int32)]),
            np.concatenate([up.owners, missing[possible]], dtype=missing.dtype),
        )

    def _in_pairs(self, missing: np.ndarray, routes: Routes) -> tuple[np.ndarray, Routes]:
        """List each protected connection twice, on its first pair, or not at all without one."""
        plain, owners = np.flatnonzero(missing["protected"] == 0), []
        paired: list[tuple[int, ...]] = []
        for index in np.flatnonzero(missing["protected"]).tolist():
            a, z, service = missing[index][["a", "z", "service"]].item()
            if service != NOBODY and (own := tuple(self.service_routes[service].tolist())):
                partner = self.plant.route_cache.pairs.diversity.partner(own)
                pairs = [(own, partner)] if partner else []
            else:
                pairs = self.plant.find_pairs(a, z)
            if pairs:
                owners += [index, index]
                paired += pairs[0]
        return missing[[*plain, *owners]], routes.take(plain).join(Routes.from_lists(paired))

    def can_be_lit(self, routes: Routes) -> np.ndarray:
        """Whether enough fibers would carry each route: it exists and is not all reserved."""
        possible, network = routes.hops > 0, self.scenario.network
        if network.has_reserved and possible.any():
            masks = pack(self.plant.usable)[network.resources_of(routes.arcs)]
            common = np.bitwise_and.reduceat(masks, routes.starts[:-1][possible])
            possible[possible] = common.any(axis=1)
        return possible

    def problem(self, objective: Objective, lightpaths: LiveLightpaths) -> Problem:
        problem = Problem.on_routes(objective, self.scenario.network, lightpaths.routes)
        return replace(problem, pins=lightpaths.pins, fibers=self.plant.fibers)

    def algorithm_for(self, objective: Objective) -> str:
        """The scenario's algorithm if it solves this objective, or else `auto`."""
        name = self.scenario.engine.algorithm
        return name if objective in algorithm_named(name).objectives else "auto"

    def on_fibers_that_suit(self, problem: Problem) -> Problem | None:
        """Some papers' algorithms need even or equal fiber counts, which lighting a pair upsets.

        Return the problem on as many of its fibers as the algorithm can use, or None.
        """
        algorithm = algorithm_named(self.algorithm_for(problem.objective))
        if algorithm.chooses_routes:
            return problem
        lit = problem.fibers
        for fibers in (lit, lit // 2 * 2, np.minimum(lit, lit[problem.resources].min())):
            if (reason := why_not(algorithm, lowered := replace(problem, fibers=fibers))) is None:
                return lowered
        self.figures.refusal = f"{algorithm.name} sat out some engine calls: {reason}"
        return None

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
