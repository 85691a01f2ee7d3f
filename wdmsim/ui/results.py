"""A result on a page, drawn from the same sections as its command and its report."""

from collections.abc import Callable, Iterable, Sequence

import streamlit as st

from wdmsim.editing.sections import in_form_words
from wdmsim.report.kinds import figures_of
from wdmsim.report.link_ends import with_ends
from wdmsim.report.parts import Chart, Finding, KeyFigure
from wdmsim.store.record import Record
from wdmsim.ui.chart import chart
from wdmsim.ui.text import Tile, card, headline, prose, tiles

TALL, SHORT = "var(--wdm-tall)", "var(--wdm-short)"  # a chart's height, alone or above a card
FOOT = "calc(var(--wdm-foot) - var(--wdm-frame))"  # the height of what that card holds


def lead(
    record: Record,
    detail: Iterable[str],
    answer: str | None = None,
    figures: Iterable[KeyFigure] | None = None,
    caveats: Sequence[str] = (),
) -> None:
    """Show the headline, its caveats, the sentences of `detail` and the tiles.

    A page that shows one view of a result passes that view's `answer`, `figures` and `caveats`.
    """
    caveats = [*caveats, *record.caveats]
    below = " ".join(text for text in detail if text and text not in caveats)
    answer = with_ends(record.scenario.network, answer or record.answer)
    headline(answer, in_form_words(below), caveats)
    figure_tiles(figures_of(record) if figures is None else figures)


def figure_tiles(figures: Iterable[KeyFigure]) -> None:
    tiles([Tile(f.label, f.text, f.detail, f.definition) for f in figures if f.leads])


def chart_card(
    shown: Chart,
    key: str,
    height: int | str | None = None,
    on_link: Callable[[int | None], None] | None = None,
) -> None:
    """Show a chart under its title. With `on_link`, its links can be clicked."""
    with card(shown.title, shown.caption + " Click a link for more." * bool(on_link), key=key):
        chart(shown.figure, key=f"chart_{key}", height=height or shown.height, on_link=on_link)


def chart_row(charts: Iterable[Chart], key: str, height: int | str | None) -> None:
    """Show charts side by side."""
    charts = list(charts)
    for place, column in enumerate(st.columns(len(charts))):
        with column:
            chart_card(charts[place], f"{key}_{place}", height)


def findings_card(
    title: str, tooltip: str, findings: Iterable[Finding], key: str, height: str = FOOT
) -> None:
    """Show each finding as a paragraph that its label leads."""
    with card(title, tooltip, key=key):
        prose([(label and f"{label}:", in_form_words(text)) for label, text in findings], height)
