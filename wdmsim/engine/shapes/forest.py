"""Rooted trees over the links that routes use, and routes as paths in them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wdmsim.engine.problem import NONE
from wdmsim.model.network import Network
from wdmsim.model.routes import Routes


@dataclass(frozen=True, eq=False)
class Forest:
    """Arrays by site. A site that no link of the forest reaches is a root on its own."""

    network: Network
    order: np.ndarray  # the sites depth first, so that each subtree is one run
    parent: np.ndarray  # NONE at a root
    up_arc: np.ndarray  # the arc to the parent; NONE at a root
    depth: np.ndarray
    root: np.ndarray

    @staticmethod
    def over(network: Network, links: np.ndarray, preference: np.ndarray) -> "Forest":
        """Root each tree of `links`, which close no loop, at its site of greatest preference."""
        count = len(network.sites)
        arcs_into: list[list[int]] = [[] for _ in range(count)]
        tails, heads = network.tails.tolist(), network.heads.tolist()
        for link in links.tolist():
            for arc in (2 * link, 2 * link + 1):
                arcs_into[heads[arc]].append(arc)
        order, parent, up_arc = [], [NONE] * count, [NONE] * count
        depth, root = [0] * count, [NONE] * count
        for start in np.argsort(-preference, kind="stable").tolist():
            pending = [start] if root[start] == NONE else []
            while pending:
                order.append(site := pending.pop())
                root[site] = start
                for arc in arcs_into[site]:
                    if (child := tails[arc]) != parent[site]:
                        parent[child], up_arc[child], depth[child] = site, arc, depth[site] + 1
                        pending.append(child)
        columns = (order, parent, up_arc, depth, root)
        return Forest(network, *(np.array(column, dtype=np.int64) for column in columns))

    @cached_property
    def rank(self) -> np.ndarray:
        """Each site's place in `order`."""
        return np.argsort(self.order)

    @cached_property
    def children(self) -> list[list[int]]:
        """Each site's children, in `order`."""
        children: list[list[int]] = [[] for _ in self.order]
        for site, parent in zip(self.order.tolist(), self.parent[self.order].tolist(), strict=True):
            if parent != NONE:
                children[parent].append(site)
        return children

    @cached_property
    def sizes(self) -> np.ndarray:
        """How many sites each subtree has."""
        sizes, parent = [1] * len(self.order), self.parent.tolist()
        for site in self.order[::-1].tolist():
            if parent[site] != NONE:
                sizes[parent[site]] += sizes[site]
        return np.array(sizes, dtype=np.int64)

    def count_below(self, sites: np.ndarray) -> np.ndarray:
        """How many of `sites`, repeats included, lie in each subtree."""
        running = np.bincount(self.rank[sites] + 1, minlength=len(self.order) + 1).cumsum()
        return running[self.rank + self.sizes] - running[self.rank]


@dataclass(frozen=True, eq=False)
class TreePaths:
    """Each path climbs from `a` to its `top`, the site nearest the root, and descends to `z`."""

    forest: Forest
    a: np.ndarray
    z: np.ndarray
    top: np.ndarray

    def __len__(self) -> int:
        return len(self.a)

    def take(self, indices: np.ndarray) -> "TreePaths":
        return TreePaths(self.forest, self.a[indices], self.z[indices], self.top[indices])

    def reversed_where(self, reverse: np.ndarray) -> "TreePaths":
        """These paths with the marked ones turned round."""
        a, z = np.where(reverse, self.z, self.a), np.where(reverse, self.a, self.z)
        return replace(self, a=a, z=z)

    def loads(self) -> tuple[np.ndarray, np.ndarray]:
        """By site, how many paths climb the link to its parent, and how many descend it."""
        turned = self.forest.count_below(self.top)
        return self.forest.count_below(self.a) - turned, self.forest.count_below(self.z) - turned


# Scores the sites as roots, given the network and the routes on it.
Rooting = Callable[[Network, Routes], np.ndarray]


def used_links(network: Network, routes: Routes) -> np.ndarray:
    """The links that some route travels, either way."""
    arc_loads = np.bincount(routes.arcs, minlength=2 * len(network.links))
    return np.flatnonzero(arc_loads.reshape(-1, 2).any(axis=1))


def degrees(network: Network, routes: Routes) -> np.ndarray:
    """How many used links meet at each site. As a rooting, it picks a spider's centre."""
    ends = network.tails.reshape(-1, 2)[used_links(network, routes)]
    return np.bincount(ends.ravel(), minlength=len(network.sites))


def visits(network: Network, routes: Routes) -> np.ndarray:
    """How many routes touch each site. As a rooting, it picks a site that all of them touch."""
    touched = np.concatenate(
        [network.tails[routes.arcs[routes.starts[:-1]]], network.heads[routes.arcs]]
    )
    return np.bincount(touched, minlength=len(network.sites))


def forest_under(network: Network, routes: Routes, rooting: Rooting = degrees) -> Forest:
    """The links that the routes use, which must close no loop, as rooted trees."""
    return Forest.over(network, used_links(network, routes), rooting(network, routes))


def tree_paths(network: Network, routes: Routes, rooting: Rooting = degrees) -> TreePaths:
    """The routes as paths in the forest under them."""
    forest = forest_under(network, routes, rooting)
    a = network.tails[routes.arcs[routes.starts[:-1]]].astype(np.int64)
    z = network.heads[routes.arcs[routes.starts[1:] - 1]].astype(np.int64)
    # An ancestor precedes its descendants in the order, so the top has the path's least rank.
    least_entered = np.minimum.reduceat(forest.rank[network.heads][routes.arcs], routes.starts[:-1])
    return TreePaths(forest, a, z, forest.order[np.minimum(forest.rank[a], least_entered)])


def grouped(keys: np.ndarray, count: int) -> list[list[int]]:
    """For each key from 0 to `count` - 1, the indices at which it occurs, in order."""
    indices = np.argsort(keys, kind="stable").tolist()
    ends = np.bincount(keys, minlength=count).cumsum().tolist()
    return [indices[start:end] for start, end in zip([0, *ends], ends, strict=False)]
