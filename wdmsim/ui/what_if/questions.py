"""Each study's controls, and the work that they ask for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from wdmsim import api
from wdmsim.editing.variants import more_load, uses_engine
from wdmsim.formats.settings import parse_values, value_text
from wdmsim.model.limits import MAX_WAVELENGTHS
from wdmsim.model.scenario import Scenario
from wdmsim.model.settings import DEFAULT_REQUESTS
from wdmsim.sim.baselines import without_engine
from wdmsim.sim.suitable_load import suitable_load
from wdmsim.studies.capacity import erlangs_text
from wdmsim.studies.differences import label_of
from wdmsim.studies.forecast.compare import compare_forecasts
from wdmsim.studies.steady import drawn_like, held_still, with_run
from wdmsim.text import percent
from wdmsim.ui.forecast import work as forecasts
from wdmsim.ui.jobs import Study, Tell
from wdmsim.ui.settings import menu, text
from wdmsim.ui.what_if.options import POLICIES, current_options, edit_options

_LOAD, _NOTHING = "traffic.erlangs", ""
_SETTINGS = (_LOAD, "network.wavelengths", *POLICIES)
_TARGETS = (0.1, 0.05, 0.02, 0.01, 0.005, 0.001, 0.0001)
_MORE_LOAD = (0, 10, 20, 30, 50, 75, 100, 200)
_PRECISIONS = (0.0, 0.5, 0.2, 0.1, 0.05)
_HINT = "The usual ones, or a list such as 100, 150, 200"
_NO_MOVES = "The engine is off, so no circuit is moved."
_ONLY_TO_ADMIT = "The engine is off, so a circuit is moved only to admit a request."
_PANEL = 460  # pixels
_LOAD_STEPS = np.arange(0.7, 1.65, 0.1)
_FAR_BEYOND = 2.5  # times today's load

Answer = tuple[Any, list[str]]  # a result, with the notes that the page adds
Show = Callable[[Answer], None]


@dataclass(frozen=True)
class WhatIfQuestion:
    """`work(tell, show)` runs on another thread. It may `show` an answer before its last."""

    settings: Any
    doing: str
    work: Study[Answer]


def ask_compare(scenario: Scenario) -> WhatIfQuestion | None:
    """Return None if there is no option to compare."""
    ways = {"simulate": "simulation", "forecast": "forecast"}
    usual = "simulate" if scenario.traffic.has_requests else "forecast"
    way = menu("By", list(ways), ways.__getitem__, key="what_if_by", default=usual, width=150)
    with _panel("Options"):
        with st.container(horizontal=True):
            ahead = forecasts.ask(scenario) if way == "forecast" else None
        edit_options(scenario)
    options = current_options(scenario)
    scenarios = [scenario, *(option.scenario for option in options.usable)]
    notes = [
        f"“{option.scenario.name}” is left out, since it does not apply to this scenario."
        for option in options.listed
        if option.problem
    ]

    def work(tell: Tell, show: Show) -> Answer:
        if ahead is None:
            return api.compare(*map(_unsized, scenarios), progress=tell), notes
        grown, rates = _growing(scenarios, ahead.growth)
        said = [*notes, *rates]
        found = compare_forecasts(
            grown, ahead.years, tell, lambda kept: show((kept, said)), "planned"
        )
        return found, said

    settings = ahead, tuple(options.listed)
    return WhatIfQuestion(settings, "Comparing the options", work) if options.usable else None


def ask_sweep(scenario: Scenario) -> WhatIfQuestion:
    engine = _ask_engine(scenario)
    with _panel("Settings"):
        keys = [k for k in _SETTINGS if not (k == "network.wavelengths" and scenario.network.bands)]
        first = _ask_setting(scenario, "Vary", keys)
        rest = [key for key in keys if key not in first]
        values = first | _ask_setting(scenario, "And", [_NOTHING, *rest])
        precision = menu(
            "Precision", _PRECISIONS, _until, key="what_if_precision", default=0.0, width=_PANEL
        )

    def work(tell: Tell, show: Show) -> Answer:
        steady, notes = _steady(scenario, engine, tell)
        if "policy.rearrange" in values:
            notes = [_ONLY_TO_ADMIT if note == _NO_MOVES else note for note in notes]
        vary = {key: parse_values(given) or _usual(steady, key) for key, given in values.items()}
        if values.get(_LOAD) == "" and (busy := _where_blocking_starts(steady, tell)):
            vary[_LOAD] = _loads_around(busy)
            notes.append(
                f"Today's {erlangs_text(steady.traffic.erlangs)} Erlang is far from any rejection, "
                "so these loads are around those at which blocking starts."
            )
        return api.sweep(steady, vary, precision=precision or None, progress=tell), notes

    return WhatIfQuestion((engine, values, precision), "Sweeping", work)


def ask_capacity(scenario: Scenario) -> WhatIfQuestion:
    target, engine = _ask_target(), _ask_engine(scenario)

    def work(tell: Tell, show: Show) -> Answer:
        chosen, notes = _with_engine(scenario, engine)
        return api.capacity(chosen, target, progress=tell), notes

    return WhatIfQuestion((target, engine), "Searching for the most load", work)


def ask_dimension(scenario: Scenario) -> WhatIfQuestion:
    target, more = _ask_target(), 0
    if scenario.traffic.trace is None:
        usual = 50 if scenario.traffic.grows or not scenario.traffic.erlangs else 0
        more = menu("Load", _MORE_LOAD, _more, key="what_if_more", default=usual, width=135)
    engine = _ask_engine(scenario)

    def work(tell: Tell, show: Show) -> Answer:
        if scenario.traffic.trace is not None:
            chosen, notes = _with_engine(scenario, engine)
        else:
            steady, notes = _steady(scenario, engine, tell)
            chosen = replace(more_load(steady, more), name=scenario.name)
            notes.insert(0, f"For {erlangs_text(chosen.traffic.erlangs)} Erlang.")
        return api.dimension(chosen, target, progress=tell), notes

    return WhatIfQuestion((target, more, engine), "Searching for the cheapest pairs", work)


def _growing(scenarios: Sequence[Scenario], growth: float) -> tuple[list[Scenario], list[str]]:
    """Return the base and each option that grows as it does at this rate, and say who does not."""
    base, notes = scenarios[0].traffic, []
    grown = []
    for scenario in scenarios:
        if (own := scenario.traffic.growth) == base.growth:
            scenario = replace(scenario, traffic=replace(scenario.traffic, growth=growth))
        elif own != growth:
            notes.append(f"“{scenario.name}” keeps its own growth, of {percent(own)} a year.")
        grown.append(scenario)
    but = ", but at sites with their own rate" * any(s.traffic.site_growth for s in scenarios)
    return grown, [
        f"Traffic grows {percent(growth)} a year{but}: change that under Options.",
        *notes,
    ]


def _unsized(scenario: Scenario) -> Scenario:
    """`size` changes nothing in a run, and takes a good part of its time."""
    actions = tuple(action for action in scenario.engine.actions if action != "size")
    if scenario.engine.algorithm != "auto":  # a named one may serve no other action
        return scenario
    return replace(scenario, engine=scenario.engine.model_copy(update={"actions": actions}))


def _panel(label: str) -> DeltaGenerator:
    return st.popover(label, icon=":material/tune:").container(width=_PANEL, gap="xsmall")


def _ask_target() -> float:
    return menu("Target", _TARGETS, percent, key="what_if_target", default=0.01, width=135)


def _ask_engine(scenario: Scenario) -> bool:
    """It starts off, since a search makes hundreds of runs and the engine slows each."""
    if not uses_engine(held_still(scenario)[0]):
        return True
    words = {False: "off", True: "on"}.__getitem__
    return menu("Engine", (False, True), words, key="what_if_engine", default=False, width=125)


def _ask_setting(scenario: Scenario, label: str, keys: Sequence[str]) -> dict[str, str]:
    key = menu(label, keys, _setting, key=f"what_if_{label}", default=keys[0], width=_PANEL)
    if key == _NOTHING:
        return {}
    usual = "" if key == _LOAD else ", ".join(map(value_text, _usual(scenario, key)))
    return {
        key: text(
            f"{label_of(key)}: values", key=f"what_if_values_{key}", default=usual, hint=_HINT
        )
    }


def _usual(scenario: Scenario, key: str) -> list[Any]:
    if key == _LOAD:
        return _loads_around(drawn_like(scenario.traffic, len(scenario.network.sites)).erlangs)
    if key == "network.wavelengths":
        channels = scenario.network.wavelengths
        return sorted({min(round(channels * n), MAX_WAVELENGTHS) for n in (1, 1.1, 1.2, 1.4)})
    return list(POLICIES[key])


def _loads_around(erlangs: float) -> list[float]:
    loads = (float(f"{erlangs * step:.3g}") for step in _LOAD_STEPS if erlangs)
    return [int(load) if load.is_integer() else load for load in loads]


def _where_blocking_starts(scenario: Scenario, tell: Tell) -> float | None:
    """That load, if the usual ones would stop far short of it, and so leave the chart empty."""
    erlangs = suitable_load(scenario, partial(tell, 0)).erlangs
    return erlangs if erlangs > _FAR_BEYOND * scenario.traffic.erlangs else None


def _with_engine(scenario: Scenario, engine: bool) -> tuple[Scenario, list[str]]:
    if engine:
        return scenario, []
    return without_engine(scenario), [_NO_MOVES]


def _steady(scenario: Scenario, engine: bool, tell: Tell) -> tuple[Scenario, list[str]]:
    """Today's network under a steady load of random requests, for long enough to measure it."""
    chosen, notes = _with_engine(scenario, engine)
    still, left_out = held_still(chosen)
    traffic = drawn_like(still.traffic, len(still.network.sites))
    if still.traffic.trace is not None:
        notes.append("Requests are drawn at random, with the trace's pairs and holding time.")
    elif not traffic.erlangs:
        traffic = replace(traffic, erlangs=suitable_load(still, partial(tell, 0)).erlangs)
        notes.append(f"The scenario has no load: {erlangs_text(traffic.erlangs)} Erlang suits it.")
    requests = max(still.run.requests or 0, DEFAULT_REQUESTS)
    steady = with_run(replace(still, traffic=traffic), requests=requests, duration=None)
    return steady, [*notes, *left_out]


def _setting(key: str) -> str:
    return label_of(key) if key else "nothing else"


def _until(precision: float) -> str:
    return f"run on until within ±{percent(precision)}" if precision else "what one run gives"


def _more(percent_more: int) -> str:
    return f"+{percent_more}%" if percent_more else "today"
