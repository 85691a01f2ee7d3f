"""One failure at a time: what it hits, what switches over, and what is restored."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from wdmsim.model.network import Network
from wdmsim.model.risks import Risk, duct_risk, link_risk, site_risk
from wdmsim.studies.failures.board import Board, Ground, Lightpaths
from wdmsim.studies.failures.placement import Placement

KINDS = ("link", "duct", "site")


def risks_of(network: Network, kinds: Collection[str]) -> list[Risk]:
    risks = [link_risk(network, link) for link in range(len(network.links))]
    risks += [duct_risk(network, duct) for duct in network.ducts]
    risks += [site_risk(network, site) for site in range(len(network.sites))]
    return [risk for risk in risks if risk.kind in kinds]


@dataclass(frozen=True, eq=False)
class Outcome:
    """Each unit that is hit is in one of `protected`, `ending` and `down`."""

    broken: np.ndarray  # lightpaths
    protected: np.ndarray  # they survive on their other lightpath
    ending: np.ndarray  # at the failed site
    down: np.ndarray  # in the order of restoration
    detours: Lightpaths  # for those that are down

    @property
    def lost(self) -> np.ndarray:
        """The units that are down and are not restored."""
        return self.down[self.detours.routes.hops == 0]


class Cutter:
    """Fails things under one placement. After each, the board is as it was."""

    def __init__(self, ground: Ground, placement: Placement, pairs: np.ndarray) -> None:
        self.ground, self.placement, self.board = ground, placement, Board(ground, pairs)
        self.board.put(placement.paths)
        self._unlimited = ground.unlimited()
        self.searches = 0  # a measure of the work done
        services, routes = ground.scenario.traffic.services, placement.paths.routes
        ends = np.array([(service.a, service.z) for service in services], dtype=np.int64)
        self.a, self.z = ends.reshape(-1, 2)[placement.services].T
        self._sizes = np.diff(placement.firsts)
        order = np.argsort(routes.arcs >> 1, kind="stable")
        borders = np.searchsorted(routes.arcs[order] >> 1, np.arange(1, len(pairs)))
        self._on_link = np.split(routes.owners[order], borders)

    def cut(self, risk: Risk, may_light: bool = False) -> Outcome:
        """With `may_light`, pairs are lit for what would be lost, and they stay lit."""
        crossing = [self._on_link[link] for link in risk.links]
        broken = np.unique(np.concatenate([np.zeros(0, dtype=np.int64), *crossing]))
        hit, counts = np.unique(self.placement.units[broken], return_counts=True)
        survives = counts < self._sizes[hit]
        site = self.ground.network.site_index[risk.name] if risk.kind == "site" else -1
        ends_there = (self.a[hit] == site) | (self.z[hit] == site)
        down, freed = hit[~survives & ~ends_there], self.placement.paths.take(broken)
        self.board.lift(freed)
        detours = self.board.lay(self.a[down], self.z[down], risk.links, may_light=may_light)
        self.board.lift(detours)
        self.board.put(freed)
        self.searches += len(down)
        return Outcome(broken, hit[survives], hit[ends_there], down, detours)

    def strain(self, outcome: Outcome) -> dict[int, int]:
        """For each link that a detour uses, how many more lightpaths it carries than before."""
        taken = outcome.detours.routes.arcs >> 1
        freed = self.placement.paths.routes.take(outcome.broken).arcs >> 1
        links = len(self._on_link)
        more = np.bincount(taken, minlength=links) - np.bincount(freed, minlength=links)
        return {link: int(more[link]) for link in np.unique(taken).tolist()}

    def routable(self, risk: Risk, units: np.ndarray) -> np.ndarray:
        """Which of these units enough fibers would restore."""
        if len(units) == 0:
            return np.zeros(0, dtype=bool)
        return self._unlimited.fits(self.a[units], self.z[units], risk.links)

    def short(self, risk: Risk, outcome: Outcome) -> int:
        """How many units are lost only for want of channels."""
        return int(self.routable(risk, outcome.lost).sum())


def parts_without(ground: Ground, links: Sequence[int] = ()) -> np.ndarray:
    """For each site, the lowest site that it is still joined to by lit or dark pairs."""
    network, kept = ground.network, ground.limits > 0
    kept[list(links)] = False
    tails, heads = network.tails[np.repeat(kept, 2)], network.heads[np.repeat(kept, 2)]
    parts = np.arange(len(network.sites))
    while (parts[tails] != parts[heads]).any():
        np.minimum.at(parts, parts[heads], parts[tails])
        parts = parts[parts]
    return parts


def cut_off(ground: Ground, risk: Risk, whole: np.ndarray) -> list[int]:
    """The sites that a failure parts from the largest piece of their part of the `whole`."""
    parts, alive = parts_without(ground, risk.links), np.ones(len(whole), dtype=bool)
    if risk.kind == "site":
        alive[ground.network.site_index[risk.name]] = False
    sizes = np.bincount(parts[alive], minlength=len(parts))
    largest = {whole[part]: part for part in sorted(np.flatnonzero(sizes), key=sizes.__getitem__)}
    return np.flatnonzero(alive & ~np.isin(parts, list(largest.values()))).tolist()
