"""Moves lightpaths off busy links and down to low wavelengths, best move first.

A link's price rises steeply as it fills. A lightpath costs the prices along its route, with a
surcharge for a high wavelength, since packing low keeps whole wavelengths free end to end.

Few lightpaths are priced in full. A table of quotes, which follows each move, puts a ceiling on
what each could gain, and so rules out most of them as the best to move next.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import ZERO, lowest
from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import MOVABLE, NOBODY, PINNED
from wdmsim.routing.table import Candidates, route_at
from wdmsim.state.kernel.flex import is_flexible
from wdmsim.state.kernel.quotes import (
    Quotes,
    follow_move,
    follow_price,
    forget,
    height_factor,
    links_of,
    new_quotes,
    quote_candidates,
    quote_own_route,
    renew,
)
from wdmsim.state.kernel.spectrum import Spectrum, free_along, spare, width_on
from wdmsim.state.kernel.tables import (
    Tables,
    ends_of,
    may_take,
    mobility_of,
    move,
    route_of,
    run_of,
    signal_of,
)

# Chosen by the geometric mean of the gains on ten backbones, rings and trees with W from 8 to 96.
_STEEPNESS = 1.4
_LEAST_GAIN = 0.003  # a full link costs 1; below this, a move is not worth an operator's trouble
_ROUNDING = 1e-9  # added to each ceiling, so that it holds in any order of adding

NEEDS_ROUTES = -1  # in place of a number of moves

_MOVABLE = np.dtype(
    [
        ("lightpath", np.int32),
        ("quote", np.int32),  # of its own route
        ("first", np.int32),  # the quotes of the other routes that it may take
        ("end", np.int32),
        ("factor", np.float64),  # its cost is its route's price times this
        ("gain", np.float64),
    ]
)


class Market(NamedTuple):
    """Working memory. The first three go by resource."""

    staying: np.ndarray  # the price for a lightpath that is there
    joining: np.ndarray  # the price for one more
    own: np.ndarray  # whether the lightpath being priced uses it
    free: np.ndarray
    movable: np.ndarray  # _MOVABLE records, as many as the table of lightpaths has rows
    quotes: Quotes


def new_market(spectrum: Spectrum, tables: Tables, k: int) -> Market:
    """Return memory that serves until the table of lightpaths grows."""
    (resources, words), rows = spectrum.free.shape, len(tables.lightpaths)
    staying, joining = np.zeros((2, resources))
    own, free = np.zeros(resources, np.bool_), np.zeros(words, np.uint64)
    return Market(staying, joining, own, free, np.zeros(rows, _MOVABLE), new_quotes(rows, k))


@lean
def repack(
    market: Market,
    tables: Tables,
    spectrum: Spectrum,
    candidates: Candidates,
    max_moves: int,
    now: float,
) -> int:
    """Make up to `max_moves` moves, each of another lightpath, and return their number.

    It moves nothing and returns NEEDS_ROUTES if some lightpath's candidates are not at hand.
    """
    left = _list_movable(market, tables, spectrum, candidates)
    if left == NEEDS_ROUTES:
        return left
    width, movable, markup = _mean_width(tables, spectrum), market.movable, np.inf
    for resource in range(len(market.own)):
        markup = min(markup, _set_price(market, spectrum, resource, width))
    moves, stale = 0, as_int64(-1)
    while moves < max_moves and left > 0:
        fresh = stale < 0
        if fresh:
            # Pricing everything after every move is quadratic: long calls do so ever less often.
            stale = moves // 8 + left // 4096
            renew(market.quotes, tables, spectrum, candidates.store, market.staying, market.free)
            _set_ceilings(market, left, markup)
            _set_gains(market, tables, spectrum, candidates, left, stale + 1)
        best = _most_gaining(movable, left)
        lightpath = as_int64(movable[best]["lightpath"])
        gain, place, wavelength = _best_move(market, tables, spectrum, candidates, lightpath)
        stale -= 1
        if gain > _LEAST_GAIN:
            route = route_at(candidates.store, place) if place else route_of(tables, lightpath)
            _make_move(market, tables, spectrum, lightpath, route, wavelength, width, now)
            moves, left = moves + 1, left - 1
            movable[best] = movable[left]
        elif fresh:
            break
        else:
            movable[best]["gain"] = gain
    return moves


@inline
def _list_movable(
    market: Market, tables: Tables, spectrum: Spectrum, candidates: Candidates
) -> int:
    """List the lightpaths that may move, with their quotes. Return how many, or NEEDS_ROUTES."""
    count, quotes = as_int64(0), market.quotes
    forget(quotes)
    for lightpath in range(len(tables.lightpaths)):
        owner = tables.lightpaths[lightpath]["circuit"]
        if owner == NOBODY or tables.circuits[owner]["mobility"] == PINNED:
            continue
        record, first, end = market.movable[count], 0, 0
        if mobility_of(tables, lightpath) == MOVABLE:
            if candidates.entry[ends_of(tables, lightpath)] == 0:
                return as_int64(NEEDS_ROUTES)
            first, end = quote_candidates(quotes, tables, spectrum, candidates, lightpath)
        record["lightpath"], record["first"], record["end"] = lightpath, first, end
        record["quote"] = quote_own_route(quotes, lightpath)
        slot, width = run_of(tables, spectrum, lightpath)
        record["factor"] = width * height_factor(spectrum, slot)
        count += 1
    return count


@inline
def _mean_width(tables: Tables, spectrum: Spectrum) -> float:
    slots, count = 0, 0
    for row in tables.lightpaths[: len(tables.lightpaths) * is_flexible(spectrum.flex)]:
        if row["circuit"] != NOBODY:
            slots, count = slots + row["width"], count + 1
    return slots / count if count else 1.0


@inline
def _set_price(market: Market, spectrum: Spectrum, resource: int, width: float) -> float:
    """Set a resource's two prices, and return their ratio."""
    # A link's load swings by about the square root of its size, so room is measured in that.
    slope = _STEEPNESS / np.sqrt(max(spectrum.resources[resource]["capacity"] / width, 1))
    market.staying[resource] = np.exp(-slope * spare(spectrum, resource) / width) / width
    market.joining[resource] = market.staying[resource] * np.exp(slope)
    return np.exp(slope)


