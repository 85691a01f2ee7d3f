"""Says what a new grid did to the channels in use, and offers the other way to take them."""

import streamlit as st

from wdmsim.editing.retuning import freed, off_the_grid, other_reading
from wdmsim.editing.spectrum import misplaced
from wdmsim.text import counted
from wdmsim.ui.notices import say
from wdmsim.ui.scenario.editor import ScenarioEditor
from wdmsim.ui.text import note


def retuning_offer(editor: ScenarioEditor) -> None:
    if editor.previous and (found := other_reading(editor.previous, editor.edits)):
        other, kept, changed = found
        with st.container(key="ask_grid", horizontal=True, vertical_alignment="center"):
            note(
                f"Channels in use and reserved ones kept their {kept}, so their {changed} changed."
            )
            st.button(f"Keep their {changed} instead", on_click=editor.amend, args=(other,))
    lacked = _lacked(editor)

    def free() -> None:
        editor.change(freed(editor.edits, _lacked(editor)))
        say(f"{counted(len(lacked), 'lightpath')} may now take any channel. Undo takes that back.")

    if lacked:
        with st.container(key="ask_retune", horizontal=True, vertical_alignment="center"):
            lacks = "has no room at" if editor.edits.is_flexible else "lacks"
            note(f"This grid {lacks} the frequency of {counted(len(lacked), 'lightpath')} in use.")
            st.button("Retune to any channel", on_click=free)


def _lacked(editor: ScenarioEditor) -> list[tuple[int, str]]:
    if not editor.flaws:
        return []
    return sorted({*off_the_grid(editor.edits), *misplaced(editor.edits, editor.flaws)})
