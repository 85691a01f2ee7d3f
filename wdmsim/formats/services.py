"""From rows of services, or of one-way demands, to Services."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from wdmsim.errors import InputError
from wdmsim.formats.contents import Rows, Waypoints
from wdmsim.formats.mistakes import Mistakes, Question, quoted, some
from wdmsim.formats.names import Names
from wdmsim.formats.pins import PinReader
from wdmsim.formats.schema import RegeneratorEntry, TrafficTable
from wdmsim.formats.tables.cells import Gigabits
from wdmsim.formats.terms import check_terms
from wdmsim.model.limits import MAX_SERVICES
from wdmsim.model.retuning import LEGS, REGENERATORS, has_channel
from wdmsim.model.traffic import Regeneration, Service
from wdmsim.model.transceivers import Transceivers
from wdmsim.text import counted

UNIT_KEY = "traffic.demand_unit_gbps"


def ask_unit(amounts: Sequence[float | None]) -> tuple[str, Question]:
    total = sum(filter(None, amounts))
    units = {"Mb/s": 0.001, "Gb/s": 1.0, "10 Gb/s": 10.0, "100 Gb/s": 100.0, "Tb/s": 1000.0}
    return (
        f"the demands, which sum to {total:,.0f}, state no unit. "
        f"Set {UNIT_KEY} to the Gb/s that one unit stands for.",
        Question(
            f"The demands sum to {total:,.0f}. What does one unit of them stand for?",
            {name: {UNIT_KEY: gbps} for name, gbps in units.items()},
            UNIT_KEY,
        ),
    )


def read_services(
    rows: Rows, table: TrafficTable, names: Names, pins: PinReader, mistakes: Mistakes
) -> tuple[Service, ...]:
    a, z, usable = names.ends(rows, mistakes)
    gbps = rates_of(rows, table, mistakes)
    transceivers = Transceivers(names.network, table.line_rate_gbps)

    @cache
    def likely_count(count: int | None, volume: float | None) -> int:
        """A stated mode or rate may change it, in `_counted`."""
        if volume is None:
            return 1 if count is None else count
        return lightpaths_for(volume, transceivers.circuit_gbps(volume, None))

    if "weight" in rows.columns:
        demands = zip(a[usable].tolist(), z[usable].tolist(), _only(gbps, usable), strict=True)
        totals = merged_demands(demands, names.network.simplex, mistakes)
        services = tuple(
            Service(*ends, likely_count(None, volume), gbps=volume)
            for ends, volume in totals.items()
        )
    else:
        ends = a.tolist(), z.tolist()
        working, spare = map(pins.channels, LEGS)
        stated = zip(rows.column("pinned"), working, spare, strict=True)
        gbps, circuit_gbps = _volumes_and_rates(rows, gbps, pins.reads_slots, mistakes)
        routes = {leg: _routes(rows, LEGS[leg], *ends, usable, names, mistakes) for leg in LEGS}
        stops = [_regenerators(rows, leg, routes[leg], names, pins, mistakes) for leg in LEGS]
        via, avoid = _via_and_avoid(rows, routes, names, mistakes)
        listed = map(
            Service,
            *ends,
            map(likely_count, rows.column("count"), gbps),
            rows.column("name"),
            gbps,
            routes["wavelength"],
            working,
            (not (w is None and p is None) if pin is None else pin for pin, w, p in stated),
            (1.0 if profit is None else profit for profit in rows.column("profit")),
            _protected(rows, bool(names.network.modes), mistakes),
            (priority or 0 for priority in rows.column("priority")),
            routes["protection_wavelength"],
            spare,
            circuit_gbps,
            pins.modes("mode"),
            pins.modes("protection_mode"),
            *stops,
            (client and float(client) for client in rows.column("client_gbps")),
            (protection == "restored" for protection in rows.column("protection")),
            (v and tuple(s for s in v if s not in e) for v, *e in zip(via, *ends, strict=True)),
            avoid,
            *map(rows.column, ("max_latency_ms", "min_availability", "start", "end", "growth")),
            (tuple(sorted(years.items())) if years else () for years in rows.column("by_year")),
        )
        tuned = _with_clients_counted(rows, list(listed), mistakes)
        if any(map(any, stops)):
            tuned = [
                replace(service, pinned=has_channel(service)) if pin is None else service
                for service, pin in zip(tuned, rows.column("pinned"), strict=True)
            ]
        tuned = _counted(rows, pins.tuned(tuned, usable.tolist()), transceivers, mistakes)
        check_terms(rows, tuned, usable.tolist(), transceivers, mistakes)
        services = tuple(tuned if usable.all() else _only(tuned, usable))
    return services


def check_size(services: Sequence[Service]) -> None:
    if (total := sum(service.count for service in services)) > MAX_SERVICES:
        what = "lightpaths" + " and clients" * any(service.client_gbps for service in services)
        raise InputError(f"they make {total:,} {what}; the limit is {MAX_SERVICES:,}.")


def _only(values: Sequence[Any], kept: np.ndarray) -> list[Any]:
    return [values[index] for index in np.flatnonzero(kept).tolist()]


def rates_of(rows: Rows, table: TrafficTable, mistakes: Mistakes) -> list[float | None]:
    """Return each row's Gb/s, or ask for the unit if some row needs one."""
    key = "weight" if "weight" in rows.columns else "gbps"
    amounts = rows.column(key)
    unit = 1.0 if rows.origin.path else rows.unit_gbps or table.demand_unit_gbps
    if unit is None and any(bare := [a for a in amounts if not isinstance(a, Gigabits)]):
        mistakes.add(rows.heading_place(key), *ask_unit(bare))
        return [None] * len(rows)
    return in_gbps(amounts, unit or 1)


