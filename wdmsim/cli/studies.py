"""What the commands of the simulated studies share: their options, and how a result is shown."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wdmsim.cli.runs import saving

if TYPE_CHECKING:
    from wdmsim.report.parts import Table

_MOST_ROWS = 60

WorkersOption = Annotated[
    int | None, typer.Option(metavar="N", help="The local cores to use. By default, all.")
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]
BlockingOption = Annotated[
    float, typer.Option(metavar="FRACTION", help="The target, such as 0.01 for 1%.")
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

    columns = [
        Column(
            f"{column.title}\n{column.unit}" if column.unit not in ("", "number") else column.title,
            justify="right" if column.holds_numbers else "left",
            overflow="fold",
        )
        for column in table.columns
    ]
    grid = Table(*columns, box=None, pad_edge=False)
    for row in table.texts(_MOST_ROWS):
        grid.add_row(*row)
    terminal.out.print()
    terminal.out.print(grid)
    if (more := len(table.frame) - _MOST_ROWS) > 0:
        terminal.out.print(f"and {more:,} more: add --json for all.", style="dim")
