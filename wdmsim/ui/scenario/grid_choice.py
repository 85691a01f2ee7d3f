"""The one step from a fixed grid to bands of slots, and back."""

import streamlit as st

from wdmsim.editing.rows import BANDS
from wdmsim.editing.spectrum import with_bands
from wdmsim.text import listed
from wdmsim.ui.choice import choice
from wdmsim.ui.scenario.editor import ScenarioEditor

_GRIDS: dict[tuple[str, ...], str] = {
    (): "Fixed channels",
    ("C",): "Flexible: C band",
    ("C", "L"): "Flexible: C and L bands",
}
_TIP = (
    "On a flexible grid each lightpath takes a run of slots, as wide as its rate and mode need. "
    "Circuits in use and reserved spectrum keep their frequencies."
)


def grid_choice(editor: ScenarioEditor) -> None:
    def hear(names: tuple[str, ...]) -> None:
        editor.change(with_bands(editor.edits, names))

    now = tuple(str(row.keys.get("name", "?")) for row in editor.edits.tables[BANDS] if row.keys)
    words = _GRIDS if now in _GRIDS else _GRIDS | {now: f"Flexible: {listed(now)}"}
    with st.columns(2)[0]:
        choice("Grid", list(words), now, hear, format_func=words.get, help=_TIP)
