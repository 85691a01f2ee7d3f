"""The mode and the width that each of many lightpaths takes on its route."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wdmsim.model.lightpaths import ANY, NOBODY, PROTECTION
from wdmsim.model.routes import Routes
from wdmsim.model.scenario import Scenario
from wdmsim.model.transceivers import Transceivers
from wdmsim.optics.reach import Reach, reach_of


@dataclass(frozen=True, eq=False)
class Signals:
    """What each of some lightpaths conveys, and the mode to which it is held."""

    reach: Reach
    gbps: np.ndarray  # float64
    modes: np.ndarray  # or ANY

    @staticmethod
    def of(scenario: Scenario, owners: np.ndarray, legs: np.ndarray | int) -> "Signals":
        """Return the signals on these legs of these circuit records."""
        modes = np.where(legs == PROTECTION, owners["protection_mode"], owners["mode"])
        return Signals(reach_of(scenario), owners["gbps"].copy(), modes.astype(np.int64))

    @property
    def transceivers(self) -> Transceivers:
        return self.reach.transceivers

    def take(self, indices: np.ndarray) -> "Signals":
        return replace(self, gbps=self.gbps[indices], modes=self.modes[indices])

    @cached_property
    def kinds(self) -> tuple[np.ndarray, np.ndarray]:
        """Alike signals are of one kind: the first of each, and each one's kind."""
        _, firsts, kinds = np.unique(self.gbps + 1j * self.modes, True, True)
        return firsts, kinds

    @cached_property
    def options(self) -> tuple[np.ndarray, np.ndarray]:
        """[kind, option] tables of modes and widths, the best first. NOBODY and 0 end a row."""
        return self.transceivers.options(self.gbps[self.kinds[0]], self.modes[self.kinds[0]])

    @property
    def narrowest(self) -> np.ndarray:
        """The fewest slots that each takes on any route; 0 if no mode conveys it."""
        return self.options[1][self.kinds[1], 0]

    @property
    def reach_cm(self) -> np.ndarray:
        """The longest lightpath that distance alone allows each; negative if no mode conveys it."""
        return self._reaches.max(axis=1)[self.kinds[1]]

    @property
    def are_plain(self) -> bool:
        """Whether each takes one slot on every route within the network's reach, and only there."""
        if self.reach.quality or self.transceivers.network.regenerates:
            return False
        reach_cm = self.transceivers.reach_cm.max()
        return bool(((self.options[1] == 1) & (self._reaches == reach_cm)).any(axis=1).all())

    def on(
        self, routes: Routes, wavelengths: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return each one's mode and width on its route: NOBODY and 0 if no mode reaches.

        It is the best in the band of its wavelength or, if that is ANY or not given, in any band.
        """
        works, bands = self.reach.works(routes), self.reach.band_of
        if wavelengths is not None and works.shape[1] > 1:
            own = bands[np.minimum(wavelengths, len(bands) - 1), None] == np.arange(works.shape[1])
            works &= (own | (wavelengths == ANY)[:, None])[..., None]
        return self.best_of(np.asarray(works.any(axis=1)))

    def in_segments(self, routes: Routes) -> tuple[np.ndarray, Routes, "Signals"]:
        """Cut each route where its signal needs regenerators, as if all of those were free.

        Return for each segment its route's index, its own route, and its signal, which is held to
        its mode if it is one of several. A route on which no mode works stays whole.
        """
        network, whole = self.transceivers.network, np.arange(len(routes))
        if not network.regenerates or (is_near := self.on(routes)[1] > 0).all():
            return whole, routes, self
        needed, starts = self.reach.regenerations(routes)
        (options, _), allowed = self.options, np.zeros((len(routes), needed.shape[1] + 1), bool)
        allowed[whole[:, None], options[self.kinds[1]]] = True
        needed = np.where(allowed[:, :-1], needed, np.inf)
        modes = self.best_of(np.isfinite(needed) & (needed == needed.min(1, keepdims=True)))[0]
        modes[is_near] = NOBODY
        on_hop = modes[routes.owners]
        breaks = np.flatnonzero(starts[np.arange(len(on_hop)), on_hop] & (on_hop != NOBODY))
        owners = np.sort(np.append(whole, routes.owners[breaks]))
        held = replace(self, modes=np.where(modes == NOBODY, self.modes, modes))
        return (
            owners,
            Routes(np.sort(np.append(routes.starts, breaks)), routes.arcs),
            held.take(owners),
        )

    def best_of(self, works: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As `on`, given by [signal, mode] which modes work."""
        (modes, widths), kinds = self.options, self.kinds[1]
        works = np.take_along_axis(works, modes[kinds], 1) & (modes[kinds] != NOBODY)
        first, found = works.argmax(axis=1), works.any(axis=1)
        return np.where(found, modes[kinds, first], NOBODY), widths[kinds, first] * found

    @cached_property
    def _reaches(self) -> np.ndarray:
        modes = self.options[0]
        return np.where(modes == NOBODY, -1, self.transceivers.reach_cm[modes])
