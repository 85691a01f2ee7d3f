"""From a file, a name, a dict or a NetworkX graph to a checked Scenario."""

import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from wdmsim.errors import InputError
from wdmsim.formats.channels import channel_plan, is_of_channel_plan
from wdmsim.formats.contents import Contents
from wdmsim.formats.documents import Opener, is_graph
from wdmsim.formats.folders import Disk, Folder
from wdmsim.formats.layers import lay_over
from wdmsim.formats.library import Library
from wdmsim.formats.mistakes import Mistakes, Place, Question, some
from wdmsim.formats.names import Names
from wdmsim.formats.network_table import ReadNetwork, read_network, read_topology
from wdmsim.formats.schema import Document, LetInEntry
from wdmsim.formats.services import ask_unit
from wdmsim.formats.settings import nest
from wdmsim.formats.sparse_waves import sparse_wave_warning
from wdmsim.formats.traffic_table import TrafficReader
from wdmsim.model.choices import Choices
from wdmsim.model.events import AddFiber, Cut, Event, LetIn, LoadChange, Repair, StatedMove
from wdmsim.model.lightpaths import NOBODY, Position
from wdmsim.model.risks import NO_DUCT_DATA
from wdmsim.model.scenario import Scenario
from wdmsim.model.settings import Policy

Source = str | os.PathLike[str] | Mapping[str, Any]  # or a NetworkX graph
Settings = Mapping[str, Any] | None

_NO_SERVICES_YET = "There are no services yet: "


@dataclass(frozen=True)
class Draft:
    """A scenario as read. `fibers = "fit"` needs routes, so it is left to the caller."""

    scenario: Scenario
    source: str  # what to call it in a message
    links_to_fit: tuple[int, ...]
    questions: tuple[Question, ...] = ()  # which it can be used without answering
    demands_read: int = 0
    listed_km: tuple[tuple[float | None, bool], ...] = ()  # before merging; and whether stated
    format: str = "scenario"


@dataclass(frozen=True)
class Opened:
    """A source whose keys are checked, and whose names are yet to be looked up."""

    document: Document
    name: str
    library: Library
    bare: Contents | None  # what it holds, if it is a network file and no scenario


def read_scenario(source: Source, settings: Settings = None, folder: Folder | None = None) -> Draft:
    """Read a scenario. `settings`, such as {"traffic.erlangs": 300}, override its keys.

    The files that they name are looked for in `folder`, by default the current one.
    """
    return resolve(open_source(source, settings, folder))


def open_source(
    source: Source, settings: Settings = None, folder: Folder | None = None, lenient: bool = False
) -> Opened:
    folder = folder or Disk()
    if is_graph(source):
        opener, above = begin("graph", settings, folder)
        document, name = opener.contents(opener.graph(source), "graph", folder), "Graph"
    elif isinstance(source, Mapping):
        opener, above = begin("scenario", settings, folder)
        document, name = opener.raw(source, "scenario", folder), "Scenario"
    elif isinstance(source, str | os.PathLike):
        opener, above = begin(os.fspath(source), settings, folder, lenient)
        document, name = opener.named(os.fspath(source), folder)
    else:
        raise InputError(
            "A scenario is a path, an example's name, a dict or a NetworkX graph; "
            f"found {type(source).__name__}."
        )
    return Opened(lay_over(document, above), name, opener.library, opener.bare)


def begin(
    source: str, settings: Settings, folder: Folder, lenient: bool = False
) -> tuple[Opener, Document]:
    """An opener for one source, and the settings as the document to lay over it."""
    opener = Opener(Library(Mistakes(source)))
    above = opener.anchored(opener.checked(nest(settings or {}), "--set"), folder)
    if above.base is not None:
        raise InputError("--set: base cannot be set here. Name it in the scenario.")
    opener.options, opener.library.mistakes.lenient = above.files, lenient
    return opener, above


def resolve(opened: Opened) -> Draft:
    mistakes = opened.library.mistakes
    topology = read_topology(opened.document, opened.library)
    document = lay_over(channel_plan(topology, mistakes), opened.document)
    questions: list[Question] = []
    if opened.bare:
        document = with_demands_as_services(document, topology, questions, mistakes)
    read = read_network(document, topology, opened.library)
    network = read.names.network
    reader = TrafficReader(document, read.names, topology, opened.library)
    traffic = reader.read()
    events = _events(document, read.names, mistakes)
    run = document.run.model_copy(update={"start": reader.start})
    if run.requests is not None and run.duration is not None:
        mistakes.add("run", "give `requests` or `duration`, not both.")
    if traffic.trace is not None:
        if (run.warmup or 0) >= len(traffic.trace.arrival):
            mistakes.add("run.warmup", "this leaves none of the trace to count. Lower it.")
        if traffic.grows:
            mistakes.add("traffic.growth", "a trace is replayed as it is. Remove the growth.")
    if document.build.pair_per_km and any(k.km is None and k.cost is None for k in network.links):
        mistakes.add("build.pair_per_km", "some links have no length. Give each its km or cost.")
    for key, price in document.build if not network.lengths_known else ():
        if price and "_per_km" in key and key != "pair_per_km":
            mistakes.add(f"build.{key}", "some links have no length. Give each its km.")
    if document.failures.cuts_per_1000_km_year and not network.lengths_known:
        mistakes.add(
            "failures.cuts_per_1000_km_year", "some links have no length. Give each its km."
        )
    policy = _policy(document.policy, reader.sources.get("services"), mistakes)
    if traffic.has_protection and not network.ducts:
        mistakes.warn(NO_DUCT_DATA)
    if sparse := sparse_wave_warning(network, traffic):
        mistakes.caveat(sparse)
    mistakes.stop_if_any()
    _warn_of_unused_parts(document, opened.library, reader.used)
    scenario = Scenario(
        name=document.name or opened.name[:200].strip() or "Scenario",
        description=document.description,
        network=network,
        traffic=traffic,
        policy=policy,
        engine=document.engine,
        build=document.build,
        run=run,
        failures=document.failures,
        optics=document.optics,
        events=events,
        warnings=tuple(mistakes.warnings),
        default_fiber_links=read.default_fiber_links,
        choices=_choices(document, read),
    )
    return Draft(
        scenario,
        mistakes.source,
        read.default_fiber_links if document.network.fibers == "fit" else (),
        tuple(questions),
        demands_read=topology.demand_count + reader.other_entries,
        listed_km=read.listed_km,
        format=opened.bare.format if opened.bare else "scenario",
    )


