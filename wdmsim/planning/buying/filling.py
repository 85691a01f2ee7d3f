"""From routes and lines to whole schedules, with slots and fibers."""

from collections.abc import Iterator

import numpy as np

from wdmsim.planning.buying.allowance import WorkAllowance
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
_WORK_AN_OPTION = 1.2e-4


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
    table.fit(carried[np.lexsort((firsts, plan.starts[carried]))])
    return None if len(table.eject(carried, 2_000)) else BuySchedule.of(table, plan.owned)


def filled(sizing: Sizing, seed: int, until: float) -> Iterator[BuySchedule]:
    """Yield ever better schedules, starting from the lines that a sizing found."""
    market, allowance, lines = sizing.market, sizing.allowance, sizing.found[0].lines
    timed = market.periods > 1
    table = _timetable(sizing, lines, seed)
    patience = min(200 + 20 * len(table.kinds), _MOST_PATIENCE)
    static = allowance.used + (until - allowance.used) * (0.6 if timed else 1.0)
    repairer, today = Repairer(table), market.today()
    bought = np.minimum(today.pairs + lines.pairs - market.free[-1], market.limits)
    table.light(Lines(bought, today.bands | lines.bands))
    repairer.settle(repairer.order, 0, patience, static)
    repairer.grow(repairer.order, 0)
    repairer.tighten(at_once=True)
    effort = patience // 16
    while not (allowance.past(static) or effort > patience):
        repairer.cheapen(effort // 8, static)
        yield _dated(repairer)
        if table.placed.all() and table.score()[2] <= sizing.bound * (1 + 1e-6) * market.weights[0]:
            break
        if not repairer.trim(effort, static):
            effort *= 4
    yield _dated(repairer)
    if timed and not allowance.past(until):
        yield from _put_off(table, patience, until)


def _put_off(table: Timetable, patience: int, until: float) -> Iterator[BuySchedule]:
    """Yield schedules that reach the timetable's last lines, but buy later."""
    repairer = Repairer(table, Lines(*(own[-1].copy() for own in table.lines)))
    repairer.tighten()
    before, score, placed = table.memento(), table.score(), np.flatnonzero(table.placed)
    table.favour(placed, table.places.options[placed])
    table.remove(placed)
    table.light(table.market.today())
    repairer.in_order(placed, patience, until)
    repairer.tighten()
    if table.score() > score:
        table.restore(before)
    yield funded(repairer)
    effort = patience // 64
    while effort <= patience // 4 and not table.allowance.past(until):
        repairer.postpone(effort, until)
        repairer.tighten()
        yield funded(repairer)
        effort *= 4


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
    ways.add_cheapest(prices[:slots].reshape(len(market.limits), -1).min(axis=1), _CHEAPEST_WAYS)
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
