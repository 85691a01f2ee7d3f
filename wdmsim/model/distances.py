"""Shortest distances for the readers, which may not use the compiled searches."""

from collections.abc import Collection
from functools import cached_property
from typing import Any

import numpy as np

from wdmsim.model.network import Network


class Distances:
    """The shortest routes of a network, off some sites, and over built links unless told."""

    def __init__(
        self, network: Network, avoid: Collection[int] = (), candidates: bool = False
    ) -> None:
        self._network, self._avoid, self._candidates = network, avoid, candidates
        self._trees: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def cm(self, a: int, z: int) -> float:
        """Return the length of the shortest route, which is infinite if there is none."""
        return float(self._tree(a)[0][z])

    def links(self, a: int, z: int) -> list[int]:
        """Return the links of the shortest route, from its far end."""
        before, links = self._tree(a)[1], []
        while (site := int(before[z])) >= 0:
            links.append(self._shortest_links[min(site, z), max(site, z)])
            z = site
        return links

    def _tree(self, a: int) -> tuple[np.ndarray, np.ndarray]:
        from scipy.sparse.csgraph import dijkstra

        if a not in self._trees:
            cm, before = dijkstra(self._graph, False, a, return_predecessors=True)
            self._trees[a] = cm.round(), before
        return self._trees[a]

    @cached_property
    def _shortest_links(self) -> dict[tuple[int, int], int]:
        found = {}
        for index in np.argsort(-self._network.cm, kind="stable").tolist():
            link = self._network.links[index]
            barred = link.a in self._avoid or link.z in self._avoid
            if not barred and (self._candidates or not link.candidate):
                found[min(link.a, link.z), max(link.a, link.z)] = index
        return found

    @cached_property
    def _graph(self) -> Any:
        from scipy.sparse import coo_array

        links, sites = self._shortest_links, len(self._network.sites)
        ends = np.array(list(links), np.int32).reshape(-1, 2).T
        lengths = self._network.cm[list(links.values())] + 1e-6  # a length of 0 would be no link
        return coo_array((lengths, tuple(ends)), (sites, sites)).tocsr()
