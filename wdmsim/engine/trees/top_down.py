"""Colouring a tree site by site from the root, for one fiber.

When a site's turn comes, every path that uses its parent link has a colour. The *new* paths, whose
top is this site, use only links to its children.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wdmsim.engine.problem import NONE, Problem
from wdmsim.engine.shapes.forest import grouped, tree_paths
from wdmsim.engine.shapes.palette import lowest_free, set_of


@dataclass(frozen=True, eq=False)
class TreeStep:
    """One site's work."""

    new: list[int]  # lightpaths
    uses: list[tuple[int, ...]]  # the one or two resources that each of them holds at the site
    taken: dict[int, int]  # the set of colours on each resource of the links to its children

    def first_fit(self) -> list[int]:
        """For each new path in turn, the lowest colour that is free on its resources."""
        taken, colours = dict(self.taken), []
        for uses in self.uses:
            colours.append(colour := lowest_free(taken[uses[0]] | taken[uses[-1]]))
            for resource in uses:
                taken[resource] |= 1 << colour
        return colours


class TopDown:
    """Yields the sites that have new paths. The caller fills in `colours` as it goes."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.paths = tree_paths(problem.network, problem.routes)
        self.colours = np.full(len(problem), NONE, dtype=np.int64)
        by_resource = problem.routes.owners[np.argsort(problem.resources, kind="stable")]
        self.lightpaths_on = np.split(by_resource, problem.loads.cumsum()[:-1])

    def __iter__(self) -> Iterator[TreeStep]:
        forest, network = self.paths.forest, self._problem.network
        topped = grouped(self.paths.top, len(forest.order))
        uses = self._uses_at_tops()
        for site in forest.order.tolist():
            if new := topped[site]:
                up_arcs = forest.up_arc[forest.children[site]]
                resources = network.resources_of(np.concatenate([up_arcs, up_arcs ^ 1])).tolist()
                taken = {on: set_of(self.colours[self.lightpaths_on[on]]) for on in resources}
                yield TreeStep(new, [uses[path] for path in new], taken)

    def _uses_at_tops(self) -> list[tuple[int, ...]]:
        paths, routes = self.paths, self._problem.routes
        turn = routes.starts[:-1] + paths.forest.depth[paths.a] - paths.forest.depth[paths.top]
        first = np.maximum(turn - 1, routes.starts[:-1])
        last = np.minimum(turn + 1, routes.starts[1:])
        resources = self._problem.resources
        return [tuple(resources[i:j].tolist()) for i, j in zip(first, last, strict=True)]
