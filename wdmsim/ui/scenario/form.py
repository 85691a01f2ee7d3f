"""Settings as a form. Each field changes its own key, and no other."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from wdmsim.editing.fields import Field
from wdmsim.editing.sections import FIELDS, message_of
from wdmsim.ui.choice import choice
from wdmsim.ui.notices import say
from wdmsim.ui.scenario.editor import ScenarioEditor
from wdmsim.ui.scenario.mistakes import listing

_COLUMNS = 2


def form(editor: ScenarioEditor, fields: Sequence[Field]) -> None:
    for field in (field for field in fields if field.holds == "choices"):
        _field(editor, field)
    narrow = [field for field in fields if field.holds != "choices"]
    for first in range(0, len(narrow), _COLUMNS):
        for column, field in zip(st.columns(_COLUMNS), narrow[first:], strict=False):
            with column:
                _field(editor, field)


def folded_form(editor: ScenarioEditor, fields: Sequence[Field]) -> None:
    """It opens by itself on a mistake."""
    if fields:
        wrong = any(flaw.key == field.key for flaw in editor.flaws for field in fields)
        with st.expander("More settings", expanded=wrong):
            form(editor, fields)


def _field(editor: ScenarioEditor, field: Field) -> None:
    def hear(typed: Any) -> None:
        rival = field.replaces if field.replaces in editor.edits.settings else None
        editor.change(field.typed(editor.edits, typed))
        if rival and rival not in editor.edits.settings:
            say(
                f"“{FIELDS[rival].label}” is cleared, since “{field.label}” takes its place.",
                "info",
            )

    shown = field.shown(editor.edits)
    if field.holds == "choices":
        _checkboxes(field, shown, hear)
    elif field.holds == "choice":
        words = {**field.options()}
        words.setdefault(shown, str(shown))
        choice(field.label, list(words), shown, hear, format_func=words.get, help=field.tooltip)
    else:
        bound = _bound(field.key, shown, hear)
        st.text_input(field.label, placeholder=field.empty, help=field.tooltip, **bound)
    listing(("", message_of(f)) for f in editor.flaws if not f.table and f.key == field.key)


def _checkboxes(field: Field, chosen: list[str], hear: Callable[[Any], None]) -> None:
    def toggle(option: str, on: bool) -> None:
        chosen[:] = [other for other in chosen if other != option] + [option] * on
        hear(list(chosen))

    st.markdown(field.label, help=field.tooltip)
    with st.container(gap=None):
        for option, words in field.options().items():
            st.checkbox(words, **_bound(option, option in chosen, partial(toggle, option)))


def _bound(name: str, value: Any, hear: Callable[[Any], None]) -> dict[str, Any]:
    """A widget's arguments. As in `choice`, each value has a widget of its own."""
    key = f"field_{name}_{value}"
    return {"value": value, "key": key, "on_change": lambda: hear(st.session_state[key])}
