"""Schedules for a network that is too large for the routing program."""

from collections.abc import Iterator
from copy import copy

import numpy as np

from wdmsim.planning.buying.allowance import WorkAllowance
from wdmsim.planning.buying.balancing import Balanced, LoadBalancer
from wdmsim.planning.buying.cells import NONE
from wdmsim.planning.buying.filling import by_link, options_at
from wdmsim.planning.buying.market import Lines
from wdmsim.planning.buying.menu import MenuLayout
from wdmsim.planning.buying.options import Outfitter
from wdmsim.planning.buying.polishing import MOST_PATIENCE, dated, polished, redated
from wdmsim.planning.buying.repair import Repairer
from wdmsim.planning.buying.schedule import BuySchedule
from wdmsim.planning.buying.timetable import Timetable
from wdmsim.planning.buying.ways import Ways

_FIRST_FILL, _FILLS = 0.88, (0.5, 1.02)  # shares of a link's slots: the first tried, and the range
_STEP, _CLOSE = 0.025, 0.004
_PATIENCE = MOST_PATIENCE // 4


def balanced(
    balancer: LoadBalancer, outfitter: Outfitter, ways: Ways, allowance: WorkAllowance, seed: int
) -> Iterator[BuySchedule]:
    """Yield ever better schedules, seeking by bisection how full the pairs can be."""
    best: Timetable | None = None
    fill, (fitted, too_full) = _FIRST_FILL, _FILLS
    end = allowance.mark(0.55 if outfitter.market.periods > 1 else 0.8)
    while too_full - fitted > _CLOSE and not allowance.past(end if best else 1.0):
        sized = balancer.sized(fill)
        if not balancer.steers_all:
            ways.add_cheapest(by_link(outfitter, sized.prices), 2)
        repairer, order = _on_balanced(outfitter, ways, sized, allowance, seed)
        (table := repairer.table).fit(order)
        left = table.eject(order, _PATIENCE, allowance.mark(0.12))
        repairer.grow(repairer.order, 0)
        repairer.tighten(at_once=True)
        best = min(best or table, table, key=Timetable.score)
        yield dated(repairer)
        fitted, too_full = (fitted, fill) if len(left) else (fill, too_full)
        fill = float(np.clip((fitted + too_full) / 2, fill - 3 * _STEP, fill + _STEP))
    if best:
        if outfitter.market.periods > 1:
            yield redated(best, _PATIENCE, allowance.mark(0.8))
        yield from polished(best, _PATIENCE, 0.0, 1.0)


def _on_balanced(
    outfitter: Outfitter, ways: Ways, sized: Balanced, allowance: WorkAllowance, seed: int
) -> tuple[Repairer, np.ndarray]:
    """Return a repairer for an empty timetable on these pairs, and the circuits, longest first."""
    market, workload = outfitter.market, outfitter.workload
    kinds, own = workload.kind_of[workload.new].tolist(), copy(ways)
    own.known = [dict(known) for known in ways.known]
    for routes in sized.routes:
        for kind, route in zip(kinds, routes.as_tuples(), strict=True):
            own.known[kind] |= {(route,): None} if route else {}
    layout = MenuLayout(
        outfitter, options_at(outfitter, own, sized.prices, allowance), sized.prices
    )
    table, today = Timetable(layout, allowance, seed), market.today()
    chosen = zip(kinds, sized.routes[0].as_tuples(), strict=True)
    favourites = np.array([layout.place_on(kind, (route,)) for kind, route in chosen])
    table.favour(np.flatnonzero(favourites != NONE), favourites[favourites != NONE])
    table.light(Lines(np.maximum(today.pairs, sized.pairs), today.bands))
    hops = np.where(favourites == NONE, np.inf, sized.routes[0].hops)
    return Repairer(table), np.lexsort((-hops, -table.values))
