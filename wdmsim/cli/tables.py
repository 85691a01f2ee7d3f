"""A report's table in the terminal."""

import rich.table
from rich.console import JustifyMethod

from wdmsim.cli import terminal
from wdmsim.report.parts import Column, Table

_MOST_ROWS, _FEWEST_COLUMNS = 60, 4
_GAP = 2  # characters between columns


def print_table(table: Table) -> None:
    rows = table.texts(_MOST_ROWS)
    shown = _columns_that_fit(table, rows, terminal.out.width)
    columns = map(_terminal_column, table.columns[:shown])
    grid = rich.table.Table(*columns, box=None, pad_edge=False)
    for row in rows:
        grid.add_row(*row[:shown])
    terminal.out.print()
    terminal.out.print(grid)
    if (more := len(table.frame) - _MOST_ROWS) > 0:
        terminal.out.print(f"and {more:,} more: add --json for all.", style="dim")
    if hidden := ", ".join(column.title for column in table.columns[shown:]):
        terminal.out.print(f"A wider window also shows: {hidden}.", style="dim")


def _terminal_column(column: Column) -> rich.table.Column:
    side: JustifyMethod = "right" if column.holds_numbers else "left"
    return rich.table.Column(_heading(column), justify=side, overflow="fold")


def _heading(column: Column) -> str:
    return (
        column.title if column.unit in ("", "number", "date") else f"{column.title}\n{column.unit}"
    )


def _columns_that_fit(table: Table, rows: list[tuple[str, ...]], room: int) -> int:
    """Numbers that wrap cannot be read, so the last columns give way."""
    widths = [
        max(map(len, [*_heading(column).splitlines(), *cells])) + _GAP
        for column, *cells in zip(table.columns, *rows, strict=True)
    ]
    shown = len(widths)
    while shown > _FEWEST_COLUMNS and sum(widths[:shown]) - _GAP > room:
        shown -= 1
    return shown
