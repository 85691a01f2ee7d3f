"""The Open tab: upload files and answer what they leave open, or start from a known network."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from wdmsim.editing.edits import Edits
from wdmsim.editing.opening import (
    Opening,
    has_orders,
    has_own,
    is_new_version,
    open_beside,
    open_files,
    open_named,
    orders_lacking,
    sales_kept,
)
from wdmsim.editing.rows import LINKS, SERVICES, Kind, Row
from wdmsim.editing.saved import saved_file, saved_names
from wdmsim.editing.typed import number_between
from wdmsim.errors import InputError
from wdmsim.formats.builtin import builtin_names
from wdmsim.formats.generators import GENERATORS
from wdmsim.formats.mistakes import Question, some
from wdmsim.formats.writers.template import template
from wdmsim.text import counted, listed
from wdmsim.ui.notices import say
from wdmsim.ui.once import Ticket
from wdmsim.ui.picker import example_titles, examples
from wdmsim.ui.scenario.editor import Attempt, ScenarioEditor
from wdmsim.ui.scenario.mistakes import listing
from wdmsim.ui.text import heading, note, plain

_FORMATS = (
    "Workbooks and CSV files of sites, links, services, a matrix or a trace; GeoJSON, KML, GNPy, "
    "Net2Plan, SNDlib, GML, GraphML and NetworkX files; distance matrices; or a scenario with the "
    "files that it names."
)


def sources(editor: ScenarioEditor) -> None:
    _uploader(editor)
    with st.container():
        if editor.attempt and not editor.reading:
            _outcome(editor, editor.attempt)
        if editor.edits.strays and not editor.held_up:
            _strays(editor)
    heading("Or start from")
    left, right = st.columns(2)
    with left:
        for label, titles in zip(("An example", "More examples"), example_titles(), strict=True):
            _offer(editor, label, titles, lambda title: open_named(examples()[title].stem))
        _offer(editor, "A built-in network", builtin_names(), open_named)
    with right:
        _offer(editor, "A saved scenario", saved_names(), lambda n: open_files(saved_file(n), {}))
        _generator(editor)


def _uploader(editor: ScenarioEditor) -> None:
    """The box is emptied after each drop, so that it never holds a file that is not read."""
    ticket = Ticket("uploads")
    key = f"uploads{ticket.number or ''}"

    def uploaded() -> None:
        if files := {file.name: file.getvalue() for file in st.session_state[key]}:
            ticket.spend(partial(_read, editor, editor.waiting_files | files, {}))

    with st.container(horizontal=True, vertical_alignment="center"):
        heading("Your own network", _FORMATS)
        st.download_button(
            "Template workbook",
            template,
            "wdmsim-template.xlsx",
            key="download_template",
            on_click="ignore",
            icon=":material/download:",
            help="A workbook to fill in. Only the two ends of each link are required.",
        )
    st.file_uploader(
        "Your own files",
        accept_multiple_files=True,
        key=key,
        on_change=uploaded,
        label_visibility="collapsed",
    )
    if editor.edits.files:
        note(f"Read from {some(editor.edits.files)}. Drop more tables here to add them.")
    else:
        note(
            "A list of links is enough: A end, Z end and km. Drop a workbook or several CSV files "
            "here, or a GIS, GNPy, Net2Plan or graph file."
        )


def _read(editor: ScenarioEditor, files: dict[str, bytes], answers: dict[str, Any]) -> None:
    read = partial(open_beside, files, answers, editor.edits.files)
    editor.open(Attempt(some(files), files, answers), read)


def _outcome(editor: ScenarioEditor, attempt: Attempt) -> None:
    opening = attempt.opening
    if attempt.taken and not attempt.files.keys() <= editor.edits.files.keys():
        return  # it was undone
    if opening.mistakes:
        then = "Drop the missing files here" if opening.lacks_files else "Mend it, and try again"
        note(f"Nothing was opened. {then}.")
        listing((str(mistake.place), mistake.message) for mistake in opening.mistakes)
    if opening.edits and not attempt.taken:
        _ask_what_to_keep(editor, attempt)
        return
    for question in opening.questions:
        _ask(editor, attempt, question)
    if opening.edits and opening.questions:
        note("An answer opens the files again, with their demands as services.")
    with st.container(horizontal=True):
        if attempt.answers:
            anew = partial(_read, editor, attempt.files, {})
            st.button("Answer again", on_click=anew, icon=":material/replay:")
        if not attempt.taken:
            st.button("Cancel", on_click=editor.give_up)


def _ask_what_to_keep(editor: ScenarioEditor, attempt: Attempt) -> None:
    edits, gives = editor.edits, attempt.opening.gives
    replaced = [kind for kind in gives if has_own(edits, kind)]
    other, again = attempt.opening.edits or edits, editor.is_updated_by(attempt)
    with st.container(key="ask_keep"):
        note(_what_is_at_stake(editor, attempt))
        orders = _orders_to_keep(edits, other) if SERVICES in replaced else ()
        with st.container(horizontal=True):
            if not (attempt.opening.lacks_files or again):
                st.button("Replace everything", on_click=editor.take, type="primary")
            elif attempt.opening.dated and SERVICES in replaced and not again:
                tip = "A row with a circuit's name and a cease date ends that circuit."
                st.button(
                    "Add to the services", on_click=editor.add_orders, type="primary", help=tip
                )
            if gives and (again or LINKS not in gives or editor.left_behind(attempt)):
                label = f"Replace only the {_titles(replaced)}" if replaced else "Add them"
                if SERVICES in replaced and sales_kept(edits, other):
                    label += ", but keep the sales forecast"
                join = partial(editor.join, orders)
                st.button(label, on_click=join, type="primary" if again else "secondary")
            if again and not attempt.opening.lacks_files:
                st.button("Replace everything", on_click=editor.take)
            st.button("Cancel", on_click=editor.give_up)


def _what_is_at_stake(editor: ScenarioEditor, attempt: Attempt) -> str:
    name, opening = f"“{editor.name}”", attempt.opening
    if editor.is_updated_by(attempt):
        return (
            f"{attempt.label} lists mostly the same circuits as {name}. Those that it lacks will "
            "go, and Changes will list them. Your prices and other settings can stay."
        )
    if opening.lacks_files:
        return (
            f"There are no links in {attempt.label}. Put its {_titles(opening.gives)} into "
            f"{name}, or drop its links here to start a new network."
        )
    if editor.has_unsaved_edits:
        return f"{attempt.label} would replace your unsaved edits to {name}."
    return f"{name} has {_titles(editor.left_behind(attempt))}, and {attempt.label} has none."


def _orders_to_keep(edits: Edits, other: Edits) -> tuple[Row, ...]:
    """Ask about the open orders that new services lack. Ones that list orders may list them all."""
    if not (orders := orders_lacking(edits, other)):
        return ()
    names = some(str(row.keys.get("name", "unnamed")) for row in orders)
    label = f"If the services are replaced, keep {counted(len(orders), 'open order')}: {names}"
    tip = "New circuits and ceases that are still to come, and that the new file does not have."
    keep = st.checkbox(
        plain(label), not (has_orders(other) and is_new_version(edits, other)), help=tip
    )
    return orders if keep else ()


def _titles(kinds: Sequence[Kind]) -> str:
    return listed([kind.title.lower() for kind in kinds])


def _strays(editor: ScenarioEditor) -> None:
    def leave_out() -> None:
        editor.change(editor.edits.without_strays())
        say("What was left out is listed among the warnings.", "info")

    note("These mistakes have no cell or field here. Mend the file and drop it again, or go on.")
    listing(("", stray) for stray in editor.edits.strays)
    st.button("Go on without these parts", on_click=leave_out)


def _ask(editor: ScenarioEditor, attempt: Attempt, question: Question) -> None:
    key = f"question_{len(attempt.answers)}_{question.text}"

    def answer(answers: dict[str, Any]) -> None:
        _read(editor, attempt.files, attempt.answers | answers)

    def typed() -> None:
        try:
            gbps = number_between("The unit", st.session_state[f"{key}_other"], 0, 1e15)
        except InputError as error:
            say(str(error), "error")
        else:
            answer({str(question.number_key): gbps})

    frame = st.container(key=f"ask_{key}", horizontal=True, vertical_alignment="bottom")
    frame.selectbox(
        plain(question.text),
        question.answers,
        None,
        key=key,
        on_change=lambda: answer(question.answers.get(st.session_state[key], {})),
    )
    if question.number_key:
        frame.text_input("Or, in Gb/s", key=f"{key}_other", on_change=typed, width=120)


def _offer(
    editor: ScenarioEditor, label: str, names: Sequence[str], read: Callable[[str], Opening]
) -> None:
    """The box is emptied again, since the headline says what is open."""

    def chosen() -> None:
        if name := st.session_state[label]:
            st.session_state[label] = None
            editor.open(Attempt(name), partial(read, name))

    hint = f"Choose from {len(names):,}" if names else "None yet"
    st.selectbox(label, names, None, key=label, on_change=chosen, placeholder=hint)


def _generator(editor: ScenarioEditor) -> None:
    def typed() -> None:
        if text := st.session_state["generator"].strip():
            editor.open(Attempt(text), partial(open_named, text))

    st.text_input(
        "A generated network",
        key="generator",
        on_change=typed,
        placeholder="ring:16, grid:4:5 or mesh:100",
        help=", ".join(f"`{generator.usage}`" for generator in GENERATORS.values()),
    )
