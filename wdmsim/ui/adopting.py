"""Lets a planner go on with the network that a study has found, or take it away as a file."""

from collections.abc import Callable
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from wdmsim.errors import InputError
from wdmsim.formats.writers import WRITERS, Writer
from wdmsim.model.scenario import Scenario
from wdmsim.ui.notices import say
from wdmsim.ui.session import current_scenario, set_scenario
from wdmsim.ui.text import note, plain

_WIDTH = 300  # pixels


def use_scenario(scenario: Scenario) -> None:
    """Make a scenario the current one, and say so. The sidebar goes on offering the old one."""
    before = current_scenario()
    set_scenario(scenario)
    old = "the earlier version" if before.name == scenario.name else f"“{before.name}”"
    say(f"“{scenario.name}” is now the current scenario. The sidebar still offers {old}.")


def network_panel() -> DeltaGenerator:
    """Return the sidebar's panel for a planned network, to use in a `with`."""
    button = st.sidebar.popover("Use this network", icon=":material/input:", width="stretch")
    return button.container(width=_WIDTH, gap="xsmall")


def offer_network(name: str, make: Callable[[], Scenario]) -> None:
    """Show the buttons that use and download a network. It is made only when one is clicked."""

    def use() -> None:
        try:
            use_scenario(make())
        except InputError as error:
            say(str(error), "error")

    held = "slots" if current_scenario().network.bands else "channel"
    note(f"“{name}” has the plan's pairs lit, and every circuit pinned to its route and {held}.")
    st.button("Use it on every page", on_click=use, type="primary", width="stretch")
    note("Or download it:")
    for writer in WRITERS["toml"], WRITERS["workbook"]:
        download(writer, name, current_scenario(), partial(_written, writer, make))


def download(writer: Writer, name: str, like: Scenario, write: Callable[[], bytes]) -> None:
    """Show a button that downloads a scenario, unless the format cannot hold one `like` this."""
    stem = "-".join("".join(c if c.isalnum() else " " for c in name).split()) or "scenario"
    reason = writer.why_not(like)
    tip = reason or (writer.leaves_out and f"It holds no {writer.leaves_out}.")
    st.download_button(
        f"As {writer.title} ({writer.suffix})",
        write,
        stem + writer.suffix,
        key=f"download_as_{writer.module}",
        on_click="ignore",
        disabled=bool(reason),
        help=plain(tip) or None,
        width="stretch",
    )


def _written(writer: Writer, make: Callable[[], Scenario]) -> bytes:
    return writer.write(make())
