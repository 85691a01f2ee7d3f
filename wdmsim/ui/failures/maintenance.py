"""Taking links and ducts out of service on the Failures page, and putting them back."""

from uuid import uuid4

import streamlit as st

from wdmsim.charts.figure import shortened
from wdmsim.model.risks import Risk
from wdmsim.studies.failures.maintenance import name_of
from wdmsim.studies.failures.result import FailureStudy
from wdmsim.ui.session import results
from wdmsim.ui.text import plain

_OUT_TIP = "As for maintenance: see who drops, who runs unprotected, and the worst second cut."


def out_of_service() -> tuple[str, ...]:
    """Return the names of what is out, with a button for each that puts it back."""
    names = results().get("failure_during", ())
    for place, name in enumerate(names):
        st.button(
            plain(f"Out: {shortened(name)}"),
            key=f"put_back_{place}",
            help="Put it back in service.",
            icon=":material/close:",
            on_click=_keep_out,
            args=(tuple(other for other in names if other != name),),
        )
    return names


def take_out_button(study: FailureStudy, risk: Risk) -> None:
    names = [name_of(study.scenario.network, own) for own in (*study.during, risk)]
    st.button(
        "Take it out of service",
        key="take_out",
        help=_OUT_TIP,
        icon=":material/construction:",
        type="tertiary",
        disabled=risk.kind == "site",
        on_click=_keep_out,
        args=(tuple(names),),
    )


def _keep_out(names: tuple[str, ...]) -> None:
    results().update(failure_during=names, failure=None, failure_ranking=uuid4().hex)
