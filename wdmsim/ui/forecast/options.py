"""Options that were forecast side by side, as a page shows them."""

from collections.abc import Sequence

from wdmsim.editing.sections import in_form_words
from wdmsim.report import options
from wdmsim.store.record import record_of
from wdmsim.studies.costs import unpriced
from wdmsim.studies.forecast.compare import ForecastComparison
from wdmsim.text import sentence
from wdmsim.ui.chart import chart
from wdmsim.ui.sheets import report_sheets
from wdmsim.ui.text import Tile, card, headline, tiles


def show_options(comparison: ForecastComparison, notes: Sequence[str] = ()) -> None:
    """The answer, a tile for each option, what each spends by when, and the tables."""
    record = record_of(comparison)
    free = unpriced([item for option in comparison.entrants for item in option.bill])
    detail = [sentence(comparison.lasting), *notes, *map(in_form_words, free)]
    headline(comparison.verdict, " ".join(detail), record.caveats)
    tiles([Tile(f.label, f.text, f.detail, f.definition) for f in options.figures(record)])
    for shown in options.charts(record):
        with card(shown.title, shown.caption, key="spending"):
            chart(shown.figure, key="options_spending", height=shown.height)
    report_sheets("options", options.tables(record))
