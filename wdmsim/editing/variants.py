"""A scenario with one change, under a name and a description that say what the change is.

Sites and links are given by name, so that a change can be made to an edited scenario again.
"""

import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from wdmsim.api import load
from wdmsim.errors import InputError, suggest
from wdmsim.formats.folders import example_names
from wdmsim.formats.mistakes import some
from wdmsim.formats.network_table import great_circle_km
from wdmsim.formats.scenario_writer import to_document
from wdmsim.locations import app_folder
from wdmsim.model.events import AddFiber, Cut, Event, LetIn, Repair
from wdmsim.model.fields import fold
from wdmsim.model.grid import NAMED_BANDS, SLOT_GHZ, USUAL_CHANNEL_GHZ, Band, Grid
from wdmsim.model.limits import MAX_NAME_LENGTH, MAX_WAVELENGTHS
from wdmsim.model.modes import Mode
from wdmsim.model.network import Network
from wdmsim.model.resources import per_link
from wdmsim.model.retuning import LEGS
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Matrix, Service
from wdmsim.provision.as_built import with_pairs
from wdmsim.sim.baselines import without_engine
from wdmsim.studies.costs import money
from wdmsim.studies.differences import differences, label_of
from wdmsim.text import counted, figure, listed
from wdmsim.text import percent as percent_text

_L_BAND_TOP_THZ = 190.85


def more_load(scenario: Scenario, percent: float, at: str | None = None) -> Scenario:
    """More requests, everywhere or to and from one site. Without requests, more services."""
    traffic, network, factor = scenario.traffic, scenario.network, 1 + percent / 100
    site = None if at is None else _site(network, at)
    if traffic.trace is not None:
        raise InputError("A trace is replayed as it is, so its load cannot be changed.")
    if not traffic.erlangs:
        traffic = replace(traffic, services=_more_services(scenario, factor, site))
    elif site is None:
        traffic = replace(traffic, erlangs=round(traffic.erlangs * factor, 9))
    else:
        old = traffic.pairs(len(network.sites), network.simplex)
        weights = old.weight * np.where((old.a == site) | (old.z == site), factor, 1)
        erlangs = traffic.erlangs * float(weights.sum() / old.weight.sum())
        traffic = replace(traffic, erlangs=erlangs, matrix=Matrix(old.a, old.z, weights))
    where = "" if at is None else f" at {at}"
    name = f"{figure(abs(percent))}% {'less' if percent < 0 else 'more'} load{where}"
    return _named(replace(scenario, traffic=traffic), name)


def new_link(scenario: Scenario, a: str, z: str, km: float | None, build_cost: float) -> Scenario:
    """Return the scenario with one more link, of `usual_km` unless a length is given."""
    network = scenario.network
    if a == z or network.arcs_between(_site(network, a), _site(network, z)):
        raise InputError("Choose two sites that no link joins yet, or add fibers to their link.")
    km = usual_km(network, a, z) if km is None else km
    change = {"a": a, "z": z, "km": km, "fibers": 1, "build_cost": build_cost}
    length = "" if km is None else f"{figure(km)} km, "
    detail = f"{length}{money(build_cost, scenario)} to build."
    return _with(scenario, f"New link {a}–{z}", {"network.changes": [change]}, detail)


def usual_km(network: Network, a: str, z: str) -> float | None:
    """Return the straight distance between two sites or, without one, the mean of the links."""
    straight = great_circle_km(*(network.sites[_site(network, end)] for end in (a, z)))
    return straight or (round(float(network.km.mean()), 2) if network.lengths_known else None)


def without_link(scenario: Scenario, label: str) -> Scenario:
    """Return the scenario without a link. What was routed over it takes any route and channel."""
    network, traffic = scenario.network, scenario.traffic
    link = _link(network, label)
    if len(network.links) == 1:
        raise InputError(f"{label} is the only link, so it cannot be removed.")
    services = tuple(_kept_off(link, service) for service in traffic.services)
    events = tuple(event for event in scenario.events if not _needs(event, link))
    freed = replace(scenario, traffic=replace(traffic, services=services), events=events)
    document = to_document(freed)
    entries = document["network"]["links"]
    for arc in network.arcs_between(network.links[link].a, network.links[link].z):
        entries[arc >> 1]["name"] = network.link_labels[arc >> 1]  # routes know a twin by this
    del entries[link]
    details = []
    if moved := sum(new is not old for new, old in zip(services, traffic.services, strict=True)):
        details.append(f"{counted(moved, 'service')} that ran over it may take any route.")
    if dropped := len(scenario.events) - len(events):
        details.append(f"It goes without {counted(dropped, 'event')} on that link.")
    option = _with(document, f"Without {label}", {}, " ".join(details))
    return replace(option, warnings=tuple(dict.fromkeys(scenario.warnings + option.warnings)))


