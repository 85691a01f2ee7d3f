"""What the commands of the simulated studies share: their options, and how a result is shown."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from wdmsim.cli.saving import deliver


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
    deliver(result, lambda result: _print(result, tables), save, name, json)


def _print(result: object, tables: int) -> None:
    from wdmsim.cli import terminal
    from wdmsim.cli.tables import print_table
    from wdmsim.report.kinds import figures_of, sections_of, title_of
    from wdmsim.store.record import record_of

    record = record_of(result)
    facts = [(f.label, ", ".join(filter(None, [f.text, f.detail]))) for f in figures_of(record)]
    notes = [("Note", note) for note in record.summary.get("notes", ())]
    terminal.print_facts(title_of(record), record.answer, [*facts, *notes])
    for table in list(sections_of(record).tables(record))[:tables]:
        if len(table.frame):
            print_table(table)
