"""The sidebar's choice of scenario."""

import streamlit as st

from wdmsim.api import load
from wdmsim.engine.wording import counted
from wdmsim.formats.layers import example_names
from wdmsim.formats.scenario_writer import to_document
from wdmsim.live.tabs import TABS
from wdmsim.model.scenario import Scenario
from wdmsim.ui.session import current_scenario, set_scenario
from wdmsim.ui.text import note


@st.cache_resource(show_spinner=False)
def examples() -> dict[str, Scenario]:
    return {name: load(name) for name in example_names()}


def scenario_picker() -> None:
    """Offers the examples, the scenario that the server was started on, and the tab's own."""
    scenario = current_scenario()
    options = {example.name: example for example in examples().values()}
    if scenario is not TABS.opening and all(scenario is not known for known in options.values()):
        st.session_state["own_scenario"] = scenario
    for own in filter(None, (TABS.opening, st.session_state.get("own_scenario"))):
        label = own.name
        while label in options and not _same(options[label], own):
            label += " (changed)"
        options[label] = own
    chosen = next(label for label, option in options.items() if _same(option, scenario))
    if st.session_state.get("scenario") != chosen:
        st.session_state["scenario"] = chosen
    st.selectbox(
        "Scenario",
        options,
        key="scenario",
        on_change=lambda: set_scenario(options[st.session_state["scenario"]]),
    )
    network = scenario.network
    sizes = (len(network.sites), "site"), (len(network.links), "link")
    note(", ".join(counted(*size) for size in (*sizes, (network.wavelengths, "channel"))))
    if scenario.description:
        note(scenario.description, lines=6)


def _same(one: Scenario, other: Scenario) -> bool:
    """Only scenarios of one name and network are written out to be compared."""
    if one is other or (one.name, one.network) != (other.name, other.network):
        return one is other
    return to_document(one) == to_document(other)
