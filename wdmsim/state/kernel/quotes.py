"""The price and the lowest free run of each route that `repack` may use, kept up with its moves.

Lightpaths with the same ends and signal share the quotes of their candidates. A route's links are
a word with the bit of each resource, modulo 64, so that a move is followed in plain passes over
the columns, with no walk along the routes.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled import jit
from wdmsim.compiled.bits import ALL, ZERO, bit_of, lowest
from wdmsim.compiled.hot import inline, pick
from wdmsim.compiled.jit import as_int64
from wdmsim.routing.table import Candidates, route_at
from wdmsim.state.kernel.flex import is_flexible
from wdmsim.state.kernel.spectrum import Spectrum, free_along, is_free
from wdmsim.state.kernel.tables import Tables, ends_of, route_of, signal_of

_SURCHARGE = 1.0  # on the highest wavelength
_STALE, _NONE_FREE = -1, 2**30  # in place of a first slot
_OWN_ROUTE = 0  # as a place

_GROUP = np.dtype([("ends", np.int64), ("first", np.int32), ("end", np.int32)])


class Quotes(NamedTuple):
    """The first six are the columns of a table. A move to a route costs at least price × factor."""

    lightpaths: np.ndarray  # one that may take the route
    places: np.ndarray
    links: np.ndarray
    prices: np.ndarray
    factors: np.ndarray
    slots: np.ndarray  # the first of the lowest free run
    stale: np.ndarray  # working memory: a list of rows
    used: np.ndarray  # one element: the rows in use
    groups: np.ndarray  # _GROUP records, by a hash: the rows that lightpaths with these ends share


def new_quotes(lightpaths: int, k: int) -> Quotes:
    rows = lightpaths * (k + 1)
    owners, places, slots, stale = np.zeros((4, rows), dtype=np.int32)
    prices, factors = np.zeros((2, rows))
    links, groups = np.zeros(rows, np.uint64), np.zeros(2 << lightpaths.bit_length(), _GROUP)
    return Quotes(
        owners, places, links, prices, factors, slots, stale, np.zeros(1, np.int64), groups
    )


@inline
def height_factor(spectrum: Spectrum, first: int) -> float:
    """Return by how much a run's place in the spectrum multiplies its cost."""
    return 1 + _SURCHARGE / len(spectrum.use) * first


@inline
def links_of(spectrum: Spectrum, route: np.ndarray) -> np.uint64:
    links = ZERO
    for arc in route:
        links |= bit_of(arc >> spectrum.shift)
    return links


@inline
def forget(quotes: Quotes) -> None:
    quotes.used[0] = 0
    for group in quotes.groups:
        group["end"] = 0


@inline
def quote_own_route(quotes: Quotes, lightpath: int) -> int:
    """Add a row for a lightpath's present route, and return it."""
    return _add(quotes, lightpath, as_int64(_OWN_ROUTE))


@inline
def quote_candidates(
    quotes: Quotes, tables: Tables, spectrum: Spectrum, candidates: Candidates, lightpath: int
) -> tuple[int, int]:
    """Return the range of the rows of a lightpath's candidates, adding them if they are new."""
    (a, z), sites = ends_of(tables, lightpath), len(candidates.entry)
    ends = min(a, z) * sites + max(a, z) if spectrum.shift else a * sites + z
    signal = signal_of(tables, lightpath)
    salt = 40_503 * int(min(signal.gbps, 1e9)) if is_flexible(spectrum.flex) else 0
    group = quotes.groups[(ends + salt) & (len(quotes.groups) - 1)]
    shared = group["end"] > group["first"] and group["ends"] == ends
    if shared and is_flexible(spectrum.flex):
        shared = signal_of(tables, as_int64(quotes.lightpaths[group["first"]])) == signal
    if not shared:
        entry = as_int64(candidates.entry[a, z])
        group["ends"], group["first"], place = ends, quotes.used[0], entry + 1
        for _ in range(candidates.store[entry]):
            _add(quotes, lightpath, place)
            place += 1 + candidates.store[place]
        group["end"] = quotes.used[0]
    return group["first"], group["end"]


