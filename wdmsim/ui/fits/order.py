"""Does a new order fit today?"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from wdmsim.live.jobs import Job
from wdmsim.model.scenario import Scenario
from wdmsim.studies.fits.order import check_order
from wdmsim.studies.fits.result import Fit
from wdmsim.text import figure
from wdmsim.ui.fits import cards
from wdmsim.ui.jobs import stoppable
from wdmsim.ui.settings import menu, toggle
from wdmsim.ui.text import headline, tiles

_COUNTS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 30, 40, 60, 80, 100)


@dataclass(frozen=True)
class OrderForm:
    a: str
    z: str
    count: int
    protected: bool


def ask(scenario: Scenario) -> OrderForm:
    """It opens on the two sites at which the most fibers meet."""
    network, rate = scenario.network, scenario.traffic.line_rate_gbps
    lit = np.repeat([link.fibers for link in network.links], 2)
    busiest = np.argsort(-np.bincount(network.tails, lit, len(network.sites)), kind="stable")
    first, second = (network.site_names[site] for site in busiest[:2])
    names = sorted(network.site_names)
    a = menu("From", names, str, key="order_a", default=first, width=180, searchable=True)
    others, usual = [name for name in names if name != a], first if a == second else second
    z = menu("To", others, str, key="order_z", default=usual, width=180, searchable=True)
    count = menu(
        "Size", _COUNTS, lambda n: f"{n} × {figure(rate)}G", key="order_count", default=1, width=160
    )
    return OrderForm(a, z, count, toggle("Protected", key="order_protected", default=False))


def work_out(scenario: Scenario, order: OrderForm, job: Job[Fit | None]) -> Fit | None:
    check = partial(check_order, scenario, order.a, order.z, order.count, None, order.protected)
    return stoppable(job, "Checking", check)


def show_order(fit: Fit) -> None:
    if fit.fits:
        headline(fit.answer, " ".join(fit.notes))
    elif fit.placed:
        answer = f"No: there is room for only {fit.fitting:,} of {fit.count:,}"
        headline(answer, " ".join([f"For the rest, {fit.why}.", *fit.notes]))
    else:
        headline(f"No: {fit.why}", " ".join(fit.notes))
    tiles(cards.figures(fit))
    cards.cards(fit, "order", "What has to change")
