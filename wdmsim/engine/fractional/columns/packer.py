"""Heavy packings found quickly, by a compiled greedy fill and local search."""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.jit import inline, lean
from wdmsim.engine.fractional.demand import RouteDemand


class _Goods(NamedTuple):
    starts: np.ndarray
    resources: np.ndarray
    copies: np.ndarray
    prices: np.ndarray
    order: np.ndarray  # of the routes on offer, most wanted first


class _Load(NamedTuple):
    held: np.ndarray  # copies of each route
    room: np.ndarray  # on each resource


def pack(
    demand: RouteDemand,
    copies: np.ndarray,
    prices: np.ndarray,
    order: np.ndarray,
    tries: np.ndarray,
) -> np.ndarray:
    """The copies of each route in a packing that is heavy at these prices.

    Fill up in `order`. Then force in each route of `tries`, drop what is in its way and fill up
    again, keeping the result unless it is lighter.
    """
    goods = _Goods(demand.uses.starts, demand.uses.arcs, copies, prices, order)
    best, trial = (_Load(np.zeros(len(demand), np.int64), demand.fibers.copy()) for _ in range(2))
    _search(goods, best, trial, tries)
    return best.held


@lean
def _search(goods: _Goods, best: _Load, trial: _Load, tries: np.ndarray) -> None:
    _fill(goods, best)
    for route in tries:
        if best.held[route] < goods.copies[route]:
            _copy(best, trial)
            gain = _add(goods, trial, route, 1) + _make_room(goods, trial, route)
            if not _overfull(goods, trial, route) and gain + _fill(goods, trial) >= -1e-12:
                _copy(trial, best)


@inline
def _fill(goods: _Goods, load: _Load) -> float:
    gain = 0.0
    for route in goods.order:
        more = goods.copies[route] - load.held[route]
        for hop in range(goods.starts[route], goods.starts[route + 1]):
            more = min(more, load.room[goods.resources[hop]])
            if more == 0:
                break
        if more > 0:
            gain += _add(goods, load, route, more)
    return gain


@inline
def _make_room(goods: _Goods, load: _Load, newcomer: int) -> float:
    gain = 0.0
    for rank in range(len(goods.order) - 1, -1, -1):
        route = goods.order[rank]
        if load.held[route] > 0 and route != newcomer and _overfull(goods, load, route):
            gain += _add(goods, load, route, -1)
    return gain


@inline
def _overfull(goods: _Goods, load: _Load, route: int) -> bool:
    least = 0
    for hop in range(goods.starts[route], goods.starts[route + 1]):
        least = min(least, load.room[goods.resources[hop]])
    return least < 0


@inline
def _add(goods: _Goods, load: _Load, route: int, copies: int) -> float:
    load.held[route] += copies
    for hop in range(goods.starts[route], goods.starts[route + 1]):
        load.room[goods.resources[hop]] -= copies
    return copies * goods.prices[route]


@inline
def _copy(source: _Load, target: _Load) -> None:
    for route in range(len(source.held)):
        target.held[route] = source.held[route]
    for resource in range(len(source.room)):
        target.room[resource] = source.room[resource]
