"""Mistakes: all of them in one list, and each at its place."""

from collections.abc import Iterable
from html import escape

import streamlit as st

from wdmsim.editing.sections import message_of, place_of
from wdmsim.editing.spelling import other_spellings, respelled
from wdmsim.text import counted, listed
from wdmsim.ui.scenario.editor import ScenarioEditor
from wdmsim.ui.text import card, note, plain

_MOST_BUTTONS = 20


def mistakes_card(editor: ScenarioEditor) -> None:
    with card("Mistakes", "Click one to go to its place.", key="mistakes"):
        _offer_spellings(editor)
        for index, flaw in enumerate(editor.flaws[:_MOST_BUTTONS]):
            st.button(
                f"**{plain(place_of(flaw, editor.edits))}**  \n{plain(message_of(flaw))}",
                key=f"mistake_{index}",
                on_click=editor.seek,
                args=(flaw,),
                type="tertiary",
                wrap=True,
            )
        listing((place_of(f, editor.edits), message_of(f)) for f in editor.flaws[_MOST_BUTTONS:])


def _offer_spellings(editor: ScenarioEditor) -> None:
    if names := other_spellings(editor.edits):
        st.button(
            f"Spell {counted(len(names), 'site')} as the network does",
            on_click=lambda: editor.change(respelled(editor.edits, names)),
            type="primary",
        )
        note(f"{listed([f'{old} becomes {new}' for old, new in names.items()])}.")


def listing(mistakes: Iterable[tuple[str, str]]) -> None:
    """Each is a place, which may be empty, and a message. With none it takes no room."""
    lines = "".join(
        f"<p>{f'<b>{escape(place)}:</b> ' if place else ''}{escape(message)}</p>"
        for place, message in mistakes
    )
    st.html(f'<div class="wdm-mistakes" role="alert">{lines}</div>')
