"""The heaviest packing at given prices, with a proof that none is heavier."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.demand import Packing, RouteDemand
from wdmsim.engine.fractional.local_sets import Bag, Piece, split

_MOST_LOCAL_SETS = 20_000  # beyond this, CP-SAT is the quicker
_SCALE = 2**38  # prices are rounded up to whole multiples of its inverse


class Heaviest(NamedTuple):
    held: np.ndarray  # the copies of each route in the best packing found
    ceiling: float  # no packing weighs more


def heaviest_packing(
    demand: RouteDemand, prices: np.ndarray, bags: Sequence[Bag] | None, budget: WorkLimit
) -> Heaviest:
    """By the dynamic program where the bags are small enough, and otherwise by CP-SAT."""
    priced = prices.nonzero()[0]
    wanted = demand.take(priced)
    if bags and (pieces := split(wanted, bags, _MOST_LOCAL_SETS)):
        found = by_dynamic_program(pieces, prices[priced])
    else:
        found = by_cp_sat(wanted, prices[priced], budget)
    held = np.zeros(len(demand), dtype=np.int64)
    held[priced] = found.held
    return Heaviest(held, found.ceiling)


def by_dynamic_program(pieces: Sequence[Piece], prices: np.ndarray) -> Heaviest:
    """Bottom-up, keep the best local set for each trace towards the parent."""
    price = prices.tolist()
    below = [[0.0] * len(piece.sets) for piece in pieces]
    best: list[dict[Packing, tuple[float, Packing]]] = [{} for _ in pieces]
    for index in reversed(range(len(pieces))):
        piece, table = pieces[index], best[index]
        for local_set, weight in zip(piece.sets, below[index], strict=True):
            weight += sum(price[r] * held for r, held in local_set if r not in piece.shared)
            trace = piece.trace(local_set)
            if trace not in table or weight > table[trace][0]:
                table[trace] = (weight, local_set)
        for place, local_set in enumerate(pieces[piece.parent].sets if index else ()):
            below[piece.parent][place] += table.get(piece.trace(local_set), (-math.inf,))[0]
    held = np.zeros(len(prices), dtype=np.int64)
    chosen: list[Packing] = []
    for piece, table in zip(pieces, best, strict=True):
        chosen.append(table[piece.trace(chosen[piece.parent]) if chosen else ()][1])
        for route, count in chosen[-1]:
            held[route] = count
    return Heaviest(held, best[0][()][0])


def by_cp_sat(demand: RouteDemand, prices: np.ndarray, budget: WorkLimit) -> Heaviest:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    held = [model.new_int_var(0, count, "") for count in demand.copies.tolist()]
    for resource in np.flatnonzero(demand.needs > 1).tolist():
        model.add(
            sum(held[route] for route in demand.crossing[resource]) <= demand.fibers[resource]
        )
    scaled = np.ceil(prices * _SCALE).astype(np.int64).tolist()
    model.maximize(cp_model.LinearExpr.weighted_sum(held, scaled))
    solver, status = budget.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Heaviest(np.zeros(len(demand), dtype=np.int64), math.inf)
    found = np.array([solver.value(count) for count in held], dtype=np.int64)
    return Heaviest(found, solver.best_objective_bound / _SCALE)
