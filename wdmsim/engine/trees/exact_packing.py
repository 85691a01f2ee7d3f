"""Most profit on any network, with the best packing for each wavelength in turn.

Precondition: fixed routes; any network, duplex or simplex.
Guarantee: at least 1 − (1 − 1/W)^W > 1/1.582 of the optimum (Erlebach, Pagourtzis, Potika and
Stefanakos 2003).
Cost: W integer programs, each exponential at worst.
"""

import numpy as np

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import promising
from wdmsim.engine.shapes.packing import GreedyPacker, best_packing
from wdmsim.engine.solution import Solution
from wdmsim.engine.trees.colour_by_colour import colour_by_colour, share_of

MOST_ROUTES = 2_000


def exact_packing(problem: Problem, effort: Effort) -> Solution:
    def pack(left: np.ndarray, rest: Effort) -> tuple[np.ndarray, float | None]:
        packing = best_packing(problem, left, problem.fibers, rest)
        return packing.lightpaths, 1.0 if packing.proven else None

    order = np.argsort(-problem.profits / problem.routes.hops, kind="stable")
    solution, share = colour_by_colour(problem, order, pack, effort)
    what = "which a greedy plan earns and so the best plan does too"
    return promising(solution, share_of(problem, share, _attainable(problem, order), what))


def _attainable(problem: Problem, order: np.ndarray) -> float:
    """What a greedy plan earns. The theorem speaks of the optimum, which is at least that."""
    packer = GreedyPacker(problem)
    plan, _ = colour_by_colour(
        problem, order, lambda left, _: (packer.pack(left, problem.fibers), None), Effort()
    )
    return plan.value


EXACT_PACKING = Algorithm(
    name="exact-packing",
    objectives=(Objective.MAX_ACCEPTED,),
    summary="Fills one wavelength at a time, each with the most profit that it can hold.",
    condition=f"Any network, with at most {MOST_ROUTES:,} different routes",
    guarantee="At least 1 − (1 − 1/W)^W of the most profit, which is always above 1/1.582",
    source="Erlebach, Pagourtzis, Potika and Stefanakos (2003)",
    run=exact_packing,
    why_not=conditions.needs(conditions.at_most_routes(MOST_ROUTES)),
    remarks="The solver CP-SAT fills each wavelength, so the time can grow exponentially. The "
    "theorem promises a share of the best plan, which is not known. The figure given is that "
    "share of a greedy plan, and so errs on the low side.",
)
