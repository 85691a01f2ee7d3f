"""What a report shows of each kind of run, and of every run."""

from collections.abc import Iterable, Iterator
from importlib import import_module
from typing import Any, Protocol, cast

from wdmsim.errors import InputError
from wdmsim.report.columns import size_of
from wdmsim.report.parts import Chart, Finding, KeyFigure, Table
from wdmsim.store.kinds import KINDS
from wdmsim.store.record import Record, SavedRun
from wdmsim.studies.differences import text_of
from wdmsim.text import counted, figure, percent, rates_text


class Sections(Protocol):
    """A module that says what to show of one kind of run, the most important first.

    It may also have `findings(record)`, for what takes a sentence rather than a number, and
    `cover(record)`, for a first page to sign.
    """

    def title(self, record: Record) -> str: ...
    def figures(self, record: Record) -> Iterable[KeyFigure]: ...
    def charts(self, record: Record) -> Iterable[Chart]: ...
    def tables(self, record: Record) -> Iterable[Table]: ...


def sections_of(record: Record) -> Sections:
    if record.kind not in KINDS:
        raise InputError(f'This wdmsim knows no run of the kind "{record.kind}". Upgrade it.')
    name = "simulation" if record.kind == "simulate" else record.kind
    return cast(Sections, import_module(f"wdmsim.report.{name}"))


def title_of(record: Record) -> str:
    return f"{record.name} · {sections_of(record).title(record)}"


def figures_of(record: Record) -> list[KeyFigure]:
    return list(sections_of(record).figures(record))


def findings_of(record: Record) -> Iterator[Finding]:
    """Yield what the sections have to say in words, and then what the study noted."""
    yield from getattr(sections_of(record), "findings", lambda record: ())(record)
    notes = record.summary.get("notes", ())
    yield from (("Note", note) for note in notes if note not in record.caveats)


def tables_of(record: Record) -> list[Table]:
    return worth_showing(sections_of(record).tables(record))


def worth_showing(tables: Iterable[Table]) -> list[Table]:
    """Return the tables that have rows, or something to say in their place."""
    return [table for table in tables if table.empty or len(table)]


def facts_of(record: Record) -> list[Finding]:
    """Return where the result comes from, and what was merged or assumed in reading that."""
    scenario, network, traffic = record.scenario, record.scenario.network, record.scenario.traffic
    ways = "simplex" if network.simplex else "duplex"
    loads = (
        traffic.erlangs and f"{figure(traffic.erlangs)} Erlang",
        traffic.erlangs and f"held {counted(traffic.holding_days, 'day')} on average",
        traffic.growth and f"growing {figure(100 * traffic.growth)}% a year",
        traffic.is_mixed and f"of {rates_text(traffic.mix[0].tolist())}",
        traffic.trace and f"a trace of {counted(len(traffic.trace.arrival), 'request')}",
        traffic.services and counted(len(traffic.services), "standing service"),
    )
    facts = {
        "Scenario": " – ".join(filter(None, [scenario.name, scenario.description])),
        "Network": f"{size_of(network)}, {ways}",
        "Traffic": ", ".join(map(str, filter(None, loads))) or "None",
        "Settings": ", ".join(f"{key} {value}" for key, value in _settings(record).items()),
    }
    if isinstance(record, SavedRun):
        when = f"{record.saved.astimezone():%Y-%m-%d %H:%M %Z}"
        facts["Run"] = f"{record.id}, saved {when} by wdmsim {record.version}"
    warnings, caveats = record.summary.get("warnings", ()), record.caveats
    return [*facts.items(), *(("Note", text) for text in warnings if text not in caveats)]


def in_words(key: str, value: Any) -> tuple[str, str]:
    """An argument's name and value."""
    if key == "vary":
        return key, " and ".join(f"{name} ({text_of(values)})" for name, values in value.items())
    if key in ("blocking", "precision") and value is not None:
        return key, percent(value)
    name = {"a": "from", "z": "to", "kind": "kind of failure"}.get(key, key.replace("_", " "))
    name = "Gb/s a circuit" if key == "circuit_gbps" else name
    return name, f"{value:g} s" if key == "time_limit" else text_of(value)


def _settings(record: Record) -> dict[str, object]:
    """The arguments. A run that takes none is steered by its scenario."""
    if record.arguments:
        return dict(in_words(key, value) for key, value in record.arguments.items())
    policy, run = record.scenario.policy, record.scenario.run
    return {
        "routing": f"{policy.routing} (k = {policy.k}, by {policy.metric})",
        "wavelength": policy.wavelength,
        "engine": " + ".join(record.scenario.engine.actions) or "off",
        "seed": run.seed,
        "replications": run.replications,
    }
