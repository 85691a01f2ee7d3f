"""`wdmsim runs`."""

from typing import TYPE_CHECKING

import typer

from wdmsim.cli.options import JsonOption, NameOption, RunArgument, SaveOption
from wdmsim.cli.results import saving
from wdmsim.errors import InputError

if TYPE_CHECKING:
    from wdmsim.store.record import Record

runs = typer.Typer(name="runs", rich_markup_mode=None)


@runs.callback(invoke_without_command=True)
def list_runs(context: typer.Context, json: JsonOption = False) -> None:
    """List the saved runs, or show, rerun, compare or delete them."""
    if context.invoked_subcommand:
        if json:
            raise InputError(f"Put --json after `runs {context.invoked_subcommand}`.")
        return
    from wdmsim.cli import terminal
    from wdmsim.store import library

    entries = library.runs()
    for entry in entries:
        if entry.problem:
            terminal.warn(entry.problem)
        elif entry.saved and not json:
            when = f"{entry.saved.astimezone():%Y-%m-%d %H:%M}"
            terminal.out.print(f"{entry.id}  {when}  {entry.name}", style="bold", soft_wrap=True)
            terminal.out.print(f"  {entry.answer}", soft_wrap=True)
    if json:
        terminal.print_json([entry.to_dict() for entry in entries])
    elif not entries:
        terminal.out.print("No run has been saved yet. Add --save to `simulate` or `plan`.")


@runs.command()
def show(run: RunArgument, json: JsonOption = False) -> None:
    """Show a run's result."""
    from wdmsim.cli import terminal
    from wdmsim.cli.summary import print_summary
    from wdmsim.store import library

    saved = library.open_run(run)
    if json:
        terminal.print_json(saved.to_dict())
        return
    print_summary(saved, with_facts=True)
    terminal.out.print(f"\nIts files are in {library.runs_folder() / saved.id}", soft_wrap=True)


@runs.command()
def rerun(
    run: RunArgument, save: SaveOption = False, name: NameOption = None, json: JsonOption = False
) -> None:
    """Work a run out again, and show it beside the saved one."""
    from wdmsim import api
    from wdmsim.cli import terminal
    from wdmsim.store.record import record_of

    saved = api.open_run(run)
    fresh = terminal.with_progress(
        "Running", lambda report: record_of(api.rerun(saved, progress=report))
    )
    with saving(fresh, save, name) as kept:
        if json:
            terminal.print_json({**fresh.summary, **kept})
        else:
            terminal.print_facts(fresh.name, fresh.answer, (), fresh.caveats)
            _print_comparison(saved, fresh, ("Saved", "Now"))


@runs.command()
def compare(run: RunArgument, other: RunArgument, json: JsonOption = False) -> None:
    """Show two runs' differing inputs, and their figures."""
    from dataclasses import asdict

    from wdmsim.cli import terminal
    from wdmsim.report import side_by_side
    from wdmsim.store.library import open_run

    first, second = open_run(run), open_run(other)
    if json:
        inputs, figures = side_by_side.inputs(first, second), side_by_side.figures(first, second)
        terminal.print_json(
            {"inputs": list(map(asdict, inputs)), "figures": list(map(asdict, figures))}
        )
    else:
        _print_comparison(first, second, ("First", "Second"))


@runs.command()
def delete(run: RunArgument, json: JsonOption = False) -> None:
    """Delete a run for good."""
    from wdmsim.cli import terminal
    from wdmsim.store.library import delete_run

    delete_run(run)
    if json:
        terminal.print_json({"deleted": run})
    else:
        terminal.out.print(f"Deleted run {run}.", soft_wrap=True)


def _print_comparison(first: "Record", second: "Record", titles: tuple[str, str]) -> None:
    from wdmsim.cli import terminal
    from wdmsim.cli.summary import print_table
    from wdmsim.report import side_by_side

    figures, inputs = side_by_side.tables(first, second, titles)
    terminal.out.print(side_by_side.verdict(first, second, inputs), soft_wrap=True)
    for table in inputs, figures:
        print_table(table)
