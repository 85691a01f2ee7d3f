"""A scenario as one self-contained document, which reads back the same."""

from copy import copy
from dataclasses import asdict
from typing import Any

import tomli_w

from wdmsim.formats.schema import FORMAT_2_KEYS
from wdmsim.formats.wkt import text_of
from wdmsim.model.choices import ReservedRanges
from wdmsim.model.events import AddFiber, Cut, Event, LetIn, LoadChange
from wdmsim.model.grid import NAMED_BANDS, Band
from wdmsim.model.lightpaths import NOBODY, Position
from wdmsim.model.network import Link, Network
from wdmsim.model.optics import numbers_in
from wdmsim.model.retuning import has_channel, slots_touched
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Regeneration, Service, Traffic


def to_toml(scenario: Scenario) -> str:
    return tomli_w.dumps(to_document(scenario))


def to_document(scenario: Scenario) -> dict[str, Any]:
    """Plain data, fit for JSON or TOML, that refers to no file, base or built-in topology."""
    settings = {
        name: getattr(scenario, name).model_dump(mode="json", exclude_none=True)
        for name in ("policy", "engine", "build", "run", "failures")
    }
    for name in ("build", "run"):
        for key in (FORMAT_2_KEYS[name,] & settings[name].keys()) - {"paused_after"}:
            if not settings[name][key]:
                del settings[name][key]
    document = _given(
        name=scenario.name,
        description=scenario.description or None,
        network=network_document(scenario.network, scenario.choices.reserved_thz),
        equipment=equipment_document(scenario.network),
        optics=scenario.optics.changed() or None,
        traffic=_traffic(scenario.traffic, scenario.network),
        **settings,
        events=[_event(event, scenario.network) for event in scenario.events] or None,
    )
    return {"format": format_of(document), **document}


def format_of(document: dict[str, Any]) -> int:
    """Return the oldest format that has all of a document's keys, so that most installs open it."""
    for (*tables, key), new in FORMAT_2_KEYS.items():
        found = (document.get(tables[0], {}) if tables else document).get(key)
        entries = [found] if isinstance(found, dict) else found
        if isinstance(entries, list) and not all(map(new.isdisjoint, entries)):
            return 2
    services = document.get("traffic", {}).get("services")
    listed = services if isinstance(services, list) else ()
    return 2 if any(service.get("protection") == "restored" for service in listed) else 1


def _given(**keys: Any) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}


def _reserved(slots: tuple[int, ...], ranges: Any, network: Network) -> dict[str, Any]:
    """Ranges of THz are written as they were chosen, as long as their slots are reserved."""
    if ranges and (touched := set(slots_touched(network, ranges))) <= set(slots):
        others = _reserved(tuple(slot for slot in slots if slot not in touched), (), network)
        return others | {"reserved_thz": [list(span) for span in ranges]}
    return {"reserved": [slot + 1 for slot in slots] or None}


def network_document(network: Network, ranges: ReservedRanges | None = None) -> dict[str, Any]:
    ranges = ranges or {}
    return _given(
        wavelengths=None if network.bands else network.wavelengths,
        bands=[_band(band, network.slot_ghz) for band in network.bands] or None,
        slot_ghz=network.slot_ghz if network.bands else None,
        guard_slots=network.guard_slots or None,
        lightpaths="simplex" if network.simplex else "duplex",
        reach_km=network.reach_km,
        regenerators=network.regenerators or None,
        **_reserved(network.reserved, ranges.get(None), network),
        grid=asdict(network.grid) if network.grid and not network.bands else None,
        sites=[_given(**asdict(site)) for site in network.sites],
        links=[
            _link(link, network, ranges.get(label))
            for link, label in zip(network.links, network.link_labels, strict=True)
        ],
    )


def equipment_document(network: Network) -> dict[str, Any] | None:
    return {"modes": [_given(**asdict(mode)) for mode in network.modes]} if network.modes else None


def _band(band: Band, slot_ghz: float) -> str | dict[str, Any]:
    """Return a band without the keys that its name implies, which then follow the slots' width."""
    keys = asdict(band)
    if band.name in NAMED_BANDS:
        usual = asdict(Band.named(band.name, slot_ghz))
        keys = {key: value for key, value in keys.items() if key == "name" or value != usual[key]}
    return keys if len(keys) > 1 else band.name


def _link(link: Link, network: Network, ranges: Any) -> dict[str, Any]:
    sites = network.site_names
    return _given(
        name=link.name,
        a=sites[link.a],
        z=sites[link.z],
        km=link.km,
        candidate=link.candidate or None,
        fibers=None if link.candidate else link.fibers,
        dark_pairs=link.dark_pairs,
        cost=link.cost,
        build_cost=link.build_cost or None,
        ducts=list(link.ducts) or None,
        **_reserved(link.reserved, ranges, network),
        bands=None if link.bands is None else [network.bands[band].name for band in link.bands],
        course=text_of(link.course) if link.course else None,
        **_line(link),
    )


def _line(link: Link) -> dict[str, Any]:
    given = link.optics.given() if link.optics else {}
    return {
        key: list(numbers_in(own)) if key == "spans_km" or isinstance(own, tuple) else copy(own)
        for key, own in given.items()
    }


