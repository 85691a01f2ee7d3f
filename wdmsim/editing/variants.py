"""A scenario with one change, under a name that says what the change is."""

import tomllib
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from wdmsim.api import load
from wdmsim.errors import InputError
from wdmsim.formats.folders import example_names
from wdmsim.formats.scenario_writer import to_document
from wdmsim.locations import app_folder
from wdmsim.model.grid import Grid
from wdmsim.model.limits import MAX_WAVELENGTHS
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Matrix, Service
from wdmsim.sim.baselines import without_engine
from wdmsim.studies.differences import differences, label_of
from wdmsim.text import counted, figure


def more_load(scenario: Scenario, percent: float, site: int | None = None) -> Scenario:
    """More requests, everywhere or to and from one site. Without requests, more services."""
    traffic, network, factor = scenario.traffic, scenario.network, 1 + percent / 100
    if traffic.trace is not None:
        raise InputError("A trace is replayed as it is, so its load cannot be changed.")
    if not traffic.erlangs:
        traffic = replace(traffic, services=_more_services(traffic.services, factor, site))
    elif site is None:
        traffic = replace(traffic, erlangs=round(traffic.erlangs * factor, 9))
    else:
        old = traffic.pairs(len(network.sites), network.simplex)
        weights = old.weight * np.where((old.a == site) | (old.z == site), factor, 1)
        erlangs = traffic.erlangs * float(weights.sum() / old.weight.sum())
        traffic = replace(traffic, erlangs=erlangs, matrix=Matrix(old.a, old.z, weights))
    where = "" if site is None else f" at {network.site_names[site]}"
    name = f"{figure(abs(percent))}% {'less' if percent < 0 else 'more'} load{where}"
    return replace(scenario, name=name, traffic=traffic)


def new_link(scenario: Scenario, a: int, z: int, km: float | None, build_cost: float) -> Scenario:
    names = scenario.network.site_names
    if a == z or scenario.network.arcs_between(a, z):
        raise InputError("Choose two sites that no link joins yet, or add fibers to their link.")
    change = {"a": names[a], "z": names[z], "km": km, "fibers": 1, "build_cost": build_cost}
    return _with(scenario, f"New link {names[a]}–{names[z]}", {"network.changes": [change]})


def without_link(scenario: Scenario, link: int) -> Scenario:
    document = to_document(scenario)
    del document["network"]["links"][link]
    return _with(document, f"Without {scenario.network.link_labels[link]}", {})


def more_pairs(scenario: Scenario, links: list[int], pairs: int) -> Scenario:
    """Light so many dark pairs on each of these links or, if negative, let them go dark."""
    document, labels = to_document(scenario), scenario.network.link_labels
    if not (links and pairs):
        raise InputError("Choose at least one link, and a number of pairs other than 0.")
    for link in links:
        entry = document["network"]["links"][link]
        if not -entry["fibers"] <= pairs <= entry.get("dark_pairs", pairs):
            kind, count = ("lit", entry["fibers"]) if pairs < 0 else ("dark", entry["dark_pairs"])
            raise InputError(f"{labels[link]} has {counted(count, f'{kind} pair')}.")
        entry["fibers"] += pairs
        if "dark_pairs" in entry:
            entry["dark_pairs"] -= pairs
    where = labels[links[0]] if len(links) == 1 else f"{len(links):,} links"
    return _with(document, f"{'−+'[pairs > 0]}{counted(abs(pairs), 'pair')} on {where}", {})


def with_channels(scenario: Scenario, channels: int, cost: float | None = None) -> Scenario:
    """On the usual grid for that many. `cost` is for each lit pair."""
    price = {} if cost is None else {"build.channel_upgrade": cost}
    usual = {"network.grid": asdict(Grid.usual(channels))} if scenario.network.grid else {}
    keys = {"network.wavelengths": channels, **usual, **price}
    option = _with(scenario, counted(channels, "channel"), keys)
    return replace(option, network=replace(option.network, grid=None))


def with_policy(scenario: Scenario, key: str, value: object) -> Scenario:
    return _with(scenario, f"{label_of(key)}: {value}", {key: value})


def engine_switched(scenario: Scenario) -> Scenario:
    """Off if it moves or orders anything. Otherwise on, repacking ten circuits a call."""
    if uses_engine(scenario):
        return replace(without_engine(scenario), name="Engine off")
    return _with(scenario, "Engine on", {"engine.actions": ["repack"], "engine.max_moves": 10})


def uses_engine(scenario: Scenario) -> bool:
    return bool(scenario.policy.rearrange or set(scenario.engine.actions) - {"size"})


def usual_options(scenario: Scenario) -> list[Scenario]:
    """The examples that build on this one or, if there are none, a few common questions."""
    if examples := _examples_based_on(scenario):
        return examples
    options = []
    if (channels := 2 * scenario.network.wavelengths) <= MAX_WAVELENGTHS:
        options.append(with_channels(scenario, channels))
    if scenario.traffic.trace is None:
        options.append(more_load(scenario, 20))
    if scenario.traffic.has_requests and uses_engine(scenario):
        options.append(engine_switched(scenario))
    return options


def _with(source: Scenario | dict[str, Any], name: str, keys: dict[str, Any]) -> Scenario:
    return replace(load(source, keys), name=name)


def _more_services(
    services: tuple[Service, ...], factor: float, site: int | None
) -> tuple[Service, ...]:
    """Circuits in place stay as they are, and remainders carry on from service to service."""
    kept, added, owed = [], [], 0.0
    for service in services:
        owed += service.count * (factor - 1) if site in (None, service.a, service.z) else 0
        more = max(round(owed), -service.count)
        owed -= more
        if more > 0:
            alike = Service(service.a, service.z, more, protected=service.protected)
            added.append(replace(alike, priority=service.priority))
        kept.append(
            replace(service, count=service.count + more, gbps=None) if more < 0 else service
        )
    return (*kept, *added)


def _examples_based_on(scenario: Scenario) -> list[Scenario]:
    paths = {name: app_folder() / "scenarios" / f"{name}.toml" for name in example_names()}
    files = {name: tomllib.loads(path.read_text("utf-8")) for name, path in paths.items()}
    own = next((name for name, file in files.items() if file.get("name") == scenario.name), "")
    based = [paths[name] for name, file in files.items() if file.get("base") == own]
    if not based or differences(load(paths[own]), scenario):
        return []
    return list(map(load, based))
