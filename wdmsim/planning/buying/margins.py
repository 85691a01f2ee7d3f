"""Schedules on the lines that the routing program finds, with as small a margin as will do."""

from collections.abc import Callable, Iterator

import numpy as np

from wdmsim.planning.buying.cells import NONE
from wdmsim.planning.buying.filling import by_link, options_at
from wdmsim.planning.buying.market import Lines
from wdmsim.planning.buying.menu import MenuLayout
from wdmsim.planning.buying.polishing import MOST_PATIENCE, dated, polished, redated
from wdmsim.planning.buying.repair import Repairer
from wdmsim.planning.buying.schedule import BuySchedule
from wdmsim.planning.buying.sizing import Sizing
from wdmsim.planning.buying.timetable import Timetable

_CHEAPEST_WAYS = 16  # of each kind, that join the menu once there are prices
_MOST_SIZINGS, _CLOSE_MARGIN = 8, 0.003
# Lines are given up at once if this share of the circuits, and of at least so many, has no place.
_HOPELESS, _MANY = 0.012, 1_000


def filled(sizing: Sizing, seed: int, until: float) -> Iterator[BuySchedule]:
    """Yield ever better schedules, starting from the lines that a sizing found.

    Lines that the circuits fill to the brim seldom give each the same slots on all its links. They
    are then sized again, with a margin that follows from how many found no place.
    """
    market, allowance, tables = sizing.market, sizing.allowance, list[Timetable]()
    static = allowance.used + (until - allowance.used) * (
        0.45 if market.times_matter else 0.55 if sizing.outfitter.chooses else 0.68
    )

    def share(part: float) -> float:
        return allowance.used + part * max(static - allowance.used, 0.1 * (until - allowance.used))

    patience = min(200 + 20 * len(sizing.outfitter.workload.new), MOST_PATIENCE)
    margin = too_little = sizing.first_margin
    enough, cheapest = np.inf, np.inf  # the least margin and cost of lines that all have fitted
    for _ in range(_MOST_SIZINGS):
        if margin:
            sizing.search(share(0.4 if sizing.first_margin else 0.25), margin)
        lack = 0.0
        if sizing.found[0].cost < cheapest or not tables:
            repairer, lack = _tried(sizing, seed + len(tables), patience, share)
            tables.append(repairer.table)
            yield dated(repairer)
        if lack:
            too_little = margin
        else:
            enough, cheapest = margin, min(cheapest, sizing.found[0].cost)
        if enough - too_little < (np.inf if market.times_matter else _CLOSE_MARGIN):
            break
        if allowance.past(static - 0.04) and len(tables) > market.times_matter:
            break
        margin = min(too_little + np.clip(1.1 * lack or 1, 0.005, 0.06), (too_little + enough) / 2)
    table = min(tables, key=Timetable.score)
    if market.periods > 1:
        part = 0.6 if market.times_matter else 0.15
        yield redated(table, patience, allowance.used + part * (until - allowance.used))
    yield from polished(table, patience, sizing.bound, until)


def _tried(
    sizing: Sizing, seed: int, patience: int, share: Callable[[float], float]
) -> tuple[Repairer, float]:
    """Fill a sizing's best lines, and buy for the rest. Return also the share that did not fit."""
    repairer = _lit(sizing, seed)
    table, wanted = repairer.table, sizing.carried[sizing.busiest].sum()
    table.fit(repairer.order)
    table.eject(repairer.order, patience, share(0.1))
    is_small = wanted < _MANY
    if is_near := wanted - table.placed.sum() < _HOPELESS * max(wanted, _MANY):
        repairer.persist(patience // 2, share(0.25))
    lack = max(wanted - table.placed.sum(), 0)
    if is_near or is_small:
        repairer.settle(repairer.order, 0, patience // 4, share(0.25))
    repairer.grow(repairer.order, 0)
    repairer.tighten(at_once=True)
    if is_small and sizing.first_margin:  # its cost says little until the margin is trimmed away
        repairer.trim(patience // 32, share(0.15))
        repairer.cheapen(patience // 256, share(0.1))
    return repairer, lack / max(wanted, 1)


def _lit(sizing: Sizing, seed: int) -> Repairer:
    """Return a repairer for an empty timetable that has a sizing's lines from the start."""
    market, lines, today = sizing.market, sizing.found[0].lines, sizing.market.today()
    table = _timetable(sizing, lines, seed)
    pairs = np.minimum(today.pairs + lines.pairs - market.free[-1], market.limits)
    table.light(Lines(pairs, today.bands | lines.bands))
    return Repairer(table)


def _timetable(sizing: Sizing, lines: Lines, seed: int) -> Timetable:
    """Return an empty timetable whose circuits favour the options of the routing program."""
    outfitter, ways, market = sizing.outfitter, sizing.routing.ways, sizing.market
    sizing.route(lines)
    amounts, prices, slots = sizing.routing.amounts(), sizing.prices.copy(), market.slots.size
    prices[:slots] += 0.3 * (prices[:slots].mean() or market.slot_prices[:slots].mean())
    ways.add_cheapest(by_link(outfitter, prices), _CHEAPEST_WAYS)
    options = options_at(outfitter, ways, prices, sizing.allowance)
    layout = MenuLayout(
        outfitter, [[*o, *a] for o, a in zip(options, amounts, strict=True)], prices
    )
    table = Timetable(layout, sizing.allowance, seed)
    favourites, left = np.full(len(table.kinds), NONE), [dict(own) for own in amounts]
    for circuit, kind in enumerate(table.kinds.tolist()):
        if left[kind] and left[kind][option := max(left[kind], key=left[kind].__getitem__)] > 0:
            left[kind][option] -= 1
            favourites[circuit] = layout.place_of(kind, option)
    table.favour(np.flatnonzero(favourites != NONE), favourites[favourites != NONE])
    return table
