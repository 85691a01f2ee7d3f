"""A scenario simulated at every combination of the values of one or two settings."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice, product
from numbers import Real
from typing import TYPE_CHECKING, Any

from wdmsim.errors import InputError
from wdmsim.loading import load
from wdmsim.model.fields import fold
from wdmsim.model.limits import MAX_REPLICATIONS
from wdmsim.model.scenario import Scenario
from wdmsim.sim.result import SimulationResult
from wdmsim.studies.differences import label_of, text_of
from wdmsim.studies.frames import frame, spread, spread_columns
from wdmsim.studies.running.runner import Means, Runner, as_simulated, replications, running
from wdmsim.studies.running.task import TaskOutcome
from wdmsim.studies.steady import with_run
from wdmsim.text import counted, percent

if TYPE_CHECKING:
    import pandas as pd

MAX_POINTS, MAX_RUNS = 1_000, 100_000
NEGLIGIBLE = 1e-6  # a point whose interval lies under this is precise enough

_MOST_GROWTH = 8  # of a point's replications in one round
_NOUNS = {"network.wavelengths": "channel", "policy.k": "candidate route"}
_USED_IN_READING = ("base", "files", "traffic.demand_unit_gbps")


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """A simulation for each combination of the values of one or two settings."""

    scenario: Scenario
    vary: dict[str, list[Any]]
    precision: float | None
    runs: tuple[SimulationResult, ...]  # one a point; the last setting changes fastest
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Sweep: {self.answer}>"

    @property
    def answer(self) -> str:
        """The result in one sentence."""
        if not any(run.offered for run in self.runs):
            return "No requests were offered, so there is no blocking to show: set traffic.erlangs."
        points = zip(self.runs, _settings(self.vary), strict=True)
        ranked = sorted(points, key=lambda point: point[0].bandwidth_blocking.mean)
        low, high = (
            (self._blocking_text(run), _in_words(setting))
            for run, setting in (ranked[0], ranked[-1])
        )
        if len(ranked) == 1:
            return f"Blocking is {low[0]} with {low[1]}."
        if low[0] == high[0]:
            return f"Blocking is {low[0]} at every point."
        return f"Blocking goes from {low[0]} with {low[1]} to {high[0]} with {high[1]}."

    @property
    def _is_mixed(self) -> bool:
        return any(run.scenario.traffic.is_mixed for run in self.runs)

    def _blocking_text(self, run: SimulationResult) -> str:
        if not self._is_mixed:
            return percent(run.blocking.mean)
        in_gbps, requests = percent(run.bandwidth_blocking.mean), percent(run.blocking.mean)
        return f"{in_gbps} of Gb/s ({requests} of requests)"

    @property
    def points(self) -> "pd.DataFrame":
        """One row a point. Values that are not all numbers are given as text."""
        texts = [key for key, values in self.vary.items() if not all(map(_is_number, values))]
        rows = [
            {key: text_of(value) if key in texts else value for key, value in point["set"].items()}
            | spread("blocking", run.blocking)
            | spread("bandwidth_blocking", run.bandwidth_blocking)
            | {key: point[key] for key in ("offered", "rejected", "utilization", "replications")}
            | {"fibers": point["fibers"]["installed"], "moves": point["engine"]["moves"]}
            for run, point in zip(self.runs, self._points(), strict=True)
        ]
        in_gbps = spread_columns("bandwidth_blocking") if self._is_mixed else ()
        figures = "offered", "rejected", "utilization", "fibers", "moves", "replications"
        return frame(rows, *self.vary, *spread_columns("blocking"), *in_gbps, *figures)

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON of `wdmsim sweep`."""
        points = self._points()
        warnings = [*self.scenario.warnings, *(text for p in points for text in p["warnings"])]
        varied = {"links_varied": list(self.scenario.default_fiber_links)}
        return {
            **(varied if "network.fibers" in self.vary else {}),
            "scenario": self.scenario.name,
            "answer": self.answer,
            "points": points,
            "notes": list(self.notes),
            "warnings": list(dict.fromkeys(warnings)),
        }

    def _points(self) -> list[dict[str, Any]]:
        pairs = zip(self.runs, _settings(self.vary), strict=True)
        return [{"set": setting, **run.to_dict()} for run, setting in pairs]


