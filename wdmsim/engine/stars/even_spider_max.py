"""Most accepted on a spider with even fibers: Bampas, Karousatou, Pagourtzis, Potika (2015).

Precondition: a spider with duplex lightpaths, an even number of fibers on each link, and equal
profits.
Guarantee: optimal, since any set that loads no link past W · fibers can be coloured.
Cost: one integer program for the matching, and the colouring of `even-spider`.

The largest such set is chosen as by Bian and Gu (2010): first the paths within one leg, greedily
from its tip, then a maximum matching of the others' ends to the room that is left on the legs.
"""

import numpy as np

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import best_selection
from wdmsim.engine.shapes.forest import tree_paths
from wdmsim.engine.shapes.packing import GreedyPacker, best_packing
from wdmsim.engine.solution import Solution
from wdmsim.engine.stars.even_spider import even_spider_colours

MOST_ROUTES = 20_000


def even_spider_max(problem: Problem, effort: Effort) -> Solution:
    paths = tree_paths(problem.network, problem.routes)
    room = problem.wavelengths * problem.fibers
    order = np.lexsort((problem.routes.hops, -paths.forest.depth[paths.top]))
    in_one_leg = ((paths.top == paths.a) | (paths.top == paths.z))[order]
    local = GreedyPacker(problem).pack(order[in_one_leg], room)
    through = best_packing(problem, order[~in_one_leg], room - problem.take(local).loads, effort)
    chosen = np.append(local, through.lightpaths)
    colours = even_spider_colours(paths.take(chosen), problem.wavelengths)
    return best_selection(problem, chosen, colours, through.proven)


EVEN_SPIDER_MAX = Algorithm(
    name="even-spider-max",
    objectives=(Objective.MAX_ACCEPTED,),
    summary="Chooses the most lightpaths that the links have room for, then colours them all.",
    condition="A spider with duplex lightpaths, an even number of fibers on each link, equal "
    f"profits and at most {MOST_ROUTES:,} different routes",
    guarantee="Optimal",
    source="Bampas, Karousatou, Pagourtzis and Potika (2015); Bian and Gu (2010)",
    run=even_spider_max,
    why_not=conditions.needs(
        conditions.spider,
        conditions.duplex,
        conditions.even_fibers,
        conditions.equal_profits,
        conditions.at_most_routes(MOST_ROUTES),
    ),
    remarks="Substitute step: the matching between legs is solved by CP-SAT, with one "
    "variable a route. Written out as a graph, it takes time cubic in the lightpaths.",
    quick=True,
)
