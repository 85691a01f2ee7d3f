"""What every command that has a result does: load, work, save if asked, and print."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from inspect import signature
from threading import Event
from typing import TYPE_CHECKING, Any

from wdmsim.cli.options import JsonOption, NameOption, SaveOption, SetOption, load_scenario
from wdmsim.errors import InputError

if TYPE_CHECKING:
    from wdmsim.model.scenario import Scenario


@dataclass
class Invocation:
    """What the work of a command can call on. It is that function's first argument."""

    sets: list[str] | None
    progress: Callable[..., None]  # takes the share done, and perhaps a note
    cancel: Event  # set by the first Ctrl-C, if the work can stop early
    holds_caveats: bool  # whether they wait to be printed beside the answer
    warned: list[str]  # the warnings that reading gave

    def load(self, source: str) -> "Scenario":
        """Read a scenario with the `--set` overrides, and print its warnings."""
        scenario = load_scenario(source, self.sets, self.holds_caveats)
        self.warned += scenario.warnings
        return scenario


def result_command(doing: str, stops_early: str = "") -> Callable[[Callable], Callable]:
    """Make a command of a function that returns a result, with the options that all these share.

    `doing` labels the progress bar. If the argument that `stops_early` names is given, Ctrl-C asks
    for the best result so far.
    """

    def decorate(work: Callable[..., Any]) -> Callable[..., None]:
        def command(
            sets: SetOption = None,
            save: SaveOption = False,
            name: NameOption = None,
            json: JsonOption = False,
            **arguments: Any,
        ) -> None:
            from wdmsim.cli import terminal

            beside, cancel = not json and terminal.streams_meet(), Event()
            warned: list[str] = []

            def run(report: Callable[..., None]) -> object:
                return work(Invocation(sets, report, cancel, beside, warned), **arguments)

            can_stop = arguments.get(stops_early) is not None
            result = terminal.with_progress(doing, run, cancel if can_stop else None)
            if cancel.is_set():
                terminal.warn("Stopped early. This is the best so far.")
            _deliver(result, None if beside else warned, save, name, json)

        own, shared = ([*signature(f).parameters.values()] for f in (work, command))
        command.__signature__ = signature(command).replace(parameters=own[1:] + shared[:-1])  # type: ignore[attr-defined]
        return wraps(work, assigned=("__name__", "__doc__"))(command)

    return decorate


def _deliver(
    result: object, warned: list[str] | None, save: bool, name: str | None, json: bool
) -> None:
    """Unless `warned` is None, the caveats that it lacks also go to standard error."""
    from wdmsim.cli import terminal
    from wdmsim.cli.summary import print_summary
    from wdmsim.store.record import record_of

    record = record_of(result)
    for caveat in record.caveats:
        if warned is not None and caveat not in warned:
            terminal.warn(caveat)
    with saving(record, save, name) as kept:
        if json:
            terminal.print_json({**record.summary, **kept})
        else:
            print_summary(record)
            terminal.hint("\nAdd --json for every figure, or --save for a report.")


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