def in_gbps(amounts: list[Any], unit_gbps: float) -> list[Any]:
    """Return the amounts in Gb/s. The unit is that of those which state none of their own."""
    if unit_gbps == 1:
        plain = {amount: amount and float(amount) for amount in set(amounts)}
        return list(map(plain.get, amounts))
    return [a and (float(a) if isinstance(a, Gigabits) else a * unit_gbps) for a in amounts]


def lightpaths_for(gbps: float, line_rate_gbps: float) -> int:
    return math.ceil(min(gbps / line_rate_gbps, 1e18) * (1 - 1e-12))


def merged_demands(
    demands: Iterable[tuple[Any, Any, float | None]], simplex: bool, mistakes: Mistakes
) -> dict[tuple[Any, Any], float]:
    """Demands in one direction add up. A duplex service carries the larger direction."""
    totals: dict[tuple[int, int], float] = defaultdict(float)
    entries = 0
    for a, z, gbps in demands:
        if gbps:
            totals[a, z] += gbps
            entries += 1
    if entries > len(totals):
        repeats = counted(entries - len(totals), "demand")
        mistakes.warn(f"Demands that repeat a pair were added to it: {repeats} in all.")
    kept: dict[tuple[int, int], float] = {}
    for (a, z), gbps in totals.items():
        pair = (z, a) if not simplex and (z, a) in kept else (a, z)
        kept[pair] = max(kept.get(pair, 0.0), gbps)
    if merged := len(totals) - len(kept):
        mistakes.warn(
            f"For {counted(merged, 'pair')} of opposite demands, the larger became one service."
        )
    return kept


def _volumes_and_rates(
    rows: Rows, gbps: list[float | None], reads_slots: bool, mistakes: Mistakes
) -> tuple[list[float | None], list[float | None]]:
    """A row that gives its slots is one lightpath, as in a channel plan, so its Gb/s are a rate."""
    rates = [rate and float(rate) for rate in rows.column("circuit_gbps")]
    if "slots" not in rows.columns:
        return gbps, rates
    if not reads_slots:
        message = f"{quoted(rows.headings['slots'])} was not read, since each takes one channel."
        mistakes.warn(message, rows.origin)
        return gbps, rates
    volumes = list(gbps)
    for index, slots in enumerate(rows.columns["slots"]):
        if slots and not rates[index]:
            volumes[index], rates[index] = None, gbps[index]
    return volumes, rates


