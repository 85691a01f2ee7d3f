"""The fractional optimum by column generation, after Ferreira, Pérennes and Rivano (2001).

Precondition: none. Any network, any fiber counts, duplex or simplex.
Guarantee: the optimum. Stopped early, a valid colouring and a valid bound.
Cost: a few dozen solves of an LP with one row a route. It is not polynomial, even on a tree: the
rounds have no such bound, and pricing falls back to CP-SAT wherever the paper's dynamic program
would list too many local sets.

The paper runs the ellipsoid method on the dual, which is polynomial on trees of bounded degree.
"""

from dataclasses import replace

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.auto import run_search
from wdmsim.engine.constructions import construct
from wdmsim.engine.fractional.bound import reason_for
from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.classes import fractional_solution, overlay, spread
from wdmsim.engine.fractional.columns.generate import relax, unpinned
from wdmsim.engine.fractional.conditions import listable, shared_entries
from wdmsim.engine.fractional.demand import RouteDemand
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.record import Budget, Incumbent
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import as_optimum
from wdmsim.engine.solution import Bound, Solution

_FEW_ROUTES = 400
_SEARCH_STEPS = 30  # for each lightpath
_SECONDS_A_LIGHTPATH, _SECONDS_AN_ENTRY = 2e-5, 3e-7  # to list the classes and verify them
_NO_CHANNELS = "A fractional colouring names no channels, so pins and reserved ones are ignored."
_STOPPED = "It stopped early: the fractional optimum lies between the bound and this value."


def column_generation(problem: Problem, effort: Effort) -> Solution:
    listing = _SECONDS_A_LIGHTPATH * len(problem) + _SECONDS_AN_ENTRY * shared_entries(problem)
    budget = WorkLimit(effort, kept_seconds=min(listing, (effort.seconds or 0) / 2))
    demand, lightpaths = RouteDemand.of(problem)
    start = _searched(problem, effort) if len(demand) > _FEW_ROUTES else None
    relaxation = relax(problem, demand, lightpaths, budget, start=start, report=budget.report)
    solution = fractional_solution(problem, spread(overlay(relaxation.parts), lightpaths))
    bound = Bound(relaxation.bound, reason_for(problem, relaxation, lightpaths))
    notes = (_NO_CHANNELS,) if conditions.free_choice(problem) else ()
    if not relaxation.finished:
        return replace(solution, bound=bound, notes=(*notes, _STOPPED))
    bound = replace(bound, value=solution.value)
    return replace(as_optimum(solution), bound=bound, notes=notes)


def _searched(problem: Problem, effort: Effort) -> Solution:
    """First columns for a large LP. They often meet the load bound, and then no LP is solved."""
    seconds, work = effort.seconds and effort.seconds / 3, _SEARCH_STEPS * len(problem)
    brief = replace(effort, seconds=seconds, work=work, start=None, report=None)
    record = Incumbent(unpinned(problem), brief)
    construct(Budget.of(record))
    return run_search(record.problem, replace(record.watch.rest_of(brief), start=record.best))


COLUMN_GENERATION = Algorithm(
    name="column-generation",
    objectives=(Objective.FRACTIONAL,),
    summary="Solves a linear program over classes of lightpaths, adding the classes that help.",
    condition="Any network, with any fiber counts",
    guarantee="The fractional optimum; if stopped early, a valid colouring and bound",
    source="Ferreira, Pérennes and Rivano (2001)",
    run=column_generation,
    why_not=listable,
    remarks="Substitute step: the paper uses the ellipsoid method, which is polynomial on trees "
    "of bounded degree but too slow to run. This is not polynomial: it looks for each new class "
    "by a local search, then by the paper's table on small trees and rings, and otherwise by the "
    f"solver CP-SAT. It starts from first-fit's plan or, beyond {_FEW_ROUTES} distinct routes, "
    "from a brief search. Unless that is already optimal, it is practical up to about a thousand.",
)
