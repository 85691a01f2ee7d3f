"""The algorithms that work on any network."""

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.auto import run_search
from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.problem import Objective

_INTEGRAL = tuple(objective for objective in Objective if objective is not Objective.FRACTIONAL)

ALGORITHMS = (
    Algorithm(
        name="auto",
        objectives=tuple(Objective),
        summary="Picks and combines the algorithms that suit the problem.",
        condition="Any network.",
        guarantee="None.",
        source="wdmsim",
        run=run_search,
        chooses_routes=True,
    ),
    Algorithm(
        name="first-fit",
        objectives=_INTEGRAL,
        summary="Gives each lightpath in turn its shortest route and the lowest free channel.",
        condition="Any network.",
        guarantee="None.",
        source="Common practice",
        run=lambda problem, effort: first_fit(problem, problem.first_routes),
        chooses_routes=True,
    ),
)
