"""Equipment is counted at the ends of legs and at regenerators, and nothing is refunded."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import wdmsim
from wdmsim.model.lightpaths import Lightpaths
from wdmsim.provision.bill import bill, equipment_for, total, watts
from wdmsim.provision.inventory import Inventory
from wdmsim.studies.costs import extra_bill

FAULTS = Path(__file__).parent / "faults"


def test_a_regenerator_that_changes_mode_costs_the_carriers_on_both_of_its_sides():
    modes = [
        {"name": "near", "gbps": 400, "ghz": 50, "cost": 7, "watts": 20},
        {"name": "far", "gbps": 200, "ghz": 50, "cost": 5, "watts": 30},
    ]
    settings = {"equipment.modes": modes, "traffic.services": [{"a": "1", "z": "4", "gbps": 400}]}
    scenario = wdmsim.load("chain:4", settings)
    chain = Lightpaths.listed([(0, 0, (arc,), 0) for arc in (0, 2, 4)])
    chain = replace(chain, modes=np.array([0, 1, 1]))
    equipment = equipment_for(scenario, Inventory(scenario).circuits(), chain)
    items = bill(scenario, equipment=equipment)
    assert [(i.kind, i.place, i.mode, i.count, i.unit_cost) for i in items] == [
        ("transponders", "1", "near", 1, 7),
        ("transponders", "4", "far", 2, 5),
        ("regenerators", "2", "near to far", 2, 8.5),
        ("regenerators", "3", "far", 2, 10),
    ]
    assert (total(items), watts(scenario, equipment)) == (2 * 7 + 8 * 5, 2 * 20 + 8 * 30)


def test_new_optics_cost_their_price_and_the_old_ones_are_not_refunded():
    base, faster = (wdmsim.load(FAULTS / f"refund-{name}.toml") for name in ("base", "800g"))
    assert total(extra_bill(base, faster)) == 20 * 30_000
    assert total(extra_bill(faster, base)) == 40 * 10_000


def test_giving_up_channels_or_pairs_is_not_refunded():
    settings = {"build.channel_upgrade": 5, "network.wavelengths": 96, "network.fibers": 2}
    less = settings | {"network.wavelengths": 64, "network.fibers": 1}
    assert extra_bill(wdmsim.load("ring:4", settings), wdmsim.load("ring:4", less)) == []


def test_an_option_pays_for_a_candidate_link_only_if_it_builds_it():
    def network(*more):
        links = [{"a": "A", "z": "B"}, {"a": "B", "z": "C"}, *more]
        return wdmsim.load({"network": {"links": links}, "build": {"pair_fixed": 7}})

    link = {"a": "A", "z": "C", "build_cost": 500}
    without, offered, built = network(), network(link | {"candidate": True}), network(link)
    assert total(extra_bill(without, offered)) == 0
    assert total(extra_bill(offered, built)) == total(extra_bill(without, built)) == 507
