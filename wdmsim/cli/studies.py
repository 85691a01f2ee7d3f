"""What the commands of the simulated studies share: their options, and how a result is shown."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wdmsim.cli.runs import saving

if TYPE_CHECKING:
    from wdmsim.report.parts import Column, Table

_MOST_ROWS, _FEWEST_COLUMNS = 60, 4
_GAP = 2  # characters between columns


def share(text: str | float) -> float:
    """A fraction, or a percentage with its sign."""
    number = str(text).strip()
    try:
        return float(f"{number[:-1].strip()}e-2" if number.endswith("%") else number)
    except ValueError:
        raise typer.BadParameter("give a share, such as 0.01 or 1%.") from None


WorkersOption = Annotated[
    int | None, typer.Option(metavar="N", help="The local cores to use. By default, all.")
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]
BlockingOption = Annotated[
    float, typer.Option(metavar="SHARE", parser=share, help="The target, such as 0.01 or 1%.")
]

Work = Callable[[Callable[[float], None]], Any]


def run_study(
    doing: str, work: Work, save: bool, name: str | None, json: bool, tables: int = 1
) -> None:
    """Do the work under a progress bar, and print its JSON, or its answer and first tables."""
    from wdmsim.cli import terminal

    result = terminal.with_progress(doing, work)
    with saving(result, save, name) as kept:
        if json:
            terminal.print_json(result.to_dict() | kept)
        else:
            _print(result, tables)


def _print(result: object, tables: int) -> None:
    from wdmsim.cli import terminal
    from wdmsim.report.kinds import figures_of, sections_of, title_of
    from wdmsim.store.record import record_of

    record = record_of(result)
    facts = [(f.label, ", ".join(filter(None, [f.text, f.detail]))) for f in figures_of(record)]
    notes = [("Note", note) for note in record.summary.get("notes", ())]
    terminal.print_facts(title_of(record), record.answer, [*facts, *notes])
    for table in list(sections_of(record).tables(record))[:tables]:
        if len(table.frame):
            _print_table(table)


def _print_table(table: "Table") -> None:
    from rich.table import Column, Table

    from wdmsim.cli import terminal

    rows = table.texts(_MOST_ROWS)
    shown = _columns_that_fit(table, rows, terminal.out.width)
    columns = [
        Column(_heading(c), justify="right" if c.holds_numbers else "left", overflow="fold")
        for c in table.columns[:shown]
    ]
    grid = Table(*columns, box=None, pad_edge=False)
    for row in rows:
        grid.add_row(*row[:shown])
    terminal.out.print()
    terminal.out.print(grid)
    if (more := len(table.frame) - _MOST_ROWS) > 0:
        terminal.out.print(f"and {more:,} more: add --json for all.", style="dim")
    if hidden := ", ".join(column.title for column in table.columns[shown:]):
        terminal.out.print(f"A wider window also shows: {hidden}.", style="dim")


def _heading(column: "Column") -> str:
    return (
        column.title if column.unit in ("", "number", "date") else f"{column.title}\n{column.unit}"
    )


def _columns_that_fit(table: "Table", rows: list[tuple[str, ...]], room: int) -> int:
    """Numbers that wrap cannot be read, so the last columns give way."""
    widths = [
        max(map(len, [*_heading(column).splitlines(), *cells])) + _GAP
        for column, *cells in zip(table.columns, *rows, strict=True)
    ]
    shown = len(widths)
    while shown > _FEWEST_COLUMNS and sum(widths[:shown]) - _GAP > room:
        shown -= 1
    return shown
