"""A study's result as the page shows it: the same figures, charts and tables as its report."""

from functools import partial

import streamlit as st

from wdmsim.editing.variants import with_added_pairs
from wdmsim.errors import InputError
from wdmsim.model.scenario import Scenario
from wdmsim.report import compare
from wdmsim.report.kinds import sections_of, tables_of
from wdmsim.store.record import Record, record_of
from wdmsim.studies.compare.result import Comparison
from wdmsim.studies.dimension.result import Dimensioning
from wdmsim.studies.forecast.comparison import ForecastComparison
from wdmsim.text import sentence
from wdmsim.ui.chart import chart
from wdmsim.ui.notices import say
from wdmsim.ui.results import chart_card, chart_row, lead
from wdmsim.ui.session import results
from wdmsim.ui.settings import menu
from wdmsim.ui.sheets import sheets
from wdmsim.ui.text import heading
from wdmsim.ui.what_if.options import current_options

STUDY = "what_if_study"

_TALL = "calc(var(--wdm-tall) - 2rem)"  # the headline may take two lines
_UNPLANNED = "There are no plans yet. These are the costs without planning, which may rank wrongly."
_HINTS = {
    "compare": "Every option runs on the same random numbers. Options adds your own.",
    "sweep": "Every point runs on the same random numbers. Settings chooses what to vary.",
    "capacity": "The load is scaled up and down, with today's mix of pairs.",
}


def show_answer(result: object, notes: list[str]) -> None:
    record, answer = record_of(result), None
    notes = [*notes, *record.summary.get("notes", ())]
    caveats: list[str] = []
    if isinstance(result, ForecastComparison) and result.is_planned:
        answer, but, down = result.headline.rpartition("; but with ")
        answer, caveats = (answer, [f"With {down}"]) if but else (down, [])
        answer, unclear, costs = answer.partition(": they cost ")
        costs = unclear and sentence(f"they cost {costs.removesuffix('.')}")
        notes = [costs, f"Without planning, {result.lasting}.", *notes]
    elif isinstance(result, ForecastComparison):
        answer, notes, caveats = result.interim, [sentence(result.lasting), *notes], [_UNPLANNED]
    if isinstance(result, Comparison) and result.rejects_none:
        notes.insert(0, "To tell them apart, raise the load on the Scenario page.")
    if isinstance(result, Dimensioning) and not record.summary["added"]:
        notes.append("To plan ahead, raise the load or lower the target.")
    lead(record, notes or [_HINTS.get(record.kind, "")], answer, caveats=caveats)
    if record.kind == "compare":
        _compared(record)
    else:
        height = None if record.kind == "options" else _TALL  # its table belongs in view too
        chart_row(sections_of(record).charts(record), record.kind, height)
    sheets(record.kind, tables_of(record))


def offer_as_option(scenario: Scenario, result: object) -> None:
    """A button that takes the pairs which dimensioning found to the comparison."""
    if not isinstance(result, Dimensioning) or not (added := result.links["added"]).any():
        return

    def take() -> None:
        pairs = zip(scenario.network.link_labels, added.tolist(), strict=True)
        lit = {label: more for label, more in pairs if more}
        try:
            current_options(scenario).add(
                partial(with_added_pairs, added=lit, name=f"{added.sum():,} more lit")
            )
        except InputError as error:
            say(str(error), "error")
        else:
            results()[STUDY] = "compare"

    tip = "Add this design to the options under Compare."
    st.button("Compare it", help=tip, on_click=take, icon=":material/alt_route:", width="stretch")


def _compared(record: Record) -> None:
    options = compare.judged(record)
    left, right = st.columns(2)
    with left:
        chart_card(compare.against_base(record), "differences", _TALL)
    with right, st.container(border=True, key="card_changes", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            heading("Better and worse", compare.MAP_CAPTION)
            names = options["option"].tolist()
            best = names[options["blocking"].iloc[1:].idxmin()]
            name = menu("Option", names[1:], str, key="what_if_map", default=best, width=290)
        drawn = compare.map_of(record, names.index(name)).figure
        chart(drawn, key="map", height=f"calc({_TALL} - 1.1rem)")
