"""From a scenario's [traffic] table to Traffic."""

import math
from collections import defaultdict
from pathlib import Path

import numpy as np

from wdmsim.errors import InputError, suggest
from wdmsim.formats.mistakes import Mistakes
from wdmsim.formats.names import Names
from wdmsim.formats.schema import RequestEntry, ServiceEntry, TrafficTable, WeightEntry
from wdmsim.formats.topology import Topology
from wdmsim.model import limits
from wdmsim.model.network import Network
from wdmsim.model.traffic import Matrix, Service, Trace, Traffic


def read_traffic(
    table: TrafficTable, names: Names, topology: Topology, mistakes: Mistakes
) -> Traffic:
    sources = [k for k in ("erlangs", "arrivals_per_day", "trace") if getattr(table, k) is not None]
    if len(sources) > 1:
        mistakes.add("traffic", f"give only one of {' and '.join(sources)}.")
    erlangs = table.erlangs or (table.arrivals_per_day or 0.0) * table.holding
    if erlangs > limits.MAX_ERLANGS:
        mistakes.add(
            "traffic.arrivals_per_day",
            f"this makes {erlangs:,.0f} Erlang; the limit is {limits.MAX_ERLANGS:,}.",
        )
    site_growth, matrix, trace, services = {}, None, None, []
    for name, growth in table.site_growth.items():
        with mistakes.at("traffic", "site_growth"):
            site_growth[names.site(name)] = growth
    with mistakes.at("traffic", "matrix"):
        matrix = _matrix(table.matrix, names, topology, mistakes)
    if table.trace is not None:
        with mistakes.at("traffic", "trace"):
            trace = _trace(table.trace, names, mistakes)
    with mistakes.at("traffic", "services"):
        services = _services(table, names, topology, mistakes)
    holding = table.holding
    if trace is not None and "holding" not in table.model_fields_set:
        holding = float(trace.holding.mean())
    return Traffic(
        erlangs=erlangs,
        holding_days=holding,
        holding_distribution=table.holding_distribution,
        matrix=matrix,
        growth=table.growth,
        site_growth=site_growth,
        trace=trace,
        services=tuple(services),
        line_rate_gbps=table.line_rate_gbps,
    )


def _matrix(
    source: str | list[WeightEntry], names: Names, topology: Topology, mistakes: Mistakes
) -> Matrix | None:
    if source == "uniform":
        return None
    if source == "gravity":
        return _gravity(names.network)
    if source == "network":
        source = _demands(topology)
    if isinstance(source, str):
        word = Path(source).name
        raise InputError(f'"{word}" is unknown. {suggest(word, ["uniform", "gravity", "network"])}')
    weights: dict[tuple[int, int], float] = defaultdict(float)
    for index, entry in enumerate(source):
        with mistakes.at("traffic", "matrix", index):
            a, z = names.pair(entry.a, entry.z)
            weights[(a, z) if names.network.simplex or a < z else (z, a)] += entry.weight
    pairs = sorted(pair for pair, weight in weights.items() if weight > 0)
    if not any(entry.weight for entry in source):
        raise InputError("no pair has a weight above 0. Give at least one.")
    ends = np.array(pairs, dtype=np.int32).reshape(-1, 2).T.copy()
    return Matrix(ends[0], ends[1], np.array([weights[pair] for pair in pairs]))


def _gravity(network: Network) -> Matrix:
    """A site's mass is its number of links, which is all that a topology says of its size."""
    pairs = Traffic().pairs(len(network.sites), network.simplex)
    mass = np.maximum(np.bincount(network.tails, minlength=len(network.sites)), 1).astype(float)
    return Matrix(pairs.a, pairs.z, mass[pairs.a] * mass[pairs.z])


def _demands(topology: Topology) -> list[WeightEntry]:
    if not topology.demands:
        raise InputError('"network" needs a topology with demands of its own; this one has none.')
    return topology.demands


def _trace(source: str | list[RequestEntry], names: Names, mistakes: Mistakes) -> Trace | None:
    if isinstance(source, str) or not source:
        raise InputError("list at least one request.")
    rows = []
    for index, entry in enumerate(source):
        with mistakes.at("traffic", "trace", index):
            rows.append((entry.arrival, entry.holding, *names.pair(entry.a, entry.z)))
    if not rows:
        return None
    arrival, holding, a, z = np.array(sorted(rows, key=lambda row: row[0])).T.copy()
    return Trace(arrival, holding, a.astype(np.int32), z.astype(np.int32))


def _services(
    table: TrafficTable, names: Names, topology: Topology, mistakes: Mistakes
) -> list[Service]:
    entries = table.services or []
    if entries == "network":
        entries = _services_of_demands(_demands(topology), table, names.network.simplex)
    if isinstance(entries, str):
        raise InputError('give a list of services, or "network".')
    services = []
    for index, entry in enumerate(entries):
        with mistakes.at("traffic", "services", index):
            services.append(_service(entry, names, table.line_rate_gbps))
    if (total := sum(service.count for service in services)) > limits.MAX_SERVICES:
        raise InputError(f"they make {total:,} lightpaths; the limit is {limits.MAX_SERVICES:,}.")
    return services


def _services_of_demands(
    demands: list[WeightEntry], table: TrafficTable, simplex: bool
) -> list[ServiceEntry]:
    if table.demand_unit_gbps is None:
        total = sum(demand.weight for demand in demands)
        raise InputError(
            f"the topology's demands, which sum to {total:,.0f}, state no unit. "
            "Set traffic.demand_unit_gbps to the Gb/s that one unit stands for."
        )
    largest: dict[object, WeightEntry] = {}
    for demand in demands:
        key = (demand.a, demand.z) if simplex else frozenset((demand.a, demand.z))
        largest[key] = max(largest.get(key, demand), demand, key=lambda entry: entry.weight)
    return [
        ServiceEntry.model_construct(a=d.a, z=d.z, gbps=d.weight * table.demand_unit_gbps)
        for d in largest.values()
        if d.weight > 0
    ]


def _service(entry: ServiceEntry, names: Names, line_rate_gbps: float) -> Service:
    a, z = names.pair(entry.a, entry.z)
    if entry.count is not None and entry.gbps is not None:
        raise InputError("give `count` or `gbps`, not both.")
    count = 1 if entry.count is None else entry.count
    if entry.gbps is not None:
        count = math.ceil(min(entry.gbps / line_rate_gbps, 1e18) * (1 - 1e-12))
    if entry.wavelength is not None and entry.wavelength > names.network.wavelengths:
        raise InputError(
            f"channel {entry.wavelength} is past the last, {names.network.wavelengths}. "
            "Choose a lower one, or raise network.wavelengths."
        )
    return Service(
        a=a,
        z=z,
        count=count,
        name=entry.name,
        gbps=entry.gbps,
        route=names.route(a, z, entry.route) if entry.route else (),
        wavelength=None if entry.wavelength is None else entry.wavelength - 1,
        pinned=entry.wavelength is not None if entry.pinned is None else entry.pinned,
        profit=entry.profit,
        protected=entry.protection == "1+1",
    )