def _traffic(traffic: Traffic, network: Network) -> dict[str, Any]:
    sites = network.site_names

    def rows(table: Any, *columns: str) -> list[dict[str, Any]] | None:
        if table is None:
            return None
        lists = [getattr(table, column).tolist() for column in ("a", "z", *columns)]
        return [
            {"a": sites[a], "z": sites[z], **dict(zip(columns, rest, strict=True))}
            for a, z, *rest in zip(*lists, strict=True)
        ]

    rates = [rate.gbps if rate.weight == 1 else asdict(rate) for rate in traffic.rates]
    rated = traffic.trace is not None and traffic.trace.gbps is not None
    return _given(
        erlangs=traffic.erlangs or None,
        holding=traffic.holding_days,
        holding_distribution=traffic.holding_distribution,
        growth=traffic.growth,
        line_rate_gbps=traffic.line_rate_gbps,
        rates=rates or None,
        protected_share=traffic.protected_share or None,
        site_growth={sites[site]: rate for site, rate in traffic.site_growth.items()} or None,
        matrix=rows(traffic.matrix, "weight"),
        trace=rows(traffic.trace, "arrival", "holding", *["gbps"] * rated),
        services=[_service(service, network) for service in traffic.services] or None,
    )


def _service(service: Service, network: Network) -> dict[str, Any]:
    working, spare = service.wavelength, service.protection_wavelength
    sites = network.site_names
    modes = (
        None if m is None else network.modes[m].name
        for m in (service.mode, service.protection_mode)
    )
    mode, protection_mode = modes
    return _given(
        name=service.name,
        a=sites[service.a],
        z=sites[service.z],
        count=service.count if service.gbps is None else None,
        gbps=service.gbps,
        client_gbps=service.client_gbps,
        circuit_gbps=service.circuit_gbps,
        mode=mode,
        route=route_steps(service.route, network) or None,
        wavelength=None if working is None else working + 1,
        pinned=None if service.pinned == has_channel(service) else service.pinned,
        profit=None if service.profit == 1 else service.profit,
        protection="1+1" if service.protected else "restored" if service.restored else None,
        protection_route=route_steps(service.protection_route, network) or None,
        protection_wavelength=None if spare is None else spare + 1,
        protection_mode=protection_mode if service.protected else None,
        priority=service.priority or None,
        regenerators=[_regenerator(r, network) for r in service.regenerators] or None,
        protection_regenerators=[_regenerator(r, network) for r in service.protection_regenerators]
        or None,
        via=[sites[site] for site in service.via] or None,
        avoid=[sites[site] for site in service.avoid] or None,
        max_latency_ms=service.max_latency_ms,
        min_availability=service.min_availability,
        start=service.start and service.start.isoformat(),
        end=service.end and service.end.isoformat(),
        growth=service.growth,
        by_year={str(year): gbps for year, gbps in service.by_year} or None,
    )


def _regenerator(stop: Regeneration, network: Network) -> str | dict[str, Any]:
    segment = _given(
        wavelength=None if stop.wavelength is None else stop.wavelength + 1,
        mode=None if stop.mode is None else network.modes[stop.mode].name,
    )
    site = network.site_names[stop.site]
    return {"site": site, **segment} if segment else site


def route_steps(arcs: tuple[int, ...], network: Network) -> list[str]:
    """A route as its sites, with a link's label wherever two sites leave a choice."""
    steps = [network.site_names[network.tails[arc]] for arc in arcs[:1]]
    for arc in arcs:
        if _has_twin(arc >> 1, network):
            steps.append(network.link_labels[arc >> 1])
        steps.append(network.site_names[network.heads[arc]])
    return steps


def _has_twin(link: int, network: Network) -> bool:
    return len(network.arcs_between(network.links[link].a, network.links[link].z)) > 1


def _link_reference(link: int, network: Network) -> str | list[str]:
    if _has_twin(link, network):
        return network.link_labels[link]
    return [network.site_names[site] for site in (network.links[link].a, network.links[link].z)]


def _event(event: Event, network: Network) -> dict[str, Any]:
    if isinstance(event, LoadChange):
        return {"at": event.at, "load": event.factor}
    if isinstance(event, AddFiber):
        return {"at": event.at, "add_fiber": _link_reference(event.link, network)}
    if isinstance(event, LetIn):
        return {"at": event.at, "let_in": _let_in(event, network)}
    risk = event.risk
    named = risk.name if risk.kind == "duct" else _link_reference(risk.links[0], network)
    if named == risk.name and risk.name in network.ducts and risk.name in network.link_labels:
        named = f"{risk.kind} {risk.name}"
    return {"at": event.at, "cut" if isinstance(event, Cut) else "repair": named}


def _let_in(event: LetIn, network: Network) -> dict[str, Any]:
    def placed(*positions: Position, second: str) -> dict[str, Any]:
        keys: dict[str, Any] = {}
        for prefix, (route, wavelength, *_) in zip(("", second), positions, strict=False):
            keys[f"{prefix}route"] = route_steps(route, network)
            keys[f"{prefix}wavelength"] = wavelength + 1
        return keys

    moves = [
        ({"request": move.request + 1} if move.service == NOBODY else {"service": move.service + 1})
        | placed(move.old, move.new, second="to_")
        for move in event.moves
    ]
    return _given(
        request=event.request + 1,
        **placed(*event.positions, second="protection_"),
        add_fibers=[_link_reference(link, network) for link in event.to_light] or None,
        moves=moves or None,
    )
