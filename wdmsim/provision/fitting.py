"""`fibers = "fit"`: enough pairs on each link for today's traffic."""

from dataclasses import replace

import numpy as np

from wdmsim.model.limits import MAX_FIBERS
from wdmsim.model.network import Network
from wdmsim.model.routes import Route, Routes
from wdmsim.model.scenario import Scenario
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.pins import pinned_channels
from wdmsim.provision.services import rejections
from wdmsim.provision.standing import in_turn
from wdmsim.routing.diverse import Diversity
from wdmsim.routing.shortest import shortest_routes
from wdmsim.routing.table import RouteTable
from wdmsim.state.needs import Scope
from wdmsim.state.widths import widths_by_rate

LINK_BLOCKING = 0.001

_MOST_PAIRS = 200_000  # a larger matrix is sampled
_MOST_PROTECTED_PAIRS = 5_000
_PAIRS_AT_ONCE = 10_000
_MOST_STALLS = 4  # rounds of added pairs that place no more services


def fit_fibers(scenario: Scenario, links: tuple[int, ...]) -> Scenario:
    """Give each of these links room for its standing services, and then for its requests."""
    network = scenario.network
    fitted = np.zeros(len(network.links), dtype=bool)
    fitted[list(links)] = True
    network, standing = _fit_services(scenario, fitted)
    channels, (erlangs, squares) = network.usable().sum(axis=1), _request_erlangs(scenario)
    # Hayward's approximation: wide requests block as fewer requests of one larger size would.
    size = np.where(erlangs > 0, squares, 1) / np.where(erlangs > 0, erlangs, 1)
    fibers = np.maximum(network.fibers, (standing + 0.99 * erlangs) // np.maximum(channels, 1))
    erlangs[channels == 0] = 0
    while (
        short := erlang_b(erlangs / size, (fibers * channels - standing) / size) > LINK_BLOCKING
    ).any():
        fibers += short
    return replace(scenario, network=_with_fibers(network, fibers, fitted))


def erlang_b(erlangs: np.ndarray, channels: np.ndarray) -> np.ndarray:
    """Return the chance that a request finds every channel held; 0 where there are no requests."""
    from scipy.special import gammaincc, gammaln, xlogy

    channels = np.maximum(channels, 0)
    last_term = np.exp(xlogy(channels, erlangs) - erlangs - gammaln(channels + 1))
    all_terms = gammaincc(channels + 1, erlangs)
    blocking = np.divide(last_term, all_terms, out=np.ones(len(erlangs)), where=all_terms > 0)
    return np.where(erlangs > 0, blocking, 0.0)


def _with_fibers(network: Network, per_resource: np.ndarray, fitted: np.ndarray) -> Network:
    pairs = np.clip(per_resource.reshape(len(network.links), -1).max(axis=1), 1, MAX_FIBERS)
    links = (
        replace(link, fibers=int(count)) if fits else link
        for link, count, fits in zip(network.links, pairs, fitted, strict=True)
    )
    return replace(network, links=tuple(links))


def _fit_services(scenario: Scenario, fitted: np.ndarray) -> tuple[Network, np.ndarray]:
    """Add pairs until the services fit their candidates. Also return the channels they hold."""
    network, inventory = scenario.network, Inventory(scenario)
    if len(circuits := inventory.circuits()) == 0:
        return network, np.zeros(network.resource_count)
    usual, channels = _first_routes(inventory), np.maximum(network.usable().sum(axis=1), 1)
    counts = (inventory.counts * inventory.narrowest)[usual.owners]
    fibers = -(
        -np.bincount(network.resources_of(usual.arcs), counts, len(channels)).astype(np.int64)
        // channels
    )
    resources, wavelengths, _ = pinned_channels(inventory, circuits)
    cells, counts = np.unique(resources * network.wavelengths + wavelengths, return_counts=True)
    np.maximum.at(fibers, cells // network.wavelengths, counts)
    fewest_missing, stalls, best = len(circuits) + 1, 0, (network, np.zeros(len(channels)))
    while fewest_missing and stalls < _MOST_STALLS:
        network = _with_fibers(network, fibers, fitted)
        inventory = Inventory(replace(scenario, network=network))
        state, rows = in_turn(inventory, Scope(by_policy=True))
        unplaced = rejections(state, inventory, rows, anywhere=False)
        blocked = [left for left in unplaced if left.bottleneck is not None]
        stalls += 1
        if (missing := sum(left.count for left in blocked)) < fewest_missing:
            fewest_missing, stalls, best = missing, 0, (network, state.resources["used"] * 1.0)
        short = np.zeros(len(channels))
        for left in blocked:
            # If a pair on the fullest link did not help, the trouble is elsewhere on the route.
            route = network.resources_of(usual[left.service])
            short[route if stalls else left.bottleneck] += (
                left.count * inventory.narrowest[left.service]
            )
        fibers = state.fibers + np.ceil(short / channels).astype(np.int64)
    return best


def _first_routes(inventory: Inventory) -> Routes:
    """Return for each service the arcs of the routes that it would take on an empty network."""
    scenario, services = inventory.scenario, inventory.services
    pairing = inventory.pairing(dark=True)

    def arcs(service: int, a: int, z: int) -> Route:
        routes, own = inventory.routes_of(service), pairing.for_service(service)
        ways = own.first_ways(a, z, routes) if routes[1:] or own.limits else []
        return sum(ways[0] if ways else routes, ())

    own = Routes.from_lists(arcs(index, s.a, s.z) for index, s in enumerate(services))
    a, z = np.array([(service.a, service.z) for service in services]).T
    return own.filled_from(shortest_routes(scenario.network, a, z, scenario.policy.metric))


def _request_erlangs(scenario: Scenario) -> np.ndarray:
    """Return each resource's load at time 0, were every request to take its first route.

    The first row weights each request by its width, and the second by the square of that.
    """
    network, traffic = scenario.network, scenario.traffic
    erlangs = np.zeros((2, network.resource_count))
    if trace := traffic.trace:
        a, z = trace.a, trace.z
        loads = trace.holding / max(float(np.ptp(trace.arrival)), float(trace.holding.mean()))
    elif traffic.erlangs:
        matrix = traffic.pairs(len(network.sites), network.simplex)
        a, z, loads = matrix.a, matrix.z, traffic.erlangs * matrix.weight / matrix.weight.sum()
    else:
        return erlangs
    if len(loads) > (most := _MOST_PROTECTED_PAIRS if traffic.protected_share else _MOST_PAIRS):
        drawn = np.random.default_rng(0).choice(len(loads), most, p=loads / loads.sum())
        a, z, loads = a[drawn], z[drawn], np.full(most, loads.sum() / most)
    if share := traffic.protected_share:
        erlangs, loads = _protected_erlangs(scenario, a, z, share * loads), (1 - share) * loads
    table = RouteTable(network, 1, scenario.policy.metric)
    for first in range(0, len(loads), _PAIRS_AT_ONCE):
        part = slice(first, first + _PAIRS_AT_ONCE)
        routes = table.first_routes(a[part], z[part])
        erlangs += _on_routes(scenario, routes, loads[part])
        table.forget()
    return erlangs


def _protected_erlangs(
    scenario: Scenario, a: np.ndarray, z: np.ndarray, loads: np.ndarray
) -> np.ndarray:
    network, policy = scenario.network, scenario.policy
    diversity = Diversity(network, policy.metric, policy.site_disjoint)
    pairs = (diversity.pair(*ends) or ((), ()) for ends in zip(a.tolist(), z.tolist(), strict=True))
    return _on_routes(
        scenario, Routes.from_lists(leg for pair in pairs for leg in pair), loads.repeat(2)
    )


def _on_routes(scenario: Scenario, routes: Routes, loads: np.ndarray) -> np.ndarray:
    network, resources = scenario.network, scenario.network.resources_of(routes.arcs)
    rates, shares = scenario.traffic.mix
    widths, kinds = widths_by_rate(scenario, routes, rates)
    weights = (loads * (widths**power @ shares)[kinds] for power in (1, 2))
    return np.array(
        [np.bincount(resources, w[routes.owners], network.resource_count) for w in weights]
    )
