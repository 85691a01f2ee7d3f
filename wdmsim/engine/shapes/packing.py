"""Packings: sets of routes that fit within the room on each resource."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import chain

import numpy as np

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.problem import Problem
from wdmsim.engine.shapes.cp_sat import solved
from wdmsim.engine.shapes.forest import grouped
from wdmsim.engine.shapes.palette import set_of

_PROFIT_UNITS = 10**9  # in the largest profit, for solvers that take only integers
_MOST_WORK = 30.0  # CP-SAT's deterministic seconds, on one packing


class GreedyPacker:
    """Takes lightpaths in a given order, each one if it still fits."""

    def __init__(self, problem: Problem) -> None:
        self._resources = np.split(problem.resources, problem.routes.starts[1:-1])
        self._sets = [set_of(resources) for resources in self._resources]

    def pack(self, candidates: np.ndarray, room: np.ndarray) -> np.ndarray:
        room, packed = room.copy(), []
        full = set_of(np.flatnonzero(room <= 0))
        for path in candidates.tolist():
            if not self._sets[path] & full:
                packed.append(path)
                room[resources := self._resources[path]] -= 1
                full |= set_of(resources[room[resources] == 0])
        return np.array(packed, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Packing:
    lightpaths: np.ndarray
    proven: bool  # to be the most profitable


def whole_profits(profits: np.ndarray) -> np.ndarray:
    """Positive integers in the profits' proportions, to within a billionth of the largest."""
    scale = _PROFIT_UNITS / (profits.max(initial=0) or 1)
    exact = scale >= 1 and (profits == np.round(profits)).all() and profits.all()
    return np.maximum(np.round(profits if exact else profits * scale), 1).astype(np.int64)


def best_packing(
    problem: Problem, candidates: np.ndarray, room: np.ndarray, effort: Effort
) -> Packing:
    """The most profitable packing of the candidates, or a greedy one if CP-SAT finds none."""
    from ortools.sat.python import cp_model

    part = problem.take(candidates)
    profits, kinds = whole_profits(part.profits), _interchangeable(part)
    firsts = np.array([copies[0] for copies in kinds], dtype=np.int64)
    distinct, model = part.take(firsts), cp_model.CpModel()
    counts = [model.new_int_var(0, len(copies), "") for copies in kinds]
    hops_on = grouped(distinct.resources, len(room))
    for resource in np.flatnonzero(part.loads > room):
        crossing = [counts[kind] for kind in distinct.routes.owners[hops_on[resource]].tolist()]
        model.add(cp_model.LinearExpr.sum(crossing) <= int(room[resource]))
    model.maximize(cp_model.LinearExpr.weighted_sum(counts, profits[firsts].tolist()))
    if (answer := solved(model, effort, _MOST_WORK)) is None:
        return Packing(GreedyPacker(problem).pack(candidates, room), proven=False)
    taken = (copies[: answer.value(count)] for copies, count in zip(kinds, counts, strict=True))
    return Packing(candidates[list(chain.from_iterable(taken))], answer.optimal)


def _interchangeable(problem: Problem) -> list[list[int]]:
    """The lightpaths, grouped by their resources and profit."""
    kinds, starts = defaultdict(list), problem.routes.starts.tolist()
    for path, profit in enumerate(problem.profits.tolist()):
        kinds[np.sort(problem.resources[starts[path] : starts[path + 1]]).tobytes(), profit].append(
            path
        )
    return list(kinds.values())
