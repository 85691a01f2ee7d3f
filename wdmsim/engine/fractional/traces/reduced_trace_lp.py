"""The trace LP in tables of low degree: Ferreira, Pérennes and Rivano (2001), corrected.

Precondition: a tree of small degree, simplex lightpaths, one fiber.
Guarantee: the fractional optimum.
Cost: one LP with O(d·L³) variables for each pattern of a site of degree d.

Within a pattern, only turns that are opposite on a link need their routes weighed together. That
relation joins the turns into *strands*: chains and cycles. The paper keeps a table for each two
neighbours in a strand, but round a cycle such tables need not come from any real sets, and the
value can fall below the optimum. So here each table of a cycle also names the route of its first
turn. Patterns that have a strand in common share its tables.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.colouring import END, Pattern, Turn
from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.classes import overlay
from wdmsim.engine.fractional.conditions import (
    listable,
    one_fiber,
    too_many_variables,
)
from wdmsim.engine.fractional.demand import Packing, RouteDemand, Weighted, total_weight
from wdmsim.engine.fractional.local_sets import Piece
from wdmsim.engine.fractional.merge import merge
from wdmsim.engine.fractional.program import FractionalProgram
from wdmsim.engine.fractional.traces.model import optimal_solution
from wdmsim.engine.fractional.turns import SiteTurns, Star, links_of, patterns_of, stars_of
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.solution import Solution
from wdmsim.errors import InputError

MOST_VARIABLES = 15_000  # its LP has far more constraints a variable than the plain trace LP

Strand = tuple[Turn, ...]  # each turn is opposite to the next on some link
Table = tuple[Turn, ...]  # it has a variable for each choice of one route a turn


@dataclass(frozen=True)
class _Layout:
    """One site's variables: first its patterns, then each table of each strand."""

    star: Star
    patterns: list[list[Strand]]
    tables: dict[Strand, list[Table]]


def reduced_trace_lp(problem: Problem, effort: Effort) -> Solution:
    budget = WorkLimit(effort)
    demand, lightpaths = RouteDemand.of(problem)
    if (layouts := _lay_out(problem, lightpaths)) is None:
        raise InputError(too_many_variables(problem, MOST_VARIABLES))
    values = iter(_program(demand, layouts).solve(budget).tolist())
    local = [_local_sets(layout, values) for layout in layouts]
    pieces = [
        layout.star.piece([local_set for _, local_set in weighted])
        for layout, weighted in zip(layouts, local, strict=True)
    ]
    weights = np.array([weight for weighted in local for weight, _ in weighted])
    return optimal_solution(problem, merge(pieces, weights), lightpaths)


def _lay_out(problem: Problem, lightpaths: list[list[int]]) -> list[_Layout] | None:
    """None if there would be too many variables."""
    routes = problem.routes.take(np.array([sharing[0] for sharing in lightpaths]))
    layouts, room = [], MOST_VARIABLES
    for star in stars_of(problem.network, routes):
        patterns = patterns_of(star.turns, room)
        if (room := room - len(patterns)) < 0:
            return None
        strands = [_strands(pattern) for pattern in patterns]
        tables = {strand: _tables(strand) for several in strands for strand in several}
        for table in (table for several in tables.values() for table in several):
            room -= math.prod(len(star.turns[turn]) for turn in table)
        layouts.append(_Layout(star, strands, tables))
    return layouts if room >= 0 else None


def _strands(pattern: Pattern) -> list[Strand]:
    after = {turn[1] ^ 1: turn for turn in pattern if turn[1] != END}
    arrivals = {turn[0] for turn in pattern}
    chain_ends = [turn for turn in pattern if turn[1] == END or turn[1] ^ 1 not in arrivals]
    strands, seen = [], set()
    for first in (*chain_ends, *pattern):
        strand, turn = [], first
        while turn not in seen:
            seen.add(turn)
            strand.append(turn)
            turn = after.get(turn[0], turn)
        if strand:
            strands.append(tuple(strand))
    return strands


def _tables(strand: Strand) -> list[Table]:
    if len(strand) <= 2:
        return [strand]
    if links_of(strand[0]) & links_of(strand[-1]):
        return [(strand[0], *pair) for pair in pairwise(strand[1:])]
    return list(pairwise(strand))


