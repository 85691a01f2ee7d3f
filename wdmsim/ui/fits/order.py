"""Does a new order fit today?"""

import numpy as np
import streamlit as st

from wdmsim.charts.rates import known_rates
from wdmsim.live.jobs import Job
from wdmsim.model.scenario import Scenario
from wdmsim.provision.sharing import client_rates
from wdmsim.store.record import record_of
from wdmsim.studies.fits.order import check_order
from wdmsim.studies.fits.result import Fit
from wdmsim.text import figure, rate_text
from wdmsim.ui.fits import cards
from wdmsim.ui.jobs import study_job
from wdmsim.ui.results import lead
from wdmsim.ui.session import results
from wdmsim.ui.settings import menu, optional_number, several, toggle
from wdmsim.ui.site_pair import site_pair

_COUNTS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 30, 40, 60, 80, 100)
_CLIENT_RATES = (10.0, 100.0, 400.0)


def ask(scenario: Scenario) -> Job[Fit | None]:
    """Show the order's form, and return the job that checks it."""
    a, z = site_pair(scenario.network, "order")
    rate = scenario.traffic.line_rate_gbps
    rates = sorted(
        {*known_rates(scenario).tolist(), *(m.gbps for m in scenario.transceivers.modes)}
    )
    rate = rate if rate in rates else rates[0]
    clients = np.unique(client_rates(scenario)).tolist()
    if any(clients):  # an inventory of clients is sold as clients
        rates = sorted({*filter(None, clients), *(r for r in _CLIENT_RATES if r <= rates[-1])})
        rate = rates[0]
    if len(rates) > 1 or any(clients):
        count = menu("Count", _COUNTS, str, key="order_count", default=1, width=120)
        rate = menu(
            "Client" if any(clients) else "Rate",
            rates,
            rate_text,
            key="order_rate",
            default=rate,
            width=120,
        )
    else:
        size = f"{{}} × {figure(rate)}G".format
        count = menu("Size", _COUNTS, size, key="order_count", default=1, width=160)
    order = a, z, count, None, toggle("Protected", key="order_protected", default=False)
    limits = _limits(scenario, (a, z))
    circuit, client = (None, rate) if any(clients) else (rate, None)
    return study_job(
        "order",
        (*order, rate, limits),
        "Checking",
        lambda tell, _: check_order(scenario, *order, tell, circuit, *limits, client),
    )


def _limits(scenario: Scenario, ends: tuple[str, str]) -> tuple[list[str], list[str], float | None]:
    """Show the order's limits, folded away, and return its via, avoid and latency."""
    sites = [name for name in scenario.network.site_names if name not in ends]
    count = sum(bool(results().get(f"order_{key}")) for key in ("via", "avoid", "latency"))
    with st.popover(f"Limits: {count}" if count else "Limits", key="order_limits"):
        via = several("Via, in order", sites, key="order_via")
        avoid = several("Avoid", [name for name in sites if name not in via], key="order_avoid")
        return via, avoid, optional_number("Most latency (ms)", key="order_latency")


def show_order(fit: Fit) -> None:
    """The remedy stands among the tiles and the cards, and so not in the headline."""
    lead(record_of(fit), fit.notes, fit.answer.removesuffix(f"; {fit.remedy}."))
    cards.cards(fit, "order", "What has to change")
