"""A saved run's result, alone or beside another's."""

import streamlit as st

from wdmsim.report import side_by_side
from wdmsim.report.kinds import facts_of, findings_of, sections_of, tables_of, title_of
from wdmsim.store.record import SavedRun
from wdmsim.ui.results import chart_row, findings_card, lead
from wdmsim.ui.sheets import sheets
from wdmsim.ui.table import csv_button, grid
from wdmsim.ui.text import card, headline, note


def result(run: SavedRun) -> None:
    lead(run, [title_of(run)])
    chart_row(sections_of(run).charts(run), "run", 390)
    sheets(run.kind, tables_of(run))
    findings_card("About this run", "", [*findings_of(run), *facts_of(run)], "about", "auto")


def beside(run: SavedRun, other: SavedRun) -> None:
    """The other run is the base, from which changes are counted."""
    titles = "Other run", "This run"
    figures, inputs = side_by_side.tables(other, run, titles)
    moved, counts = side_by_side.main_change(other, run), side_by_side.verdict(other, run, inputs)
    headline(moved or counts, counts * bool(moved), [*run.caveats, *other.caveats])
    for column, title, shown in zip(st.columns(2), titles, (other, run), strict=True):
        with column, card(f"{title}: {title_of(shown)}", "", key=title.split()[0]):
            note(f"{shown.answer} ({shown.id})")
    tips = "A change is this run less the other.", inputs.note
    for column, table, tip in zip(st.columns(2), (figures, inputs), tips, strict=True):
        name = table.title.split()[0].lower()
        with column, card(table.title, tip, key=name):
            grid(frame := table.frame, name, None, table.empty, rows=14)
            if len(table):
                csv_button(frame.copy, name)
