"""Fractional colouring of a ring with k fibers: Caragiannis and Kaklamanis (2004).

Precondition: a ring with the same small k on every link; duplex or simplex.
Guarantee: a whole value Z with ⌈f⌉ ≤ Z ≤ ⌈f⌉ + 1, where f is the optimum; Z = ⌈f⌉ if k = 1.
Cost: for each Z tried, a multicommodity flow with up to C(kZ, k)² variables a link.

The paper's layer i has a vertex for each k lightpaths on link i, and each vertex of layer 0 sends
its own commodity round the ring and back to itself. A full local set of the bag {link 0, link i}
is exactly one commodity at one vertex of layer i. Agreement on traces is then conservation of
flow, and merging decomposes the flow into walks.
"""

from functools import partial

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.fractional.bags import ring_bags
from wdmsim.engine.fractional.conditions import MOST_LOCAL_SETS, listable
from wdmsim.engine.fractional.traces.checker import check_upwards, few_full_sets
from wdmsim.engine.problem import Objective
from wdmsim.engine.shapes import conditions

RING_K_CHECKER = Algorithm(
    name="ring-k-checker",
    objectives=(Objective.FRACTIONAL,),
    summary="Tries each whole number of wavelengths, by sending classes round the ring as a flow.",
    condition="A ring with the same number k of fibers on every link",
    guarantee="At most the fractional optimum rounded up; one more if k > 1",
    source="Caragiannis and Kaklamanis (2004)",
    run=partial(check_upwards, bags_of=ring_bags),
    why_not=conditions.needs(
        conditions.ring, conditions.uniform_fibers, listable, few_full_sets(ring_bags)
    ),
    remarks="It lists every way to fill one wavelength on all fibers of two links, and refuses "
    f"more than {MOST_LOCAL_SETS:,} ways in all.",
)