def _program(demand: RouteDemand, layouts: list[_Layout]) -> FractionalProgram:
    program = FractionalProgram()
    for index, layout in enumerate(layouts):
        # Every site's patterns weigh what the previous site's do.
        totals = [(("total", index), 1)] if index else []
        totals += [(("total", index + 1), -1)] if index + 1 < len(layouts) else []
        for strands in layout.patterns:
            drawn = [((index, strand, 0, frozenset[int]()), -1) for strand in strands]
            program.add_variable([*totals, *drawn], cost=int(index == 0))
        for strand in layout.tables:
            for terms in _table_terms(layout, index, strand):
                program.add_variable(terms)
    for route, copies in enumerate(demand.copies.tolist()):
        program.require(route, copies, copies)
    return program


def _table_terms(
    layout: _Layout, index: int, strand: Strand
) -> Iterator[list[tuple[Hashable, int]]]:
    """Each table agrees with the one before it, and accounts for the turns and links it adds."""
    star, tables = layout.star, layout.tables[strand]
    opposite = defaultdict(list)
    for turn in strand:
        for link in links_of(turn):
            opposite[link].append(turn)
    neighbours = zip([(), *tables], tables, [*tables[1:], ()], strict=False)
    for place, (before, table, after) in enumerate(neighbours):
        topmost = [turn for turn in table if turn not in before and star.is_top(turn)]
        links = [link for link, turns in opposite.items() if set(turns) <= set(table)]
        sides = [(link, opposite.pop(link), 1 if link == star.up_link else -1) for link in links]
        for routes in product(*(star.turns[turn] for turn in table)):
            route_of = dict(zip(table, routes, strict=True))
            terms: list[tuple[Hashable, int]] = [(route_of[turn], 1) for turn in topmost]
            terms += [((link, frozenset(map(route_of.get, on))), sign) for link, on, sign in sides]
            known = frozenset(route_of[turn] for turn in table if turn in before)
            terms.append(((index, strand, place, known), 1))
            if after:
                passed = frozenset(route_of[turn] for turn in table if turn in after)
                terms.append(((index, strand, place + 1, passed), -1))
            yield terms


def _local_sets(layout: _Layout, values: Iterator[float]) -> Weighted:
    """Merge each strand's tables, and give every pattern its share of each of its strands."""
    weights = [next(values) for _ in layout.patterns]
    merged = {
        strand: _merge_tables(layout.star.turns, tables, values)
        for strand, tables in layout.tables.items()
    }
    local: Weighted = []
    for weight, strands in zip(weights, layout.patterns, strict=True):
        if weight > 0:
            shares = [_scaled(merged[strand], weight) for strand in strands]
            local += overlay([[(weight, ())], *shares])
    return local


def _merge_tables(turns: SiteTurns, tables: list[Table], values: Iterator[float]) -> Weighted:
    pieces = []
    for place, (before, table) in enumerate(pairwise([(), *tables])):
        shared = frozenset(route for turn in table if turn in before for route in turns[turn])
        choices = product(*(turns[turn] for turn in table))
        sets: list[Packing] = [tuple((route, 1) for route in sorted(routes)) for routes in choices]
        pieces.append(Piece(place - 1, shared, sets))
    return merge(pieces, np.array([next(values) for piece in pieces for _ in piece.sets]))


def _scaled(colouring: Weighted, weight: float) -> Weighted:
    total = total_weight(colouring)
    return [(share * weight / total, packing) for share, packing in colouring]


def _few_variables(problem: Problem) -> str | None:
    fits = _lay_out(problem, RouteDemand.of(problem)[1]) is not None
    return None if fits else too_many_variables(problem, MOST_VARIABLES)


REDUCED_TRACE_LP = Algorithm(
    name="reduced-trace-lp",
    objectives=(Objective.FRACTIONAL,),
    summary="The trace LP, weighing together only those lightpaths that meet on a link.",
    condition="A tree of small degree with simplex lightpaths and one fiber",
    guarantee="The fractional optimum",
    source="Ferreira, Pérennes and Rivano (2001)",
    run=reduced_trace_lp,
    why_not=conditions.needs(
        conditions.tree, conditions.simplex, one_fiber, listable, _few_variables
    ),
    remarks="Corrected: the paper weighs lightpaths only two at a time. Where three or more face "
    "each other round a site, such weights may fit no real colouring, and can give 2 where the "
    "optimum is 9/4. Here those are weighed three at a time. It refuses more than "
    f"{MOST_VARIABLES:,} variables.",
)