@inline
def _set_ceilings(market: Market, left: int, markup: float) -> None:
    """Set each gain to a ceiling. A route on wholly other links costs `markup` times its quote."""
    quotes = market.quotes
    for record in market.movable[:left]:
        own = record["quote"]
        links, cost = quotes.links[own], quotes.prices[own] * record["factor"]
        least = quotes.prices[own] * min(quotes.factors[own], record["factor"])
        for row in range(record["first"], record["end"]):
            apart = (quotes.links[row] & links) == ZERO
            offer = quotes.prices[row] * quotes.factors[row] * (1 + (markup - 1) * apart)
            least = offer if offer < least else least
        record["gain"] = cost - least + _ROUNDING


@inline
def _set_gains(
    market: Market,
    tables: Tables,
    spectrum: Spectrum,
    candidates: Candidates,
    left: int,
    turns: int,
) -> None:
    """Replace each ceiling by the gain, or by 0 if that cannot be among the `turns` greatest."""
    likeliest = _most_gaining(market.movable, left)
    best = second = _LEAST_GAIN if turns == 1 else 0.0
    for turn in range(left):
        record = market.movable[likeliest if turn == 0 else turn - (turn <= likeliest)]
        ceiling, record["gain"] = record["gain"], 0.0
        if ceiling >= (best if turns == 1 else second * (turns == 2)):
            lightpath = as_int64(record["lightpath"])
            gain = _best_move(market, tables, spectrum, candidates, lightpath)[0]
            record["gain"], best, second = gain, max(best, gain), max(second, min(best, gain))


@inline
def _most_gaining(movable: np.ndarray, left: int) -> int:
    best, most = 0, movable[0]["gain"]
    for index in range(left):
        if movable[index]["gain"] > most:
            best, most = index, movable[index]["gain"]
    return best


@inline
def _make_move(
    market: Market,
    tables: Tables,
    spectrum: Spectrum,
    lightpath: int,
    route: np.ndarray,
    wavelength: int,
    mean_width: float,
    now: float,
) -> None:
    present = route_of(tables, lightpath)
    freed = links_of(spectrum, present), run_of(tables, spectrum, lightpath)[0]
    taken = links_of(spectrum, route), wavelength
    _mark(market, spectrum, present, True)
    _mark(market, spectrum, route, True)
    move(tables, spectrum, lightpath, route, wavelength, now)
    follow_move(market.quotes, spectrum, freed, taken)
    for resource in range(len(market.own)):
        if market.own[resource]:
            before, market.own[resource] = market.staying[resource], False
            _set_price(market, spectrum, resource, mean_width)
            follow_price(market.quotes, spectrum, resource, market.staying[resource] - before)


@inline
def _mark(market: Market, spectrum: Spectrum, route: np.ndarray, own: bool) -> None:
    for arc in route:
        market.own[arc >> spectrum.shift] = own


@inline
def _best_move(
    market: Market, tables: Tables, spectrum: Spectrum, candidates: Candidates, lightpath: int
) -> tuple[float, int, int]:
    """Return what a lightpath's best move saves, its route's place (0: the same) and channel."""
    present = route_of(tables, lightpath)
    _mark(market, spectrum, present, True)
    signal, (first, width) = signal_of(tables, lightpath), run_of(tables, spectrum, lightpath)
    cost = least = _price(market, spectrum, present) * width * height_factor(spectrum, first)
    entry = candidates.entry[ends_of(tables, lightpath)]
    others = candidates.store[entry] if mobility_of(tables, lightpath) == MOVABLE else 0
    route, place, following = present, 0, entry + 1
    best, wavelength = 0, NOBODY
    for turn in range(max(others, 0) + 1):
        if turn:
            route, place = route_at(candidates.store, following), following
            following += 1 + len(route)
        price = _price(market, spectrum, route)
        slots = width_on(spectrum, signal, route)
        if price * slots < least:
            slots = free_along(spectrum, signal, route, market.free)
        if slots and price * slots < least:
            offer = price * slots * height_factor(spectrum, lowest(market.free))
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
