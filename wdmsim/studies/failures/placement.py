"""Where the services stand before anything fails.

A *unit* is one of a service's `count`. It has one lightpath, or two if it is protected.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from wdmsim.engine.obstacles import carriable
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.solution import Solution
from wdmsim.engine.solve import solve
from wdmsim.errors import InputError
from wdmsim.model.routes import Routes
from wdmsim.model.traffic import Service
from wdmsim.routing.diverse import Route
from wdmsim.routing.graph import UNREACHED
from wdmsim.studies.failures.board import Board, Ground, Lightpaths
from wdmsim.studies.failures.detours import ANY, NOT_FOUND
from wdmsim.studies.failures.pairing import Pairing
from wdmsim.studies.placing.effort import effort_for

Held = list[tuple[Route, int]]  # a unit's routes and wavelengths, working first; empty: not carried


@dataclass(frozen=True, eq=False)
class Placement:
    """The units that are carried, in the order in which they are restored."""

    services: np.ndarray  # by unit
    paths: Lightpaths  # unit by unit, working first
    units: np.ndarray  # by lightpath
    unplaced: tuple[tuple[int, int, str], ...]  # service, count and cause

    @cached_property
    def firsts(self) -> np.ndarray:
        """Unit u has lightpaths `firsts[u]` to `firsts[u + 1]`."""
        return np.searchsorted(self.units, np.arange(len(self.services) + 1))


class Placer:
    """Places the least free first, and has the engine rearrange them if some are left over."""

    def __init__(self, ground: Ground) -> None:
        self._ground, self._services = ground, ground.scenario.traffic.services
        by_priority = sorted(range(len(self._services)), key=lambda s: -self._services[s].priority)
        self._owners = [s for s in by_priority for _ in range(self._services[s].count)]
        self._units = [self._services[s] for s in self._owners]
        self._unlimited = ground.unlimited()
        self._pairings: dict[frozenset[int], Pairing] = {}
        stated = [u for u, s in enumerate(self._units) if s.wavelength is not None and s.route]
        stated = [unit for unit in stated if self._within_reach(self._units[unit].route)]
        carriable(self._problem(stated, [self._units[u].route for u in stated], ground.lit))

    def pairing(self, pairs: np.ndarray) -> Pairing:
        if (unlit := frozenset(np.flatnonzero(pairs == 0).tolist())) not in self._pairings:
            self._pairings[unlit] = Pairing(self._ground.scenario, unlit)
        return self._pairings[unlit]

    def place(self, pairs: np.ndarray) -> Placement:
        pairing = self.pairing(pairs)
        held = self._filled([[] for _ in self._units], pairs)
        left = {self._owners[unit] for unit, own in enumerate(held) if not own}
        causes = {s: self._obstacle(self._services[s], pairing) for s in left}
        if None in causes.values():
            movable = [unit for unit, s in enumerate(self._owners) if not causes.get(s)]
            repacked = self._filled(self._repacked(held, movable, pairs), pairs)
            held = max(held, repacked, key=self._profit)
        missing = Counter(s for s, own in zip(self._owners, held, strict=True) if not own)
        carried = [unit for unit, own in enumerate(held) if own]
        return Placement(
            services=np.array(self._owners, dtype=np.int64)[carried],
            paths=_lightpaths([path for own in held for path in own]),
            units=np.repeat(np.arange(len(carried)), [len(held[unit]) for unit in carried]),
            unplaced=tuple(
                (s, n, causes.get(s) or "no-channel") for s, n in sorted(missing.items())
            ),
        )

    def _profit(self, held: list[Held]) -> tuple[float, int]:
        profits = [unit.profit for unit, own in zip(self._units, held, strict=True) if own]
        return sum(profits), len(profits)

    def _filled(self, held: list[Held], pairs: np.ndarray) -> list[Held]:
        """Add the units that still fit. One with a stated route gets its protection last."""
        board, held, units = Board(self._ground, pairs), list(held), self._units
        board.put(_lightpaths([path for own in held for path in own]))
        waiting = [unit for unit, own in enumerate(held) if not own]
        waiting.sort(key=lambda unit: _freedom(units[unit]))
        for (_, any_route, plain), lot in groupby(waiting, lambda unit: _freedom(units[unit])):
            group, pairing = list(lot), self.pairing(pairs)
            if any_route and plain:
                laid = _on_any_route(board, [units[unit] for unit in group])
            elif any_route:
                laid = [_on_a_pair(board, units[unit], pairing) for unit in group]
            else:
                laid = [self._on_its_route(board, units[unit]) for unit in group]
            for unit, own in zip(group, laid, strict=True):
                held[unit] = own
        for unit in waiting:
            if units[unit].protected and len(held[unit]) == 1:
                held[unit] = _partnered(board, units[unit], held[unit], self.pairing(pairs))
        return held

    def _on_its_route(self, board: Board, service: Service) -> Held:
        wavelength = board.first_free(service.route, _wanted(service))
        if wavelength == NOT_FOUND or not self._within_reach(service.route):
            return []
        board.put(_lightpaths(own := [(service.route, wavelength)]))
        return own

    def _within_reach(self, route: Route) -> bool:
        ruler = self._ground.rulers[0]
        return bool(ruler.cm[[arc >> 1 for arc in route]].sum() <= ruler.reach_cm)

    def _obstacle(self, service: Service, pairing: Pairing) -> str | None:
        """What rules a service out, however the others stand."""
        ruler = self._ground.rulers[0]
        if service.route and not self._within_reach(service.route):
            return "reach"
        if not self._unlimited.fits([service.a], [service.z])[0]:
            joined = ruler.ahead[service.z, service.a] < UNREACHED
            return "reach" if joined and ruler.reach_cm < UNREACHED else "no-route"
        return "no-diverse-pair" if service.protected and not pairing.choice(service) else None

    def _repacked(self, held: list[Held], movable: list[int], pairs: np.ndarray) -> list[Held]:
        """The engine's best. It takes only diverse pairs, so any other keeps its two routes."""
        owners: list[int] = []
        routes: list[Route] = []
        start: Held = []
        for unit in movable:
            service, own = self._units[unit], held[unit]
            fixed: tuple[Route, ...] = (service.route,)
            if service.protected and (choice := self.pairing(pairs).choice(service)):
                standing = tuple(route for route, _ in own) or choice.best
                fixed = (service.route, ()) if choice.is_diverse else standing
            owners += [unit] * len(fixed)
            routes += fixed
            start += own or [((), NONE)] * len(fixed)
        paths = _lightpaths(start)
        began = Solution(paths.routes, paths.wavelengths.astype(np.int32), 0.0)
        try:
            problem = self._problem(owners, routes, pairs)
            best = solve(
                problem, "search", effort_for(problem, began, self._ground.scenario.run.seed)
            )
        except InputError:  # no room was found for a stated channel
            return held
        found: list[Held] = [[] for _ in held]
        for unit, path in zip(
            owners, _held(Lightpaths(best.routes, best.wavelengths)), strict=True
        ):
            found[unit].append(path)
        return [own if all(wavelength != NONE for _, wavelength in own) else [] for own in found]

    def _problem(self, owners: list[int], routes: list[Route], pairs: np.ndarray) -> Problem:
        """A lightpath for each entry of `owners`. A unit's second is its protection."""
        network, units = self._ground.network, [self._units[unit] for unit in owners]
        working = np.diff(owners, prepend=-1) != 0
        to_pair = [index for index in np.flatnonzero(~working) if not routes[index]]
        return Problem(
            Objective.MAX_ACCEPTED,
            network,
            a=np.array([unit.a for unit in units], dtype=np.int32),
            z=np.array([unit.z for unit in units], dtype=np.int32),
            routes=Routes.from_lists(routes),
            pins=np.where(working, [_wanted(unit) for unit in units], NONE).astype(np.int32),
            profits=np.array([unit.profit / (1 + unit.protected) for unit in units], dtype=float),
            fibers=network.per_resource(pairs),
            costs=network.per_resource(self._ground.scenario.pair_costs),
            fiber_limits=network.fiber_limits,
            metric=self._ground.scenario.policy.metric,
            names=lambda i: units[i].label(self._owners[owners[i]], network.site_names),
            pairs=np.array(to_pair, dtype=np.int64)[:, None] - np.array([1, 0]),
            site_disjoint=self._ground.scenario.policy.site_disjoint,
        )


