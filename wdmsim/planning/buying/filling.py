"""From routes and lines to whole schedules, with slots and fibers."""

from collections.abc import Iterator
from copy import copy

import numpy as np

from wdmsim.planning.buying.allowance import WorkAllowance
from wdmsim.planning.buying.balancing import Balanced, LoadBalancer
from wdmsim.planning.buying.cells import NONE
from wdmsim.planning.buying.exact import ExactPlan
from wdmsim.planning.buying.funding import funded
from wdmsim.planning.buying.market import Lines
from wdmsim.planning.buying.menu import MenuLayout
from wdmsim.planning.buying.options import Option, Outfitter
from wdmsim.planning.buying.repair import Repairer
from wdmsim.planning.buying.schedule import BuySchedule
from wdmsim.planning.buying.sizing import Sizing
from wdmsim.planning.buying.timetable import Timetable
from wdmsim.planning.buying.ways import Ways

_CHEAPEST_WAYS = 8  # of each kind, that join the menu once there are prices
_MOST_PATIENCE = 20_000  # steps that gain nothing, before something is bought
_MOST_SIZINGS = 3
_FIRST_FILL, _FILL_STEP, _LEAST_STEP = 0.88, 0.03, 0.002  # of the slots of a large network
_WORK_AN_OPTION = 5e-5


def first_schedule(
    outfitter: Outfitter, ways: Ways, allowance: WorkAllowance, seed: int
) -> BuySchedule:
    """Return the plan in which each circuit in turn takes its cheapest place."""
    prices = outfitter.market.slot_prices
    layout = MenuLayout(outfitter, _options(outfitter, ways, prices, allowance), prices)
    repairer = Repairer(Timetable(layout, allowance, seed))
    repairer.grow(repairer.order)
    repairer.tighten()
    return funded(repairer)


