"""The ranking, and the failure that is picked in it or on the map."""

from uuid import uuid4

import pandas as pd
import streamlit as st

from wdmsim.charts import palette
from wdmsim.charts.failures import failure_map
from wdmsim.charts.figure import shortened
from wdmsim.model.scenario import Scenario
from wdmsim.report.link_ends import with_ends
from wdmsim.studies.failures import wording
from wdmsim.studies.failures.findings import Failure
from wdmsim.studies.failures.hits import Hit, flows, service_entry
from wdmsim.studies.failures.maintenance import links_of
from wdmsim.studies.failures.result import FailureStudy
from wdmsim.ui.chart import chart
from wdmsim.ui.choice import choice
from wdmsim.ui.failures.maintenance import take_out_button
from wdmsim.ui.session import current_scenario, results
from wdmsim.ui.text import card, heading, note

_RANKING_TIP = (
    "Of those hit, the protected survive on their other route. The rest are lost, "
    "unless restoration finds them a new route. Click a row to see it on the map."
)
_MAP_TIP = (
    "The wider a link, the more of the traffic hit runs along it. Point at a link for its counts, "
    "or click it to cut it."
)
_ALL = -1
_NAME_LENGTH = 24  # a longer one would push the losses out of sight
_RANKING_PIXELS, _BAR_PIXELS = 425, 105


def view_names(scenario: Scenario) -> dict[str, str]:
    """Return what to call each restoration policy. Services sold as restored always are."""
    if scenario.traffic.has_restoration:
        return {"reroute": "All rerouted", "none": "As sold"}
    return {"reroute": "With restoration", "none": "Without"}


def picked(ranked: list[Failure]) -> Failure:
    """The worst, until another is clicked."""
    risk = results().get("failure")
    return next((failure for failure in ranked if failure.risk == risk), ranked[0])


def _pick(failure: Failure) -> None:
    results().update(failure=failure.risk, failure_service=_ALL)


def ranking_card(ranked: list[Failure], chosen: Failure, restoration: bool, second: bool) -> None:
    """`second` failures come during maintenance, where the two views do not compare."""
    sites = chosen.risk.kind == "site"
    first = "Site" if sites else "Cut"
    views = {"Lost, restoring": True, "Lost without": False}
    if current_scenario().traffic.has_restoration:
        views = {"Lost, all rerouted": True, "Lost as sold": False}
    views = {"Lost as well": restoration} if second else views
    frame = pd.DataFrame(
        {
            first: [
                shortened(f.risk.name if sites else f.risk.label, _NAME_LENGTH) for f in ranked
            ],
            "Hit": [failure.hit_in(restoration) for failure in ranked],
            "Protected": [failure.protected for failure in ranked],
        }
        | {title: [f.size(view) for f in ranked] for title, view in views.items()}
    )
    most = max(1, *(failure.size(view) for failure in ranked for view in views.values()))
    columns = {
        title: st.column_config.ProgressColumn(
            format="localized",
            width=_BAR_PIXELS,
            max_value=most,
            color=palette.REJECTED if view == restoration else palette.NEUTRAL,
        )
        for title, view in views.items()
    }
    # A new widget drops its selection, which another scenario or a click on the map outdates.
    edition = results().setdefault("failure_ranking", uuid4().hex)
    key, row = f"ranking_{sites}_{restoration}_{edition}", ranked.index(chosen)

    def clicked() -> None:
        for index, _ in st.session_state[key]["selection"]["cells"]:
            _pick(ranked[index])

    tint = f"background-color: {palette.SELECTED}"
    marked = frame.style.map(lambda _: tint, subset=(row, [first]))
    units = (
        "Losses are in Gb/s, and the rest in lightpaths." if chosen.by_gbps else "In lightpaths."
    )
    with card(
        "Sites, by transit traffic lost"
        if sites
        else f"{'Second cuts' if second else 'Cuts'}, worst first"
        + ", in Gb/s lost" * chosen.by_gbps,
        f"{units} {_RANKING_TIP}",
        key="ranking",
    ):
        st.dataframe(
            marked,
            key=key,
            hide_index=True,
            column_config=columns,
            column_order=[first, *views, "Hit", "Protected"],
            row_height=30,
            height=_RANKING_PIXELS,
            on_select=clicked,
            selection_mode="single-cell",
        )


def map_card(study: FailureStudy, chosen: Failure, hits: list[Hit], restoration: bool) -> None:
    network, risk = study.scenario.network, chosen.risk
    services = [_ALL, *dict.fromkeys(hit.service for hit in hits)]
    service = kept if (kept := results().get("failure_service")) in services else _ALL

    def called(index: int) -> str:
        if index == _ALL:
            return "All services hit"
        return "{name} ({a}–{z})".format_map(service_entry(study.studied, index))

    def cut(link: int | None) -> None:
        for failure in study.tried:
            if failure.risk.kind == "link" and failure.risk.links == (link,):
                _pick(failure)
                results().update(failure_kind="cuts", failure_ranking=uuid4().hex)

    with st.container(border=True, key="card_map", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            with st.container(gap=None):
                label = with_ends(network, risk.label)
                heading(f"If {label} fails{' too' * bool(study.during)}", _MAP_TIP)
                note(wording.toll(chosen, restoration), lines=1)
            choice(
                "Service",
                services,
                service,
                lambda index: results().update(failure_service=index),
                format_func=called,
                label_visibility="collapsed",
                width=190,
            )
        shown = [hit for hit in hits if service in (_ALL, hit.service)]
        site = network.site_index[risk.name] if risk.kind == "site" else None
        figure = failure_map(network, flows(network, links_of([risk, *study.during]), shown), site)
        chart(figure, key="failure_map", height=_RANKING_PIXELS - 60, on_link=cut)
        take_out_button(study, risk)
