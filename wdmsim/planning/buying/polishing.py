"""Improves a timetable that holds its circuits: fewer purchases first, and then later ones."""

from collections.abc import Iterator

from wdmsim.planning.buying.dating import Redater
from wdmsim.planning.buying.funding import funded
from wdmsim.planning.buying.repair import Repairer
from wdmsim.planning.buying.schedule import BuySchedule
from wdmsim.planning.buying.timetable import Timetable

MOST_PATIENCE = 20_000  # steps that gain nothing, before something is bought

_DATING = 0.62  # the share of the work that goes to the dates
_FILLS = 0.55, 0.7, 0.85  # of a link, at which its next pair is lit, as purchases are put off


def polished(table: Timetable, patience: int, bound: float, until: float) -> Iterator[BuySchedule]:
    """Yield schedules with fewer purchases, and then with later ones."""
    repairer, market, allowance = Redater(table), table.market, table.allowance
    effort = patience // 32
    end = until - (until - allowance.used) * _DATING * (market.periods > 1)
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
        yield dated(repairer)
    for fill in _FILLS if market.periods > 1 else ():
        repairer.tighten()
        if not repairer.delay(fill, patience // 2, allowance.used + (until - allowance.used) / 3):
            break
    effort, most = 20 + patience // 256, 20 + patience // 2
    while market.periods > 1 and effort <= most and not allowance.past(until):
        repairer.tighten()
        before = table.score()[-1]
        repairer.postpone(effort, until)
        effort *= 2 if table.score()[-1] < before * 0.99 else 4
        yield dated(repairer)


def redated(table: Timetable, patience: int, until: float) -> BuySchedule:
    """Date a timetable's purchases later if its circuits can be placed anew, and return its plan.

    Where buying later costs less, that is first tried with leave to buy a little more.
    """
    repairer, allowance, timed = Redater(table), table.allowance, table.market.times_matter
    repairer.tighten()
    first = best = table.memento()
    score, began = table.score(), allowance.used
    for buys in (True, False) if timed else (False,):
        if timed and not buys and allowance.past((began + until) / 2):
            break
        table.restore(first)
        fits = repairer.redate(patience, until, buys)
        repairer.tighten()
        if fits and table.score() <= score:
            best, score = table.memento(), table.score()
    table.restore(best)
    return dated(repairer)


def dated(repairer: Repairer) -> BuySchedule:
    """Return a timetable's plan with each thing bought when it is first used."""
    lines = repairer.table.lines
    repairer.tighten()
    schedule = funded(repairer)
    repairer.table.light(lines)
    return schedule