def balanced(
    balancer: LoadBalancer, outfitter: Outfitter, ways: Ways, allowance: WorkAllowance, seed: int
) -> Iterator[BuySchedule]:
    """Yield ever better schedules for a large network, seeking how full its pairs can be."""
    timed, best = outfitter.market.periods > 1, None
    fill, step, failed, end = _FIRST_FILL, _FILL_STEP, False, allowance.mark(0.55 if timed else 0.8)
    while step > _LEAST_STEP and not allowance.past(end if best else 1.0):
        sized = balancer.sized(fill)
        if not balancer.steers_all:
            ways.add_cheapest(_by_link(outfitter, sized.prices), 2)
        repairer, order = _on_balanced(outfitter, ways, sized, allowance, seed)
        (table := repairer.table).fit(order)
        fits = not len(table.eject(order, _MOST_PATIENCE // 4, allowance.mark(0.12)))
        repairer.grow(repairer.order, 0)
        repairer.tighten(at_once=True)
        best = min(best or table, table, key=Timetable.score)
        yield _dated(repairer)
        failed |= not fits
        step /= 1 + (failed and (fits or fill > _FIRST_FILL))
        fill = np.clip(fill + (step if fits else -step), 0.5, 1.0)
        step *= 0.5 < fill < 1
    if best:
        yield _dated(_redated(best, _MOST_PATIENCE // 4, allowance.mark(0.8)))
        yield from _improved(Repairer(best), _MOST_PATIENCE // 4, 0.0, 1.0)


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
    layout = MenuLayout(outfitter, _options(outfitter, own, sized.prices, allowance), sized.prices)
    table, today = Timetable(layout, allowance, seed), market.today()
    chosen = zip(kinds, sized.routes[0].as_tuples(), strict=True)
    favourites = np.array([layout.place_on(kind, (route,)) for kind, route in chosen])
    table.favour(np.flatnonzero(favourites != NONE), favourites[favourites != NONE])
    table.light(Lines(np.maximum(today.pairs, sized.pairs), today.bands))
    hops = np.where(favourites == NONE, np.inf, sized.routes[0].hops)
    return Repairer(table), np.lexsort((-hops, -table.values))


def on_exact_plan(
    outfitter: Outfitter, plan: ExactPlan, allowance: WorkAllowance, seed: int
) -> BuySchedule | None:
    """Return the exact program's plan with slots and fibers, if they can be found."""
    options = [[option] if option else [] for option in plan.options]
    layout = MenuLayout(outfitter, options, outfitter.market.slot_prices, any_band=False)
    table = Timetable(layout, allowance, seed, np.arange(len(options)))
    carried = np.flatnonzero(table.least_costs < np.inf)
    table.start(carried, plan.starts[carried])
    table.light(plan.lines)
    firsts = np.array([plan.options[circuit][0][0].wavelength for circuit in carried])
    widths = np.array([plan.options[circuit][0][0].width for circuit in carried])
    table.fit(carried[np.lexsort((-widths, firsts, plan.starts[carried]))])
    return None if len(table.eject(carried, 2_000)) else BuySchedule.of(table, plan.owned)


def filled(sizing: Sizing, seed: int, until: float) -> Iterator[BuySchedule]:
    """Yield ever better schedules, starting from the lines that a sizing found.

    Lines that the circuits fill to the brim seldom give each the same slots on all its links. They
    are then sized again, with a margin that follows from how many found no place.
    """
    market, allowance, margin, tables = sizing.market, sizing.allowance, sizing.first_margin, []
    static = allowance.used + (until - allowance.used) * (
        0.55 if market.periods == 1 else 0.4 if market.times_matter else 0.45
    )

    def share(part: float) -> float:
        return allowance.used + part * max(static - allowance.used, 0.1 * (until - allowance.used))

    patience = min(200 + 20 * len(sizing.outfitter.workload.new), _MOST_PATIENCE)
    for _ in range(_MOST_SIZINGS):
        if margin:
            sizing.search(share(0.4), margin)
        repairer = _lit(sizing, seed)
        table, wanted = repairer.table, sizing.carried[sizing.busiest].sum()
        table.fit(repairer.order)
        table.eject(repairer.order, patience, share(0.1))
        lack = max(wanted - table.placed.sum(), 0) / max(wanted, 1)
        repairer.settle(
            repairer.order, 0, patience // 4, share(0.5 if market.periods > 1 else 0.25)
        )
        repairer.grow(repairer.order, 0)
        repairer.tighten(at_once=True)
        tables.append(table)
        yield _dated(repairer)
        if lack < 0.002 or (allowance.past(static - 0.04) and len(tables) > market.times_matter):
            break
        margin += min(max(1.3 * lack, 0.005), 0.06)
    table = min(tables, key=Timetable.score)
    if market.periods > 1:
        yield _dated(
            _redated(
                table,
                patience,
                allowance.used + (0.6 if market.times_matter else 0.15) * (until - allowance.used),
            )
        )
    yield from _improved(Repairer(table), patience, sizing.bound, until)


def _improved(
    repairer: Repairer, patience: int, bound: float, until: float
) -> Iterator[BuySchedule]:
    """Yield schedules with fewer purchases, and then with later ones."""
    table, market, allowance = repairer.table, repairer.market, repairer.allowance
    effort, end = (
        patience // 32,
        until
        - (until - allowance.used) * (0.6 if market.times_matter else 0.55) * (market.periods > 1),
    )
    while not (allowance.past(end) or effort > patience):
        equipment = table.menu.costs[table.places.options[table.placed]].sum()
        cost = market.worth(table.lines, market.free)[-1].sum() + equipment
        if table.placed.all() and cost <= bound * (1 + 1e-6) and not market.leases.any():
            break
        gained = repairer.trim(
            effort, allowance.used + (0.7 if equipment else 1) * (end - allowance.used)
        )
        repairer.cheapen(effort // 8, allowance.used + 0.7 * (end - allowance.used))
        effort *= 1 if gained else 4
        yield _dated(repairer)
    effort, most = 20 + patience // 256, 20 + patience // 2
    while market.periods > 1 and effort <= most and not allowance.past(until):
        repairer.tighten()
        before = table.score()[-1]
        repairer.postpone(effort, until)
        effort *= 2 if table.score()[-1] < before * 0.99 else 4
        yield _dated(repairer)


def _lit(sizing: Sizing, seed: int) -> Repairer:
    """Return a repairer for an empty timetable that has a sizing's lines from the start."""
    market, lines, today = sizing.market, sizing.found[0].lines, sizing.market.today()
    table = _timetable(sizing, lines, seed)
    pairs = np.minimum(today.pairs + lines.pairs - market.free[-1], market.limits)
    table.light(Lines(pairs, today.bands | lines.bands))
    return Repairer(table)


def _redated(table: Timetable, patience: int, until: float) -> Repairer:
    """Give a timetable's purchases later dates, if its circuits can be placed anew on those.

    Where buying later costs less, that is first tried with leave to buy a little more.
    """
    repairer, allowance, timed = Repairer(table), table.allowance, table.market.times_matter
    repairer.tighten()
    first = best = table.memento()
    score, began = table.score(), allowance.used
    for buys in (True, False)[not timed :] if table.market.periods > 1 else ():
        if allowance.past((began + until) / 2) and timed and not buys:
            break
        table.restore(first)
        fits = repairer.redate(patience, until, buys)
        repairer.tighten()
        if fits and table.score() <= score:
            best, score = table.memento(), table.score()
    table.restore(best)
    return repairer


def _dated(repairer: Repairer) -> BuySchedule:
    """Return a timetable's plan with each thing bought when it is first used."""
    lines = repairer.table.lines
    repairer.tighten()
    schedule = funded(repairer)
    repairer.table.light(lines)
    return schedule


def _timetable(sizing: Sizing, lines: Lines, seed: int) -> Timetable:
    """Return an empty timetable whose circuits favour the options of the routing program."""
    outfitter, ways, market = sizing.outfitter, sizing.routing.ways, sizing.market
    sizing.route(lines)
    amounts, prices, slots = sizing.routing.amounts(), sizing.prices.copy(), market.slots.size
    prices[:slots] += 0.3 * (prices[:slots].mean() or market.slot_prices[:slots].mean())
    ways.add_cheapest(_by_link(outfitter, prices), _CHEAPEST_WAYS)
    options = _options(outfitter, ways, prices, sizing.allowance)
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


def _by_link(outfitter: Outfitter, prices: np.ndarray) -> np.ndarray:
    """Return each link's least price of a slot, given those by row."""
    market = outfitter.market
    return np.asarray(prices[: market.slots.size].reshape(len(market.limits), -1).min(axis=1))


def _options(
    outfitter: Outfitter, ways: Ways, prices: np.ndarray, allowance: WorkAllowance
) -> list[list[Option]]:
    """Return on each known way the best option at these prices, and the cheapest and narrowest."""
    terrains = [
        outfitter.terrain(prices * factor) for factor in (1, 1e-6, 1e3)[: 1 + 2 * outfitter.chooses]
    ]
    found = []
    for kind, known in zip(ways.kinds, ways.known, strict=True):
        options = (
            outfitter.cheapest(kind, way, terrain)[1] for way in known for terrain in terrains
        )
        found.append([option for option in dict.fromkeys(options) if option])
        allowance.charge(_WORK_AN_OPTION * len(known) * len(terrains))
    return found
