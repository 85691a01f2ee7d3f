"""The search's inner loop when it chooses routes too.

Each move looks for the route and wavelength with the least toll, plus a fare for each hop. That
is a shortest-path problem on every wavelength. One A* search solves them all together: a site's
label is a row with one cost a wavelength, so following an arc is a few vector instructions, and
the cheapest route found on any wavelength prunes all the others.

A lightpath with a width searches in the same way, on the tolls of whole runs. It looks within the
reach of its narrowest mode first, and at times goes on to a wider one that reaches further.
Where noise or dispersion limits a mode, a link's length is the largest share that it takes of any
of the mode's budgets. A route is adopted only if its exact sums allow some mode.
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
    move,
    random_below,
)
from wdmsim.engine.search.fixed_routes import add_up_tolls, charge_skew, cheapest

UNLIMITED = 2**30  # as a reach
_ODDS_OF_WIDENING = 3  # one in so many searches that find no free run tries the next width


class Ladders(NamedTuple):
    """The widths that each kind of signal can have, narrowest first, by [kind, rung]."""

    kinds: np.ndarray  # by lightpath
    widths: np.ndarray  # 0 ends a row
    tables: np.ndarray  # each width's index in the board's `RunTolls`
    reaches: np.ndarray  # on the scale of the roads' lengths, or UNLIMITED
    rulers: np.ndarray  # which of the roads' lengths those are
    budgets: np.ndarray  # [kind, rung, limit]
    added: np.ndarray  # [link, band, limit]


class Roads(NamedTuple):
    """The network, and what each lightpath may do on it. All threads share this."""

    first: np.ndarray  # the arcs that leave site s are `arcs[first[s]:first[s + 1]]`
    arcs: np.ndarray
    heads: np.ndarray
    fares: np.ndarray  # by link: how much it counts against a route, from 1 up
    fare_to: np.ndarray  # [target, site]: the least sum of fares between them
    ends: np.ndarray  # [lightpath]: its two sites, or NOBODY if its route is fixed
    pins: np.ndarray
    lengths: np.ndarray  # [ruler, link], on the scale of `reach`
    length_to: np.ndarray  # [ruler, target, site]; empty if the reach is UNLIMITED
    reach: int
    ladders: Ladders | None


class Labels(NamedTuple):
    """One search's working memory."""

    rows: np.ndarray  # [site, field, wavelength], valid where the site's key is not UNSEEN
    keys: np.ndarray  # by site: a lower bound on routes through it, if it is in `frontier`
    frontier: np.ndarray
    sums: np.ndarray  # by wavelength


class _Terms(NamedTuple):
    """What one search pays, and how far it may go."""

    tolls: np.ndarray  # [resource, wavelength]
    price: int  # the toll that one unit of fare is worth
    ruler: int
    reach: int
    width: int


# Of the cheapest way to a site: its cost, the toll and the arc of its last hop, and its length.
COST, TOLL, ARC, LENGTH = range(4)
_UNSEEN, _EXPANDED = -1, -2


@lean
def place_anywhere(board: Board, roads: Roads, labels: Labels, rules: MoveRules, steps: int) -> int:
    """Make moves until the pool is empty or the steps run out. Return how many were made."""
    paths, sums = board.lightpaths, labels.sums
    for step in range(steps):
        if board.state[WAITING] == 0:
            return step
        lightpath = draw(board)
        wavelength = as_int64(roads.pins[lightpath])
        if roads.ends[lightpath, 0] != NOBODY:
            reroute(board, roads, roads.ladders, labels, lightpath, rules.fare_price)
        add_up_tolls(board, board.cells.runs, lightpath, sums)
        if wavelength == NOBODY:
            wavelength = cheapest(sums, paths.homes[lightpath])
        move(board, lightpath, wavelength, as_int64(sums[wavelength]), rules)
    return steps


