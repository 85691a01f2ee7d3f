"""Most accepted on a spider with even fibers: Bampas, Karousatou, Pagourtzis, Potika (2015).

Precondition: a spider with duplex lightpaths, an even number of fibers on each link, and equal
profits.
Guarantee: optimal, since any set that loads no link past W · fibers can be coloured.
Cost: one maximum flow, one maximum matching, at worst cubic in the paths,
and the colouring of `even-spider`.

The largest such set is chosen as by Bian and Gu (2010): first the paths within one leg, greedily
from its tip, and then the others by a matching of their ends to the room that is left on the legs.
"""

import numpy as np

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.clock import Stopwatch
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import best_selection
from wdmsim.engine.shapes.forest import tree_paths
from wdmsim.engine.shapes.packing import GreedyPacker
from wdmsim.engine.solution import Solution
from wdmsim.engine.stars.even_spider import even_spider_colours
from wdmsim.engine.stars.leg_slots import LegSlots, likeliest_first


def even_spider_max(problem: Problem, effort: Effort) -> Solution:
    watch, paths = Stopwatch(), tree_paths(problem.network, problem.routes)
    packer, room = GreedyPacker(problem), problem.wavelengths * problem.fibers
    order = np.lexsort((problem.routes.hops, -paths.forest.depth[paths.top]))
    in_one_leg = ((paths.top == paths.a) | (paths.top == paths.z))[order]
    local = packer.pack(order[in_one_leg], room)
    room = room - problem.take(local).loads
    through = order[~in_one_leg]
    likely = through[likeliest_first(paths.take(through), room)]
    slots = LegSlots.of(paths.take(through), room, np.isin(through, packer.pack(likely, room)))
    proven = slots.fill(lambda: effort.cancel.is_set() or watch.rest_of(effort).seconds == 0)
    chosen = np.append(local, through[slots.accepted()])
    colours = even_spider_colours(paths.take(chosen), problem.wavelengths)
    return best_selection(problem, chosen, colours, proven)


EVEN_SPIDER_MAX = Algorithm(
    name="even-spider-max",
    objectives=(Objective.MAX_ACCEPTED,),
    summary="Chooses the most lightpaths that the links have room for, then colours them all.",
    condition="A spider with duplex lightpaths, an even number of fibers on each link and equal "
    "profits",
    guarantee="Optimal",
    source="Bampas, Karousatou, Pagourtzis and Potika (2015); Bian and Gu (2010)",
    run=even_spider_max,
    why_not=conditions.needs(
        conditions.spider, conditions.duplex, conditions.even_fibers, conditions.equal_profits
    ),
    remarks="The paper cites Bian and Gu for the choice of lightpaths, and gives no steps. Here "
    "those within one leg are chosen greedily, and the others by a maximum matching, in polynomial "
    "time.",
    quick=True,
)
