"""Protected services, from the scenario to the JSON and the report."""

import pytest

import wdmsim
from wdmsim.errors import InputError
from wdmsim.model.risks import NO_DUCT_DATA
from wdmsim.planning.demand import demand_of
from wdmsim.report import plan as report
from wdmsim.store.results import record_of

OBJECTIVES = ["min-wavelengths", "min-fibers", "min-added-fibers", "min-uniform-fibers"]
OBJECTIVES += ["max-accepted", "fractional"]
TRAP = {"AB": 1, "BC": 1, "CZ": 1, "AC": 5, "BZ": 6}
BOW_TIE = dict.fromkeys(["AB", "BM", "AM", "MC", "CZ", "MZ"], 1)
SQUARE = {"AB": 1, "BZ": 1, "AC": 2, "CZ": 2}


def scenario(links, *services, ducts=(), policy=None, **network):
    """`links` maps two site letters to km. The links in `ducts` share one."""
    listed = [
        {"a": a, "z": z, "km": km, **({"ducts": ["tunnel"]} if a + z in ducts else {})}
        for (a, z), km in links.items()
    ]
    services = [{"a": "A", "z": "Z", "protection": "1+1", **keys} for keys in services or [{}]]
    document = {"network": {"links": listed, **network}, "traffic": {"services": services}}
    return wdmsim.load(document | {"policy": policy or {}})


def routes_of(plan):
    return [(path["role"], "".join(path["route"])) for path in plan.to_dict()["lightpaths"]]


@pytest.mark.parametrize("routes", ["free", "shortest"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_pair_is_found_where_the_shortest_route_has_no_partner(objective, routes):
    plan = wdmsim.plan(scenario(TRAP), objective, routes=routes)
    assert routes_of(plan) == [("working", "ACZ"), ("protection", "ABZ")]
    assert plan.optimal


def test_a_given_route_that_leaves_no_partner_is_refused():
    with pytest.raises(InputError, match="shares a link or a duct with its given one"):
        wdmsim.plan(scenario(TRAP, {"route": list("ABCZ")}), "min-fibers")


@pytest.mark.parametrize("routes", ["free", "shortest"])
@pytest.mark.parametrize(
    ("trouble", "named"),
    [
        (lambda: scenario(BOW_TIE, policy={"site_disjoint": True}), "site M"),
        (lambda: scenario({"AB": 1, "BM": 1, "AM": 1, "MZ": 1}), "M–Z"),
        (lambda: scenario(SQUARE, reach_km=3), "A–B and B–Z"),
    ],
)
def test_a_service_without_a_pair_is_named_with_what_every_route_crosses(trouble, named, routes):
    with pytest.raises(InputError, match=rf"Service 1 \(A–Z\) .* crosses {named}\."):
        wdmsim.plan(trouble(), "min-wavelengths", routes=routes)
    plan = wdmsim.plan(trouble(), "max-accepted", routes=routes)
    assert plan.to_dict()["rejected"] == [{"service": 0, "count": 1, "cause": "no-diverse-pair"}]
    assert (plan.value, plan.optimal) == (0, True)


def test_a_bow_tie_has_a_pair_that_shares_only_a_site():
    assert wdmsim.plan(scenario(BOW_TIE), "min-fibers").value == 6


def test_a_shared_duct_sends_the_protection_further_round():
    links = SQUARE | {"AD": 9, "DZ": 9}
    plan = wdmsim.plan(scenario(links, ducts=["AB", "CZ"]), "min-fibers", routes="shortest")
    assert routes_of(plan) == [("working", "ABZ"), ("protection", "ADZ")]
    assert NO_DUCT_DATA not in plan.to_dict()["warnings"]
    assert NO_DUCT_DATA in wdmsim.plan(scenario(links), "min-fibers").to_dict()["warnings"]


def test_a_route_and_a_pin_bind_the_working_lightpath_alone():
    given = {"route": list("ACZ"), "wavelength": 3, "pinned": True}
    other = {"protection": "none", "route": list("ABZ"), "wavelength": 3, "pinned": True}
    plan = wdmsim.plan(scenario(SQUARE, given, other), "min-wavelengths")
    assert routes_of(plan)[:2] == [("working", "ACZ"), ("protection", "ABZ")]
    assert plan.lightpaths["channel"].tolist() == [3, 1, 3]


def test_a_circuit_is_accepted_whole_and_earns_its_profit_once():
    rival = {"z": "B", "protection": "none", "route": list("AB"), "profit": 5}
    plan = wdmsim.plan(
        scenario(SQUARE, {"count": 3, "profit": 2}, rival, wavelengths=3), "max-accepted"
    )
    assert plan.answer.startswith("3 of 4 circuits carried, for a profit of 9, proven maximal")
    assert plan.to_dict()["rejected"] == [{"service": 0, "count": 1, "cause": "capacity"}]
    assert plan.rejected["bottleneck"].tolist() == ["A–B"]
    ours = plan.lightpaths[:4]
    assert ours["role"].tolist() == ["working", "protection"] * 2
    assert ours["unit"].iloc[0] == ours["unit"].iloc[1] != ours["unit"].iloc[2]


@pytest.mark.parametrize(("objective", "value"), [("min-fibers", 84), ("min-uniform-fibers", 7)])
def test_on_a_protected_ring_every_circuit_takes_every_link_and_that_is_proven(objective, value):
    ring = {"network": {"topology": "ring:12", "wavelengths": 16}}
    demand = demand_of(wdmsim.load(ring | {"traffic": {"erlangs": 100, "protected_share": 1}}))
    plan = wdmsim.plan(demand.scenario, objective)
    assert (plan.value, plan.optimal) == (value, True)
    assert plan.links["load"].tolist() == [100] * 12
    assert "200 lightpaths (100 for protection)" in demand.origin


def test_a_papers_algorithm_colours_the_shortest_pairs_but_does_not_choose_among_them():
    ring = scenario(SQUARE, {"count": 3})
    assert wdmsim.plan(ring, "min-wavelengths", "ring-tucker").value == 3
    choosers = [entry for entry in wdmsim.algorithms(ring) if entry.objectives == ("max-accepted",)]
    assert choosers
    assert all("both of its own or neither" in entry.why_not for entry in choosers)


def test_the_report_shows_roles_and_the_transponders_that_protection_takes():
    plan = wdmsim.plan(scenario(SQUARE, {"count": 2}, {"protection": "none"}), "min-fibers")
    record = record_of(plan)
    tables = {table.title: table.frame for table in report.tables(record)}
    bill = tables["Bill of materials"].set_index("Item")["Quantity (count)"]
    assert (bill["Transponders, working"], bill["Transponders, for protection"]) == (6, 4)
    assert tables["Channel plan"]["Role"].tolist() == [*["working", "protection"] * 2, "working"]
    assert {figure.label: figure.value for figure in report.figures(record)}["Protected"] == 2
