"""How `auto`, `search`, `exact` and `first-fit` spend their effort.

Each is a list of stages that improve one record. A stage does nothing once the best plan meets
the bound or the effort is spent, so an easy problem never reaches the slower ones.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.bounds.relaxations import (
    prove_by_cuts,
    prove_by_flow,
    prove_by_fractional_colouring,
)
from wdmsim.engine.constructions import construct
from wdmsim.engine.exact.whole import model_terms, solve_whole
from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.obstacles import carriable
from wdmsim.engine.opening import opening_plan
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.record import Budget, Incumbent
from wdmsim.engine.registry import algorithm_named
from wdmsim.engine.search.threads import Search
from wdmsim.engine.search.tidy import homed, shortened
from wdmsim.engine.shortfall import carry_most, with_shortfall
from wdmsim.engine.solution import Solution

Stages = Callable[[Search, Budget], None]

# Sizes of a CP-SAT model, in terms.
TINY = 4_000  # solved before a longer search is worth its time
SMALL = 30_000  # what `auto` tries whole
LARGE = 400_000  # what `exact` tries whole
_LARGE_FLOW = 25_000  # sites times arcs, up to which the program over whole fibers is tried
_LOADING_SECONDS = 0.5  # CP-SAT is not worth importing for less


def run_auto(problem: Problem, effort: Effort) -> Solution:
    if problem.objective is Objective.FRACTIONAL:
        colouring = algorithm_named("column-generation").run(problem, effort)
        return replace(colouring, guarantee_limit=None)
    return _improve(problem, effort, _auto_stages)


def run_search(problem: Problem, effort: Effort) -> Solution:
    return _improve(problem, effort, _search_stages)


def run_exact(problem: Problem, effort: Effort) -> Solution:
    return _improve(problem, effort, _exact_stages)


def run_first_fit(problem: Problem, effort: Effort) -> Solution:
    record = Incumbent(_without_false_choices(problem), effort)
    plan = opening_plan(problem, None)
    if problem.objective.counts_fibers and NONE in plan.wavelengths:
        return with_shortfall(problem, plan, proven=False)
    record.offer(plan)
    budget = Budget.of(record).part(0.5, seconds=2)
    prove_by_cuts(budget)
    prove_by_flow(budget)
    return replace(plan, bound=record.bound)


def _auto_stages(search: Search, budget: Budget) -> None:
    if not budget.timed:
        search.run(budget)
        construct(Budget.of(budget.record))  # they take no search steps
        return
    problem = budget.record.problem
    _first_try(search, budget)
    construct(budget)
    _find_bounds(search, budget.part(0.25 if _suits_whole_fibers(budget) else 1))
    _try_whole(budget.part(0.3, seconds=3), TINY)
    if _suits_whole_fibers(budget):
        _try_whole_fibers(search, budget.part(0.5 if _is_within(budget, SMALL) else 1))
    search.run(budget.part(0.15, seconds=3))
    prove_by_fractional_colouring(budget.part(0.3))
    _try_whole(budget.part(0.4), SMALL)
    if problem.objective is Objective.MAX_ACCEPTED and problem.routes_fixed:
        search.run(budget.part(0.5))
        _try_parts(budget)
    search.run(budget)


def _search_stages(search: Search, budget: Budget) -> None:
    if budget.timed:
        _first_try(search, budget)
        _find_bounds(search, budget)
    search.run(budget)


def _exact_stages(search: Search, budget: Budget) -> None:
    _first_try(search, budget)
    _find_bounds(search, budget)
    _try_whole(budget, TINY)
    search.run(budget.part(0.15, seconds=3))
    _try_whole_fibers(search, budget.part(0.5))
    _try_whole(budget, LARGE)
    _try_parts(budget)
    search.run(budget)


def _first_try(search: Search, budget: Budget) -> None:
    """Most problems end here, in milliseconds."""
    search.run_alone(budget.part(0.1, seconds=0.3, steps=_first_steps(budget.record.problem)))


def _first_steps(problem: Problem) -> int:
    return (100 if problem.routes_fixed else 10) * len(problem) + 2_000


def _find_bounds(search: Search, budget: Budget) -> None:
    """A cut often binds already, so search once more before waiting for the LP."""
    problem = budget.record.problem
    prove_by_cuts(budget)
    if not problem.routes_fixed:
        search.run(budget.part(0.1, seconds=1, steps=10 * _first_steps(problem)))
    prove_by_flow(budget.part(0.35, seconds=10))


def _try_whole(budget: Budget, most_terms: int) -> None:
    if (best := budget.record.best) and _is_within(budget, most_terms):
        solve_whole(budget, best)


def _is_within(budget: Budget, most_terms: int) -> bool:
    problem, best = budget.record.problem, budget.record.best
    worth_sizing = not budget.spent and len(problem) <= most_terms
    return bool(best and worth_sizing and model_terms(problem, best) <= most_terms)


def _suits_whole_fibers(budget: Budget) -> bool:
    problem = budget.record.problem
    fits = len(problem.network.sites) * len(problem.network.tails) <= _LARGE_FLOW
    return fits and budget.timed and problem.objective.prices_fibers and not problem.routes_fixed


def _try_whole_fibers(search: Search, budget: Budget) -> None:
    if _suits_whole_fibers(budget) and not budget.spent:
        from wdmsim.engine.search.designs import try_designs

        search.run_beside(budget, try_designs)


def _try_parts(budget: Budget) -> None:
    """Runs of slots tie neighbouring wavelengths together, so they do not fall into parts."""
    if not (budget.spent or budget.record.problem.signals) and budget.seconds > _LOADING_SECONDS:
        from wdmsim.engine.exact.parts import solve_parts

        solve_parts(budget)


def _improve(problem: Problem, effort: Effort, stages: Stages) -> Solution:
    """Open, run the stages, and tidy up."""
    if (settled := _without_false_choices(problem)) is not problem:
        carriable(problem := settled)  # pins may clash on the routes that are now fixed
    record = Incumbent(problem, effort)
    budget, opening = Budget.of(record), opening_plan(problem, effort.start)
    record.offer(opening)
    if record.best is None:
        rest = replace(budget.as_effort(start=None), report=effort.report)
        return carry_most(problem, rest, opening, partial(_improve, stages=stages))
    choosing_pairs = problem.protects and problem.objective is Objective.MAX_ACCEPTED
    if (problem.objective.prices_fibers or choosing_pairs) and not problem.routes_fixed:
        _try_first_routes(budget.part(0.3), opening)
    stages(Search(record, opening), budget)
    record.offer(best := _tidied(problem, record.best, effort.start))
    record.report(now=True)
    return replace(best, bound=record.bound)


def _tidied(problem: Problem, plan: Solution, start: Solution | None) -> Solution:
    if not problem.routes_fixed:
        plan = shortened(problem, plan)
    if NONE in plan.wavelengths:  # even a lightpath that earns nothing is carried if it fits
        plan = first_fit(problem, plan.routes.filled_from(problem.first_routes), plan.wavelengths)
    if start and problem.objective is Objective.MIN_WAVELENGTHS:
        plan = homed(problem, plan, start.wavelengths)
    return plan


def _try_first_routes(budget: Budget, opening: Solution) -> None:
    """Fixed routes are far quicker to search, and free ones should never end up worse."""
    if not budget.spent:
        problem = replace(budget.record.problem, routes=opening.routes)
        fixed = Incumbent(problem, budget.as_effort(start=None))
        fixed.offer(opening)
        steps = min(budget.steps, _first_steps(problem))
        part = Budget.of(fixed).part(1, steps=steps)
        Search(fixed, opening).run_alone(part)
        budget.spend(int(steps - part.steps))
        budget.record.offer(fixed.best or opening)


def _without_false_choices(problem: Problem) -> Problem:
    """On a forest each pair has one route, so free routes are fixed ones."""
    network = problem.network
    if problem.protects and not problem.routes_fixed and np.bincount(network.tails).max() <= 2:
        return _round_the_ring(problem)
    if problem.routes_fixed or len(network.links) >= len(network.sites):
        return problem
    tree_of = np.arange(len(network.sites))
    for link in network.links:
        if tree_of[link.a] == tree_of[link.z]:
            return problem
        tree_of[tree_of == tree_of[link.a]] = tree_of[link.z]
    return problem.on_first_routes()


def _round_the_ring(problem: Problem) -> Problem:
    """On a ring a pair goes both ways round. Only a pin or a mode cares which leg goes which."""
    particular = problem.pins != NONE
    if problem.signals:
        working, protection = problem.signals.modes[problem.pairs.T]
        particular[problem.pairs[working != protection, 0]] = True
    undecided = problem.with_partners(particular & (problem.routes.hops == 0))
    settled = (problem.partners != NONE) & ~undecided
    return replace(problem, routes=problem.routes.replaced(settled, problem.first_routes))
