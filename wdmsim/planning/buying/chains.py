"""The cheapest way to cut a route into segments, and the cheapest segments of any route."""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.jit import kernel


class Terrain(NamedTuple):
    """The network as a signal meets it. An infinite price closes a band or a site."""

    heads: np.ndarray  # by arc
    resources: np.ndarray  # by arc
    lengths: np.ndarray  # [link, band, limit]
    budgets: np.ndarray  # [mode, limit]
    slot_prices: np.ndarray  # [resource, band]
    site_prices: np.ndarray  # of a regenerator
    site_room: np.ndarray  # the most regenerators


class Tariff(NamedTuple):
    """What one signal takes in each mode."""

    widths: np.ndarray  # [mode, band]; 0 where it may not
    carriers: np.ndarray
    costs: np.ndarray  # of the carriers at both ends of a segment


@kernel
def cheapest_chain(
    terrain: Terrain, tariff: Tariff, route: np.ndarray, regenerates: bool, into: np.ndarray
) -> float:
    """Return the least price of a route, or infinity.

    For each hop h at which a segment ends, `into[h]` gets that segment's first hop, mode and band.
    """
    hops = len(route)
    best = np.full(hops + 1, np.inf)
    best[0] = 0.0
    for start in range(hops if regenerates else 1):
        if best[start] == np.inf:
            continue
        site = terrain.heads[route[start] ^ 1]
        for band in range(tariff.widths.shape[1]):
            cm, dispersion, noise, price = 0, 0, 0, 0.0
            for hop in range(start, hops):
                added = terrain.lengths[route[hop] >> 1, band]
                cm, dispersion, noise = cm + added[0], dispersion + added[1], noise + added[2]
                price += terrain.slot_prices[terrain.resources[route[hop]], band]
                for mode in range(len(tariff.costs)):
                    most, width = terrain.budgets[mode], tariff.widths[mode, band]
                    if width == 0 or cm > most[0] or dispersion > most[1] or noise > most[2]:
                        continue
                    total = best[start] + tariff.costs[mode] + width * price
                    if start:
                        if tariff.carriers[mode] > terrain.site_room[site]:
                            continue
                        total += tariff.carriers[mode] * terrain.site_prices[site]
                    if total < best[hop + 1] * (1 - 1e-12):
                        best[hop + 1] = total
                        into[hop + 1, 0], into[hop + 1, 1], into[hop + 1, 2] = start, mode, band
    return float(best[hops])


class RouteLabels(NamedTuple):
    """Routes from one site, none of which is beaten in price and in all its lengths by another."""

    arcs: np.ndarray  # the last of each route
    parents: np.ndarray  # the route without that arc; label 0 is the empty one
    prices: np.ndarray
    sums: np.ndarray  # [label, limit]


@kernel
def cheapest_segments(
    terrain: Terrain,
    first: np.ndarray,
    leaving: np.ndarray,
    source: int,
    band: int,
    labels: RouteLabels,
    best: np.ndarray,
) -> int:
    """Put in `best[site, mode]` the label of the cheapest route within budget, or -1.

    The arcs that leave site s are `leaving[first[s]:first[s + 1]]`. Return the number of labels,
    or -1 if they need more room.
    """
    arcs, parents, prices, sums = labels
    newest, older = np.full(len(best), -1), np.full(len(prices), -1)  # each site's live labels
    beaten = np.zeros(len(prices), np.bool_)
    best[:], prices[0], sums[0], newest[source] = -1, 0.0, 0, 0
    label, count = -1, 1
    while label + 1 < count:
        label += 1
        if beaten[label]:
            continue
        site = terrain.heads[arcs[label]] if label else source
        for arc in leaving[first[site] : first[site + 1]]:
            if count == len(prices):
                return -1
            prices[count] = prices[label] + terrain.slot_prices[terrain.resources[arc], band]
            for limit in range(3):
                sums[count, limit] = sums[label, limit] + terrain.lengths[arc >> 1, band, limit]
            head, useful = terrain.heads[arc], prices[count] < np.inf
            other = newest[head]
            while useful and other >= 0:
                useful = prices[other] > prices[count] or not _within(sums[other], sums[count])
                other = older[other]
            if not useful:
                continue
            useful = False
            for mode in range(best.shape[1]):
                if _within(sums[count], terrain.budgets[mode]):
                    useful = True
                    if best[head, mode] < 0 or prices[count] < prices[best[head, mode]]:
                        best[head, mode] = count
            if useful:
                last, other = count, newest[head]
                while other >= 0:
                    if prices[count] <= prices[other] and _within(sums[count], sums[other]):
                        beaten[other] = True
                    else:
                        older[last], last = other, other
                    other = older[other]
                older[last], newest[head] = -1, count
                arcs[count], parents[count] = arc, label
                count += 1
    return count


@kernel
def _within(sums: np.ndarray, most: np.ndarray) -> bool:
    return bool(sums[0] <= most[0] and sums[1] <= most[1] and sums[2] <= most[2])
