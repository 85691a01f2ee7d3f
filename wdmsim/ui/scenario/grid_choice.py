"""The one step from a fixed grid to bands of slots and back, and that to the standard modes."""

import streamlit as st

from wdmsim.editing.rows import BANDS, MODES
from wdmsim.editing.spectrum import standard_rows, with_bands, with_table
from wdmsim.text import listed
from wdmsim.ui.choice import choice
from wdmsim.ui.notices import say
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


def _standard_modes(editor: ScenarioEditor) -> None:
    def take() -> None:
        replaced = editor.edits.has(MODES)
        editor.change(with_table(editor.edits, MODES, rows))
        st.session_state[f"fold_{MODES.title}"] = True
        say("The modes are now the standard ones." + " Undo brings yours back." * replaced, "info")

    rows = standard_rows()
    st.button(
        "Use the standard modes",
        on_click=take,
        disabled=editor.edits.tables[MODES] == rows,
        help="Nine coherent pluggables from 100G to 800G, limited by OSNR and dispersion. Their "
        "prices are illustrative.",
    )


def grid_choice(editor: ScenarioEditor) -> None:
    def hear(names: tuple[str, ...]) -> None:
        editor.change(with_bands(editor.edits, names))

    now = tuple(str(row.keys.get("name", "?")) for row in editor.edits.tables[BANDS] if row.keys)
    words = _GRIDS if now in _GRIDS else _GRIDS | {now: f"Flexible: {listed(now)}"}
    left, right = st.columns(2, vertical_alignment="bottom")
    with right:
        _standard_modes(editor)
    with left:
        choice("Grid", list(words), now, hear, format_func=words.get, help=_TIP)
