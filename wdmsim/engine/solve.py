"""The engine's entry point: a problem goes in, and a verified solution with a bound comes out."""

from dataclasses import replace

import numpy as np

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.bounds.loads import load_bound
from wdmsim.engine.clock import Stopwatch
from wdmsim.engine.colouring import WeightedClasses
from wdmsim.engine.obstacles import carriable
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.registry import algorithm_named
from wdmsim.engine.solution import Bound, Solution, narrowed, tightest, widened
from wdmsim.engine.verify import verify, verify_pairs
from wdmsim.errors import InputError
from wdmsim.model.routes import Routes
from wdmsim.text import listed


def solve(problem: Problem, algorithm: str = "auto", effort: Effort | None = None) -> Solution:
    """Run the named algorithm. The bound holds for the problem as `posed` to it."""
    watch, effort = Stopwatch(), effort or Effort()
    entry = algorithm_named(algorithm)
    if refusal := _wrong_objective(entry, problem):
        raise InputError(f"{entry.name} does not apply: {refusal}")
    problem = posed(entry, problem)
    kept = carriable(problem)
    if len(kept) == len(problem):
        solution = _run(entry, problem, watch.rest_of(effort))
    else:
        effort = replace(effort, start=effort.start and narrowed(effort.start, kept))
        solution = widened(_run(entry, problem.take(kept), watch.rest_of(effort)), kept, problem)
    _verify(problem, solution)
    return solution


def posed(algorithm: Algorithm, problem: Problem) -> Problem:
    """The problem that the algorithm solves: on shortest routes, unless it chooses its own."""
    return problem if _knows_widths(algorithm, problem) else problem.on_first_routes()


def why_not(algorithm: Algorithm, problem: Problem) -> str | None:
    """Why `solve` would refuse to run the algorithm on this problem, or None if it would not."""
    if refusal := _wrong_objective(algorithm, problem):
        return refusal
    problem = posed(algorithm, problem)
    try:
        kept = carriable(problem)
    except InputError as error:
        return str(error)
    if len(kept) == 0:
        return None
    return _unmet(algorithm, problem if len(kept) == len(problem) else problem.take(kept))


def _as_taken(algorithm: Algorithm, problem: Problem) -> Problem:
    """Drop the signals for an algorithm that knows none, if each takes one slot in every band."""
    if (
        _knows_widths(algorithm, problem)
        or not problem.signals
        or (problem.least_widths != 1).any()
    ):
        return problem
    return replace(problem, signals=None)


def _knows_widths(algorithm: Algorithm, problem: Problem) -> bool:
    return algorithm.chooses_routes and problem.objective is not Objective.FRACTIONAL


def _unmet(algorithm: Algorithm, problem: Problem) -> str | None:
    problem = _as_taken(algorithm, problem)
    if problem.signals and not _knows_widths(algorithm, problem):
        return _why_not_with_widths(problem)
    choosing = problem.objective is Objective.MAX_ACCEPTED
    if problem.chain_members and choosing and not algorithm.chooses_routes:
        return "It accepts lightpaths one by one, but a regenerated circuit needs all of its own."
    if problem.protects and choosing and not algorithm.chooses_routes:
        return (
            "It accepts lightpaths one by one, but a protected service needs both of its own or "
            "neither."
        )
    return algorithm.why_not(problem)


def _why_not_with_widths(problem: Problem) -> str:
    fractional = problem.objective is Objective.FRACTIONAL
    subject = "A fractional colouring" if fractional else "It"
    widest = int(problem.widths.argmax())
    fact = "here the width or the reach of a lightpath depends on its band"
    if (slots := problem.widths[widest]) > 1:
        fact = f"{problem.label(widest)} takes {slots:,} slots side by side"
    advice = "Plan for min-wavelengths instead." if fractional else "Use auto, search or exact."
    return f"{subject} gives each lightpath one wavelength, but {fact}. {advice}"


def _wrong_objective(algorithm: Algorithm, problem: Problem) -> str | None:
    if problem.objective in algorithm.objectives:
        return None
    return f"It solves {listed(algorithm.objectives)}, not {problem.objective}."


def _run(algorithm: Algorithm, problem: Problem, effort: Effort) -> Solution:
    if len(problem) == 0:
        return _nothing(problem)
    if refusal := _unmet(algorithm, problem):
        raise InputError(f"{algorithm.name} does not apply: {refusal}")
    solution = algorithm.run(_as_taken(algorithm, problem), effort)
    # The loads bound only plans that carry everything, unless the objective is to choose.
    short = problem.objective.counts_fibers and NONE in solution.wavelengths
    if solution.optimal or short:
        return solution
    return replace(solution, bound=tightest(problem.objective, load_bound(problem), solution.bound))


def _nothing(problem: Problem) -> Solution:
    bound = Bound(0.0, "There is nothing to carry.")
    fractional = problem.objective is Objective.FRACTIONAL
    colouring = WeightedClasses(np.zeros(0), ()) if fractional else None
    return Solution(Routes.none(0), np.zeros(0, dtype=np.int32), 0.0, bound, colouring=colouring)


def _verify(problem: Problem, solution: Solution) -> None:
    if problem.objective is Objective.FRACTIONAL:
        from wdmsim.engine.fractional.verify import verify_fractional

        verify_fractional(problem, solution)
        verify_pairs(problem, solution, np.ones(len(problem), dtype=bool))
    else:
        verify(problem, solution)
