"""The algorithms that work on any network."""

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.auto import run_auto, run_exact, run_first_fit, run_search
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.registry import algorithm_named

_INTEGRAL = tuple(objective for objective in Objective if objective is not Objective.FRACTIONAL)


def _why_not_auto(problem: Problem) -> str | None:
    if problem.objective is Objective.FRACTIONAL:
        return algorithm_named("column-generation").why_not(problem)
    return None


ALGORITHMS = (
    Algorithm(
        name="auto",
        objectives=tuple(Objective),
        summary="Starts from the best construction that applies, searches, and then lets CP-SAT "
        "finish a small problem.",
        condition="Any network.",
        guarantee="No worse than first-fit or any quick algorithm that applies.",
        source="wdmsim",
        run=run_auto,
        why_not=_why_not_auto,
        chooses_routes=True,
        remarks="For a fractional colouring it runs column-generation.",
    ),
    Algorithm(
        name="search",
        objectives=_INTEGRAL,
        summary="Places each lightpath by evicting the least troublesome ones in its way, until "
        "the plan meets its bound or time is up.",
        condition="Any network.",
        guarantee="No worse than first-fit.",
        source="wdmsim",
        run=run_search,
        chooses_routes=True,
    ),
    Algorithm(
        name="exact",
        objectives=_INTEGRAL,
        summary="Hands the search's plan to CP-SAT, to improve or to prove optimal.",
        condition="Any network.",
        guarantee="Optimal on a small problem, if it ends before the time limit.",
        source="OR-Tools CP-SAT",
        run=run_exact,
        chooses_routes=True,
        remarks="A large problem is re-solved a few wavelengths at a time, which proves nothing.",
    ),
    Algorithm(
        name="first-fit",
        objectives=_INTEGRAL,
        summary="Gives each lightpath in turn its shortest route and the lowest free channel.",
        condition="Any network.",
        guarantee="None.",
        source="Common practice",
        run=run_first_fit,
        chooses_routes=True,
        remarks="Where pinned lightpaths would clash on shortest routes, the search routes them.",
    ),
)