@inline
def reroute(
    board: Board, roads: Roads, ladders: Ladders | None, labels: Labels, lightpath: int, price: int
) -> None:
    """Give a waiting lightpath its cheapest route. If it finds none, it keeps the one it has."""
    cells = board.cells
    if ladders is None:
        _search(
            board, roads, None, labels, lightpath, _Terms(cells.tolls, price, 0, roads.reach, 1)
        )
    if ladders is not None:
        kind, runs, by_width = ladders.kinds[lightpath], cells.runs, cells.run_tolls
        for rung in range(ladders.widths.shape[1]):
            if ladders.widths[kind, rung] == 0:
                break
            tolls = by_width.tolls[ladders.tables[kind, rung]]  # type: ignore[union-attr]
            ruler, reach = ladders.rulers[kind, rung], ladders.reaches[kind, rung]
            terms = _Terms(tolls, price, ruler, reach, ladders.widths[kind, rung])
            toll = _search(board, roads, ladders, labels, lightpath, terms)
            if toll in (0, runs.skew_toll):  # type: ignore[union-attr]
                break
            if toll < BLOCKED and random_below(board, as_int64(_ODDS_OF_WIDENING)):
                break
        paths, start = board.lightpaths, board.lightpaths.starts[lightpath]
        route = paths.arcs[start : start + paths.hops[lightpath]]
        for band in range(ladders.added.shape[1]):
            runs.widths[lightpath, band] = _width_on(ladders, lightpath, route, band)  # type: ignore[union-attr]


@inline
def _width_on(ladders: Ladders, lightpath: int, route: np.ndarray, band: int) -> int:
    """Return the width of the first rung whose budgets cover a route in this band, or else 0."""
    kind = ladders.kinds[lightpath]
    for rung in range(ladders.widths.shape[1]):
        covers = True
        for limit in range(ladders.added.shape[2]):
            total = 0
            for arc in route:
                total += ladders.added[arc >> 1, band, limit]
            covers &= total <= ladders.budgets[kind, rung, limit]
        if covers:
            return ladders.widths[kind, rung]
    return 0


@inline
def _search(
    board: Board,
    roads: Roads,
    ladders: Ladders | None,
    labels: Labels,
    lightpath: int,
    terms: _Terms,
) -> int:
    """Adopt the cheapest route on these terms. Return its tolls, or BLOCKED if there is none."""
    source, target = roads.ends[lightpath, 0], roads.ends[lightpath, 1]
    _begin(labels, source, as_int64(roads.pins[lightpath]))
    charge_skew(board.cells.runs, terms.width, labels.rows[source, COST])
    if _explore(board, roads, labels, source, target, terms) < BLOCKED:
        return _adopt_route(board, roads, ladders, labels, lightpath, terms)
    return BLOCKED


@inline
def _begin(labels: Labels, source: int, pin: int) -> None:
    for site in range(len(labels.keys)):
        labels.keys[site] = _UNSEEN
    row = labels.rows[source]
    for wavelength in range(row.shape[1]):
        row[COST, wavelength] = 0 if pin in (NOBODY, wavelength) else BLOCKED
        row[TOLL, wavelength] = 0
        row[LENGTH, wavelength] = 0


@inline
def _explore(
    board: Board, roads: Roads, labels: Labels, source: int, target: int, terms: _Terms
) -> int:
    """Label sites until no cheaper route to the target can exist, and return its cost."""
    keys, frontier, fare_to = labels.keys, labels.frontier, roads.fare_to[target]
    price = terms.price
    frontier[0], keys[source] = source, price * fare_to[source]
    size, best = as_int64(1), as_int64(BLOCKED)
    while size > 0:
        site = _pop_least(frontier, size, keys)
        size -= 1
        if keys[site] >= best:
            break
        spent = keys[site] - price * fare_to[site]
        keys[site] = _EXPANDED
        for place in range(roads.first[site], roads.first[site + 1]):
            arc = roads.arcs[place]
            head = roads.heads[arc]
            if head == source or spent + price * (roads.fares[arc >> 1] + fare_to[head]) >= best:
                continue
            key = _follow(board, roads, labels, arc, target, terms) + price * fare_to[head]
            if key < best and head == target:
                best = key
            elif key < best and keys[head] == _EXPANDED:
                frontier[size], keys[head] = head, key
                size += 1
            elif key < best:
                keys[head] = min(keys[head], key)
    return best


