"""The sidebar's choice of scenario."""

import tomllib
from pathlib import Path

import streamlit as st

from wdmsim.api import load
from wdmsim.editing.saved import open_saved, saved_names
from wdmsim.errors import InputError
from wdmsim.formats.folders import example_names
from wdmsim.formats.scenario_writer import to_document
from wdmsim.live.tabs import TABS
from wdmsim.locations import app_folder
from wdmsim.model.scenario import Scenario
from wdmsim.text import counted
from wdmsim.ui.choice import choice
from wdmsim.ui.notices import say
from wdmsim.ui.scenario.editor import has_unused_edits
from wdmsim.ui.session import current_scenario, results, set_scenario
from wdmsim.ui.text import note


def scenario_picker() -> None:
    """Offers the one that the server was started on, the tab's own, saved ones and examples."""
    scenario = current_scenario()
    saved = {f"{name} (saved)": name for name in saved_names()}
    picked = results().get("picked_saved")  # forgotten when the scenario changes
    if picked not in saved and scenario is not TABS.opening and not _is_example(scenario):
        st.session_state["own_scenario"] = scenario
    own: dict[str, Scenario] = {}
    for other in (TABS.opening, st.session_state.get("own_scenario")):
        if other and not _is_example(other):
            label = other.name
            while label in own or label in saved or label in examples():
                label += " (changed)"
            own[label] = other
    chosen = next((label for label, other in own.items() if other is scenario), scenario.name)

    def choose(label: str) -> None:
        if label in saved:
            _use_saved(saved[label], label)
        else:
            set_scenario(own.get(label) or _example(label))

    choice("Scenario", [*own, *saved, *examples()], picked if picked in saved else chosen, choose)
    network = scenario.network
    sizes = {"site": len(network.sites), "link": len(network.links), "channel": network.wavelengths}
    note(", ".join(counted(count, noun) for noun, count in sizes.items()))
    if scenario.description:
        note(scenario.description, lines=8)
    if has_unused_edits():
        st.badge("Edits are not in use yet", color="orange", help="They wait on the Scenario page.")


def _use_saved(name: str, label: str) -> None:
    try:
        set_scenario(open_saved(name))
        results()["picked_saved"] = label
    except InputError as error:
        say(str(error), "error")


@st.cache_resource(show_spinner=False)
def examples() -> dict[str, Path]:
    """By title. They are loaded only when chosen, since fitting their fibers can take a while."""
    paths = [app_folder() / "scenarios" / f"{name}.toml" for name in example_names()]
    return {tomllib.loads(path.read_text("utf-8")).get("name", path.stem): path for path in paths}


@st.cache_resource(show_spinner="Loading the example…")
def _example(title: str) -> Scenario:
    return load(examples()[title])


def _is_example(scenario: Scenario) -> bool:
    if scenario.name not in examples():
        return False
    example = _example(scenario.name)
    return scenario is example or to_document(scenario) == to_document(example)