def _with_clients_counted(rows: Rows, services: list[Service], mistakes: Mistakes) -> list[Service]:
    """Return the services, each volume of clients as the whole clients that it takes."""
    counts = rows.column("count")
    for index, client in enumerate(rows.columns.get("client_gbps", ())):
        if client and (gbps := services[index].gbps) is not None:
            needed = lightpaths_for(gbps, client)
            services[index] = replace(services[index], gbps=None, count=needed)
            if counts[index] not in (None, needed):
                message = f"{gbps:,g} Gb/s make {counted(needed, 'client')} of {client:,g} Gb/s."
                mistakes.add(rows.place(index, "count"), f"{message} Give only one of the two.")
    return services


def _counted(
    rows: Rows, services: list[Service], transceivers: Transceivers, mistakes: Mistakes
) -> list[Service]:
    """Return the services, each that states a volume with the circuits that carry it."""
    rate, unsized = cache(transceivers.circuit_gbps), 0
    for index, (count, service) in enumerate(zip(rows.column("count"), services, strict=True)):
        if (gbps := service.gbps) is None:
            sized = service.circuit_gbps or service.client_gbps or service.by_year
            unsized += count is None and not (sized or "slots" in rows.columns)
            continue
        needed = service.count
        if service.circuit_gbps or service.mode is not None:
            needed = lightpaths_for(gbps, service.circuit_gbps or rate(gbps, service.mode))
            services[index] = replace(service, count=needed)
        if count is not None and rows.origin.path:
            mistakes.add(rows.place(index, "count"), "give `count` or `gbps`, not both.")
        elif count not in (None, needed):
            mistakes.add(rows.place(index, "count"), *_ask_size(rows.headings))
    if unsized and not rows.origin.path and rows.columns.keys() & {"count", "gbps"}:
        which = "1 service states" if unsized == 1 else f"{unsized:,} services state"
        mistakes.warn(f"{which} no size. The default is one lightpath.", rows.origin)
    return services


def _ask_size(headings: dict[str, str]) -> tuple[str, Question]:
    count, gbps = headings["count"], headings["gbps"]
    return (
        f'it disagrees with "{gbps}" at this line rate. Fill in one of the two, or '
        f'--set "files.columns.{gbps}=ignore".',
        Question(
            "Which column gives the size of a service?",
            {
                count: {f"files.columns.{gbps}": "ignore"},
                gbps: {f"files.columns.{count}": "ignore"},
            },
        ),
    )


def _each_given(
    rows: Rows, key: str, read: Callable[[int, Any], Any], empty: Any, mistakes: Mistakes
) -> list[Any]:
    """`read(index, value)` for each filled cell of a column."""
    results = [empty] * len(rows)
    for index, value in enumerate(rows.columns.get(key, ())):
        if value:
            try:
                results[index] = read(index, value)
            except InputError as error:
                mistakes.add(rows.place(index, key), str(error))
    return results


def _protected(rows: Rows, has_modes: bool, mistakes: Mistakes) -> list[bool]:
    """A protection leg's route, channel or mode makes a service 1+1."""
    stated = rows.column("protection")
    protected = [protection == "1+1" for protection in stated]
    called = {"route": "route", "wavelength": "channel", "thz": "frequency"}
    called |= {"regenerators": "regenerator"}
    called |= {"mode": "mode"} if has_modes else {}
    for key, what in ((f"protection_{key}", what) for key, what in called.items()):
        for index in (index for index, cell in enumerate(rows.columns.get(key, ())) if cell):
            protected[index] = True
            if stated[index] not in (None, "1+1"):
                message = f'is "{stated[index]}", but a protection {what} is given.'
                fix = 'Write "1+1", or remove it.'
                mistakes.add(rows.place(index, "protection"), f"{message} {fix}")
    return protected