def _freedom(service: Service) -> tuple[bool, bool, bool]:
    """Whether it may take any channel, and any route, and is placed one lightpath at a time."""
    return (
        service.wavelength is None,
        not service.route,
        bool(service.route) or not service.protected,
    )


def _wanted(service: Service) -> int:
    return ANY if service.wavelength is None else service.wavelength


def _on_any_route(board: Board, services: list[Service]) -> list[Held]:
    a, z, wanted = np.array([(service.a, service.z, _wanted(service)) for service in services]).T
    return [[path] if path[0] else [] for path in _held(board.lay(a, z, (), wanted))]


def _on_a_pair(board: Board, service: Service, pairing: Pairing) -> Held:
    """The first candidate pair with a free channel on each route, or else any that is found."""
    if not (choice := pairing.choice(service)):
        return []
    for one, other in choice.pairs():
        for working, protection in ((one, other), (other, one)):
            own = [
                (working, board.first_free(working, _wanted(service))),
                (protection, board.first_free(protection)),
            ]
            if all(wavelength != NOT_FOUND for _, wavelength in own):
                board.put(_lightpaths(own))
                return own
    [own] = _on_any_route(board, [service])
    return own and _partnered(board, service, own, pairing)


def _partnered(board: Board, service: Service, working: Held, pairing: Pairing) -> Held:
    """Add a protection lightpath, or else take the working one down."""
    if choice := pairing.choice(service):
        barred = choice.rule.barred_by(working[0][0])
        if (protection := _held(board.lay([service.a], [service.z], barred)))[0][0]:
            return working + protection
    board.lift(_lightpaths(working))
    return []


def _lightpaths(held: Held) -> Lightpaths:
    wavelengths = np.array([wavelength for _, wavelength in held], dtype=np.int64)
    return Lightpaths(Routes.from_lists(route for route, _ in held), wavelengths)


def _held(paths: Lightpaths) -> Held:
    arcs, starts = paths.routes.arcs.tolist(), paths.routes.starts.tolist()
    spans = zip(starts, starts[1:], paths.wavelengths.tolist(), strict=False)
    return [(tuple(arcs[start:end]), wavelength) for start, end, wavelength in spans]