def more_pairs(scenario: Scenario, labels: Sequence[str], pairs: int) -> Scenario:
    """Light so many dark pairs on each of these links or, if negative, let them go dark."""
    if not (labels and pairs):
        raise InputError("Choose at least one link, and a number of pairs other than 0.")
    where = listed(labels) if len(labels) <= 2 else f"{len(labels):,} links"
    name = f"{'−+'[pairs > 0]}{counted(abs(pairs), 'pair')} on {where}"
    return with_added_pairs(scenario, dict.fromkeys(labels, pairs), name)


def with_added_pairs(scenario: Scenario, added: Mapping[str, int], name: str) -> Scenario:
    """Return the scenario with so many more pairs lit on each of these links."""
    network = scenario.network
    counts = per_link(network, network.fibers)
    for label, pairs in added.items():
        link = network.links[index := _link(network, label)]
        kind, count = ("lit", link.fibers) if pairs < 0 else ("dark", link.dark_pairs)
        if count is not None and abs(pairs) > count:
            raise InputError(f"{label} has {counted(count, f'{kind} pair')}.")
        counts[index] += pairs
    lit = with_pairs(scenario, counts)
    detail = f"On {some(added)}." * (not all(label in name for label in added))
    return _with(lit, name, {"name": name[:MAX_NAME_LENGTH]}, detail)  # reading checks the limits


def with_channels(scenario: Scenario, channels: int, cost: float | None = None) -> Scenario:
    """On the usual grid for that many. `cost` is for each lit pair."""
    price = {} if cost is None else {"build.channel_upgrade": cost}
    usual = {"network.grid": asdict(Grid.usual(channels))} if scenario.network.grid else {}
    keys = {"network.wavelengths": channels, **usual, **price}
    priced = f"{money(cost, scenario)} for each lit pair." if cost else ""
    option = _with(scenario, counted(channels, "channel"), keys, priced)
    return replace(option, network=replace(option.network, grid=None))


def on_flexible_grid(scenario: Scenario, modes: Sequence[Mode] = ()) -> Scenario:
    """Return the scenario on slots of 12.5 GHz, with these modes in place of any of its own.

    A fixed grid becomes the C band, and the L band too if it has channels there. Circuits keep
    their frequencies where they can, and the others are listed among the caveats.
    """
    network = scenario.network
    keys: dict[str, Any] = {"network.slot_ghz": SLOT_GHZ}
    if network.bands:
        keys["network.bands"] = [
            asdict(band) | {"slots": max(int(band.slots * network.slot_ghz / SLOT_GHZ), 1)}
            for band in network.bands
        ]
    else:
        in_l_band = network.frequencies_thz()[0] < _L_BAND_TOP_THZ
        keys["network.bands"] = ["C", "L"] if in_l_band else ["C"]
    if modes:
        keys["equipment.modes"] = list(map(asdict, modes))
    elif network.bands and network.slot_ghz == SLOT_GHZ:
        raise InputError("The grid is flexible already. Give the modes to try on it.")
    detail = f"With the modes {some(mode.name for mode in modes)}." * bool(modes)
    was_flexible = network.bands and network.slot_ghz == SLOT_GHZ
    return _with(scenario, "Other modes" if was_flexible else "Flexible grid", keys, detail)


def without_modes(scenario: Scenario, names: Sequence[str]) -> Scenario:
    """Return the scenario with these modes struck from its catalogue."""
    modes = scenario.network.modes
    if unknown := [name for name in names if name not in {mode.name for mode in modes}]:
        raise InputError(f"There is no mode {unknown[0]}.")
    kept = [mode for mode in modes if mode.name not in names]
    if not (names and kept):
        raise InputError("Choose at least one mode to go without, and keep at least one.")
    keys = {"equipment.modes": list(map(asdict, kept))}
    detail = f"It buys only {some(mode.name for mode in kept)}."
    return _with(scenario, f"Without {listed(names)}", keys, detail)


def lacks_band(scenario: Scenario, name: str) -> bool:
    return all(fold(band.name) != fold(name) for band in scenario.network.bands)


