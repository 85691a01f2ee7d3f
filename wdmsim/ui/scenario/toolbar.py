"""The row of controls: run, use, save, download and undo, and whether the edits are in use."""

from functools import partial

import streamlit as st

from wdmsim.editing.document import document_of
from wdmsim.editing.edits import Edits
from wdmsim.editing.in_place import with_room
from wdmsim.editing.rows import LINKS
from wdmsim.editing.saved import NameTaken, save
from wdmsim.errors import InputError
from wdmsim.formats.writers import WRITERS
from wdmsim.locations import app_folder
from wdmsim.model.fields import clean
from wdmsim.model.scenario import Scenario
from wdmsim.ui.adopting import download
from wdmsim.ui.notices import say
from wdmsim.ui.once import button_once
from wdmsim.ui.scenario.changes import changes_button
from wdmsim.ui.scenario.editor import ScenarioEditor
from wdmsim.ui.scenario.load_offer import is_far_off, lacks_traffic, offer_button, supply_load
from wdmsim.ui.text import note, plain

_TAKEN = "name_taken"
_LONGEST_CHECK_SECONDS = 600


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
            "Undo", "undo", editor.undo, icon=":material/undo:", disabled=not editor.previous
        )
        st.button(
            "Discard",
            on_click=_discard,
            args=(editor,),
            icon=":material/close:",
            help="Go back to the scenario that is in use.",
            disabled=not editor.changed,
        )
        changes_button(editor)
        _offer_room(editor)
        _offer_regenerators(editor)
        if is_far_off(editor):
            offer_button(editor, key="offer_in_toolbar")
        words = "Not in use yet" if editor.changed else "In use on every page"
        st.html(f'<div class="wdm-state" data-changed="{editor.changed}"><b>{words}</b></div>')


def _grant_wish(editor: ScenarioEditor) -> None:
    if editor.wants is None or editor.verdict is None or editor.reading:
        return
    if editor.wants == "run" and lacks_traffic(editor):
        supply_load(editor)
        return
    wish, editor.wants = editor.wants, None
    if editor.held_up:
        say(f"{editor.held_up.label} is not open yet. See to it first, or cancel it.", "error")
        st.rerun()
    if editor.scenario is None:
        editor.seek(editor.flaws[0])
        say("Mend the mistakes first.", "error")
        st.rerun()
    editor.use(editor.scenario)
    if wish == "run":
        st.switch_page(app_folder() / "pages" / "overview.py")
    st.rerun()  # for the sidebar


def _discard(editor: ScenarioEditor) -> None:
    editor.discard()
    say("Your edits are discarded. Undo brings them back.", "info")


def _with_room(edits: Edits, scenario: Scenario) -> Edits:
    """Only the links change, and those that gain no pair stay as they were chosen."""
    roomy = with_room(scenario).network.links
    rows = [row for row in edits.tables[LINKS] if row.keys]
    if len(rows) != len(roomy):  # parallel ones were merged
        rows = list(Edits.of(scenario).tables[LINKS])
    for index, (link, before) in enumerate(zip(roomy, scenario.network.links, strict=True)):
        if link != before:
            rows[index] = rows[index].with_cells(
                {"fibers": link.fibers, "dark_pairs": link.dark_pairs}
            )
    return edits.with_rows(LINKS, rows)


def _offer_room(editor: ScenarioEditor) -> None:
    scenario, unplaced = editor.scenario, editor.survey.placed.unplaced if editor.survey else []
    if scenario and any(left.bottleneck is not None for left in unplaced):
        st.button(
            "Light more pairs",
            on_click=editor.work_out,
            args=(partial(_with_room, editor.edits, scenario),),
            icon=":material/add:",
            help="Raise each link's lit pairs to what today's traffic needs, even past its dark "
            "pairs. The Design page finds the cheapest way.",
        )


def _offer_regenerators(editor: ScenarioEditor) -> None:
    scenario, too_far = editor.scenario, editor.survey and editor.survey.placed.too_far
    if scenario and too_far and scenario.network.regenerators != "any":
        st.button(
            "Allow regenerators",
            on_click=editor.change,
            args=(editor.edits.with_settings({"network.regenerators": "any"}),),
            icon=":material/add:",
            help="At every site that states no limit of its own. Plans then count and price them.",
        )


def _save(editor: ScenarioEditor) -> None:
    if editor.flaws or editor.held_up:
        note(_why_not(editor, "saved"))
        return
    with st.form("save", border=False, width=300):
        name = clean(st.text_input("Save as", editor.name, max_chars=200))
        asked = st.form_submit_button("Save", key="save_new", type="primary")
        # As part of the form, it comes with the name that is on the screen.
        replacing = st.session_state.get(_TAKEN) and _offer_to_replace()
    if not (asked or replacing):
        return
    agreed = bool(replacing) and st.session_state[_TAKEN][0] == name
    st.session_state[_TAKEN] = None
    editor.catch_up(_LONGEST_CHECK_SECONDS)
    try:
        if editor.scenario is None:
            raise InputError(_why_not(editor, "saved"))
        save(editor.scenario, name, agreed, editor.edits)
    except NameTaken as taken:
        st.session_state[_TAKEN] = name, str(taken)
    except InputError as error:
        say(str(error), "error")
    else:
        if editor.changed:
            editor.change(editor.edits.with_settings({"name": name}))
        editor.note_saved(name)
        then = " Press Use to have the other pages work on it." * editor.changed
        say(f"Saved as “{name}”. The sidebar now lists it.{then}")
    st.rerun()


def _offer_to_replace() -> bool:
    st.warning(plain(st.session_state[_TAKEN][1]), icon=":material/warning:")
    return st.form_submit_button("Replace it", key="save_over")


def _download(editor: ScenarioEditor) -> None:
    if (scenario := editor.scenario) is None or editor.held_up:
        note(_why_not(editor, "downloaded"))
        return
    chosen = partial(document_of, editor.edits, scenario)
    for writer in WRITERS.values():
        download(writer, scenario.name, scenario, partial(writer.write, scenario, chosen))


def _why_not(editor: ScenarioEditor, done: str) -> str:
    if editor.held_up:
        return f"It can be {done} once {editor.held_up.label} is open or cancelled."
    return (
        f"It can be {done} once {'its mistakes are mended' if editor.flaws else 'it is checked'}."
    )
