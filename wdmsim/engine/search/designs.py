"""Starts the search for the cheapest fibers from those of the integer program, again and again."""

from wdmsim.engine.bounds.whole_fibers import PairDesign, WholeFibers
from wdmsim.engine.opening import starting_routes
from wdmsim.engine.record import Budget
from wdmsim.engine.search.fibers import cheapest_fibers, fit_design
from wdmsim.engine.search.placer import Placer
from wdmsim.engine.solution import Solution

_SMALL_FLOW = 2_000  # sites times arcs, up to which SCIP takes the flows too
# The share of a fiber that a design may fill. Runs of several widths leave gaps.
_FIRST_FILL, _FIRST_FILL_OF_RUNS, _LEAST_FILL, _FILL_STEP = 1.0, 0.95, 0.85, 0.01


def try_designs(placer: Placer, budget: Budget) -> None:
    """Share the time between designs, the bound and, whenever a design gains nothing, the search.

    A design is fuller than the last if that one fitted, and otherwise emptier.
    """
    problem, watch, program = placer.problem, budget.record.watch, WholeFibers(budget.record)
    if not program.tighten(budget.part(0.6)):
        return
    small = len(problem.network.sites) * len(problem.network.tails) <= _SMALL_FLOW
    fill, may_rise = _FIRST_FILL if problem.widest == 1 else _FIRST_FILL_OF_RUNS, True
    credit = 0.0  # the seconds that the bound is owed
    while not budget.spent:
        began, before = watch.seconds, budget.record.best
        if (design := program.rounded(budget, fill)) is None and fill == 1:
            return
        fits = design is None or _fit(placer, budget, design)  # None: too few dark pairs
        fill = min(fill + _FILL_STEP, 1) if fits else max(fill - _FILL_STEP, _LEAST_FILL)
        if small and may_rise:
            may_rise = False
            if not budget.spent and (design := program.branch(budget.part(0.6))):
                _fit(placer, budget, design)
        credit += (took := watch.seconds - began) / 2
        if before and budget.record.best is before:
            cheapest_fibers(placer, budget.part(1, seconds=took), before)
        while may_rise and credit > 0 and not budget.spent:
            began = watch.seconds
            may_rise = program.branch_on_rows(budget.part(0.15))
            credit -= watch.seconds - began


def _fit(placer: Placer, budget: Budget, design: PairDesign) -> bool:
    problem = placer.problem
    routes = starting_routes(problem, Solution(design.routes, problem.pins.clip(0), 0))
    return fit_design(placer, budget, design.fibers, routes)
