"""The search's inner loop when some lightpaths are protected.

The two routes of a pair are diverse at all times, placed or not. A lightpath looks for its route
while the links that its partner exposes have a fare that nobody can pay. Now and then it ignores
its partner, which must then give way, so that a pair can leave routes that block each other's
every change. Where lightpaths may be refused, a pair enters and leaves as one, and so does a chain.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.jit import as_int64, inline, lean
from wdmsim.engine.search.board import (
    BLOCKED,
    NOBODY,
    WAITING,
    Board,
    MoveRules,
    draw,
    evict,
    move,
    random_below,
    too_dear,
)
from wdmsim.engine.search.fixed_routes import add_up_tolls, cheapest
from wdmsim.engine.search.free_routes import Labels, Roads, reroute

_ODDS_OF_LEADING = 8  # one in so many moves that find no free channel ignores the partner


class Pairs(NamedTuple):
    """The links that fail with link l, itself included, are `mates[first[l]:first[l + 1]]`."""

    partners: np.ndarray
    first: np.ndarray
    mates: np.ndarray
    site_disjoint: bool
    fares: np.ndarray  # by link, when it is not barred
    spare: np.ndarray  # room for one route


@lean
def place_pairs(
    board: Board,
    roads: Roads,
    labels: Labels,
    pairs: Pairs,
    mates: np.ndarray | None,
    rules: MoveRules,
    steps: int,
) -> int:
    """As `place_anywhere`. It writes to `roads.fares`, which must be this thread's own.

    `mates` leads round each chain, if the problem has any.
    """
    paths = board.lightpaths
    for step in range(steps):
        if board.state[WAITING] == 0:
            return step
        lightpath = draw(board)
        partner = as_int64(pairs.partners[lightpath])
        if mates is not None:  # noqa: SIM102 (Numba drops only a plain test for None)
            if partner == NOBODY and mates[lightpath] != lightpath and rules.heat != np.inf:
                _move_chain(board, roads, labels, pairs, mates, rules, lightpath)
                continue
        choosy = partner != NOBODY and rules.heat != np.inf
        alone = choosy and paths.wavelengths[partner] != NOBODY
        wavelength, toll = _best_place(board, roads, labels, pairs, rules, lightpath, partner)
        if toll > 0 and not alone and _may_lead(board, roads, lightpath, partner):
            _lead(board, roads, labels, pairs, rules, lightpath)
            wavelength, toll = _best_place(board, roads, labels, pairs, rules, lightpath, partner)
        terms = rules
        if choosy and not alone:
            second, more = _best_place(board, roads, labels, pairs, rules, partner, lightpath)
            loss = toll + more - paths.worths[lightpath]
            if max(toll, more) >= BLOCKED or too_dear(board, loss, rules.heat):
                toll = as_int64(BLOCKED)
            else:
                terms = MoveRules(rules.growth, np.inf, rules.fare_price)
                _withdraw(board, partner)
                move(board, partner, second, more, terms)
                if roads.ends[partner, 0] == NOBODY:  # two fixed routes may share a link
                    wavelength, toll = _best_place(
                        board, roads, labels, pairs, rules, lightpath, partner
                    )
        move(board, lightpath, wavelength, toll, terms)
        if alone and paths.wavelengths[lightpath] == NOBODY:
            _release(board, partner)
    return steps


@lean
def _move_chain(
    board: Board,
    roads: Roads,
    labels: Labels,
    pairs: Pairs,
    mates: np.ndarray,
    rules: MoveRules,
    lightpath: int,
) -> None:
    """Place all of a chain if that is worth its tolls. If a broken one is not mended, it leaves."""
    paths, nobody = board.lightpaths, as_int64(NOBODY)
    mate, broken = as_int64(mates[lightpath]), False
    while mate != lightpath:
        mate, broken = as_int64(mates[mate]), broken or paths.wavelengths[mate] != NOBODY
    wavelength, toll = _best_place(board, roads, labels, pairs, rules, lightpath, nobody)
    mate = as_int64(mates[lightpath])
    if broken:
        move(board, lightpath, wavelength, toll, rules)
        while mate != lightpath and paths.wavelengths[lightpath] == NOBODY:
            _release(board, mate)
            mate = as_int64(mates[mate])
        return
    while mate != lightpath:
        toll += _best_place(board, roads, labels, pairs, rules, mate, nobody)[1]
        mate = as_int64(mates[mate])
    if toll >= BLOCKED or too_dear(board, toll - paths.worths[lightpath], rules.heat):
        move(board, lightpath, wavelength, as_int64(BLOCKED), rules)
        return
    regardless, left = MoveRules(rules.growth, np.inf, rules.fare_price), True
    while left:
        wavelength, toll = _best_place(board, roads, labels, pairs, rules, mate, nobody)
        move(board, mate, wavelength, toll, regardless)
        mate = as_int64(mates[mate])
        left = mate != lightpath
        if left:
            _withdraw(board, mate)


@lean
def _best_place(
    board: Board,
    roads: Roads,
    labels: Labels,
    pairs: Pairs,
    rules: MoveRules,
    lightpath: int,
    partner: int,
) -> tuple[int, int]:
    """Give a waiting lightpath its best route apart from `partner`. Return wavelength and toll."""
    if roads.ends[lightpath, 0] != NOBODY:
        _bar(board, roads, pairs, partner, as_int64(BLOCKED))
        reroute(board, roads, roads.ladders, labels, lightpath, rules.fare_price)
        _bar(board, roads, pairs, partner, as_int64(0))
    add_up_tolls(board, board.cells.runs, lightpath, labels.sums)
    wavelength = as_int64(roads.pins[lightpath])
    if wavelength == NOBODY:
        wavelength = cheapest(labels.sums, board.lightpaths.homes[lightpath])
    return wavelength, as_int64(labels.sums[wavelength])


@inline
def _may_lead(board: Board, roads: Roads, lightpath: int, partner: int) -> bool:
    if partner == NOBODY or min(roads.ends[lightpath, 0], roads.ends[partner, 0]) == NOBODY:
        return False
    return random_below(board, as_int64(_ODDS_OF_LEADING)) == 0


@inline
def _lead(
    board: Board, roads: Roads, labels: Labels, pairs: Pairs, rules: MoveRules, lightpath: int
) -> None:
    """Take the best route of all, if the partner can then find one that is diverse from it."""
    paths, partner = board.lightpaths, as_int64(pairs.partners[lightpath])
    start, hops = paths.starts[lightpath], paths.hops[lightpath]
    for hop in range(hops):
        pairs.spare[hop] = paths.arcs[start + hop]
    _best_place(board, roads, labels, pairs, rules, lightpath, as_int64(NOBODY))
    if _clash(board, roads, pairs, lightpath, partner):
        _release(board, partner)
        _best_place(board, roads, labels, pairs, rules, partner, lightpath)
        if _clash(board, roads, pairs, lightpath, partner):
            paths.hops[lightpath] = hops
            for hop in range(hops):
                paths.arcs[start + hop] = pairs.spare[hop]


@inline
def _clash(board: Board, roads: Roads, pairs: Pairs, lightpath: int, partner: int) -> bool:
    paths, clash = board.lightpaths, False
    _bar(board, roads, pairs, lightpath, as_int64(BLOCKED))
    for hop in range(paths.starts[partner], paths.starts[partner] + paths.hops[partner]):
        clash = clash or roads.fares[paths.arcs[hop] >> 1] >= BLOCKED
    _bar(board, roads, pairs, lightpath, as_int64(0))
    return clash


@inline
def _bar(board: Board, roads: Roads, pairs: Pairs, lightpath: int, surcharge: int) -> None:
    """Set the surcharge on each link that can fail together with this lightpath."""
    if lightpath == NOBODY:
        return
    paths = board.lightpaths
    end = paths.starts[lightpath] + paths.hops[lightpath]
    for hop in range(paths.starts[lightpath], end):
        link, site = paths.arcs[hop] >> 1, roads.heads[paths.arcs[hop]]
        for mate in pairs.mates[pairs.first[link] : pairs.first[link + 1]]:
            roads.fares[mate] = pairs.fares[mate] + surcharge
        if pairs.site_disjoint and hop + 1 < end:
            for arc in roads.arcs[roads.first[site] : roads.first[site + 1]]:
                roads.fares[arc >> 1] = pairs.fares[arc >> 1] + surcharge


@inline
def _release(board: Board, lightpath: int) -> None:
    """Send a lightpath to the pool, unless it is there already or cannot move."""
    paths = board.lightpaths
    if paths.wavelengths[lightpath] != NOBODY and paths.weights[lightpath] < BLOCKED:
        evict(board, lightpath)


@inline
def _withdraw(board: Board, lightpath: int) -> None:
    """Take this lightpath out of the pool."""
    index = 0
    while board.pool[index] != lightpath:
        index += 1
    board.state[WAITING] -= 1
    board.pool[index] = board.pool[board.state[WAITING]]
