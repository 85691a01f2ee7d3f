"""An order's or a rejected request's routes, channels and fixes."""

import streamlit as st

from wdmsim.charts.fit import fit_map, hops_channels, routes_channels
from wdmsim.charts.fit_gaps import hops_gaps, routes_gaps
from wdmsim.report import fits as report
from wdmsim.store.record import record_of
from wdmsim.studies.fits import wording
from wdmsim.studies.fits.result import Fit
from wdmsim.text import sentence
from wdmsim.ui.chart import chart
from wdmsim.ui.results import TALL, findings_card
from wdmsim.ui.settings import switch
from wdmsim.ui.sheets import sheets
from wdmsim.ui.text import card, heading, note

_MOST_ROUTES = 6  # that have a button
_MAP_TIP = (
    "Green is the route that is picked beside it, or else where the lightpaths go after any fix."
)
_CHANNELS_TIP = (
    "A lightpath needs one channel that is free on every link of its route. Grey cells are free, "
    "and bluer ones are taken on more links. Pick a route to see its links one by one: there, "
    "only full blue is taken on every fiber."
)
_GAPS = (
    "Gaps, by route",
    "A lightpath needs its slots side by side, and free on every link of its route. On the right "
    "are the widest gap and the width needed. The frame marks where it goes after the cheapest "
    "fix. Pick a route to see its links one by one.",
)


def cards(fit: Fit, key: str, title: str) -> None:
    """The map, the channels, the fixes under `title`, and tables."""
    record, (left, right) = record_of(fit), st.columns(2)
    with right:
        picked = _channels(fit, key)
        fixes = list(report.findings(record)) or [_without_a_fix(fit)]
        findings_card(title, report.fixes_tip(fit.scenario), fixes, "fixes")
    with left, card("Routes", _MAP_TIP, key="map"):
        routes = [position.route for position in fit.positions]
        routes += fit.room.routes if fit.room else ()
        routes = routes if picked is None else [fit.candidates[picked].route]
        to_light = list(fit.fixes[0].pairs) if fit.fixes else []
        figure = fit_map(fit.scenario.network, routes, fit.bottleneck, to_light, sorted(fit.down))
        chart(figure, key=f"{key}_map", height=TALL)
    sheets(key, report.tables(record))


def _channels(fit: Fit, key: str) -> int | None:
    """Return the candidate that the user has picked."""
    network, numbers = fit.scenario.network, range(min(len(fit.candidates), _MOST_ROUTES))
    blocks = fit.scenario.has_spectrum
    with st.container(border=True, key="card_link", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            heading(*(_GAPS if blocks else ("Channels, by route", _CHANNELS_TIP)))
            titles = {"all": "All"} | {str(n): str(n + 1) for n in numbers}
            picked = switch("Route", titles, key=f"{key}_route", default="all")
        if not fit.candidates:
            note("There is no route to show.")
        elif blocks:
            figure = routes_gaps(fit) if picked == "all" else hops_gaps(fit, int(picked))
        elif picked == "all":
            figure = routes_channels(network, fit.candidates)
        else:
            figure = hops_channels(network, fit.candidates[int(picked)])
        if fit.candidates:
            chart(figure, key=f"{key}_channels", height="calc(var(--wdm-short) - 0.6rem)")
    return None if picked == "all" else int(picked)


def _without_a_fix(fit: Fit) -> tuple[str, str]:
    if not fit.fits:
        return "No fix here", sentence(fit.remedy)
    if fit.room and fit.count == 0:
        return "Nothing", f"It rides {fit.room.where}."
    routes = [candidate.route for candidate in fit.candidates]
    return "Nothing", f"It fits {wording.where(fit.scenario, fit.placed, fit.protected, routes)}."
