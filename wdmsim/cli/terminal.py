"""Output, and long work under a progress bar. Results go to stdout, and all else to stderr."""

import json
import os
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import Future, wait
from threading import Event, Thread
from typing import Any, TypeVar

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

T = TypeVar("T")

INTERRUPTED = 130

_WIDEST_LABEL = 28

# Names come from users' files, so nothing that is printed is read as markup.
out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def warn(message: str) -> None:
    err.print(f"Warning: {message}", style="yellow", soft_wrap=True)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def hint(text: str) -> None:
    out.print(text, style="dim")


def streams_meet() -> bool:
    """Return whether both outputs go to one place, where nothing should be said twice."""
    try:
        return os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except OSError:
        return False


def print_facts(
    title: str, answer: str, facts: Iterable[tuple[str, str]], caveats: Iterable[str] = ()
) -> None:
    """Print a result as people read it: its answer, what could change that, and labelled lines.

    In a file or a pipe, a sentence stays on one line, where a search can find it.
    """
    table, whole = Table.grid(padding=(0, 2)), not out.is_terminal
    table.add_column(style="dim", max_width=_WIDEST_LABEL, overflow="fold")
    table.add_column(overflow="fold")
    for label, text in facts:
        table.add_row(label, text)
    out.print(title, style="dim", soft_wrap=whole)
    out.print(answer, style="bold", soft_wrap=whole)
    for caveat in caveats:
        out.print(f"Warning: {caveat}", style="yellow", soft_wrap=whole)
    out.print()
    if table.rows:
        out.print(table)


def with_progress(
    title: str, work: Callable[[Callable[..., None]], T], cancel: Event | None = None
) -> T:
    """Run `work(report)` under a bar that `report(share, note="")` moves.

    Ctrl-C ends the program at once. With `cancel`, the first one only sets that event, for work
    that can return its best so far.
    """
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[note]}", markup=False),
    )
    with Progress(*columns, console=err, transient=True, disable=not err.is_terminal) as bar:
        task = bar.add_task(title, total=None, note="")

        def report(share: float, note: str = "") -> None:
            bar.update(task, total=1.0, completed=share, note=note)

        # The work has its own thread, because compiled code and the compiler ignore Ctrl-C.
        outcome: Future[T] = Future()
        Thread(target=_settle, args=(outcome, lambda: work(report)), daemon=True).start()
        while not outcome.done():
            try:
                wait([outcome], timeout=0.2)
            except KeyboardInterrupt:
                if cancel is None or cancel.is_set():
                    bar.stop()
                    print("Stopped.", file=sys.stderr, flush=True)
                    os._exit(INTERRUPTED)
                cancel.set()
    return outcome.result()


def _settle(outcome: Future[T], work: Callable[[], T]) -> None:
    try:
        outcome.set_result(work())
    except BaseException as error:
        outcome.set_exception(error)
