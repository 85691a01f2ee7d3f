"""Most profit on any network, with the best packing for each wavelength in turn.

Precondition: fixed routes; any network, duplex or simplex.
Guarantee: at least 1 − (1 − 1/W)^W > 1/1.582 of the optimum (Erlebach, Pagourtzis, Potika and
Stefanakos 2003).
Cost: W integer programs, each exponential at worst.
"""

from dataclasses import replace

import numpy as np

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.packing import GreedyPacker, best_packing
from wdmsim.engine.solution import Solution
from wdmsim.engine.trees.colour_by_colour import colour_by_colour, promised_share


def exact_packing(problem: Problem, effort: Effort) -> Solution:
    order = np.argsort(-problem.profits / problem.routes.hops, kind="stable")
    proofs = []

    def pack(left: np.ndarray) -> np.ndarray:
        packing = best_packing(problem, left, problem.fibers, effort)
        proofs.append(packing.proven)
        return packing.lightpaths

    solution = colour_by_colour(problem, order, pack, effort.cancel)
    if not all(proofs) or effort.cancel.is_set():
        return solution
    greedy = GreedyPacker(problem)
    known = colour_by_colour(
        problem, order, lambda left: greedy.pack(left, problem.fibers), effort.cancel
    )
    return replace(solution, guarantee_limit=promised_share(1, problem.wavelengths) * known.value)


EXACT_PACKING = Algorithm(
    name="exact-packing",
    objectives=(Objective.MAX_ACCEPTED,),
    summary="Fills one wavelength at a time, each with the most profit that it can hold.",
    condition="Any network",
    guarantee="At least 1/1.582 of the most profit",
    source="Erlebach, Pagourtzis, Potika and Stefanakos (2003)",
    run=exact_packing,
    why_not=conditions.needs(),
)
