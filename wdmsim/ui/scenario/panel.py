"""The tabs in which a scenario is opened and edited. Only the open one is drawn."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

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

# Each tab, and the sections that it holds. With several, they are a second row of tabs.
_GROUPS = {
    OPEN: [OPEN],
    "Network": ["Links", "Sites"],
    "Demand": ["Services", "Traffic"],
    "Equipment": ["Channels", "Optics"],
    "Operations": ["Policy", "Cuts", "Engine", "Events"],
    "Build": ["Build"],
    "Run": ["Run"],
}
_TAB = '[role="tab"]'
_SECTIONS = {section.title: section for section in SECTIONS}


def panel(editor: ScenarioEditor) -> None:
    group = next(title for title, held in _GROUPS.items() if editor.section in held)
    firsts = {title: held[0] for title, held in _GROUPS.items()}
    with st.container(border=True, key="card_panel"):
        body = _open_tab(editor, "section", firsts, group)
        if len(held := _GROUPS[group]) > 1:
            with body:
                titles = {title: title for title in held}
                body = _open_tab(editor, f"within_{group}", titles, editor.section)
        with body:
            if group == OPEN:
                sources(editor)
            else:
                _section(editor, _SECTIONS[editor.section])
    _mark_tabs({section_of(flaw).title for flaw in editor.flaws})


def _open_tab(
    editor: ScenarioEditor, key: str, sections: dict[str, str], shown: str
) -> DeltaGenerator:
    """Show a row of tabs that each turn to a section, and return the one that is shown."""

    def turned() -> None:
        editor.section = sections[st.session_state[key]]

    if st.session_state.get(key) != shown:
        st.session_state[key] = shown
    titles = list(sections)
    return st.tabs(titles, key=key, on_change=turned)[titles.index(shown)]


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
    marked = []
    for place, (group, held) in enumerate(_GROUPS.items(), start=1):
        if wrong.intersection(held):
            marked.append(f'{_TAB}:nth-of-type({place}):not([role="tabpanel"] *)')
        marked += [
            f".st-key-within_{group} {_TAB}:nth-of-type({held.index(title) + 1})"
            for title in sorted(wrong.intersection(held))
        ]
    dot = '{ content: " ●"; color: var(--wdm-wrong); }'
    rules = "".join(f".st-key-card_panel {tab} p::after {dot}" for tab in marked)
    st.html(f"<style>{rules}</style>")
