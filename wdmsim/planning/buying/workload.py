"""The circuits that a plan is for: those that are installed, and the others by kind."""

from collections import Counter
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wdmsim.model.lightpaths import ANY, PINNED, Lightpaths
from wdmsim.model.routes import Route
from wdmsim.model.traffic import Regeneration
from wdmsim.planning.buying.market import LineMarket
from wdmsim.provision.bill import StockPart, equipment_for, part_price
from wdmsim.provision.inventory import Inventory
from wdmsim.routing.limited import RouteLimits

_RANK_STEP, _WIDEST_RANKS = 100.0, 1e6  # a circuit outweighs so many of the rank below, or of any


class LegTerms(NamedTuple):
    """What a service states about one leg."""

    route: Route
    wavelength: int  # to which it is pinned, or ANY
    mode: int
    regenerators: tuple[Regeneration, ...]


class CircuitKind(NamedTuple):
    """All that bears on how a circuit can be carried."""

    a: int
    z: int
    gbps: float
    legs: tuple[LegTerms, ...]
    limits: RouteLimits


class Workload:
    """Circuits, each wanted from its `first` period until just before its `end`.

    Those with `installed` lightpaths stay on them. Arrays go by circuit.
    """

    def __init__(
        self,
        market: LineMarket,
        inventory: Inventory,
        circuits: np.ndarray,
        installed: Lightpaths,
        owned: Counter[StockPart],
        life: tuple[np.ndarray, np.ndarray] | None = None,
    ) -> None:
        """`owned` is the equipment that costs nothing, and `life` has the firsts and the ends."""
        self.market, self.inventory, self.circuits = market, inventory, circuits
        self.installed, self.owned = installed, owned
        always = np.zeros(len(circuits), np.int64), np.full(len(circuits), market.periods)
        self.firsts: np.ndarray = (life or always)[0]
        self.ends: np.ndarray = (life or always)[1]
        self.new = np.setdiff1d(np.arange(len(circuits)), installed.circuits)
        self.kind_of = np.full(len(circuits), ANY)
        kinds: dict[CircuitKind, int] = {}
        known: dict[tuple, int] = {}
        keys = circuits[["service", "mobility", "gbps", "mode", "protection_mode"]][self.new]
        for circuit, key in zip(self.new.tolist(), keys.tolist(), strict=True):
            if key not in known:
                known[key] = kinds.setdefault(self._kind(circuit), len(kinds))
            self.kind_of[circuit] = known[key]
        self.kinds = list(kinds)

    @cached_property
    def values(self) -> np.ndarray:
        """What carrying each for one period is worth: by whether it is pinned, then by priority."""
        keys = self.circuits["priority"] + 1_000 * (self.circuits["mobility"] == PINNED)
        ranks = np.zeros(len(keys))
        ranks[self.new] = np.unique(keys[self.new], return_inverse=True)[1]
        step = min(_RANK_STEP, _WIDEST_RANKS ** (1 / max(ranks.max(initial=0), 1)))
        return np.round(step**ranks) + ranks * (step < 2)

    @cached_property
    def epochs(self) -> np.ndarray:
        """The periods after which some circuit ends. Two that overlap share one of these."""
        return np.unique(np.append(self.ends, self.market.periods)) - 1

    def counts(self, starts: np.ndarray | None = None) -> np.ndarray:
        """Return by [period, kind] the new circuits, from their first periods or these."""
        ends, kinds = self.ends[self.new], self.kind_of[self.new]
        firsts = np.minimum((self.firsts if starts is None else starts)[self.new], ends)
        changes = np.zeros((self.market.periods + 1, len(self.kinds)), dtype=np.int64)
        np.add.at(changes, (firsts, kinds), 1)
        np.add.at(changes, (ends, kinds), -1)
        return changes.cumsum(axis=0)[:-1]

    @cached_property
    def held(self) -> np.ndarray:
        """By [period, row], the usable slots and the regenerators that installed circuits hold."""
        market, lightpaths, network = self.market, self.installed, self.market.network
        routes, later = lightpaths.routes, np.flatnonzero(lightpaths.segments)
        resources, firsts = network.resources_of(routes.arcs), lightpaths.wavelengths[routes.owners]
        slots = resources.astype(np.int64) * market.band_count + network.band_of()[firsts]
        sites = market.slots.size + network.tails[routes.arcs[routes.starts[later]]]
        gbps = self.circuits["gbps"][lightpaths.circuits[later]]
        carriers = market.scenario.transceivers.carriers(gbps, lightpaths.modes[later])
        before = np.pad(market.usable.cumsum(axis=1), ((0, 0), (1, 0)))  # usable slots
        ends = firsts + lightpaths.widths[routes.owners]
        amounts = np.append(before[resources, ends] - before[resources, firsts], carriers)
        owners = lightpaths.circuits[np.append(routes.owners, later)]
        changes = np.zeros((market.periods + 1, market.row_count))
        np.add.at(changes, (self.firsts[owners], np.append(slots, sites)), amounts)
        np.add.at(changes, (self.ends[owners], np.append(slots, sites)), -amounts)
        return changes.cumsum(axis=0)[:-1]

    @cached_property
    def in_use(self) -> list[Counter[StockPart]]:
        """The equipment of the installed circuits, in each period."""
        installed, found = np.unique(self.installed.circuits), []
        for period in range(self.market.periods):
            if period == 0 or (self.ends[installed] == period).any():
                alive = installed[self.ends[installed] > period]
                used = self.circuits[alive], self.installed.of(alive)
                parts = equipment_for(self.market.scenario, *used)
            found.append(parts)
        return found

    @cached_property
    def spares(self) -> np.ndarray:
        """The most that the owned equipment can save the new circuits in each period."""
        scenario = self.market.scenario
        idle = (self.owned if scenario.network.simplex else self.owned - use for use in self.in_use)
        return np.array([sum(n * part_price(scenario, p) for p, n in e.items()) for e in idle])

    def _kind(self, circuit: int) -> CircuitKind:
        record = self.circuits[circuit]
        service, pinned = self.inventory.services[record["service"]], record["mobility"] == PINNED
        legs = []
        for prefix in ("", "protection_")[: 1 + record["protected"]]:
            route, wavelength, stops = (
                getattr(service, prefix + key) for key in ("route", "wavelength", "regenerators")
            )
            if not pinned:
                wavelength, stops = None, tuple(Regeneration(s.site, None, s.mode) for s in stops)
            wavelength = ANY if wavelength is None else wavelength
            legs.append(LegTerms(route, wavelength, int(record[f"{prefix}mode"]), stops))
        a, z, gbps = record[["a", "z", "gbps"]].item()
        return CircuitKind(a, z, gbps, tuple(legs), RouteLimits.of(service))


def busiest_period(counts: np.ndarray) -> int:
    """Return the last of the periods with the most circuits, given those by [period, kind]."""
    return len(counts) - 1 - int(counts.sum(axis=1)[::-1].argmax())