def run_sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[Any]],
    precision: float | None,
    means: Means,
) -> Sweep:
    values = _checked(vary)
    if not (precision is None or (_is_number(precision) and 0.001 <= precision <= 1)):
        raise InputError("precision: give a fraction from 0.001 to 1, such as 0.1 for ±10%.")
    if not scenario.default_fiber_links:  # or else `network.fibers` would change nothing
        scenario = replace(scenario, default_fiber_links=tuple(range(len(scenario.network.links))))
    points = [_point(scenario, setting) for setting in _settings(values)]
    if (count := sum(point.run.replications for point in points)) > MAX_RUNS:
        raise InputError(f"This takes {count:,} runs; the limit is {MAX_RUNS:,}. Ask for fewer.")
    with running(means, ("sweep", precision), points) as runner:
        outcomes = runner.run([replications(point) for point in points], 0.3 if precision else 1)
        runs = list(map(as_simulated, points, outcomes))
        while precision and _tighten(runs, outcomes, precision, runner):
            pass
    return Sweep(scenario, values, precision, tuple(runs), tuple(_notes(runs, precision)))


def _checked(vary: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    example = 'as in {"traffic.erlangs": [100, 200]} or --vary traffic.erlangs=100,200'
    if not (isinstance(vary, Mapping) and 1 <= len(vary) <= 2):
        raise InputError(f"Vary one or two settings, {example}.")
    checked: dict[str, list[Any]] = {}
    for given, values in vary.items():
        key = ".".join(fold(p) if n < 2 else p for n, p in enumerate(str(given).split(".", 2)))
        if key in checked:
            raise InputError(f"{key} is varied twice. List all its values once.")
        if key.startswith(_USED_IN_READING):
            raise InputError(f"{key} cannot be varied, since it says how files are read.")
        listed = isinstance(values, Iterable) and not isinstance(values, str | Mapping)
        checked[key] = list(map(_plain, islice(values, MAX_POINTS + 1))) if listed else []
        if not checked[key] or None in checked[key]:
            raise InputError(f"{key}: give a list of values, {example}.")
    if math.prod(map(len, checked.values())) > MAX_POINTS:
        raise InputError(f"A sweep takes up to {MAX_POINTS:,} points. Give fewer values.")
    return checked


def _plain(value: Any) -> Any:
    """Return a value as JSON would give it back."""
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, date):
        return value.isoformat()
    return value.tolist() if hasattr(value, "tolist") else value


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _settings(vary: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(vary, values, strict=True)) for values in product(*vary.values())]


def _in_words(setting: Mapping[str, Any]) -> str:
    def said(key: str, value: Any) -> str:
        if key == "traffic.erlangs" and _is_number(value):
            return f"{value:,.10g} Erlang"
        if key in _NOUNS and _is_number(value):
            return counted(value, _NOUNS[key])
        label = label_of(key)
        return f"{label[0].lower()}{label[1:]} = {text_of(value)}"

    return " and ".join(said(key, value) for key, value in setting.items())


def _point(scenario: Scenario, setting: dict[str, Any]) -> Scenario:
    try:
        return load(scenario, setting)
    except InputError as error:
        given = ", ".join(f"{key}={text_of(value)}" for key, value in setting.items())
        reason = re.sub("^(scenario: )?(--set[:,] )?", "", str(error))
        raise InputError(f"At the point {given}: {reason}") from None


def _looseness(run: SimulationResult, precision: float) -> float:
    """Return how many times as many replications the point seems to need."""
    blocking = run.blocking
    if not run.scenario.traffic.erlangs:
        return 0
    if blocking.low is None or blocking.high is None:
        return _MOST_GROWTH
    if blocking.high < NEGLIGIBLE:
        return 0
    half = (blocking.high - blocking.low) / 2
    return (half / (precision * blocking.mean)) ** 2 if blocking.mean else _MOST_GROWTH


def _tighten(
    runs: list[SimulationResult],
    outcomes: list[list[TaskOutcome]],
    precision: float,
    runner: Runner,
) -> bool:
    """Give each point that is too loose more replications. Return whether any got some."""
    most, longer = min(MAX_REPLICATIONS, MAX_RUNS // len(runs)), {}
    for index, run in enumerate(runs):
        count, looseness = len(outcomes[index]), _looseness(run, precision)
        if looseness > 1 and count < most:
            wanted = math.ceil(count * min(1.1 * looseness, _MOST_GROWTH))
            longer[index] = with_run(run.scenario, replications=min(wanted, most))
    tasks = [replications(point, len(outcomes[index])) for index, point in longer.items()]
    for (index, point), more in zip(longer.items(), runner.run(tasks, 0.5), strict=True):
        outcomes[index] += more
        runs[index] = as_simulated(point, outcomes[index])
    return bool(longer)


def _notes(runs: list[SimulationResult], precision: float | None) -> Iterable[str]:
    if precision and (loose := sum(_looseness(run, precision) > 1 for run in runs)):
        yield (
            f"At {loose:,} of the points the interval is still wider than ±{percent(precision)} "
            "after the most replications allowed. Make each run longer."
        )
    if any(run.scenario.traffic.erlangs and run.blocking.low is None for run in runs):
        yield "The load changes during a run, so an interval needs a precision or replications."
