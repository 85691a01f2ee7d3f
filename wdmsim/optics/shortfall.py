"""By how much a signal that is rejected for its reach or quality falls short, and the fix."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from wdmsim.model.causes import Cause
from wdmsim.model.lightpaths import NOBODY, Signal
from wdmsim.model.network import CM_PER_KM
from wdmsim.model.routes import Route, Routes
from wdmsim.model.scenario import Scenario
from wdmsim.optics.reach import CM, DISPERSION, NOISE, PER_PS_PER_NM, reach_of
from wdmsim.routing.diverse import Diversity
from wdmsim.routing.table import RouteTable
from wdmsim.text import listed

OF_THE_SIGNAL = Cause.QUALITY, Cause.NO_REGENERATOR  # the causes that have a shortfall


@dataclass(frozen=True)
class Shortfall:
    """The nearest miss of a signal over its candidate routes and its modes."""

    lack: str  # such as "400G is 1.2 dB short from Denver to Omaha"
    fix: str  # such as "allow regenerators at Kearney"
    short_db: float | None = None  # None: its OSNR is not what stands in the way
    sites: tuple[str, ...] = ()  # at which more regenerators would do

    def entry(self) -> dict[str, Any]:
        return {"short_db": self.short_db, "why": self.lack, "fix": self.fix}


class Shortfalls:
    """Explains the rejections in one scenario, and remembers its answers."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._network = scenario, scenario.network
        self._reach, self._known = reach_of(scenario), dict[tuple, Shortfall | None]()

    def between(
        self, a: int, z: int, signal: Signal, cause: str, protected: bool = False
    ) -> Shortfall | None:
        """Return the shortfall on the candidates, or on the longer leg of each diverse pair."""
        if (key := (a, z, signal, cause, protected)) not in self._known:
            if protected:
                routes = [pair[1] for pair in self._diversity.pairs(a, z)]
            else:
                found = self._table.routes(np.array([a]), np.array([z]), self._scenario.policy.k)
                routes = found[0].as_tuples()
            self._known[key] = self.on(routes, signal, cause)
        return self._known[key]

    def on(
        self, routes: list[Route], signal: Signal, cause: str, free: np.ndarray | None = None
    ) -> Shortfall | None:
        """Return the shortfall on these routes. `free` is each site's regenerators, if known."""
        options = self._reach.transceivers.options(np.array([signal.gbps]), np.array([signal.mode]))
        modes = options[0][options[0] != NOBODY]
        if cause not in OF_THE_SIGNAL or not (routes and len(modes)):
            return None
        if cause == Cause.NO_REGENERATOR:
            return self._of_regenerators(Routes.from_lists(routes), signal, modes, free)
        return self._of_quality(Routes.from_lists(routes), modes)

    def _of_regenerators(
        self, routes: Routes, signal: Signal, modes: np.ndarray, free: np.ndarray | None
    ) -> Shortfall | None:
        counts, starts = self._reach.regenerations(routes)
        route, option = np.unravel_index(counts[:, modes].argmin(), (len(routes), len(modes)))
        sites = self._network.tails[
            routes.arcs[starts[:, modes[option]] & (routes.owners == route)]
        ]
        if free is not None:
            lacking = free[sites] < self._reach.transceivers.carriers(signal.gbps, modes[option])
            sites = sites[lacking] if lacking.any() else sites
        if not (names := tuple(self._network.site_names[site] for site in sites)):
            return None
        among = "among those at" if free is None and names[1:] else "at"
        lack = f"too few regenerators are free {among} {listed(names)}"
        return Shortfall(lack, f"add regenerators at {listed(names)}", None, names)

    def _of_quality(self, routes: Routes, modes: np.ndarray) -> Shortfall | None:
        """Cut the routes wherever they may be regenerated, and find what no such piece bears."""
        reach, network = self._reach, self._network
        allowed = np.flatnonzero(network.regenerator_limits[network.tails[routes.arcs]] > 0)
        pieces = Routes(np.union1d(routes.starts, allowed), routes.arcs)
        owners = routes.owners[pieces.starts[:-1]]
        sums, budgets = reach.sums(pieces)[:, :, None], reach.budgets[modes]
        # How far past its tightest budget each [piece, band, mode] is, as a ratio.
        excess = (sums / np.maximum(budgets, 1)).max(axis=-1)
        worst = np.zeros((len(routes), len(modes)))
        np.maximum.at(worst, owners, excess.min(axis=1))
        route, option = np.unravel_index(worst.argmin(), worst.shape)
        if worst[route, option] <= 1:
            return None
        piece = int(np.where(owners == route, excess[..., option].min(axis=1), 0).argmax())
        band, mode = int(excess[piece, :, option].argmin()), int(modes[option])
        lack, short_db = self._lack(pieces.take(np.array([piece])), band, mode)
        counts, starts = reach.regenerations(pieces, np.ones(len(network.sites), dtype=bool))
        needed = np.zeros_like(worst)
        np.add.at(needed, owners, counts[:, modes])
        route, option = np.unravel_index(needed.argmin(), needed.shape)
        if np.isinf(needed[route, option]):
            links = pieces[piece] >> 1
            link = network.link_labels[links[reach.lengths[links, band, NOISE].argmax()]]
            fix = f"improve the line of {link}, or use a mode that goes farther"
            return Shortfall(lack, f"{fix}; no regenerator would help", short_db)
        sites = network.tails[routes.arcs[starts[:, modes[option]] & (routes.owners == route)]]
        names = tuple(network.site_names[site] for site in sites)
        return Shortfall(lack, f"allow regenerators at {listed(names)}", short_db, names)

    def _lack(self, piece: Routes, band: int, mode: int) -> tuple[str, float | None]:
        reach, (first, *_, last) = self._reach, self._network.sites_along(piece.arcs)
        over, parts = reach.sums(piece)[0, band] - reach.budgets[mode], []
        margin = reach.margins_db(piece, reach.band_of.searchsorted([band]), np.array([mode]))[0]
        short_db = max(round(-float(margin), 2), 0.01) if -np.inf < margin < 0 else None
        if over[NOISE] > 0:
            parts.append(f"{max(short_db, 0.1):.1f} dB short" if short_db else "without a lit band")
        if over[DISPERSION] > 0:
            parts.append(f"{over[DISPERSION] / PER_PS_PER_NM:,.0f} ps/nm past its dispersion limit")
        if over[CM] > 0:
            parts.append(f"{over[CM] / CM_PER_KM:,.0f} km past its reach")
        name = reach.transceivers.modes[mode].name
        return f"{name} is {listed(parts)} from {first} to {last}", short_db

    @cached_property
    def _table(self) -> RouteTable:
        return RouteTable(self._network, self._scenario.policy.k, self._scenario.policy.metric)

    @cached_property
    def _diversity(self) -> Diversity:
        policy = self._scenario.policy
        return Diversity(self._network, policy.metric, policy.site_disjoint, policy.k)