def with_band(
    scenario: Scenario,
    band: str,
    labels: Sequence[str] | None = None,
    cost: float | None = None,
    cost_per_km: float | None = None,
    planned: bool = False,
) -> Scenario:
    """Return the scenario with a band lit on these links too, or on all of them.

    If it is `planned`, it is lit nowhere yet, and a plan lights it where and when that pays.

    The C or L band is added to a network that lacks it. A fixed grid keeps its channels, as a band.
    The costs are those of lighting it on one pair, in place of the scenario's own.
    """
    network = _as_bands(scenario.network)
    links = range(len(network.links)) if labels is None else [_link(network, k) for k in labels]
    if not links:
        raise InputError("Choose at least one link.")
    bands, lit = network.bands, tuple(range(len(network.bands)))
    if fold(band) not in (names := [fold(known.name) for known in bands]):
        if band.upper() not in NAMED_BANDS:
            known = dict.fromkeys([*(known.name for known in bands), *NAMED_BANDS])
            raise InputError(f'There is no band "{band}". {suggest(band, known)}')
        bands, names = (*bands, Band.named(band.upper(), network.slot_ghz)), [*names, fold(band)]
    index = names.index(fold(band))
    before = [lit if link.bands is None else link.bands for link in network.links]
    if not (dark := {link for link in links if index not in before[link]}):
        raise InputError(f"The {bands[index].name} band is lit on these links already.")
    after = (
        replace(link, bands=(*own, index) if position in dark and not planned else own)
        for position, (link, own) in enumerate(zip(network.links, before, strict=True))
    )
    slots = sum(known.slots for known in bands)
    network = replace(network, bands=bands, wavelengths=slots, links=tuple(after))
    named = [network.link_labels[link] for link in sorted(dark)]
    where = listed(named) if len(named) <= 2 else f"{len(named):,} links"
    name = f"{bands[index].name} band on {'every link' if len(dark) == len(before) else where}"
    detail = f"On {some(named)}." * (2 < len(dark) < len(before))
    if planned:
        name, detail = f"{bands[index].name} band where it pays", ""
    option = replace(scenario, network=network)
    prices = {"build.band_fixed": cost, "build.band_per_km": cost_per_km}
    keys = {key: price for key, price in prices.items() if price is not None}
    parts = (cost, "a pair"), (cost_per_km, "a km")
    if priced := " and ".join(f"{money(price, scenario)} {per}" for price, per in parts if price):
        detail = f"{detail} {priced}.".strip()
    return _with(option, name, {"name": name[:MAX_NAME_LENGTH], **keys}, detail)  # it is checked


def with_rates(scenario: Scenario, weights: Mapping[float, float]) -> Scenario:
    """Return the scenario with as many requests, which ask for these Gb/s in these proportions."""
    traffic = scenario.traffic
    if not traffic.has_requests:
        raise InputError("There are no requests, so a mix of rates would change nothing.")
    if traffic.trace is not None and traffic.trace.gbps is not None:
        raise InputError("The trace gives each request its rate, so the mix cannot be changed.")
    if not any(weights.values()):
        raise InputError("Give at least one rate with a weight above 0.")
    rates = [{"gbps": gbps, "weight": weight} for gbps, weight in weights.items()]
    option = load(scenario, {"traffic.rates": rates})
    (gbps, shares), usual = option.traffic.mix, float(np.dot(*traffic.mix))
    parts = [f"{percent_text(share)} {rate:g}G" for rate, share in zip(gbps, shares, strict=True)]
    name = f"Requests of {gbps[0]:g}G" if len(parts) == 1 else f"Mix of {listed(parts)}"
    detail = (
        f"As many requests, of {figure(gbps @ shares)} Gb/s on average in place of {figure(usual)}."
    )
    return _named(option, name, detail)


def _as_bands(network: Network) -> Network:
    """Return a network with bands, whose slots are the channels of any fixed grid."""
    if network.bands:
        return network
    ghz, first = network.spacing_ghz, float(network.frequencies_thz()[0])
    if ghz < USUAL_CHANNEL_GHZ and not network.modes:
        raise InputError(f"Channels of {ghz:g} GHz make no band. Move to a flexible grid first.")
    name = "L" if first < _L_BAND_TOP_THZ else "C"
    band = Band(name, round(first - ghz / 2000, 6), network.wavelengths)
    return replace(network, bands=(band,), slot_ghz=ghz, grid=None)


