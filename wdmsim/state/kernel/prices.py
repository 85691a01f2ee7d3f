"""`priced` routing: what a lightpath on a route and a run of slots would cost later requests.

A link's price rises steeply as its room shrinks. A placement pays each of its links for the slots
that it takes and the gaps that it leaves, and each neighbouring link for the free slots that can no
longer be continued along the route. Costs are whole numbers, so that ties are exact.

A function that takes `prices` is given None under other policies, and then compiles to nothing.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import ONE, ZERO, bit_of, count_bits, lowest_bit
from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import NOBODY, Signal
from wdmsim.model.network import Network
from wdmsim.routing.table import route_at
from wdmsim.state.kernel.flex import is_flexible, narrowest
from wdmsim.state.kernel.runs import has_run, run_bits, stretch_above, stretch_below, words_of
from wdmsim.state.kernel.spectrum import Spectrum, free_along, width_on

# One set serves every network. docs/benchmarks.md says on which they were tuned.
_STEEPNESS = 1.06  # a link's load swings by about the root of its size, so room is measured in that
_USUAL_PART = 2 / 3  # of the room is the link's usual room, and the rest its room now
_LEAST_PRICE = 0.004  # a full link costs 1 more
_HIGH_SLOTS = 0.2  # the surcharge at the top of the spectrum
_HIGH_SLOTS_MIXED = 0.6  # the same where widths differ
_OPEN_SIDE = 0.2  # mean widths, for leaving a gap on one side
_NARROW_GAP = 0.25  # of the gap's slots, times the share of requests that are too wide for it
_NEIGHBOURS = 0.5  # shared among the other links at each end of a hop
_LAST_FIBER = 0.5  # on a link of several fibers, divided by those that have the run free

_FULL_LINK = 2**16  # as a price
_SLOT = 2**10  # a cost is a price times so much for each slot
_LONGEST_GAP = 63  # a longer one counts as this long
_SAMPLE_EVERY = 64  # requests

UNAFFORDABLE = 2**62

_LINK = np.dtype(
    [
        ("price", np.int64),
        ("usual", np.float64),  # the moving mean of the slots in use
        ("used", np.int32),  # these two are as they were when the price was set
        ("capacity", np.int32),
    ]
)


class Prices(NamedTuple):
    links: np.ndarray  # _LINK records, by resource
    samples: np.ndarray  # one element: how often the load has been noted
    mean_width: float
    slots: np.ndarray  # [slot]: what a slot costs in a run from there, and its band's two ends
    gaps: np.ndarray  # by length: what it costs to leave a gap; empty if all widths are 1
    heads: np.ndarray  # the site that each arc enters
    first: np.ndarray  # by site: where its arcs start in `leaving`
    leaving: np.ndarray
    shares: np.ndarray  # by site: what a neighbouring link's slot costs
    near: np.ndarray  # working memory, [i]: a neighbouring resource, and the cost of its slot


def new_prices(network: Network, widths: np.ndarray, shares: np.ndarray) -> Prices:
    """Return the prices for a network whose lightpaths have these widths, in these shares."""
    links = np.zeros(network.resource_count, dtype=_LINK)
    links["used"] = NOBODY
    mean_width, bands = float(widths @ shares), network.band_of()
    surcharge = _HIGH_SLOTS_MIXED if len(widths) > 1 else _HIGH_SLOTS
    costs = _whole(1 + surcharge * np.arange(len(bands)) / len(bands))
    slots = np.column_stack([costs, bands.searchsorted(bands), bands.searchsorted(bands, "right")])
    lengths = np.arange(_LONGEST_GAP + 1 if widths.max() > 1 else 0)
    too_wide = (widths > lengths[:, None]) @ shares
    gaps = _whole((lengths > 0) * (_OPEN_SIDE * mean_width + _NARROW_GAP * lengths * too_wide))
    degrees = np.bincount(network.tails, minlength=len(network.sites))
    return Prices(
        links,
        np.zeros(1, dtype=np.int64),
        mean_width,
        slots,
        gaps,
        network.heads,
        np.concatenate([[0], degrees.cumsum()]),
        np.argsort(network.tails, kind="stable"),
        _whole(_NEIGHBOURS / np.maximum(degrees - 1, 1)),
        np.zeros((2 * len(network.heads), 2), dtype=np.int64),
    )


def _whole(slots: np.ndarray) -> np.ndarray:
    return np.round(slots * _SLOT).astype(np.int64)


@inline
def note_load(prices: Prices | None, spectrum: Spectrum, request: int, lightpaths: int) -> None:
    """At every so many requests, move each link's usual load towards its present one.

    With as many `lightpaths` up as arrive in a holding time, it remembers 64 holding times.
    """
    if prices is None:
        return
    if request % _SAMPLE_EVERY == 0:
        prices.samples[0] += 1
        memory = min(prices.samples[0], lightpaths + 1)
        for resource in range(len(prices.links)):
            link = prices.links[resource]
            link["usual"] += (spectrum.resources[resource]["used"] - link["usual"]) / memory
            link["used"] = NOBODY


@inline
def update_prices(prices: Prices, spectrum: Spectrum) -> None:
    """Set the price of each link that has changed. Do so before asking for any cost."""
    for resource in range(len(prices.links)):
        link, record = prices.links[resource], spectrum.resources[resource]
        used, capacity = record["used"], record["capacity"]
        if (link["used"] != used) | (link["capacity"] != capacity):
            usual = min(link["usual"], capacity) if prices.samples[0] else used
            room = capacity - used + _USUAL_PART * (used - usual)
            swing = np.sqrt(max(capacity, 1) * prices.mean_width)
            link["price"] = int(_FULL_LINK * (np.exp(-_STEEPNESS * room / swing) + _LEAST_PRICE))
            link["used"], link["capacity"] = used, capacity


@inline
def least_cost(prices: Prices, spectrum: Spectrum, route: np.ndarray) -> int:
    """Return a floor under what each slot of a lightpath costs on a route."""
    return _price_of(prices, spectrum, route) * _SLOT


@inline
def _price_of(prices: Prices, spectrum: Spectrum, route: np.ndarray) -> int:
    total = 0
    for arc in route:
        total += prices.links[arc >> spectrum.shift]["price"]
    return total


@inline
def cheapest_route(
    prices: Prices,
    spectrum: Spectrum,
    signal: Signal,
    store: np.ndarray,
    entry: int,
    starts: np.ndarray,
) -> tuple[int, int, int]:
    """Return the place of an entry's cheapest route or NOBODY, the first slot and the width.

    Of equals, it is the first route. `starts` is working memory.
    """
    update_prices(prices, spectrum)
    chosen, least, place = (as_int64(NOBODY), as_int64(0), as_int64(0)), UNAFFORDABLE, entry + 1
    fewest = narrowest(spectrum.flex, signal)
    for _ in range(store[entry]):
        route = route_at(store, place)
        floor = least_cost(prices, spectrum, route)
        if floor * fewest < least and floor * width_on(spectrum, signal, route) < least:
            width = free_along(spectrum, signal, route, starts)
            if width:
                cost, first = cheapest_run(prices, spectrum, route, width, starts, least)
                if cost < least:
                    chosen, least = (place, first, width), cost
        place += 1 + len(route)
    return chosen


@inline
def cheapest_run(
    prices: Prices, spectrum: Spectrum, route: np.ndarray, width: int, starts: np.ndarray, most: int
) -> tuple[int, int]:
    """Return the cost and first slot of the cheapest run, or else `most` and NOBODY.

    It tries both ends of each stretch of `starts`, and takes the lowest of equals.
    """
    price, chosen, near = _price_of(prices, spectrum, route) * width, as_int64(NOBODY), NOBODY
    for word in range(len(starts)):
        below = starts[word - 1] >> np.uint64(63) if word else ZERO
        above = starts[word + 1] << np.uint64(63) if word + 1 < len(starts) else ZERO
        bits = starts[word]
        bits &= ~((bits << ONE | below) & (bits >> ONE | above))
        while bits:
            first = 64 * word + lowest_bit(bits)
            bits &= bits - ONE
            cost = price * prices.slots[first, 0]
            if cost >= most:  # higher slots cost still more
                return most, chosen
            if near == NOBODY:
                near = _list_neighbours(prices, spectrum, route)
            cost += _continuity_cost(prices, spectrum, near, first, width)
            for arc in route:
                if cost >= most:
                    break
                cost += _fiber_cost(prices, spectrum, arc >> spectrum.shift, first, width)
            if cost < most:
                most, chosen = cost, first
    return most, chosen


@inline
def _list_neighbours(prices: Prices, spectrum: Spectrum, route: np.ndarray) -> int:
    """List the resources off a route that lead into one of its hops, or on from one."""
    count, hops = 0, len(route)
    for stop in range(hops + 1):
        before, after = route[max(stop - 1, 0)], route[min(stop, hops - 1)]
        site = prices.heads[before if stop else before ^ 1]
        arrives, departs = as_int64(stop > 0), as_int64(stop < hops)
        for index in range(prices.first[site], prices.first[site + 1]):
            arc, share = prices.leaving[index], prices.shares[site]
            is_off = (arc != before ^ 1) & (arc != after)
            if spectrum.shift:
                count = _add(prices, count, arc >> 1, share * is_off * (arrives + departs))
            else:
                count = _add(prices, count, arc, share * is_off * arrives)
                count = _add(prices, count, arc ^ 1, share * is_off * departs)
    return count


@inline
def _add(prices: Prices, count: int, resource: int, share: int) -> int:
    prices.near[count, 0], prices.near[count, 1] = resource, share * prices.links[resource]["price"]
    return count + (share > 0)


@inline
def _continuity_cost(prices: Prices, spectrum: Spectrum, near: int, first: int, width: int) -> int:
    cost, (low, high) = 0, words_of(first, width)
    for word in range(low, high):
        run = run_bits(word, first, width)
        for index in range(near):
            free = spectrum.free[prices.near[index, 0], word]
            cost += prices.near[index, 1] * count_bits(free & run)
    return cost


@inline
def _fiber_cost(prices: Prices, spectrum: Spectrum, resource: int, first: int, width: int) -> int:
    """Return the cost of the gaps left on the fiber that a run would take, and of its scarcity."""
    record, cost = spectrum.resources[resource], 0
    fiber = lowest = as_int64(record["first_fiber"])
    if record["fibers"] > 1:
        having = 0
        for other in range(lowest + record["fibers"] - 1, lowest - 1, -1):
            if has_run(spectrum.fiber_free[other], first, width):
                fiber, having = other, having + 1
        cost = int(_LAST_FIBER * _SLOT) * width // having
    if is_flexible(spectrum.flex) and len(prices.gaps):
        free, end = spectrum.fiber_free[fiber], first + width
        below = min(stretch_below(free, first), first - prices.slots[first, 1], _LONGEST_GAP)
        above = min(stretch_above(free, end), prices.slots[first, 2] - end, _LONGEST_GAP)
        cost += prices.gaps[below] + prices.gaps[above]
    return cost * prices.links[resource]["price"]


@lean
def cost_on(
    prices: Prices, spectrum: Spectrum, route: np.ndarray, width: int, starts: np.ndarray, most: int
) -> tuple[int, int]:
    """As `cheapest_run`, compiled once for the callers that need not be quick."""
    return cheapest_run(prices, spectrum, route, width, starts, most)


@inline
def keep_only(starts: np.ndarray, first: int) -> None:
    for word in range(len(starts)):
        starts[word] = bit_of(first) if word == first >> 6 else ZERO
