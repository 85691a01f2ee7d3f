"""The check of an assignment catches each way in which a regenerated circuit can be wrong."""

from dataclasses import replace

import numpy as np
import pytest

import wdmsim
from wdmsim.engine.verify import BrokenSolutionError
from wdmsim.model.assignment import Assignment
from wdmsim.model.lightpaths import Lightpaths
from wdmsim.model.routes import Routes
from wdmsim.model.traffic import Regeneration
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.packing import verify_assignment

NEAR, FAR, CRISP, C_ONLY = range(4)
AB, BC, CD, DA = 0, 2, 4, 6
# A link of 20 dB in C or 17 in L leaves 26.4 or 23.8 dB in 0.1 nm, and two leave 23.8 or 20.9.
SQUARE = wdmsim.load(
    {
        "network": {
            "bands": [
                {"name": "C", "first_thz": 191.325, "slots": 24},
                {"name": "L", "first_thz": 186.05, "slots": 24},
            ],
            "sites": [
                {"name": "A"},
                {"name": "B", "regenerators": 1},
                *({"name": n} for n in "CD"),
            ],
            "links": [
                {"a": a, "z": z, "km": 100, "gsnr_db": {"C": 20, "L": 17}}
                for a, z in ("AB", "BC", "CD", "DA")
            ],
        },
        "equipment": {
            "modes": [
                {"name": "near", "gbps": 100, "ghz": 25, "reach_km": 100},
                {"name": "far", "gbps": 100, "ghz": 50},
                {"name": "crisp", "gbps": 100, "ghz": 25, "max_dispersion_ps_per_nm": 2_000},
                {"name": "C only", "gbps": 100, "ghz": 75, "gbd": 64, "osnr_db": 21},
            ]
        },
        "traffic": {"services": [{"a": "A", "z": "C", "count": 2}]},
    }
)


def check(*rows, scenario=SQUARE, widths=None, **service):
    """A row is a circuit, a leg, a route, a first slot and a mode."""
    services = (replace(scenario.traffic.services[0], **service),)
    inventory = Inventory(replace(scenario, traffic=replace(scenario.traffic, services=services)))
    circuits, legs, routes, firsts, modes = zip(*rows, strict=True)
    routes, modes = Routes.from_lists(routes), np.array(modes)
    widths = np.array(widths or np.array([2, 4, 2, 6])[modes])
    columns = np.array(circuits), np.array(legs), routes, np.array(firsts), 0 * routes.arcs
    lightpaths = Lightpaths(*columns, widths, modes)
    verify_assignment(
        inventory, Assignment(inventory.circuits(), lightpaths, scenario.network.fibers)
    )


def with_link(index, **changes):
    links = [*SQUARE.network.links]
    links[index] = replace(links[index], **changes)
    return replace(SQUARE, network=replace(SQUARE.network, links=tuple(links)))


CHAIN = (0, 0, (AB,), 0, NEAR), (0, 0, (BC,), 30, CRISP)
ROUND = (DA ^ 1, CD ^ 1)
AT_B = {"route": (AB, BC), "regenerators": (Regeneration(1, 30, CRISP),)}


def test_a_chain_may_change_slots_and_mode_and_no_mode_need_be_the_narrowest():
    check(*CHAIN, (1, 0, (AB, BC), 2, C_ONLY))
    check(*CHAIN, (0, 1, ROUND, 0, FAR), protected=True)
    check(*CHAIN, pinned=True, wavelength=0, mode=NEAR, **AT_B)


FAULTS = {
    "broken route": ([CHAIN[0], (0, 0, (CD,), 0, NEAR)], {}),
    "no mode that reaches (km)": ([(0, 0, (AB, BC), 0, NEAR)], {}),
    "no mode that reaches (dispersion)": ([(0, 0, (AB, BC), 0, CRISP)], {}),
    "no mode that reaches (noise)": ([(0, 0, (AB, BC), 24, C_ONLY)], {}),
    "not as wide": (CHAIN, {"widths": [2, 1]}),
    "not in the mode": (CHAIN, {"mode": NEAR}),
    "at D than it may": ([(0, 0, ROUND[:1], 0, NEAR), (0, 0, ROUND[1:], 0, NEAR)], {}),
    "2, where 1 are": ([*CHAIN, (1, 0, (AB,), 2, NEAR), (1, 0, (BC,), 0, NEAR)], {}),
    "2, where 1 are (carriers)": (CHAIN, {"circuit_gbps": 200, "widths": [4, 4]}),
    "both of its lightpaths through": ([*CHAIN, (0, 1, (AB, BC), 4, FAR)], {"protected": True}),
    "only one of its two": (CHAIN, {"protected": True}),
    "a leg too many": ([*CHAIN, (0, 1, ROUND, 0, FAR)], {}),
    "clash on slot 32": ([*CHAIN, (1, 0, (AB, BC), 31, FAR)], {}),
    "share a channel": (
        [*CHAIN, (1, 0, (AB, BC), 31, FAR)],
        {"scenario": with_link(1, fibers=2)},
    ),
    "not built": (CHAIN, {"scenario": with_link(1, fibers=0, candidate=True)}),
    "not regenerated where": ([(0, 0, (AB, BC), 0, FAR)], AT_B),
    "off its pinned": (
        [CHAIN[0], (0, 0, (BC,), 0, CRISP)],
        {**AT_B, "pinned": True, "wavelength": 0},
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_it_catches(fault):
    rows, options = FAULTS[fault]
    with pytest.raises(BrokenSolutionError, match=fault.split(" (")[0]):
        check(*rows, **options)
