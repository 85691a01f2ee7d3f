"""A result in the terminal, drawn from the same sections as its page and its report."""

from collections import Counter

import rich.table

from wdmsim.cli import terminal
from wdmsim.report import kinds
from wdmsim.report.parts import Column, Table
from wdmsim.store.record import Record

_FEWEST_COLUMNS = 4
_GAP = 2  # characters between columns
_WRAPPED_FROM = 26  # characters; a longer text may take several lines
_EVIDENT_UNITS = ("", "number", "date", "count")


def print_summary(record: Record, with_facts: bool = False) -> None:
    """Print the answer, the figures, the findings and the first rows of the main tables."""
    lines = [
        (figure.label, figure.text + f" ({figure.detail})" * bool(figure.detail))
        for figure in kinds.figures_of(record)
        if figure.leads or figure.detail
    ]
    lines += [*kinds.findings_of(record), *(kinds.facts_of(record) if with_facts else ())]
    terminal.print_facts(kinds.title_of(record), record.answer, lines, record.caveats)
    for table in kinds.sections_of(record).tables(record):
        print_table(table)


def print_table(table: Table) -> None:
    """Numbers that wrap cannot be read, so in a narrow window the last columns give way."""
    if not (table.printed and len(table)):
        return
    rows, columns = table.ranking[: table.printed], [c for c in table.columns if c.short != ""]
    units = Counter(column.unit for column in columns if column.unit not in _EVIDENT_UNITS)
    usual = next((unit for unit, count in units.items() if count >= _FEWEST_COLUMNS), "")
    cells = [table.texts(column, rows) for column in columns]
    headings = [_heading(column, usual) for column in columns]
    for pieces in str.splitlines, str.split:  # a title is wrapped only if room is short
        widths = [max(map(len, [*pieces(h), *c])) for h, c in zip(headings, cells, strict=True)]
        if _width(widths) <= terminal.out.width:
            break
    shown = len(columns)
    while shown > _FEWEST_COLUMNS and _width(widths[:shown]) > terminal.out.width:
        shown -= 1
    grid = rich.table.Table(box=None, pad_edge=False)
    for column, heading, width in zip(columns[:shown], headings, widths, strict=False):
        if column.unit:
            grid.add_column(
                heading, justify="right" if column.holds_numbers else "left", width=width
            )
        else:
            grid.add_column(heading, overflow="fold")
    for row in zip(*cells[:shown], strict=True):
        grid.add_row(*row)
    part = f": the first {len(rows):,} of {len(table):,}" * (len(rows) < len(table))
    terminal.out.print(f"\n{table.title}{f', in {usual}' * bool(usual)}{part}", style="bold")
    terminal.out.print(grid)
    if hidden := ", ".join(column.title for column in columns[shown:]):
        terminal.hint(f"A wider window also shows: {hidden}.")


def _heading(column: Column, usual_unit: str) -> str:
    """Return a column's title above its unit, unless the table's own title gives that."""
    title = (column.short or column.title).strip()
    return (
        title if column.unit in (*_EVIDENT_UNITS, usual_unit) else f"{title}\n{column.unit}".strip()
    )


def _width(widths: list[int]) -> int:
    return sum(min(width, _WRAPPED_FROM) + _GAP for width in widths) - _GAP
