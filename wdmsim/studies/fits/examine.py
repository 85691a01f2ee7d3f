"""Looks at one pair of sites in a running simulation."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from wdmsim.model.causes import Cause
from wdmsim.model.gaps import room_from
from wdmsim.model.lightpaths import ANY, CIRCUIT, NOBODY, PINNED, Position, Signal
from wdmsim.model.routes import Route
from wdmsim.optics.shortfall import Shortfalls
from wdmsim.provision.pairing import Pairing
from wdmsim.provision.placer import FREE, CircuitPlacer
from wdmsim.routing.limited import NO_LIMITS, RouteLimits, latency_ms
from wdmsim.sim.simulation import Simulation
from wdmsim.state.needs import Routing
from wdmsim.state.network_state import NetworkState
from wdmsim.studies.fits.fixes import Fixer
from wdmsim.studies.fits.result import Fit, RouteChannels


def examine(
    simulation: Simulation,
    a: int,
    z: int,
    count: int,
    *,
    anywhere: bool,
    gbps: float | None = None,
    protected: bool = False,
    limits: RouteLimits = NO_LIMITS,
    stated: Sequence[Position] = (),
    may_move: bool = True,
    tell: Callable[[float], None] = lambda share: None,
) -> Fit:
    """Return whether an order fits now. With `anywhere`, routes beyond the candidates count too.

    `gbps` is the rate of each circuit, by default the line rate. Each leg may be `stated`.
    The order's circuits stay in the simulation's tables, so the run should not go on afterwards.
    """
    scenario, state = simulation.scenario, simulation.state
    state.limits = state.pairs + simulation.fiber_orders.dark  # pairs on order are neither
    pairing = Pairing(scenario, dark=True, concedes=False, down=state.down)
    placer = CircuitPlacer(state, pairing.within(limits))
    stated = stated or [FREE] * (1 + protected)
    way, held = tuple(place.route for place in stated), state.occupancy()
    routes = dict.fromkeys(route for legs in placer.ways(a, z, way) for route in legs)
    signal = Signal(float(gbps or scenario.traffic.line_rate_gbps))
    candidates = tuple(_channels(state, held, route, signal) for route in routes)
    # They are pinned, so that one does not move for the next.
    record = NOBODY, NOBODY, 0, a, z, 0, protected, PINNED, ANY, ANY, signal.gbps
    order = np.array([record] * count, dtype=CIRCUIT)
    fixer = Fixer(
        placer,
        state.open(order),
        Routing.CHEAPEST if anywhere else Routing.CANDIDATES,
        tell,
        stated,
    )
    with state.trial():
        placed = fixer.take_what_fits()
        fit = Fit(
            scenario, a, z, count, candidates, placed, protected, state.down, gbps=signal.gbps
        )
        if (fit := replace(fit, limits=limits)).fits:
            return fit
        cause, bottleneck = placer.diagnose(a, z, way, (signal, signal), bool(limits))
        if cause is Cause.LATENCY and bottleneck is None:
            fit = replace(fit, least_latency_ms=_least_latency(pairing, fit))
        hardest = [way[-1] for way in placer.ways(a, z, way)]
        free = state.pools["limit"] - state.pools["used"]
        fit = replace(fit, shortfall=Shortfalls(scenario).on(hardest, signal, cause, free))
    fixes = tuple(fixer.fixes(may_move=may_move))
    return replace(fit, cause=cause.value, bottleneck=bottleneck, fixes=fixes)


def _least_latency(pairing: Pairing, fit: Fit) -> float:
    """Return the lowest latency limit that one of an order's candidates would keep."""
    eased, network = pairing.within(replace(fit.limits, max_latency_ms=None)), fit.scenario.network
    rule = eased.rule(fit.a, fit.z) if fit.protected else None
    ways = rule.diversity.pairs(fit.a, fit.z) if rule else eased.first_ways(fit.a, fit.z, ((),))
    return min(max(latency_ms(network, route) for route in way) for way in ways)


def _channels(state: NetworkState, held: np.ndarray, route: Route, signal: Signal) -> RouteChannels:
    arcs = np.array(route)
    resources, free = state.network.resources_of(arcs), tuple(state.free_on(arcs, signal).tolist())
    width = state.width_on(route, signal)
    slots, bands = map(state.free_slots, resources.tolist()), state.network.band_of()
    widest = np.min([room_from(table, bands).max(axis=0, initial=0) for table in slots], axis=0)
    tables = held[resources], state.usable[resources], state.pairs[arcs >> 1]
    far = state.network.regenerates and bool(state.breaks(route, signal, all_free=True)[1])
    return RouteChannels(route, free, *tables, width, int(widest.max()), far)
