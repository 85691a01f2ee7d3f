"""The fractional optimum at bounded degree and treewidth: Ferreira, Pérennes and Rivano (2001).

Precondition: any network whose tree decomposition has few enough local sets.
Guarantee: the optimum.
Cost: one LP, whose size has the number of links at a bag's sites in the exponent.

This is the trace LP with the bags of a tree decomposition in place of single sites.
"""

from functools import partial

import numpy as np

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.fractional.bags import decomposition_bags
from wdmsim.engine.fractional.conditions import MOST_LOCAL_SETS, few_local_sets, listable, too_large
from wdmsim.engine.fractional.traces.model import solve_by_traces
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.forest import degrees

_MOST_LOOPS = 300  # with more, even finding a decomposition can take seconds


def _few_loops(problem: Problem) -> str | None:
    meeting = degrees(problem.network, problem.routes)
    if meeting.sum() // 2 - np.count_nonzero(meeting) < _MOST_LOOPS:
        return None
    return too_large(problem, f"The links in use close more than {_MOST_LOOPS} loops")


TREEWIDTH_LP = Algorithm(
    name="treewidth-lp",
    objectives=(Objective.FRACTIONAL,),
    summary="Cuts a sparse mesh into overlapping groups of sites, and colours all in one program.",
    condition="A network of small degree, treewidth and load",
    guarantee="The fractional optimum",
    source="Ferreira, Pérennes and Rivano (2001)",
    run=partial(solve_by_traces, bags_of=decomposition_bags),
    why_not=conditions.needs(listable, _few_loops, few_local_sets(decomposition_bags)),
    remarks="The paper only sketches it. The groups of sites come from a quick rule, the "
    "minimum-degree heuristic, and may be larger than need be. It refuses more than "
    f"{MOST_LOCAL_SETS:,} ways of sharing a wavelength within them.",
)
