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
from wdmsim.ui.scenario.desk import Desk, Upload
from wdmsim.ui.scenario.mistakes import listing
from wdmsim.ui.text import heading, note, plain

_FORMATS = (
    "Workbooks and CSV files of sites, links, services, a matrix or a trace; GNPy, Net2Plan, "
    "SNDlib, GML, GraphML and NetworkX files; or a scenario with the files that it names."
)


def sources(desk: Desk) -> None:
    _uploader(desk)
    if desk.upload and not desk.reading:
        _outcome(desk, desk.upload)
    heading("Or start from")
    left, right = st.columns(2)
    with left:
        _offer(desk, "An example", list(examples()), lambda n: open_named(examples()[n].stem))
        _offer(desk, "A built-in network", builtin_names(), open_named)
    with right:
        _offer(desk, "A saved scenario", saved_names(), lambda n: Opening(Edits.of(open_saved(n))))
        _generator(desk)
    listing([("", desk.failure)] if desk.failure else [])


def _uploader(desk: Desk) -> None:
    def uploaded() -> None:
        desk.upload = None
        if files := {file.name: file.getvalue() for file in st.session_state["uploads"]}:
            _read(desk, Upload(files))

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
    if desk.upload is None:
        note("Drop a workbook or several CSV files here, or a GNPy, Net2Plan or graph file.")


def _read(desk: Desk, upload: Upload, answers: dict[str, Any] | None = None) -> None:
    upload.answers |= answers or {}
    desk.open(partial(open_files, upload.files, dict(upload.answers)), upload)


def _outcome(desk: Desk, upload: Upload) -> None:
    opening, names = desk.opening, some(upload.files)
    if opening.edits is None and opening.mistakes:
        note(f"Nothing was opened. Mend {names}, and upload again.")
        listing((str(mistake.place), mistake.message) for mistake in opening.mistakes)
    for question in opening.questions:
        _ask(desk, upload, question)
    if opening.edits and opening.questions:
        note("An answer opens the files again, with their demands as services.")
    if upload.answers:
        st.button(
            "Answer again", on_click=_read_anew, args=(desk, upload), icon=":material/replay:"
        )


def _read_anew(desk: Desk, upload: Upload) -> None:
    upload.answers.clear()
    _read(desk, upload)


def _ask(desk: Desk, upload: Upload, question: Question) -> None:
    key = f"question_{len(upload.answers)}_{question.text}"

    def chosen() -> None:
        _read(desk, upload, question.answers.get(st.session_state[key]))

    def typed() -> None:
        _read(desk, upload, {str(question.number_key): st.session_state[f"{key}_other"]})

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


def _offer(desk: Desk, label: str, names: Sequence[str], read: Callable[[str], Opening]) -> None:
    """The box is emptied again, since the headline says what is open."""

    def chosen() -> None:
        if name := st.session_state[label]:
            st.session_state[label] = None
            desk.open(partial(read, name))

    hint = f"Choose from {len(names):,}" if names else "None yet"
    st.selectbox(label, names, None, key=label, on_change=chosen, placeholder=hint)


def _generator(desk: Desk) -> None:
    def typed() -> None:
        if text := st.session_state["generator"].strip():
            desk.open(partial(open_named, text))

    st.text_input(
        "A generated network",
        key="generator",
        on_change=typed,
        placeholder="ring:16, grid:4:5 or mesh:100",
        help=", ".join(f"`{generator.usage}`" for generator in GENERATORS.values()),
    )
