"""Fixes the routes, regenerators and modes of the circuits that the engine is to take as chains.

A circuit keeps the chain that it stands on, or else the regenerators that it states. Any other
that no mode carries without regenerators takes the shortest route on which those that are left
suffice. There it takes the mode with the fewest, then the narrowest, then the cheapest.
"""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wdmsim.engine.obstacles import stranded
from wdmsim.engine.problem import NONE, Problem
from wdmsim.engine.reach import ModeLimits
from wdmsim.model.lightpaths import NOBODY, PINNED, Lightpaths
from wdmsim.model.routes import Route
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.segments import cut_as_stated, states_stops, stops_of


class Segment(NamedTuple):
    leg: int
    route: Route
    wavelength: int  # or ANY
    mode: int  # or ANY


Chain = tuple[Segment, ...]  # of all of a circuit's legs; empty if it cannot have one


def chains_for(
    inventory: Inventory,
    circuits: np.ndarray,
    stated: Lightpaths,
    problem: Problem,
    present: Lightpaths,
) -> dict[int, Chain]:
    """Return the chain of each circuit that needs one.

    So does a circuit that stands without regenerators on routes which the engine would not find.
    `stated` has the problem's legs, in its order.
    """
    chaining, services = _Chaining(inventory, circuits, stated, problem), circuits["service"]
    needs = np.zeros(len(circuits), dtype=bool)
    needs[stated.circuits[stranded(problem)]] = True
    needs[stated.circuits[[] if problem.barred is None else problem.barred]] = False
    needs[present.circuits[present.chained]] = True
    chains, positions = dict[int, Chain](), present.positions()
    for index in np.flatnonzero(needs[present.circuits]).tolist():
        circuit, (route, wavelength, _, mode) = int(present.circuits[index]), positions[index]
        segment = Segment(int(present.legs[index]), route, wavelength, mode)
        chains[circuit] = (*chains.get(circuit, ()), segment)
    for circuit, chain in chains.items():
        chaining.take(circuit, chain)
    if inventory.scenario.network.regenerates:
        states = np.zeros(len(circuits), dtype=bool)
        states[stated.circuits[states_stops(inventory, circuits, stated)]] = True
        unpinned, profits = circuits["mobility"] != PINNED, inventory.profits[services]
        turns = np.lexsort((-profits, ~states, -circuits["priority"].astype(int), unpinned))
        for circuit in turns[(needs | states)[turns]].tolist():
            if circuit not in chains and (states[circuit] or chaining.choose(circuit)):
                chains[circuit] = chaining.choose(circuit)
                chaining.take(circuit, chains[circuit])
    return chains


class _Chaining:
    """Hands out the sites' regenerators, circuit by circuit."""

    def __init__(
        self, inventory: Inventory, circuits: np.ndarray, stated: Lightpaths, problem: Problem
    ) -> None:
        self._inventory, self._circuits, self._stated = inventory, circuits, stated
        self._problem, self._network = problem, problem.network
        assert problem.signals
        self._signals = problem.signals
        self._transceivers = inventory.scenario.transceivers
        self._left = self._network.regenerator_limits.copy()
        self._known: dict[tuple, Chain] = {}

    def take(self, circuit: int, chain: Chain) -> None:
        self._left -= self._regenerators(circuit, chain)

    def choose(self, circuit: int) -> Chain:
        """Return a chain that the regenerators which are left suffice for."""
        first = int(self._stated.circuits.searchsorted(circuit))
        legs = range(first, first + 1 + int(self._circuits["protected"][circuit]))
        wishes = self._stated.wavelengths[legs].tolist()
        key = self._problem.kinds[1][first], self._circuits["service"][circuit], *wishes
        if key not in self._known or not self._suffice(circuit, self._known[key]):
            chain = self._search(circuit, legs)
            self._known[key] = chain if chain[len(legs) :] and self._suffice(circuit, chain) else ()
        return self._known[key]

    def _suffice(self, circuit: int, chain: Chain) -> bool:
        return bool((self._regenerators(circuit, chain) <= self._left.clip(0)).all())

    def _regenerators(self, circuit: int, chain: Chain) -> np.ndarray:
        """Return by site those that a chain takes: one for each carrier that leaves the site."""
        taken, gbps = np.zeros(len(self._left)), self._circuits["gbps"][circuit]
        for before, segment in pairwise(chain):
            if segment.leg == before.leg:
                site = self._network.tails[segment.route[0]]
                taken[site] += self._transceivers.carriers(gbps, segment.mode)
        return taken

    def _search(self, circuit: int, legs: range) -> Chain:
        problem, search = self._problem, self._problem.reach_search
        ends = int(problem.a[legs[0]]), int(problem.z[legs[0]])
        allowed = [self._allowance(leg) for leg in legs]
        routes = [tuple(problem.routes[leg].tolist()) for leg in legs]
        if routes == [(), ()]:
            routes = list(search.pair(*ends, *allowed))
        elif () in routes:
            free = routes.index(())
            routes[free] = search.route(*ends, allowed[free], max(routes))
        cut = [self._cut(circuit, *each) for each in zip(legs, routes, allowed, strict=True)]
        return sum(sorted(cut), ()) if all(cut) else ()

    def _allowance(self, leg: int) -> ModeLimits:
        allowance = ModeLimits.of(self._signals, leg, self._problem.pins[leg])
        carriers = self._transceivers.carriers(self._signals.gbps[leg], allowance.modes)
        return replace(allowance, stops=self._left[:, None] >= carriers)

    def _cut(self, circuit: int, index: int, route: Route, allowance: ModeLimits) -> Chain:
        """Return one leg's segments, or none if it cannot be lit on this route."""
        leg, wavelength = int(self._stated.legs[index]), int(self._stated.wavelengths[index])
        service = self._inventory.services[self._circuits["service"][circuit]]
        if stops_of(service, leg):
            return self._as_stated(circuit, index)
        mode, hops = allowance.breaks(route)
        parts = pairwise([0, *hops, len(route)]) if mode != NOBODY else ()
        return tuple(Segment(leg, route[start:end], wavelength, mode) for start, end in parts)

    def _as_stated(self, circuit: int, index: int) -> Chain:
        own, owners = np.array([index]), self._circuits[[circuit]]
        terms = self._stated.take(own), self._signals.take(own), np.ones(1, dtype=bool)
        cut, signals = cut_as_stated(self._inventory, owners, *terms)
        modes = signals.on(
            cut.routes, None if self._problem.pins[index] == NONE else cut.wavelengths
        )[0]
        modes = np.where(modes == NOBODY, signals.modes, modes)
        columns = (
            cut.legs.tolist(),
            cut.routes.as_tuples(),
            cut.wavelengths.tolist(),
            modes.tolist(),
        )
        return tuple(map(Segment, *columns))