def with_policy(scenario: Scenario, key: str, value: object) -> Scenario:
    return _with(scenario, f"{label_of(key)}: {value}", {key: value})


def engine_switched(scenario: Scenario) -> Scenario:
    """Off if it moves or orders anything. Otherwise on, repacking ten circuits a call."""
    if uses_engine(scenario):
        return _named(without_engine(scenario), "Engine off")
    return _with(scenario, "Engine on", {"engine.actions": ["repack"], "engine.max_moves": 10})


def uses_engine(scenario: Scenario) -> bool:
    return bool(scenario.policy.rearrange or set(scenario.engine.actions) - {"size"})


def usual_options(scenario: Scenario) -> list[Scenario]:
    """The examples that build on this one or, if there are none, a few common questions."""
    if examples := _examples_based_on(scenario):
        return examples
    options = []
    if scenario.network.bands or scenario.network.modes:  # narrower channels would fit no mode
        with suppress(InputError):  # it is lit everywhere, or there is no room for it
            priced = scenario.band_costs.any() and not scenario.traffic.has_requests
            planned = bool(priced) and lacks_band(scenario, "L")
            options.append(with_band(scenario, "L", planned=planned))
    elif (channels := 2 * scenario.network.wavelengths) <= MAX_WAVELENGTHS:
        options.append(with_channels(scenario, channels))
    if scenario.traffic.trace is None:
        options.append(more_load(scenario, 20))
    if scenario.traffic.has_requests and uses_engine(scenario):
        options.append(engine_switched(scenario))
    return options


def _with(
    source: Scenario | dict[str, Any], name: str, keys: dict[str, Any], description: str = ""
) -> Scenario:
    return _named(load(source, keys), name, description)


def _named(scenario: Scenario, name: str, description: str = "") -> Scenario:
    return replace(scenario, name=name[:MAX_NAME_LENGTH], description=description)


def _site(network: Network, name: str) -> int:
    if name not in network.site_index:
        raise InputError(f"There is no site {name}.")
    return network.site_index[name]


def _link(network: Network, label: str) -> int:
    if label not in network.link_labels:
        raise InputError(f"There is no link {label}.")
    return network.link_labels.index(label)


def _kept_off(link: int, service: Service) -> Service:
    """Return the service with no route and no channel for each leg that runs over the link."""
    for channel, route in LEGS.items():
        if any(arc >> 1 == link for arc in getattr(service, route)):
            freed: dict[str, Any] = {channel: None, route: ()}
            service = replace(service, **freed)
            held = any(getattr(service, leg) is not None for leg in LEGS)
            service = replace(service, pinned=service.pinned and held)
    return service


def _needs(event: Event, link: int) -> bool:
    """Return whether an event makes no sense without this link."""
    if isinstance(event, Cut | Repair):
        return event.risk.links == (link,)
    if isinstance(event, LetIn):
        places = [*event.positions, *(p for move in event.moves for p in (move.old, move.new))]
        return link in {*event.to_light, *(arc >> 1 for route, *_ in places for arc in route)}
    return isinstance(event, AddFiber) and event.link == link


_INHERITED = "client_gbps", "restored", "via", "avoid", "max_latency_ms", "start", "end", "growth"


def _more_services(scenario: Scenario, factor: float, site: int | None) -> tuple[Service, ...]:
    """Circuits in place stay as they are, and remainders carry on from service to service."""
    kept, added, owed = [], [], 0.0
    for service in scenario.traffic.services:
        rate = scenario.circuit_gbps(service)
        stated = None if rate == scenario.traffic.line_rate_gbps and service.mode is None else rate
        if service.client_gbps:
            stated = service.circuit_gbps
        if service.by_year and site in (None, service.a, service.z):
            volumes = tuple((year, gbps * factor) for year, gbps in service.by_year)
            kept.append(replace(service, by_year=volumes))
            continue
        owed += service.count * (factor - 1) if site in (None, service.a, service.z) else 0
        more = max(round(owed), -service.count)
        owed -= more
        if more > 0:
            alike = Service(service.a, service.z, more, protected=service.protected)
            terms = {key: getattr(service, key) for key in _INHERITED}
            added.append(replace(alike, **terms, priority=service.priority, circuit_gbps=stated))
        kept.append(
            replace(service, count=service.count + more, gbps=None, circuit_gbps=stated)
            if more < 0
            else service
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