@inline
def _pop_least(frontier: np.ndarray, size: int, keys: np.ndarray) -> int:
    """The frontier is so short, and its keys change so often, that a scan beats a heap."""
    least = 0
    for index in range(1, size):
        if keys[frontier[index]] < keys[frontier[least]]:
            least = index
    site = frontier[least]
    frontier[least] = frontier[size - 1]
    return site


@inline
def _follow(
    board: Board, roads: Roads, labels: Labels, arc: int, target: int, terms: _Terms
) -> int:
    """Extend the tail's labels along an arc. Return the least cost that improved at its head."""
    head, fare = roads.heads[arc], terms.price * roads.fares[arc >> 1]
    here, there = labels.rows[roads.heads[arc ^ 1]], labels.rows[head]
    tolls = terms.tolls[arc >> board.cells.arc_shift]
    if labels.keys[head] == _UNSEEN:
        labels.keys[head] = _EXPANDED
        for wavelength in range(len(tolls)):
            there[COST, wavelength] = BLOCKED
    if terms.reach == UNLIMITED:
        return _relax(here, there, tolls, arc, fare)
    length = roads.lengths[terms.ruler, arc >> 1]
    longest = terms.reach - length - roads.length_to[terms.ruler, target, head]
    within = labels.sums
    for wavelength in range(len(tolls)):
        within[wavelength] = tolls[wavelength] if here[LENGTH, wavelength] <= longest else BLOCKED
    least = _relax(here, there, within, arc, fare)
    for wavelength in range(len(tolls)):
        if there[ARC, wavelength] == arc:
            there[LENGTH, wavelength] = min(here[LENGTH, wavelength] + length, UNLIMITED)
    return least


@inline
def _relax(here: np.ndarray, there: np.ndarray, tolls: np.ndarray, arc: int, fare: int) -> int:
    least = np.int32(BLOCKED)
    for wavelength in range(len(tolls)):
        toll = tolls[wavelength]
        due = toll if toll != here[TOLL, wavelength] else np.int32(0)
        cost = np.int32(here[COST, wavelength] + due + fare)
        if cost < there[COST, wavelength]:
            there[COST, wavelength] = cost
            there[TOLL, wavelength] = toll
            there[ARC, wavelength] = arc
            least = min(least, cost)
    return as_int64(least)


@inline
def _adopt_route(
    board: Board,
    roads: Roads,
    ladders: Ladders | None,
    labels: Labels,
    lightpath: int,
    terms: _Terms,
) -> int:
    """Give the lightpath the route just found, and return its tolls.

    Return BLOCKED instead if the route is too long to store or to light.
    """
    paths, rows = board.lightpaths, labels.rows
    source, target = roads.ends[lightpath, 0], roads.ends[lightpath, 1]
    wavelength = cheapest(rows[target, COST], paths.homes[lightpath])
    backwards, hops, length, site = labels.frontier, 0, 0, target
    tolls = as_int64(rows[target, COST, wavelength])
    while site != source:
        arc = backwards[hops] = rows[site, ARC, wavelength]
        site = roads.heads[arc ^ 1]
        length += roads.lengths[terms.ruler, arc >> 1]
        tolls -= terms.price * roads.fares[arc >> 1]
        hops += 1
    start = paths.starts[lightpath]
    if length > terms.reach or start + hops > paths.starts[lightpath + 1]:
        return BLOCKED
    if ladders is not None:
        bands, pin, works = board.cells.runs.bands, roads.pins[lightpath], False  # type: ignore[union-attr]
        for band in range(ladders.added.shape[1]):
            if pin == NOBODY or bands[pin] == band:
                works |= _width_on(ladders, lightpath, backwards[:hops], band) > 0
        if not works:
            return BLOCKED
    paths.hops[lightpath] = hops
    for hop in range(hops):
        paths.arcs[start + hop] = backwards[hops - 1 - hop]
    return tolls
