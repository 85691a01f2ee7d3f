"""The sidebar's choice of scenario."""

import tomllib
from pathlib import Path

import streamlit as st

from wdmsim.api import load
from wdmsim.engine.wording import counted
from wdmsim.formats.layers import example_names
from wdmsim.formats.scenario_writer import to_document
from wdmsim.live.tabs import TABS
from wdmsim.locations import app_folder
from wdmsim.model.scenario import Scenario
from wdmsim.ui.choice import choice
from wdmsim.ui.session import current_scenario, set_scenario
from wdmsim.ui.text import note


def scenario_picker() -> None:
    """Offers the examples, the scenario that the server was started on, and the tab's own."""
    scenario = current_scenario()
    if scenario is not TABS.opening and not _is_example(scenario):
        st.session_state["own_scenario"] = scenario
    own: dict[str, Scenario] = {}
    for other in (TABS.opening, st.session_state.get("own_scenario")):
        if other and not _is_example(other):
            label = other.name
            while label in own or label in _examples():
                label += " (changed)"
            own[label] = other
    chosen = next((label for label, other in own.items() if other is scenario), scenario.name)
    labels = [*own, *_examples()]
    choice(
        "Scenario", labels, chosen, lambda label: set_scenario(own.get(label) or _example(label))
    )
    network = scenario.network
    sizes = {"site": len(network.sites), "link": len(network.links), "channel": network.wavelengths}
    note(", ".join(counted(count, noun) for noun, count in sizes.items()))
    if scenario.description:
        note(scenario.description, lines=8)


@st.cache_resource(show_spinner=False)
def _examples() -> dict[str, Path]:
    """By title. They are loaded only when chosen, since fitting their fibers can take a while."""
    paths = [app_folder() / "scenarios" / f"{name}.toml" for name in example_names()]
    return {tomllib.loads(path.read_text("utf-8")).get("name", path.stem): path for path in paths}


@st.cache_resource(show_spinner="Loading the example…")
def _example(title: str) -> Scenario:
    return load(_examples()[title])


def _is_example(scenario: Scenario) -> bool:
    if scenario.name not in _examples():
        return False
    example = _example(scenario.name)
    return scenario is example or to_document(scenario) == to_document(example)
