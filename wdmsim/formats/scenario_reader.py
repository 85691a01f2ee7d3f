"""From a path, an example's name or a dict to a checked Scenario."""

import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wdmsim.errors import InputError
from wdmsim.formats import layers
from wdmsim.formats.mistakes import Mistakes
from wdmsim.formats.names import Names
from wdmsim.formats.network_table import read_network
from wdmsim.formats.schema import Document
from wdmsim.formats.traffic_table import read_traffic
from wdmsim.model.events import AddFiber, Event, LoadChange
from wdmsim.model.scenario import Scenario

Source = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class Draft:
    """A scenario as read. `fibers = "fit"` needs routes, so it is left to the caller."""

    scenario: Scenario
    source: str  # what to call it in a message
    links_to_fit: tuple[int, ...]


def read_scenario(source: Source, settings: Mapping[str, Any] | None = None) -> Draft:
    """Read a scenario. `settings`, such as {"traffic.erlangs": 300}, override its keys."""
    if isinstance(source, Mapping):
        label, name = "scenario", "Scenario"
        document = layers.complete(dict(source), label, Path())
    elif isinstance(source, str | os.PathLike):
        path = layers.locate(os.fspath(source), Path())
        label, name = os.fspath(source), path.stem
        document = layers.read_document(path)
    else:
        raise InputError(
            f"A scenario is a path, an example's name or a dict; found {type(source).__name__}."
        )
    if settings:
        document = layers.lay_over(
            document, layers.complete(layers.nest(settings), "--set", Path())
        )
    return _resolve(document, name, Mistakes(label))


def _resolve(document: Document, name: str, mistakes: Mistakes) -> Draft:
    read = read_network(document.network, mistakes)
    network = read.names.network
    traffic = read_traffic(document.traffic, read.names, read.topology, mistakes)
    events = _events(document, read.names, mistakes)
    run = document.run
    if run.requests is not None and run.duration is not None:
        mistakes.add("run", "give `requests` or `duration`, not both.")
    if traffic.trace is not None:
        if (run.warmup or 0) >= len(traffic.trace.arrival):
            mistakes.add("run.warmup", "this leaves none of the trace to count. Lower it.")
        if traffic.grows:
            mistakes.add("traffic.growth", "a trace is replayed as it is. Remove the growth.")
    if document.build.pair_per_km and any(k.km is None and k.cost is None for k in network.links):
        mistakes.add("build.pair_per_km", "some links have no length. Give each its km or cost.")
    mistakes.stop_if_any()
    scenario = Scenario(
        name=document.name or name,
        description=document.description,
        network=network,
        traffic=traffic,
        policy=document.policy,
        engine=document.engine,
        build=document.build,
        run=run,
        events=events,
        warnings=tuple(mistakes.warnings),
    )
    return Draft(scenario, mistakes.source, read.links_to_fit)


def _events(document: Document, names: Names, mistakes: Mistakes) -> tuple[Event, ...]:
    events: list[Event] = []
    added: Counter[int] = Counter()
    for index, entry in enumerate(document.events):
        with mistakes.at("events", index):
            if entry.load is not None:
                if document.traffic.trace is not None:
                    raise InputError("a trace is replayed as it is. Remove this change of load.")
                events.append(LoadChange(entry.at, entry.load))
            elif entry.add_fiber is not None:
                link = names.link(entry.add_fiber)
                added[link] += 1
                dark = names.network.links[link].dark_pairs
                if dark is not None and added[link] > dark:
                    label = names.network.link_labels[link]
                    raise InputError(f"{label} has no dark pair left. Raise its dark_pairs.")
                events.append(AddFiber(entry.at, link))
    return tuple(sorted(events, key=lambda event: event.at))
