"""The tabs in which a scenario is opened and edited. Only the open one is drawn."""

import streamlit as st

from wdmsim.editing.rows import BANDS, Kind
from wdmsim.editing.sections import FIELDS, SECTIONS, Section, message_of, section_of
from wdmsim.ui.scenario.editor import OPEN, ScenarioEditor
from wdmsim.ui.scenario.form import folded_form, form
from wdmsim.ui.scenario.grid_choice import grid_choice
from wdmsim.ui.scenario.load_offer import load_offer
from wdmsim.ui.scenario.mistakes import listing
from wdmsim.ui.scenario.retuning import retuning_offer
from wdmsim.ui.scenario.sources import sources
from wdmsim.ui.scenario.table_editor import table_editor

_TITLES = [OPEN, *(section.title for section in SECTIONS)]


def panel(editor: ScenarioEditor) -> None:
    def turned() -> None:
        editor.section = st.session_state["section"]

    if st.session_state.get("section") != editor.section:
        st.session_state["section"] = editor.section
    with st.container(border=True, key="card_panel"):
        tabs = st.tabs(_TITLES, key="section", on_change=turned)
        with tabs[position := _TITLES.index(editor.section)]:
            if position:
                _section(editor, SECTIONS[position - 1])
            else:
                sources(editor)
    _mark_tabs({section_of(flaw).title for flaw in editor.flaws})


def _section(editor: ScenarioEditor, section: Section) -> None:
    general = (flaw for flaw in editor.flaws if not flaw.table and flaw.key not in FIELDS)
    listing(("", message_of(flaw)) for flaw in general if section_of(flaw) is section)
    fields = [field for field in section.fields if field.applies(editor.edits)]
    if section.title == "Channels":
        grid_choice(editor)
    folded = [field for field in fields if field.is_folded(editor.edits)]
    form(editor, [field for field in fields if field not in folded])
    if section.title == "Traffic":
        load_offer(editor)
    if section.title == "Channels":
        retuning_offer(editor)
    for kind in section.tables:
        if len(section.tables) == 1:
            table_editor(editor, kind)
        elif editor.edits.uses(kind) and (kind is not BANDS or editor.edits.tables[BANDS]):
            _folded_table(editor, kind)
    folded_form(editor, folded)


def _folded_table(editor: ScenarioEditor, kind: Kind) -> None:
    key = f"fold_{kind.title}"
    if any(flaw.table is kind for flaw in editor.flaws):
        st.session_state[key] = True
    fold = st.expander(kind.title, key=key, on_change="rerun")
    if fold.open:
        with fold:
            table_editor(editor, kind)


def _mark_tabs(wrong: set[str]) -> None:
    """By a style, since a new label would remount the tabs and the table being edited."""
    rules = "".join(
        f'.st-key-card_panel [role="tab"]:nth-of-type({_TITLES.index(title) + 1}) p::after'
        '{ content: " ●"; color: var(--wdm-wrong); }'
        for title in sorted(wrong)
    )
    st.html(f"<style>{rules}</style>")