def _via_and_avoid(
    rows: Rows, routes: dict[str, list[tuple[int, ...]]], names: Names, mistakes: Mistakes
) -> tuple[list[tuple[int, ...]], list[tuple[int, ...]]]:
    """Waypoints that spell out no whole route are sites to pass, if both legs have the same."""
    sites_in, unkept = cache(names.sites), list[str]()

    def sites(index: int, listed: Any) -> tuple[int, ...]:
        if not isinstance(listed, Waypoints):
            return sites_in(listed)
        found, others = names.sites_among(listed)
        unkept.extend(f"{label(index)} by {quoted(step)}" for step in others[:1])
        return found

    def label(index: int) -> str:
        return f"{rows.columns['a'][index]}–{rows.columns['z'][index]}"

    via, avoid = (_each_given(rows, key, sites, (), mistakes) for key in ("via", "avoid"))
    legs = zip(*map(rows.column, LEGS.values()), *routes.values(), strict=True)
    for index, (working, spare, *whole) in enumerate(legs):
        partial = [
            steps
            for steps, arcs in zip((working, spare), whole, strict=True)
            if steps and isinstance(steps, Waypoints) and not arcs
        ]
        if partial and spare in (None, working):
            via[index] = sites(index, working)
        elif partial:
            unkept.append(f"{label(index)} by {' and '.join(map(quoted, partial[0][:3]))}")
    if unkept:
        mistakes.caveat(
            "what a route must pass or avoid is kept only where it is a site, and the same for "
            f"both legs. These are not kept: {some(unkept)}.",
            rows.origin,
        )
    return via, avoid


def _regenerators(
    rows: Rows,
    leg: str,
    routes: list[tuple[int, ...]],
    names: Names,
    pins: PinReader,
    mistakes: Mistakes,
) -> list[tuple[Regeneration, ...]]:
    """Return where each row's leg is regenerated, in the order of its route."""
    network, written = names.network, rows.column(LEGS[leg])

    def stops(index: int, entries: Sequence[RegeneratorEntry]) -> tuple[Regeneration, ...]:
        if not written[index]:
            raise InputError("regenerators stand on a stated route. Give the route too.")
        if not routes[index]:
            return ()  # the route has a mistake of its own
        passed, found = [int(network.heads[arc]) for arc in routes[index][:-1]], {}
        for entry in entries:
            if (site := names.site(entry.site)) in found:
                raise InputError(f"it lists {quoted(entry.site)} twice. Keep one.")
            if site not in passed:
                raise InputError(f"{quoted(entry.site)} is not on the route, between its ends.")
            if not network.regenerator_limits[site]:
                raise InputError(
                    f"{quoted(entry.site)} allows no regenerator. "
                    "Give the site its regenerators, or set network.regenerators."
                )
            found[site] = pins.regeneration(index, leg, site, entry)
        return tuple(found[site] for site in passed if site in found)

    return _each_given(rows, REGENERATORS[leg], stops, (), mistakes)


def _routes(
    rows: Rows,
    column: str,
    a: list[int],
    z: list[int],
    usable: np.ndarray,
    names: Names,
    mistakes: Mistakes,
) -> list[tuple[int, ...]]:
    known: dict[tuple[int, int, Any], tuple[int, ...]] = {}

    def route(index: int, written: str | tuple[str, ...] | Waypoints) -> tuple[int, ...]:
        if usable[index] and (key := (a[index], z[index], written)) not in known:
            known[key] = arcs(*key)
        return known[key] if usable[index] else ()

    def arcs(a: int, z: int, written: str | tuple[str, ...] | Waypoints) -> tuple[int, ...]:
        if not isinstance(written, Waypoints):
            return names.route(a, z, names.steps(written) if isinstance(written, str) else written)
        return names.route_through(a, z, written)

    return _each_given(rows, column, route, (), mistakes)
