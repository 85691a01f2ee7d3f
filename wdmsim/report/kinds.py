"""What a report shows of each kind of run, and of every run."""

from collections.abc import Iterable
from typing import Any, Protocol

from wdmsim.errors import InputError
from wdmsim.report import (
    capacity,
    compare,
    dimension,
    failures,
    fits,
    forecast,
    options,
    plan,
    simulation,
    sweep,
)
from wdmsim.report.parts import Chart, KeyFigure, Table
from wdmsim.store.record import Record, SavedRun
from wdmsim.studies.differences import text_of
from wdmsim.text import counted, figure, percent


class Sections(Protocol):
    """A module that says what to show of one kind of run, the most important first."""

    def title(self, record: Record) -> str: ...
    def figures(self, record: Record) -> Iterable[KeyFigure]: ...
    def charts(self, record: Record) -> Iterable[Chart]: ...
    def tables(self, record: Record) -> Iterable[Table]: ...


KINDS: dict[str, Sections] = {
    "simulate": simulation,
    "plan": plan,
    "compare": compare,
    "sweep": sweep,
    "capacity": capacity,
    "dimension": dimension,
    "forecast": forecast,
    "options": options,
    "fits": fits,
    "failures": failures,
}
# The kinds of run that the pages know by another word.
_OTHER_WORDS = {
    "simulate": "Simulation",
    "dimension": "What to light",
    "options": "Compare",
    "fits": "Does it fit?",
}


def kind_text(kind: str) -> str:
    return _OTHER_WORDS.get(kind, kind.capitalize())


def sections_of(record: Record) -> Sections:
    if record.kind not in KINDS:
        raise InputError(f'This wdmsim knows no run of the kind "{record.kind}". Upgrade it.')
    return KINDS[record.kind]


def title_of(record: Record) -> str:
    return f"{record.name} · {sections_of(record).title(record)}"


def figures_of(record: Record) -> list[KeyFigure]:
    return list(sections_of(record).figures(record))


def remarks_of(record: Record) -> list[str]:
    """What the engine noted, and what was merged, dropped or assumed in reading the scenario."""
    remarks = *record.summary.get("notes", ()), *record.summary.get("warnings", ())
    return [remark for remark in remarks if remark not in record.caveats]


def facts_of(record: Record) -> list[tuple[str, str]]:
    """Where the result comes from, as labelled lines."""
    scenario, network, traffic = record.scenario, record.scenario.network, record.scenario.traffic
    sizes = {"site": len(network.sites), "link": len(network.links), "channel": network.wavelengths}
    ways = "simplex" if network.simplex else "duplex"
    loads = (
        traffic.erlangs and f"{figure(traffic.erlangs)} Erlang",
        traffic.erlangs and f"held {counted(traffic.holding_days, 'day')} on average",
        traffic.growth and f"growing {figure(100 * traffic.growth)}% a year",
        traffic.trace and f"a trace of {counted(len(traffic.trace.arrival), 'request')}",
        traffic.services and counted(len(traffic.services), "standing service"),
    )
    facts = {
        "Scenario": " – ".join(filter(None, [scenario.name, scenario.description])),
        "Network": ", ".join([*(counted(n, noun) for noun, n in sizes.items()), ways]),
        "Traffic": ", ".join(map(str, filter(None, loads))) or "None",
        "Settings": ", ".join(f"{key} {value}" for key, value in _settings(record).items()),
    }
    if isinstance(record, SavedRun):
        when = f"{record.saved.astimezone():%Y-%m-%d %H:%M %Z}"
        facts["Run"] = f"{record.id}, saved {when} by wdmsim {record.version}"
    return list(facts.items())


def in_words(key: str, value: Any) -> tuple[str, str]:
    """An argument's name and value."""
    if key == "vary":
        return key, " and ".join(f"{name} ({text_of(values)})" for name, values in value.items())
    if key in ("blocking", "precision") and value is not None:
        return key, percent(value)
    name = {"a": "from", "z": "to", "kind": "kind of failure"}.get(key, key.replace("_", " "))
    return name, f"{value:g} s" if key == "time_limit" else text_of(value)


def _settings(record: Record) -> dict[str, object]:
    """The arguments. A run that takes none is steered by its scenario."""
    if record.arguments:
        return dict(in_words(key, value) for key, value in record.arguments.items())
    policy, run, actions = (
        record.scenario.policy,
        record.scenario.run,
        record.scenario.engine.actions,
    )
    return {
        "routing": f"{policy.routing} (k = {policy.k}, by {policy.metric})",
        "wavelength": policy.wavelength,
        "engine": " + ".join(actions) or "off",
        "seed": run.seed,
        "replications": run.replications,
    }
