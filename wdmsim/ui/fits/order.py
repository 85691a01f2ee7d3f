"""Does a new order fit today?"""

import numpy as np

from wdmsim.charts.rates import known_rates
from wdmsim.live.jobs import Job
from wdmsim.model.scenario import Scenario
from wdmsim.store.record import record_of
from wdmsim.studies.fits.order import check_order
from wdmsim.studies.fits.result import Fit
from wdmsim.text import figure, rate_text
from wdmsim.ui.fits import cards
from wdmsim.ui.jobs import study_job
from wdmsim.ui.results import lead
from wdmsim.ui.settings import menu, toggle

_COUNTS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 30, 40, 60, 80, 100)


def ask(scenario: Scenario) -> Job[Fit | None]:
    """Show the order's form, and return the job that checks it.

    It opens on the two sites at which the most fibers meet.
    """
    network, rate = scenario.network, scenario.traffic.line_rate_gbps
    lit = np.repeat([link.fibers for link in network.links], 2)
    busiest = np.argsort(-np.bincount(network.tails, lit, len(network.sites)), kind="stable")
    first, second = (network.site_names[site] for site in busiest[:2])
    names = sorted(network.site_names)
    a = menu("From", names, str, key="order_a", default=first, width=180, searchable=True)
    others, usual = [name for name in names if name != a], first if a == second else second
    z = menu("To", others, str, key="order_z", default=usual, width=180, searchable=True)
    rates = sorted(
        {*known_rates(scenario).tolist(), *(m.gbps for m in scenario.transceivers.modes)}
    )
    rate = rate if rate in rates else rates[0]
    if len(rates) > 1:
        count = menu("Count", _COUNTS, str, key="order_count", default=1, width=120)
        rate = menu("Rate", rates, rate_text, key="order_rate", default=rate, width=120)
    else:
        size = f"{{}} × {figure(rate)}G".format
        count = menu("Size", _COUNTS, size, key="order_count", default=1, width=160)
    order = a, z, count, None, toggle("Protected", key="order_protected", default=False)
    return study_job(
        "order",
        (*order, rate),
        "Checking",
        lambda tell, _: check_order(scenario, *order, tell, rate),
    )


def show_order(fit: Fit) -> None:
    """The remedy stands among the tiles and the cards, and so not in the headline."""
    lead(record_of(fit), fit.notes, fit.answer.removesuffix(f"; {fit.remedy}."))
    cards.cards(fit, "order", "What has to change")
