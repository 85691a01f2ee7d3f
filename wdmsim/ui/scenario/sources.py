"""The Open tab: upload files and answer what they leave open, or start from a known network."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from wdmsim.editing.edits import Edits
from wdmsim.editing.opening import Opening, open_files, open_named
from wdmsim.editing.saved import open_saved, saved_names
from wdmsim.formats.builtin import builtin_names
from wdmsim.formats.generators import GENERATORS
from wdmsim.formats.mistakes import Question, some
from wdmsim.formats.writers.template import template
from wdmsim.ui.picker import examples
from wdmsim.ui.scenario.editor import ScenarioEditor, Upload
from wdmsim.ui.scenario.mistakes import listing
from wdmsim.ui.text import heading, note, plain

_FORMATS = (
    "Workbooks and CSV files of sites, links, services, a matrix or a trace; GNPy, Net2Plan, "
    "SNDlib, GML, GraphML and NetworkX files; or a scenario with the files that it names."
)


def sources(editor: ScenarioEditor) -> None:
    _uploader(editor)
    if editor.upload and not editor.reading:
        _outcome(editor, editor.upload)
    heading("Or start from")
    left, right = st.columns(2)
    with left:
        _offer(editor, "An example", list(examples()), lambda n: open_named(examples()[n].stem))
        _offer(editor, "A built-in network", builtin_names(), open_named)
    with right:
        _offer(
            editor, "A saved scenario", saved_names(), lambda n: Opening(Edits.of(open_saved(n)))
        )
        _generator(editor)
    listing([("", editor.failure)] if editor.failure else [])


def _uploader(editor: ScenarioEditor) -> None:
    def uploaded() -> None:
        editor.upload = None
        if files := {file.name: file.getvalue() for file in st.session_state["uploads"]}:
            _read(editor, Upload(files))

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
        key="uploads",
        on_change=uploaded,
        label_visibility="collapsed",
    )
    if editor.upload is None:
        note("Drop a workbook or several CSV files here, or a GNPy, Net2Plan or graph file.")


def _read(editor: ScenarioEditor, upload: Upload, answers: dict[str, Any] | None = None) -> None:
    upload.answers |= answers or {}
    editor.open(partial(open_files, upload.files, dict(upload.answers)), upload)


def _outcome(editor: ScenarioEditor, upload: Upload) -> None:
    opening, names = editor.opening, some(upload.files)
    if opening.edits is None and opening.mistakes:
        note(f"Nothing was opened. Mend {names}, and upload again.")
        listing((str(mistake.place), mistake.message) for mistake in opening.mistakes)
    for question in opening.questions:
        _ask(editor, upload, question)
    if opening.edits and opening.questions:
        note("An answer opens the files again, with their demands as services.")
    if upload.answers:
        st.button(
            "Answer again", on_click=_read_anew, args=(editor, upload), icon=":material/replay:"
        )


def _read_anew(editor: ScenarioEditor, upload: Upload) -> None:
    upload.answers.clear()
    _read(editor, upload)


def _ask(editor: ScenarioEditor, upload: Upload, question: Question) -> None:
    key = f"question_{len(upload.answers)}_{question.text}"

    def chosen() -> None:
        _read(editor, upload, question.answers.get(st.session_state[key]))

    def typed() -> None:
        _read(editor, upload, {str(question.number_key): st.session_state[f"{key}_other"]})

    frame = st.container(key=f"ask_{key}", horizontal=True, vertical_alignment="bottom")
    frame.selectbox(plain(question.text), question.answers, None, key=key, on_change=chosen)
    if question.number_key:
        frame.number_input(
            "Or, in Gb/s",
            1e-12,
            None,
            None,
            format="%g",
            key=f"{key}_other",
            on_change=typed,
            width=120,
        )


def _offer(
    editor: ScenarioEditor, label: str, names: Sequence[str], read: Callable[[str], Opening]
) -> None:
    """The box is emptied again, since the headline says what is open."""

    def chosen() -> None:
        if name := st.session_state[label]:
            st.session_state[label] = None
            editor.open(partial(read, name))

    hint = f"Choose from {len(names):,}" if names else "None yet"
    st.selectbox(label, names, None, key=label, on_change=chosen, placeholder=hint)


def _generator(editor: ScenarioEditor) -> None:
    def typed() -> None:
        if text := st.session_state["generator"].strip():
            editor.open(partial(open_named, text))

    st.text_input(
        "A generated network",
        key="generator",
        on_change=typed,
        placeholder="ring:16, grid:4:5 or mesh:100",
        help=", ".join(f"`{generator.usage}`" for generator in GENERATORS.values()),
    )