def _choices(document: Document, read: ReadNetwork) -> Choices:
    traffic, grid = document.traffic, document.network.grid
    return Choices(
        fibers=document.network.fibers,
        straight_links=read.straight_links,
        reserved_thz=read.reserved_thz,
        usual_grid_keys=tuple(key for key, value in grid or () if value is None),
        gravity=traffic.matrix == "gravity",
        arrivals_per_day=traffic.arrivals_per_day,
        holding_stated="holding" in traffic.model_fields_set,
    )


def require_services(scenario: Scenario) -> None:
    """Refuse to plan for a network file whose demands still lack their unit."""
    for warning in () if scenario.traffic.services else scenario.warnings:
        if warning.startswith(_NO_SERVICES_YET):
            raise InputError(warning)


def _policy(policy: Policy, services: Contents | None, mistakes: Mistakes) -> Policy:
    """A file of services may ask for site-disjoint legs, which holds if the scenario is silent."""
    if not (services and services.site_disjoint) or policy.site_disjoint:
        return policy
    asked = "Some services ask for legs that share no site"
    if "site_disjoint" in policy.model_fields_set:
        mistakes.caveat(f"{asked}, but policy.site_disjoint is false, so they may share one.")
        return policy
    mistakes.warn(f"{asked}, so policy.site_disjoint is set. It holds for all 1+1 services.")
    return policy.model_copy(update={"site_disjoint": True})


def _warn_of_unused_parts(
    document: Document, library: Library, used: set[tuple[str | None, str]]
) -> None:
    """A file that is named for one of its tables may hold others, and settings."""
    network = document.network
    for key, (name, contents) in library.opened.items():
        topology = key in (network.topology, network.links)
        taken = {"links": topology, "sites": topology or key == network.sites}
        unused = [
            kind
            for kind in ("sites", "links", "services", "matrix", "trace")
            if getattr(contents, kind) and not taken.get(kind, (name, kind) in used)
        ]
        unused += [
            setting
            for setting in contents.settings
            if (setting, key) != ("equipment.modes", document.equipment.modes)
            if setting not in ("name", "format") and not (topology and is_of_channel_plan(setting))
        ]
        if unused:
            library.mistakes.warn(
                f"the scenario does not use its {some(unused)}. To use all, name it as base.",
                Place(file=name),
            )


def with_demands_as_services(
    document: Document, topology: Contents, questions: list[Question], mistakes: Mistakes
) -> Document:
    """A bare file's demands shape a stated load. Without one, they stand as services."""
    traffic, demands = document.traffic, topology.matrix
    if not demands or traffic.model_fields_set & {
        "services",
        "erlangs",
        "arrivals_per_day",
        "trace",
    }:
        return document
    if demands.unit_gbps or traffic.demand_unit_gbps:
        traffic = traffic.model_copy(update={"services": "network"})
        return document.model_copy(update={"traffic": traffic})
    message, question = ask_unit(demands.column("weight"))
    mistakes.warn(_NO_SERVICES_YET + message)
    questions.append(question)
    return document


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
                if names.network.links[link].candidate:
                    label = names.network.link_labels[link]
                    raise InputError(f"{label} is a candidate, which only a plan may build.")
                dark = names.network.links[link].dark_pairs
                if dark is not None and added[link] > dark:
                    label = names.network.link_labels[link]
                    raise InputError(f"{label} has no dark pair left. Raise its dark_pairs.")
                events.append(AddFiber(entry.at, link))
            elif entry.cut is not None:
                events.append(Cut(entry.at, names.risk(entry.cut)))
            elif entry.repair is not None:
                events.append(Repair(entry.at, names.risk(entry.repair)))
            elif entry.let_in is not None:
                events.append(_let_in(entry.at, entry.let_in, names))
    events.sort(key=lambda event: event.at)
    ever_cut: set[int] = set()
    for event in events if not document.failures.cuts_per_1000_km_year else ():
        if isinstance(event, Cut):
            ever_cut.update(event.risk.links)
        elif isinstance(event, Repair) and ever_cut.isdisjoint(event.risk.links):
            mistakes.warn(f"The repair of {event.risk.label} comes before any cut of it.")
    return tuple(events)


def _let_in(at: float, entry: LetInEntry, names: Names) -> LetIn:
    def position(steps: tuple[str, ...], channel: int) -> Position:
        return Position(names.route(*names.pair(steps[0], steps[-1]), steps), channel - 1)

    positions = [position(entry.route, entry.wavelength)]
    if entry.protection_route and entry.protection_wavelength:
        positions.append(position(entry.protection_route, entry.protection_wavelength))
    moves = (
        StatedMove(
            NOBODY if move.request is None else move.request - 1,
            NOBODY if move.service is None else move.service - 1,
            position(move.route, move.wavelength),
            position(move.to_route, move.to_wavelength),
        )
        for move in entry.moves
    )
    to_light = tuple(map(names.link, entry.add_fibers))
    return LetIn(at, entry.request - 1, tuple(positions), tuple(moves), to_light)
