"""The row of controls: run, use, save, download and undo, and whether the edits are in use."""

from functools import partial

import streamlit as st

from wdmsim.editing.edits import Edits
from wdmsim.editing.in_place import with_room
from wdmsim.editing.opening import Opening
from wdmsim.editing.saved import NameTaken, save
from wdmsim.errors import InputError
from wdmsim.formats.writers import WRITERS
from wdmsim.locations import app_folder
from wdmsim.ui.once import button_once
from wdmsim.ui.scenario.editor import ScenarioEditor
from wdmsim.ui.scenario.load_offer import is_far_off, offer_button
from wdmsim.ui.text import note, plain, problem


def toolbar(editor: ScenarioEditor) -> None:
    """Run and Use stay enabled, since the click may come together with the edit that mends."""
    _grant_wish(editor)
    with st.container(key="scenario_controls", horizontal=True, vertical_alignment="center"):
        wish = partial(setattr, editor, "wants")
        st.button(
            "Run live",
            key="run_live",
            on_click=wish,
            args=("run",),
            type="primary",
            icon=":material/play_arrow:",
        )
        st.button(
            "Use",
            key="use_edits",
            on_click=wish,
            args=("use",),
            icon=":material/check:",
            help="Have the other pages work on these edits, and stay here.",
        )
        with st.popover("Save", icon=":material/save:"):
            _save(editor)
        with st.popover("Download", icon=":material/download:"):
            _download(editor)
        button_once(
            "Undo", "undo", editor.undo, icon=":material/undo:", disabled=not editor.can_undo
        )
        st.button(
            "Discard",
            on_click=editor.discard,
            icon=":material/close:",
            help="Go back to the scenario that is in use.",
            disabled=not editor.changed,
        )
        _offer_room(editor)
        if is_far_off(editor):
            offer_button(editor, key="offer_in_toolbar")
        words = "Not in use yet" if editor.changed else "In use on every page"
        st.html(f'<div class="wdm-state" data-changed="{editor.changed}"><b>{words}</b></div>')


def _grant_wish(editor: ScenarioEditor) -> None:
    if editor.wants is None or editor.verdict is None or editor.reading:
        return
    wish, editor.wants = editor.wants, None
    if editor.scenario is None:
        editor.seek(editor.flaws[0])
        st.toast("Mend the mistakes first.", icon=":material/error:")
        return
    editor.use(editor.scenario)
    if wish == "run":
        st.switch_page(app_folder() / "pages" / "overview.py")
    st.rerun()  # for the sidebar


def _offer_room(editor: ScenarioEditor) -> None:
    scenario, unplaced = editor.scenario, editor.survey.placed.unplaced if editor.survey else []
    if scenario and any(left.bottleneck is not None for left in unplaced):
        st.button(
            "Light more pairs",
            on_click=editor.open,
            args=(lambda: Opening(Edits.of(with_room(scenario))),),
            icon=":material/add:",
            help="Raise each link's lit pairs to what today's traffic needs, even past its dark "
            "pairs. The Design page finds the cheapest way.",
        )


def _save(editor: ScenarioEditor) -> None:
    if (scenario := editor.scenario) is None:
        note(_why_not(editor, "saved"))
        return
    with st.form("save", border=False, width=300):
        name = st.text_input("Save as", scenario.name, max_chars=200)
        asked = st.form_submit_button("Save", key="save_new", type="primary")
    replacing = st.session_state.get("save_over", False)
    if not (asked or replacing):
        return
    try:
        save(scenario, name, overwrite=replacing)
    except NameTaken as taken:
        st.warning(plain(str(taken)), icon=":material/warning:", width=300)
        st.button("Replace it", key="save_over")
    except InputError as error:
        problem(str(error))
    else:
        if editor.changed:
            editor.change(editor.edits.with_settings({"name": name}))
        st.toast(plain(f"Saved as {name}. The sidebar now lists it."), icon=":material/check:")
        st.rerun()


def _download(editor: ScenarioEditor) -> None:
    if (scenario := editor.scenario) is None:
        note(_why_not(editor, "downloaded"))
        return
    stem = "".join(c if c.isalnum() else "-" for c in scenario.name).strip("-") or "scenario"
    for key, writer in WRITERS.items():
        reason = writer.why_not(scenario)
        tip = reason or (writer.leaves_out and f"It holds no {writer.leaves_out}.")
        st.download_button(
            f"As {writer.title} ({writer.suffix})",
            partial(writer.write, scenario),
            stem + writer.suffix,
            key=f"download_as_{key}",
            on_click="ignore",
            disabled=bool(reason),
            help=plain(tip) or None,
            width="stretch",
        )


def _why_not(editor: ScenarioEditor, done: str) -> str:
    return (
        f"It can be {done} once {'its mistakes are mended' if editor.flaws else 'it is checked'}."
    )
