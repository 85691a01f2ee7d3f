"""`repack` against pricing every move anew, and as the defragmentation of a flexible grid."""

import math

import numpy as np
import pytest

import wdmsim
from wdmsim.sim.actions.repack import repack
from wdmsim.sim.journal import Call
from wdmsim.sim.simulation import Simulation
from wdmsim.state.kernel.tables import move

MODES = [{"name": f"{g}G", "gbps": g, "ghz": ghz} for g, ghz in [(100, 50), (400, 75), (800, 150)]]


def flexible(topology, slots, erlangs):
    return {
        "network": {"topology": topology, "bands": [{"name": "C", "slots": slots}]},
        "equipment": {"modes": MODES},
        "traffic": {"erlangs": erlangs, "rates": [100, 400, 800]},
    }


def fixed(erlangs, **network):
    return {"network": network, "traffic": {"erlangs": erlangs}}


def best_move(state, row):
    """What a lightpath's best move gains, and its route and first slot, from the rule alone."""
    network, record = state.network, state.lightpaths[row]
    mean = state.lightpaths["width"][state.live_lightpaths()].mean()
    [present], owner = state.routes_of(np.array([row])), state.circuits[record["circuit"]]
    own = network.resources_of(present)

    def cost(route, first):
        total = 0.0
        for resource in network.resources_of(route):
            capacity, used = state.resources[resource][["capacity", "used"]].item()
            room = (capacity - used) / mean - (resource not in own)
            total += math.exp(-1.4 * room / math.sqrt(capacity / mean)) / mean
        return total * record["width"] * (1 + first / network.wavelengths)

    offers = [(0.0, present, None)]
    for route in [present, *map(np.array, state.routes_between(owner["a"], owner["z"]))]:
        for first in state.free_on(route, state.signal(int(record["circuit"])))[:1]:
            offers.append((cost(present, record["wavelength"]) - cost(route, first), route, first))
    return max(offers, key=lambda offer: round(offer[0], 12))


@pytest.mark.parametrize(
    "document",
    [
        fixed(40, topology="polska", wavelengths=8),
        fixed(40, topology="ring:5", wavelengths=3, fibers=2, lightpaths="simplex"),
        fixed(30, topology="germany50", wavelengths=5),  # more links than a word has bits
        flexible("polska", 80, 40),
    ],
)
def test_each_move_is_the_best_of_all(document):
    document |= {"policy": {"k": 3}, "engine": {"max_moves": 8}}
    quick, slow = twins = [Simulation(wdmsim.load(document)) for _ in range(2)]
    for simulation in twins:
        simulation.warm_up()
    repack(quick.engine.context, call := Call(0.0))
    state, rows, moves = slow.state, slow.state.live_lightpaths().tolist(), 0
    while moves < 8:
        offers = [best_move(state, row) for row in rows]
        best = max(range(len(rows)), key=lambda index: round(offers[index][0], 12))
        gain, route, first = offers[best]
        if gain <= 0.003:
            break
        move(state.tables, state.spectrum, rows[best], route.astype(np.int32), int(first), 0.0)
        rows[best], moves = rows[-1], moves + 1
        rows.pop()
    assert call.repacked == moves > 2
    assert (
        quick.state.assignment().lightpaths.positions() == state.assignment().lightpaths.positions()
    )


def test_defragmentation_lets_wide_requests_in():
    plain = wdmsim.load(flexible("nobel-us", 384, 270), {"run.requests": 15_000})
    helped = wdmsim.load(plain, {"engine.actions": ["repack"], "engine.max_moves": 10})
    before, after = (wdmsim.simulate(s).by_rate["rejected"].iloc[-1] for s in (plain, helped))
    assert after < before / 2
