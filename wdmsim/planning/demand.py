"""The services to plan for: a scenario's own, or whole lightpaths that stand for its load."""

from collections.abc import Iterable, Iterator
from dataclasses import astuple, dataclass, replace

import numpy as np

from wdmsim.engine.problem import Objective
from wdmsim.errors import InputError
from wdmsim.model.limits import MAX_SERVICES
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Matrix, Service, Trace
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.posing import pose
from wdmsim.provision.waves import clients_of
from wdmsim.text import counted, figure, listed

_SAMPLES_A_SITE = 10


@dataclass(frozen=True)
class Demand:
    scenario: Scenario  # with the services
    origin: str  # where they come from, in a sentence


def demand_of(scenario: Scenario, years: int = 0) -> Demand:
    """Return the services to plan for. `years` of growth apply only to a load in Erlang."""
    if services := scenario.traffic.services:
        today = Inventory(scenario).circuits(listed=True)
        spare = int(today["protected"].sum())
        lightpaths = counted(len(today) + spare, "lightpath")
        live = len({*today["service"].tolist(), *clients_of(scenario)["service"].tolist()})
        own = counted(live, "service")
        own += f" (and {len(services) - live:,} not live today)" * (live < len(services))
        rest = " The requests that come and go are left out." * scenario.traffic.has_requests
        return Demand(scenario, f"The scenario's own {own}: {lightpaths}{_guarded(spare)}.{rest}")
    by_rate, what = _circuits(scenario, years)
    circuits = Matrix(*map(np.concatenate, zip(*map(astuple, by_rate.values()), strict=True)))
    if circuits.weight.sum() > MAX_SERVICES:
        raise InputError(
            f"This load is more than {MAX_SERVICES:,} circuits, the most that a plan can hold. "
            "Lower traffic.erlangs, or plan for an earlier year."
        )
    counts = np.concatenate([*_whole_by_rate(by_rate.values())])
    rates = [gbps for gbps, pairs in by_rate.items() for _ in pairs.a]
    protected = _whole(counts * scenario.traffic.protected_share)
    plain = _services(circuits, rates, counts - protected)
    wanted = with_services(scenario, (*plain, *_services(circuits, rates, protected, True)))
    routable = _routable(wanted)
    if not routable.traffic.services:
        raise InputError("No two sites that have traffic are joined, so there is nothing to plan.")
    lost = counts.sum() - sum(service.count for service in routable.traffic.services)
    lack = "a route or a diverse pair" if protected.any() else "any route"
    lack += " that suits a mode" * bool(scenario.network.modes)
    left_out = f" Left out for want of {lack}: {lost:,}." if lost else ""
    lightpaths = counted(counts.sum() + protected.sum(), "lightpath") + _guarded(protected.sum())
    named = [figure(gbps) for gbps in by_rate if gbps]
    mix = f" They have the requests' rates: {listed(named)} Gb/s." if len(named) > 1 else ""
    return Demand(routable, f"No services are listed, so {lightpaths} {what}.{mix}{left_out}")


def scaled(scenario: Scenario, factor: float) -> Scenario:
    """Return the scenario with `factor` times the circuits, each count rounded up or down.

    Those beyond a service's own count may take any channel, since its own may have no more room.
    """
    services = scenario.traffic.services
    inventory = Inventory(scenario)
    counts = _whole(factor * inventory.stated_counts[inventory.order])[inventory.ranks]
    parts = []
    for service, count in zip(services, counts.tolist(), strict=True):
        untuned = replace(service, wavelength=None, protection_wavelength=None)
        own = count if untuned == service else min(count, service.count)
        extra = replace(untuned, count=count - own, pinned=False)
        parts += [replace(service, count=own), extra]
    return with_services(scenario, tuple(part for part in parts if part.count))


def with_services(scenario: Scenario, services: tuple[Service, ...]) -> Scenario:
    return replace(scenario, traffic=replace(scenario.traffic, services=services))


def _services(
    pairs: Matrix, rates: list[float | None], counts: np.ndarray, protected: bool = False
) -> list[Service]:
    rows = zip(pairs.a.tolist(), pairs.z.tolist(), counts.tolist(), rates, strict=True)
    return [
        Service(a, z, count, protected=protected, circuit_gbps=gbps)
        for a, z, count, gbps in rows
        if count
    ]


