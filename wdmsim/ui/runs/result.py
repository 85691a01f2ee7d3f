"""A saved run's result, alone or beside another's."""

from collections.abc import Sequence
from dataclasses import astuple

import pandas as pd
import streamlit as st

from wdmsim.report import side_by_side
from wdmsim.report.kinds import facts_of, figures_of, remarks_of, sections_of, title_of
from wdmsim.store.record import SavedRun
from wdmsim.studies.differences import Difference
from wdmsim.ui.chart import chart
from wdmsim.ui.sheets import report_sheets
from wdmsim.ui.table import table
from wdmsim.ui.text import Tile, card, headline, note, tiles


def result(run: SavedRun) -> None:
    sections = sections_of(run)
    headline(run.answer, title_of(run), run.caveats)
    tiles([Tile(f.label, f.text, f.detail, f.definition) for f in figures_of(run) if f.leads])
    charts = list(sections.charts(run))
    for number, (column, shown) in enumerate(zip(st.columns(len(charts)), charts, strict=True)):
        with column, card(shown.title, shown.caption, key=f"run_{number}"):
            chart(shown.figure, key=f"run_chart_{number}", height=shown.height - 30)
    report_sheets(run.kind, sections.tables(run))
    with card("About this run", "", key="about"):
        for label, text in [*facts_of(run), *(("Note", remark) for remark in remarks_of(run))]:
            note(f"{label}: {text}")


def beside(run: SavedRun, other: SavedRun) -> None:
    """The other run is the base, from which changes are counted."""
    inputs = side_by_side.inputs(other, run)
    headline(side_by_side.verdict(other, run, inputs))
    titles = ("Other run", "This run")
    for column, title, shown in zip(st.columns(2), titles, (other, run), strict=True):
        with column, card(f"{title}: {title_of(shown)}", "", key=title.split()[0]):
            note(f"{shown.answer} ({shown.id})")
    left, right = st.columns(2)
    with left, card("Figures", "A change is this run less the other.", key="figures"):
        table(_frame("Figure", side_by_side.figures(other, run)), "figures", rows=14)
    with (
        right,
        card("Inputs that differ", "Settings, sites, links, services and events.", key="inputs"),
    ):
        table(_frame("Input", inputs), "inputs", empty="The inputs are the same.", rows=14)


def _frame(title: str, rows: Sequence[Difference]) -> pd.DataFrame:
    return pd.DataFrame(map(astuple, rows), columns=[title, "Other run", "This run", "Change"])