@inline
def _add(quotes: Quotes, lightpath: int, place: int) -> int:
    row = quotes.used[0]
    quotes.lightpaths[row], quotes.places[row], quotes.slots[row] = lightpath, place, _STALE
    quotes.used[0] += 1
    return row


@inline
def renew(
    quotes: Quotes,
    tables: Tables,
    spectrum: Spectrum,
    store: np.ndarray,
    prices: np.ndarray,
    free: np.ndarray,
) -> None:
    """Work out the rows that are new or stale, from each resource's price."""
    count = 0
    for row in range(quotes.used[0]):  # with no branch, since none could be foreseen
        quotes.stale[count] = row
        count += quotes.slots[row] == _STALE
    for row in quotes.stale[:count]:
        lightpath, place = as_int64(quotes.lightpaths[row]), quotes.places[row]
        route = route_of(tables, lightpath) if place == _OWN_ROUTE else route_at(store, place)
        price, links, common = 0.0, ZERO, ALL
        for arc in route:
            resource = arc >> spectrum.shift
            price, links = price + prices[resource], links | bit_of(resource)
            common &= spectrum.free[resource, 0]
        free[0], width = common, as_int64(common != ZERO)
        if is_flexible(spectrum.flex) or (len(free) > 1 and not width):
            width = free_along(spectrum, signal_of(tables, lightpath), route, free)
        first = lowest(free) if width else _NONE_FREE
        quotes.prices[row], quotes.links[row], quotes.slots[row] = price, links, first
        quotes.factors[row] = width * height_factor(spectrum, first) if width else np.inf


@inline
def follow_move(
    quotes: Quotes, spectrum: Spectrum, freed: tuple[np.uint64, int], taken: tuple[np.uint64, int]
) -> None:
    """Update or mark as stale the rows that a move affects.

    `freed` and `taken` each give a route's links and a first slot.
    """
    links, slots, factors = quotes.links[: quotes.used[0]], quotes.slots, quotes.factors
    if not _is_followed_closely(spectrum):
        for row in range(len(links)):
            slots[row] = pick((links[row] & (freed[0] | taken[0])) != ZERO, _STALE, slots[row])
        return
    held = ZERO
    for resource in range(len(spectrum.resources)):
        held |= ZERO if is_free(spectrum, resource, freed[1]) else bit_of(resource)
    _follow_channels(
        links, slots, factors, (held, freed[1]), height_factor(spectrum, freed[1]), taken
    )


@jit.lean  # unlike the decorators of `hot`, it lets long loops be vectorised
def _follow_channels(
    links: np.ndarray,
    slots: np.ndarray,
    factors: np.ndarray,
    freed: tuple[np.uint64, int],
    factor: float,
    taken: tuple[np.uint64, int],
) -> None:
    """`freed` gives a channel and the links that still hold it, and `factor` is that channel's."""
    for row in range(len(links)):
        slot = slots[row]
        gains = ((links[row] & freed[0]) == ZERO) & (slot > freed[1])
        loses = ((links[row] & taken[0]) != ZERO) & (slot == taken[1])
        slots[row] = freed[1] if gains else _STALE if loses else slot
        factors[row] = factor if gains else factors[row]


@inline
def follow_price(quotes: Quotes, spectrum: Spectrum, resource: int, rise: float) -> None:
    """Add a change in one resource's price to the routes that cross it."""
    if rise and _is_followed_closely(spectrum):
        _add_where(quotes.links[: quotes.used[0]], bit_of(resource), quotes.prices, rise)


@jit.lean
def _add_where(links: np.ndarray, bit: np.uint64, prices: np.ndarray, rise: float) -> None:
    for row in range(len(links)):
        prices[row] += rise if links[row] & bit else 0.0


@inline
def _is_followed_closely(spectrum: Spectrum) -> bool:
    """Return whether a route's bits tell all. Otherwise each that may cross a move goes stale."""
    return len(spectrum.resources) <= 64 and not is_flexible(spectrum.flex)