def _guarded(spare: int) -> str:
    return f" ({spare:,} for protection)" if spare else ""


def _circuits(scenario: Scenario, years: int) -> tuple[dict[float | None, Matrix], str]:
    """Return the circuits of each pair of sites by rate, and a phrase that says what they are.

    The rate is None where every request takes one channel at the line rate.
    """
    trace, (rates, shares) = scenario.traffic.trace, scenario.traffic.mix
    if trace is None:
        pairs, what = _kept_up(scenario, years)
    else:
        up, what = _at_the_peak(trace), "stand for the circuits at the trace's busiest moment"
        if trace.gbps is not None and scenario.is_flexible:
            present = np.unique(trace.gbps[up]).tolist()
            return {gbps: _by_pair(trace, up & (trace.gbps == gbps)) for gbps in present}, what
        pairs = _by_pair(trace, up)
    if not scenario.is_flexible:
        return {None: pairs}, what
    mix = zip(rates.tolist(), shares.tolist(), strict=True)
    return {gbps: replace(pairs, weight=share * pairs.weight) for gbps, share in mix}, what


def _kept_up(scenario: Scenario, years: int) -> tuple[Matrix, str]:
    """Return the circuits that the load keeps up between each pair, and a phrase for them."""
    traffic, sites = scenario.traffic, len(scenario.network.sites)
    pairs = traffic.pairs(sites, scenario.network.simplex)
    shares = pairs.weight / pairs.weight.sum()
    if not traffic.erlangs:
        sample = replace(pairs, weight=shares * sites * _SAMPLES_A_SITE)
        return sample, f"serve as a sample, {_SAMPLES_A_SITE} for each site"
    growth = (1 + traffic.growth_between(pairs.a, pairs.z, sites)) ** years
    when = f"the load in {counted(years, 'year')}" if years else "today's load"
    grown = replace(pairs, weight=shares * max(traffic.erlangs, 1) * growth)
    return grown, f"stand for the circuits that {when} keeps up, spread by the traffic matrix"


def _at_the_peak(trace: Trace) -> np.ndarray:
    """Return which requests are up when most are."""
    departure = trace.arrival + trace.holding
    gone = np.searchsorted(np.sort(departure), trace.arrival, side="right")
    peak = trace.arrival[np.argmax(np.arange(len(gone)) - gone)]
    return (trace.arrival <= peak) & (departure > peak)


def _by_pair(trace: Trace, up: np.ndarray) -> Matrix:
    (a, z), counts = np.unique([trace.a[up], trace.z[up]], axis=1, return_counts=True)
    return Matrix(a, z, counts.astype(float))


def _whole_by_rate(matrices: Iterable[Matrix]) -> Iterator[np.ndarray]:
    """Yield whole counts for each rate, which keep its total and that of all the rates."""
    weights = [pairs.weight for pairs in matrices]
    totals = _whole(np.array([weight.sum() for weight in weights]))
    for seed, (weight, total) in enumerate(zip(weights, totals, strict=True)):
        yield _whole(weight * (total / weight.sum() if len(weights) > 1 else 1), seed)


def _whole(amounts: np.ndarray, seed: int = 0) -> np.ndarray:
    """Round each up or down so that the total is kept, in an order that favours no site."""
    order = np.random.default_rng(seed).permutation(len(amounts))
    counts = np.empty(len(amounts), dtype=np.int64)
    counts[order] = np.diff(np.floor(np.cumsum(amounts[order]) + 0.5), prepend=0)
    return counts


def _routable(scenario: Scenario) -> Scenario:
    """Return the scenario without the services that no plan could carry, whatever it lit."""
    inventory, lit = Inventory(scenario), np.ones(scenario.network.resource_count, dtype=np.int64)
    firsts = inventory.circuits(end=np.ones_like(inventory.counts), listed=True)
    posing = pose(inventory, firsts, Objective.MAX_ACCEPTED, lit, concedes=False)
    kept = np.flatnonzero(posing.possible()).tolist()
    return with_services(scenario, tuple(scenario.traffic.services[index] for index in kept))
