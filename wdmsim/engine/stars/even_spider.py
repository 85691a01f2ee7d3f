"""Fewest wavelengths on a spider with even fibers: Bampas, Karousatou, Pagourtzis, Potika (2015).

Precondition: a spider with duplex lightpaths and an even number of fibers on each link.
Guarantee: exactly the largest ⌈L(e)/fibers(e)⌉ colours.
Cost: one Euler circuit and one bipartite edge colouring.
"""

import numpy as np

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import exact_plan, fewest_wavelengths
from wdmsim.engine.shapes.forest import TreePaths, tree_paths
from wdmsim.engine.shapes.one_way import doubled, one_way_colours
from wdmsim.engine.solution import Solution
from wdmsim.engine.stars.euler import euler_circuits


def even_spider(problem: Problem) -> Solution:
    paths = tree_paths(problem.network, problem.routes)
    return exact_plan(problem, even_spider_colours(paths, fewest_wavelengths(problem)))


def even_spider_colours(paths: TreePaths, width: int) -> np.ndarray:
    """Send half of each link's load each way, and give each way half of its fibers."""
    return one_way_colours(doubled(_balanced(paths)), width)


def _balanced(paths: TreePaths) -> TreePaths:
    """Direct the paths along closed walks, which cross each link of a tree equally both ways."""
    odd = np.flatnonzero(np.add(*paths.loads()) % 2)
    a = np.append(paths.a, odd).tolist()
    z = np.append(paths.z, paths.forest.parent[odd]).tolist()
    reverse = np.zeros(len(a), dtype=bool)
    for circuit in euler_circuits(zip(a, z, strict=True)):
        for path, start in circuit:
            reverse[path] = start != a[path]
    return paths.reversed_where(reverse[: len(paths)])


EVEN_SPIDER = Algorithm(
    name="even-spider",
    objectives=(Objective.MIN_WAVELENGTHS,),
    summary="Directs the lightpaths so that half of each link's load runs each way, then colours "
    "the two ways exactly.",
    condition="A spider with duplex lightpaths and an even number of fibers on each link",
    guarantee="Optimal",
    source="Bampas, Karousatou, Pagourtzis and Potika (2015)",
    run=lambda problem, effort: even_spider(problem),
    why_not=conditions.needs(conditions.spider, conditions.duplex, conditions.even_fibers),
    remarks="The paper calls this problem Min-PMC. It seeks the fewest wavelengths, not fibers.",
    quick=True,
)
