"""The cheapest pairs that restore every cut."""

from itertools import combinations, product

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from tests.studies.failures.cases import RING, restoring
from tests.studies.forecast.cases import on, service
from wdmsim.model.risks import link_risk
from wdmsim.studies.dimension.trials import built
from wdmsim.studies.failures.bound import proposals
from wdmsim.studies.failures.cutting import Cutter


def restores_all(study, added):
    """With the services where they are, and with them placed anew."""
    cutter = Cutter(built(study.scenario, added), study.assignment)
    cutter.state.light(np.arange(len(added)).repeat(added))
    if any(len(cutter.cut(f.risk).lost) for f in study.tried if not f.cut_off):
        return False
    again = wdmsim.failures(built(study.scenario, added), "link", extra_fibers=False)
    return not again.failures.query("not splits")["lost"].any()


@st.composite
def tiny(draw):
    keys = st.fixed_dictionaries(
        {"cost": st.integers(1, 9), "dark_pairs": st.integers(1, 2), "km": st.integers(50, 150)}
    )
    links = [(ends, draw(keys)) for ends in [*RING, "AC"]]
    routes = draw(st.permutations([*RING, "AC"]))[: draw(st.integers(2, 4))]
    services = [service(r, draw(st.integers(1, 2)), route=list(r)) for r in routes]
    return restoring(links, services, 2)


@settings(max_examples=25)
@given(tiny())
def test_no_cheaper_set_restores_every_cut(document):
    study = wdmsim.failures(document, "link")
    costs, dark = (
        study.scenario.pair_costs,
        [link.dark_pairs for link in study.scenario.network.links],
    )
    sets = sorted(map(np.array, product(*(range(n + 1) for n in dark))), key=costs.dot)
    cheapest = next(added for added in sets if restores_all(study, added))
    fix = study.to_dict()["extra_fibers"]
    assert fix["cost"] == fix["bound"] == costs @ cheapest
    assert fix["confirmed"]
    assert restores_all(study, study.fix.added)


def test_an_overloaded_network_gets_pairs_for_the_services_that_they_let_in():
    network = {"topology": "grid:3:3", "wavelengths": 2}
    document = {"network": network, "traffic": {"erlangs": 30}}
    study = wdmsim.failures(document | {"policy": {"restoration": "reroute"}}, "link")
    assert len(study.unplaced)
    assert study.fix.confirmed
    assert restores_all(study, study.fix.added)


def test_many_pairs_are_for_the_services_in_place_and_the_design_confirms_them():
    ends = combinations(
        wdmsim.load({"network": (network := {"topology": "grid:3:4"})}).network.site_names, 2
    )
    network |= {"wavelengths": 4, "fibers": "fit"}
    document = {"network": network, "traffic": {"services": [{"a": a, "z": z} for a, z in ends]}}
    study = wdmsim.failures(document | {"policy": {"restoration": "reroute"}}, "link")
    fix = study.to_dict()["extra_fibers"]
    assert fix["in_place"] and fix["confirmed"] and "left in place" in fix["answer"]
    assert 10 < fix["bound"] <= fix["cost"] <= 1.25 * fix["bound"]
    assert study.failures["lost"].any()
    assert not wdmsim.failures(study.design, "link", extra_fibers=False).failures["lost"].any()


def test_a_free_channel_counts_for_the_bound_only_if_it_is_free_all_the_way_round():
    study = wdmsim.failures(
        restoring(["AB", "BC", "CA"], [on("AB", 1), on("BC", 1), on("CA", 2)], 2),
        "link",
        extra_fibers=False,
    )
    cutter = Cutter(study.scenario, study.assignment)
    assert next(proposals(cutter, [link_risk(study.scenario.network, 0)])).bound == 1


def test_the_cheaper_detour_gets_the_pairs():
    links = [
        ("AB", {"fibers": 3}),
        ("AC", {"cost": 9}),
        "CB",
        ("AD", {"cost": 2}),
        ("DB", {"km": 500}),
    ]
    services = [on("AB", 1), on("AC", 1), on("AD", 1)]
    study = wdmsim.failures(restoring(links, services, 1))
    assert study.extra_fibers[["link", "added", "cost"]].to_numpy().tolist() == [["A–D", 1, 2]]
    assert study.design.network.fibers.tolist() == [3, 1, 1, 2, 1]


def test_dark_pairs_are_a_limit_and_the_rest_is_new_cable():
    links = [("AB", {"fibers": 3}), ("BC", {"dark_pairs": 1}), "CA"]
    study = wdmsim.failures(restoring(links, [service("AB", 3)], 1))
    fix = study.to_dict()["extra_fibers"]
    assert study.fix.added[1] == 1
    assert fix["needs_build"] == [{"link": "B–C", "a": "B", "z": "C", "fibers": 1}]
    assert fix["remaining"] == [{"kind": "link", "name": "A–B", "lost": 1, "no_channel": 1}]
    assert (fix["confirmed"], fix["bound"], fix["optimal"]) == (False, None, False)
    assert "new cable on 1 link" in fix["answer"]


def test_no_pair_is_lit_for_a_detour_beyond_the_reach_or_for_a_cut_that_splits():
    services = [service("AB"), service("DE")]
    study = wdmsim.failures(restoring([*RING, "DE"], services, 1, network={"reach_km": 250}))
    fix = study.to_dict()["extra_fibers"]
    assert (fix["added"], fix["cuts"], fix["confirmed"]) == (0, 4, False)
    assert fix["remaining"] == [{"kind": "link", "name": "A–B", "lost": 1, "no_channel": 0}]
    assert [study.hits(name)["cause"][0] for name in ("A–B", "D–E")] == ["reach", "no-route"]
