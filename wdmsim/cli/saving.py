"""The end of a command that has a result: `--save`, `--name` and `--json`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

from wdmsim.errors import InputError


class Result(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


R = TypeVar("R", bound=Result)


def deliver(result: R, show: Callable[[R], None], save: bool, name: str | None, json: bool) -> None:
    """Save a result if asked, and print its JSON or else `show` it."""
    from wdmsim.cli import terminal

    with saving(result, save, name) as kept:
        if json:
            terminal.print_json(result.to_dict() | kept)
        else:
            show(result)


@contextmanager
def saving(result: object, save: bool, name: str | None) -> Iterator[dict[str, str]]:
    """Save if asked, and give what the JSON gains. A failure waits until the result is printed."""
    from wdmsim.cli import terminal
    from wdmsim.store import library

    if not save and name is None:
        yield {}
        return
    try:
        run_id = library.save(result, name)
    except InputError:
        yield {}
        raise
    yield {"run": run_id}
    terminal.err.print(f"Saved as run {run_id}", soft_wrap=True)
