"""Small scenarios for the simulator's tests, and an audit of its state."""

from collections import Counter
from itertools import combinations

import numpy as np
from hypothesis import strategies as st

import wdmsim
from wdmsim.model.lightpaths import Signal
from wdmsim.model.risks import shared_risks
from wdmsim.sim.observation import circuits_on
from wdmsim.sim.simulation import Simulation
from wdmsim.state.kernel.rules import MERIT_RULES, WAVELENGTH_RULES
from wdmsim.state.kernel.tables import CARRIED, VACANT


def links(*pairs, **keys):
    """links("AB", "BC", km=10)."""
    return [{"a": a, "z": z, "km": 100, **keys} for a, z in pairs]


def trace(*rows):
    """trace((arrival, holding, "AB"), …)."""
    return [{"arrival": t, "holding": h, "a": a, "z": z} for t, h, (a, z) in rows]


def simulate(network, traffic, **tables):
    return wdmsim.simulate({"network": network, "traffic": traffic, **tables})


def started(network, traffic, **tables):
    """A simulation at time 0."""
    simulation = Simulation(wdmsim.load({"network": network, "traffic": traffic, **tables}))
    simulation.warm_up()
    return simulation


def lightpaths(simulation):
    """Each live lightpath as (sites, channel), sorted."""
    state, rows = simulation.state, simulation.state.live_lightpaths()
    routes = ("".join(state.network.sites_along(route)) for route in state.routes_of(rows))
    return sorted(zip(routes, (state.lightpaths["wavelength"][rows] + 1).tolist(), strict=True))


def audit(simulation):
    """Recount everything from the lightpaths' own routes, and compare the kernel's tables."""
    state, network = simulation.state, simulation.scenario.network
    rows, held = state.live_lightpaths(), Counter()
    for route, row, owner in zip(state.routes_of(rows), rows, state.owners_of(rows), strict=True):
        visited = [owner["a"], *network.heads[route]]
        assert visited == [*network.tails[route], owner["z"]]
        assert len(set(visited)) == len(visited)
        assert network.km[route >> 1].sum() <= (network.reach_km or np.inf)
        held.update((r, state.lightpaths["wavelength"][row]) for r in network.resources_of(route))
    _audit_circuits(state, simulation.scenario.policy.site_disjoint)
    usable = network.usable()
    for resource, fibers in enumerate(state.fibers):
        counts = np.array([held[resource, w] for w in range(network.wavelengths)])
        assert (counts <= fibers * usable[resource]).all()
        assert state.resources["used"][resource] == counts.sum()
        assert len(circuits_on(simulation, resource)) == counts.sum()
        arc = np.array([resource if network.simplex else 2 * resource])
        free = (counts < fibers * usable[resource]) & state.resources["up"][resource]
        assert state.free_on(arc, Signal()).tolist() == np.flatnonzero(free).tolist()


def _audit_circuits(state, site_disjoint):
    """A carried circuit has an intact lightpath, no other has, and partners are diverse."""
    network, owned = state.network, 0
    arcs, hops = state.tables.arcs, state.lightpaths["hops"]
    for circuit in np.flatnonzero(state.circuits["status"] != VACANT):
        record, rows = (
            state.circuits[circuit],
            np.flatnonzero(state.lightpaths["circuit"] == circuit),
        )
        routes = [arcs[row, : hops[row]] for row in rows]
        intact = [state.down.isdisjoint((route >> 1).tolist()) for route in routes]
        assert any(intact) == (record["status"] == CARRIED)
        assert len(rows) <= 1 + record["protected"]
        if len(rows) == 2:
            assert not shared_risks(network, *routes, site_disjoint)
        owned += len(rows)
    holders = state.holders()
    for row in state.live_lightpaths():
        firsts = state.resources["first_fiber"][network.resources_of(arcs[row, : hops[row]])]
        fibers = firsts + state.tables.fibers[row, : hops[row]]
        assert (holders[fibers, state.lightpaths["wavelength"][row]] == row).all()
    assert owned == len(state.live_lightpaths())
    assert owned + state.tables.vacant_lightpaths[0] == len(state.lightpaths)


@st.composite
def documents(draw, actions=("size", "repack", "retune", "admit", "expand")):
    """Busy little scenarios that mix every feature."""
    names = "ABCDEF"[: draw(st.integers(3, 6))]
    pairs = draw(st.lists(st.sampled_from(list(combinations(names, 2))), min_size=2, unique=True))
    ends = st.sampled_from(list(combinations(names, 2)))
    wavelengths = draw(st.sampled_from([1, 2, 3, 5]))
    network = {
        "sites": [{"name": name} for name in names],
        "links": [
            {"a": a, "z": z, "km": draw(st.integers(1, 4)), "fibers": draw(st.integers(0, 2))}
            | draw(st.sampled_from([{}, {}, {"dark_pairs": 1}, {"reserved": [1]}, {"cost": 9}]))
            for a, z in pairs
        ],
        "wavelengths": wavelengths,
        "lightpaths": draw(st.sampled_from(["duplex", "simplex"])),
        "reach_km": draw(st.sampled_from([None, 6])),
    }
    traffic = {
        "erlangs": draw(st.integers(2, 12)),
        "holding": 10,
        "growth": draw(st.sampled_from([0, 0.5])),
        "services": [
            {"a": a, "z": z, "pinned": draw(st.booleans())}
            for a, z in draw(st.lists(ends, max_size=2))
        ],
    }
    policy = {
        "k": draw(st.integers(1, 3)),
        "metric": draw(st.sampled_from(["km", "hops"])),
        "routing": draw(st.sampled_from(MERIT_RULES)),
        "wavelength": draw(st.sampled_from(WAVELENGTH_RULES)),
        "rearrange": draw(st.sampled_from([0, 2])),
    }
    events = [{"at": 9, "load": draw(st.sampled_from([0.5, 2]))}, {"at": 20, "add_fiber": pairs[0]}]
    return {
        "network": network,
        "traffic": traffic,
        "policy": policy,
        "engine": {"actions": draw(st.lists(st.sampled_from(actions), unique=True)), "every": 10},
        "build": {"lead_time": draw(st.sampled_from([0, 10]))},
        "run": {"requests": 60, "warmup": 10, "seed": draw(st.integers(0, 99))},
        "events": draw(st.lists(st.sampled_from(events), unique_by=lambda event: event["at"])),
    }
