"""The sidebar's choice of scenario."""

import tomllib
from itertools import chain, count
from pathlib import Path

import streamlit as st

from wdmsim.editing.saved import saved_names
from wdmsim.errors import InputError
from wdmsim.formats.folders import Uploads, example_names
from wdmsim.formats.scenario_reader import read_scenario
from wdmsim.formats.scenario_writer import to_document
from wdmsim.live.tabs import TABS
from wdmsim.loading import finish
from wdmsim.locations import app_folder
from wdmsim.model.scenario import Scenario
from wdmsim.report.columns import size_of
from wdmsim.ui.choice import choice
from wdmsim.ui.notices import say
from wdmsim.ui.scenario.editor import has_unused_edits
from wdmsim.ui.session import current_scenario, lasting, set_scenario
from wdmsim.ui.shelf import Shelf
from wdmsim.ui.text import note

_LEADING = ("germany", "national", "europe", "continental", "flexgrid")
_LONGEST_SHOWN = 24
_DIVIDER = "── More examples ──"


def scenario_picker() -> None:
    """Offers the one that the server was started on, the tab's own, saved ones and examples."""
    scenario, shelf = current_scenario(), lasting(Shelf)
    if not (shelf.find(scenario) or scenario is TABS.opening or _is_example(scenario)):
        shelf.put(scenario)
    saved = {f"{name} (saved)": name for name in saved_names()}
    own = _unsaved(shelf, {*saved, *examples()})
    entry = shelf.find(scenario)
    usual = f"{entry.saved_as} (saved)" if entry else scenario.name
    chosen = next((label for label, other in own.items() if other is scenario), usual)

    def choose(label: str) -> None:
        if label == _DIVIDER:
            return
        try:
            other = shelf.put_saved(saved[label]) if label in saved else own.get(label)
            set_scenario(other or _example(label))
        except InputError as error:
            say(str(error), "error")

    leading, others = example_titles()
    labels = dict.fromkeys([*own, *saved, *leading, _DIVIDER, *others, chosen])
    choice("Scenario", list(labels), chosen, choose)
    if len(chosen) > _LONGEST_SHOWN:  # the menu cuts off its end, which may tell two apart
        note(chosen, lines=2)
    note(size_of(scenario.network))
    if scenario.description:
        note(scenario.description, lines=8)
    if has_unused_edits():
        st.badge("Edits are not in use yet", color="orange", help="They wait on the Scenario page.")


def _unsaved(shelf: Shelf, taken: set[str]) -> dict[str, Scenario]:
    """Return the scenarios that only this tab or this server has, each under a label of its own."""
    opening = TABS.opening
    own = {} if opening is None or _is_example(opening) else {_free(opening.name, taken): opening}
    for entry in shelf.entries:
        if not entry.is_saved:
            name = f"{entry.saved_as} (earlier version)" if entry.saved_as else entry.scenario.name
            own[_free(name, {*taken, *own})] = entry.scenario
    return own


def _free(name: str, taken: set[str]) -> str:
    changed = (f"{name} (changed{f' {number}' * (number > 1)})" for number in count(1))
    return next(label for label in chain([name], changed) if label not in taken)


@st.cache_resource(show_spinner=False)
def examples() -> dict[str, Path]:
    """By title. They are loaded only when chosen, since fitting their fibers can take a while."""
    paths = [app_folder() / "scenarios" / f"{name}.toml" for name in example_names()]
    return {tomllib.loads(path.read_text("utf-8")).get("name", path.stem): path for path in paths}


def example_titles() -> tuple[list[str], list[str]]:
    """Return the titles of the few examples to see first, and those of the others."""
    titles = {path.stem: title for title, path in examples().items()}
    return [titles.pop(name) for name in _LEADING if name in titles], list(titles.values())


@st.cache_resource(show_spinner="Loading the example…")
def _example(title: str) -> Scenario:
    return finish(read_scenario(examples()[title].stem, folder=Uploads()))


def _is_example(scenario: Scenario) -> bool:
    if scenario.name not in examples():
        return False
    example = _example(scenario.name)
    return scenario is example or to_document(scenario) == to_document(example)
