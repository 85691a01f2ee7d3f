"""The trace LP: a weight for each local set, such that neighbouring bags agree on every trace."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.fractional.bound import split_reason
from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.classes import fractional_solution, spread
from wdmsim.engine.fractional.conditions import MOST_LOCAL_SETS, too_many_variables
from wdmsim.engine.fractional.demand import RouteDemand, Weighted
from wdmsim.engine.fractional.local_sets import Bag, Piece, split
from wdmsim.engine.fractional.merge import merge
from wdmsim.engine.fractional.program import FractionalProgram
from wdmsim.engine.problem import Problem
from wdmsim.engine.shapes.answers import as_optimum
from wdmsim.engine.solution import Bound, Solution
from wdmsim.errors import InputError


def trace_program(
    demand: RouteDemand, pieces: Sequence[Piece], *, packing: bool = False
) -> FractionalProgram:
    """Cover every route exactly with the least weight, or with `packing` at most, with the most.

    Agreement on traces carries a route's coverage, and the total weight, from bag to bag. So each
    is stated once, in its highest bag.
    """
    children = defaultdict(list)
    for index, piece in enumerate(pieces[1:], 1):
        children[piece.parent].append(index)
    program = FractionalProgram()
    for index, piece in enumerate(pieces):
        for local_set in piece.sets:
            terms: list[tuple[Hashable, int]] = [
                entry for entry in local_set if entry[0] not in piece.shared
            ]
            terms += [((child, pieces[child].trace(local_set)), -1) for child in children[index]]
            if index:
                program.add_variable([*terms, ((index, piece.trace(local_set)), 1)])
            else:
                program.add_variable(terms, cost=-1 if packing else 1)
    for route, copies in enumerate(demand.copies.tolist()):
        program.require(route, 0 if packing else copies, copies)
    return program


def pieces_of(
    problem: Problem, demand: RouteDemand, bags: Sequence[Bag], *, full: bool = False
) -> list[Piece]:
    pieces = split(demand, bags, MOST_LOCAL_SETS, full=full)
    if pieces is None:
        raise InputError(too_many_variables(problem, MOST_LOCAL_SETS))
    return pieces


def solve_by_traces(
    problem: Problem, effort: Effort, bags_of: Callable[[Problem], list[Bag]]
) -> Solution:
    """Split, solve and merge."""
    budget = WorkLimit(effort)
    demand, lightpaths = RouteDemand.of(problem)
    pieces = pieces_of(problem, demand, bags_of(problem))
    weights = trace_program(demand, pieces).solve(budget)
    return optimal_solution(problem, merge(pieces, weights), lightpaths)


def optimal_solution(
    problem: Problem, colouring: Weighted, lightpaths: Sequence[Sequence[int]]
) -> Solution:
    """The answer of a method whose LP has the fractional optimum as its value."""
    solution = fractional_solution(problem, spread(colouring, lightpaths))
    value = solution.value
    return replace(as_optimum(solution), bound=Bound(value, split_reason(value)))
