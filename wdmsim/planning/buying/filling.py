"""The first schedule, that of the exact program, and the options that circuits choose from."""

import numpy as np

from wdmsim.planning.buying.allowance import WorkAllowance
from wdmsim.planning.buying.exact import ExactPlan
from wdmsim.planning.buying.funding import funded
from wdmsim.planning.buying.menu import MenuLayout
from wdmsim.planning.buying.options import Option, Outfitter
from wdmsim.planning.buying.repair import Repairer
from wdmsim.planning.buying.schedule import BuySchedule
from wdmsim.planning.buying.timetable import Timetable
from wdmsim.planning.buying.ways import Ways

_WORK_AN_OPTION = 5e-5


def first_schedule(
    outfitter: Outfitter, ways: Ways, allowance: WorkAllowance, seed: int
) -> BuySchedule:
    """Return the plan in which each circuit in turn takes its cheapest place."""
    prices = outfitter.market.slot_prices
    layout = MenuLayout(outfitter, options_at(outfitter, ways, prices, allowance), prices)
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
    widths = np.array([plan.options[circuit][0][0].width for circuit in carried])
    table.fit(carried[np.lexsort((-widths, firsts, plan.starts[carried]))])
    return None if len(table.eject(carried, 2_000)) else BuySchedule.of(table, plan.owned)


def options_at(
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


def by_link(outfitter: Outfitter, prices: np.ndarray) -> np.ndarray:
    """Return each link's least price of a slot, given those by row."""
    market = outfitter.market
    return np.asarray(prices[: market.slots.size].reshape(len(market.limits), -1).min(axis=1))
