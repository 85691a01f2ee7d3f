"""Moves lightpaths off busy links and down to low wavelengths, best move first.

A link's price rises steeply as it fills. A lightpath costs the prices along its route, with a
surcharge for a high wavelength, since packing low keeps whole wavelengths free end to end.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import lowest
from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import MOVABLE, NOBODY, PINNED
from wdmsim.routing.table import Candidates, route_at
from wdmsim.state.kernel.spectrum import Spectrum, free_along, spare, width_on
from wdmsim.state.kernel.tables import Tables, ends_of, may_take, move, route_of, run_of, signal_of

# Chosen by the geometric mean of the gains on ten backbones, rings and trees with W from 8 to 96.
_STEEPNESS = 1.4
_SURCHARGE = 1.0  # on the highest wavelength
_LEAST_GAIN = 0.003  # a full link costs 1; below this, a move is not worth an operator's trouble


class Market(NamedTuple):
    """Working memory. The first three go by resource."""

    staying: np.ndarray  # the price for a lightpath that is there
    joining: np.ndarray  # the price for one more
    own: np.ndarray  # whether the lightpath being priced uses it
    free: np.ndarray
    usual_width: float


def new_market(spectrum: Spectrum, tables: Tables) -> Market:
    resources, words = spectrum.free.shape
    staying, joining = np.zeros((2, resources))
    own, free, width = np.zeros(resources, np.bool_), np.zeros(words, np.uint64), 1.0
    if spectrum.flex and (live := tables.lightpaths["circuit"] != NOBODY).any():
        width = float(tables.lightpaths["width"][live].mean())
    return Market(staying, joining, own, free, width)


@lean
def repack(
    market: Market,
    tables: Tables,
    spectrum: Spectrum,
    candidates: Candidates,
    lightpaths: np.ndarray,
    gains: np.ndarray,
    max_moves: int,
    now: float,
) -> int:
    """Make up to `max_moves` moves, each of another lightpath, and return their number.

    `lightpaths` and `gains` are working memory, with a place for each lightpath.
    """
    for resource in range(len(market.own)):
        _set_price(market, spectrum, resource)
    left, moves, stale = _list_movable(tables, lightpaths), 0, as_int64(-1)
    while moves < max_moves and left > 0:
        fresh = stale < 0
        if fresh:
            for index in range(left):
                gains[index] = _best_move(market, tables, spectrum, candidates, lightpaths[index])[
                    0
                ]
            # Pricing everything after every move is quadratic: long calls do so ever less often.
            stale = moves // 8 + left // 4096
        best = 0
        for index in range(left):
            if gains[index] > gains[best]:
                best = index
        lightpath = lightpaths[best]
        gain, place, wavelength = _best_move(market, tables, spectrum, candidates, lightpath)
        stale -= 1
        if gain > _LEAST_GAIN:
            route = route_at(candidates.store, place) if place else route_of(tables, lightpath)
            _make_move(market, tables, spectrum, lightpath, route, wavelength, now)
            moves, left = moves + 1, left - 1
            lightpaths[best], lightpaths[left] = lightpaths[left], lightpath
            gains[best] = gains[left]
        elif fresh:
            break
        else:
            gains[best] = gain
    return moves


@inline
def _list_movable(tables: Tables, into: np.ndarray) -> int:
    count = 0
    for lightpath in range(len(tables.lightpaths)):
        owner = tables.lightpaths[lightpath]["circuit"]
        if owner != NOBODY and tables.circuits[owner]["mobility"] != PINNED:
            into[count] = lightpath
            count += 1
    return count


@inline
def _set_price(market: Market, spectrum: Spectrum, resource: int) -> None:
    # A link's load swings by about the square root of its size, so room is measured in that.
    width = market.usual_width
    slope = _STEEPNESS / np.sqrt(max(spectrum.resources[resource]["capacity"] / width, 1))
    market.staying[resource] = np.exp(-slope * spare(spectrum, resource) / width) / width
    market.joining[resource] = market.staying[resource] * np.exp(slope)


@inline
def _make_move(
    market: Market,
    tables: Tables,
    spectrum: Spectrum,
    lightpath: int,
    route: np.ndarray,
    wavelength: int,
    now: float,
) -> None:
    _mark(market, spectrum, route_of(tables, lightpath), True)
    _mark(market, spectrum, route, True)
    move(tables, spectrum, lightpath, route, wavelength, now)
    for resource in range(len(market.own)):
        if market.own[resource]:
            _set_price(market, spectrum, resource)
            market.own[resource] = False


@inline
def _mark(market: Market, spectrum: Spectrum, route: np.ndarray, own: bool) -> None:
    for arc in route:
        market.own[arc >> spectrum.shift] = own


@inline
def _best_move(
    market: Market, tables: Tables, spectrum: Spectrum, candidates: Candidates, lightpath: int
) -> tuple[float, int, int]:
    """Return what a lightpath's best move saves, its route's place (0: the same) and channel."""
    record = tables.lightpaths[lightpath]
    owner = tables.circuits[record["circuit"]]
    present = route_of(tables, lightpath)
    _mark(market, spectrum, present, True)
    surcharge = _SURCHARGE / len(spectrum.use)
    signal, (first, width) = signal_of(tables, lightpath), run_of(tables, spectrum, lightpath)
    cost = least = _price(market, spectrum, present) * width * (1 + surcharge * first)
    entry = candidates.entry[ends_of(tables, lightpath)]
    others = candidates.store[entry] if owner["mobility"] == MOVABLE else 0
    route, place, following = present, 0, entry + 1
    best, wavelength = 0, NOBODY
    for turn in range(max(others, 0) + 1):
        if turn:
            route, place = route_at(candidates.store, following), following
            following += 1 + len(route)
        price = _price(market, spectrum, route) * width_on(spectrum, signal, route)
        if price < least and free_along(spectrum, signal, route, market.free):
            offer = price * (1 + surcharge * lowest(market.free))
            if offer < least and (turn == 0 or may_take(tables, lightpath, route)):
                least, best, wavelength = offer, place, lowest(market.free)
    _mark(market, spectrum, present, False)
    return cost - least, best, wavelength


@inline
def _price(market: Market, spectrum: Spectrum, route: np.ndarray) -> float:
    total = 0.0
    for arc in route:
        resource = arc >> spectrum.shift
        total += market.staying[resource] if market.own[resource] else market.joining[resource]
    return total
