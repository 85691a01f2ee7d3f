"""The planned forecast buys the least, as late as it can, and moves nothing."""

import json
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings

import wdmsim
from tests.planning.purchase_search import least_cost, random_case
from tests.studies.forecast.cases import legs_of, meshes, scenario, service
from wdmsim.errors import InputError
from wdmsim.planning.buying import solve

FAULTS = Path(__file__).parents[2] / "provision" / "faults"
MONEY = [
    {},
    {"discount_rate": 0.5},
    {"discount_rate": 0.1, "price_erosion": 0.3, "lease_per_km_year": 0.05},
    {"discount_rate": 0.2, "budget": {2027: 45, 2028: 8}},
]


@pytest.fixture(params=["exact", "large"])
def method(request, monkeypatch):
    """Each case is solved by the exact program, and as a large network would be."""
    monkeypatch.setattr("wdmsim.studies.forecast.planning.WORK", 30.0)
    if request.param == "large":
        monkeypatch.setattr(solve, "_MOST_CHAINS", 0)
    return request.param


def planned(source, years=1):
    return wdmsim.forecast(source, years, plans=["planned"]).planned


def orders(plan):
    return [(o["kind"], o["link"], str(o["needed_by"])) for o in plan.order_entries]


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6, 7, 9, 10, 11, 15])
def test_it_equals_a_search_of_every_purchase_schedule(seed, method):
    case = random_case(seed, quarters=5)
    case = replace(case, build=case.build | MONEY[seed % len(MONEY)])
    plan, (missed, cost) = planned(case.scenario()), least_cost(case)
    left_out = sum(quarter.unserved for quarter in plan.quarters)
    assert plan.is_within_budget
    if method == "exact":
        assert (left_out, plan.npv, plan.optimal) == (missed, pytest.approx(cost), True)
    assert (left_out, plan.npv) >= (missed, cost - 1e-6)
    assert left_out or plan.bound <= cost + 1e-6


@pytest.mark.parametrize("seed", [0, 1, 2, 7])
def test_the_method_for_the_largest_networks_brackets_that_search(seed, monkeypatch):
    monkeypatch.setattr(solve, "_MOST_CHAINS", 0)
    monkeypatch.setattr(solve, "_MOST_KINDS", 0)
    test_it_equals_a_search_of_every_purchase_schedule(seed, "balanced")


@given(meshes())
@settings(max_examples=12)
def test_nothing_moves_the_bill_adds_up_and_it_is_never_dearer_than_the_kept_plan(source):
    build = {"transponder": 2, "discount_rate": 0.1, "lease_per_km_year": 0.01}
    result = wdmsim.forecast(source | {"build": build}, 1, plans="planned")
    plan, kept = result.planned, result.kept
    for before, after in pairwise(legs_of(quarter.assignment) for quarter in plan.quarters):
        assert all(after.get(key, place) == place for key, place in before.items())
    missed = [sum(quarter.unserved for quarter in own.quarters) for own in (plan, kept)]
    assert (missed[0], plan.npv) <= (missed[1], kept.npv + 1e-9) and plan.bound <= plan.npv
    listed = json.loads(json.dumps(result.to_dict(), allow_nan=False))["planned"]
    assert sum(item["count"] * item["unit_cost"] for item in listed["bill"]) == listed["cost"]
    assert sum(year["capex"] for year in listed["spending"]) == listed["cost"]
    assert listed["fiber_cost"] + listed["equipment_cost"] == listed["cost"]
    assert set(result.kept.to_dict()) < set(listed)


def test_looking_ahead_leaves_room_for_the_later_order(method):
    links = [("AB", {"cost": 10}), "AC", "CB"]
    later = service("AB", start="2027-09-01", route=["A", "B"])
    source = scenario(links, [service("AB", start="2027-04-01"), later], wavelengths=1)
    result = wdmsim.forecast(source, 1)
    assert (result.kept.cost, result.planned.cost, result.planned.optimal) == (10, 0, True)
    starts = [(own["route"], own["start"]) for own in result.to_dict()["planned"]["lightpaths"]]
    assert starts == [(["A", "C", "B"], "2027-04-01"), (["A", "B"], "2027-09-01")]
    assert result.headline.endswith("without planning it would be 10.")


def test_money_is_discounted_eroded_and_leased_by_the_quarter(method):
    build = {"pair_fixed": 1000, "discount_rate": 0.1, "price_erosion": 0.2, "lease_per_km_year": 4}
    services = [service("AB"), service("AB", start="2028-01-01")]
    plan = planned(scenario(["AB"], services, wavelengths=1, build=build), 2)
    assert plan.spending.to_numpy().tolist() == [[2027, 0, 0], [2028, 800, 400], [2029, 0, 0]]
    assert plan.npv == pytest.approx(800 / 1.1 + sum(100 / 1.1 ** (q / 4) for q in range(4, 8)))
    assert plan.bound == plan.npv


def test_what_a_circuit_frees_serves_the_next_even_within_a_quarter(method):
    services = [
        service("AB", end="2027-05-01"),
        service("AB", start="2027-05-01", end="2027-06-01"),
        service("AB", 2, start="2027-06-15"),
    ]
    plan = planned(scenario(["AB"], services, wavelengths=1, build={"transponder": 7}))
    assert [(item.kind, item.count) for item in plan.items] == [
        ("fiber pairs", 1),
        *[("transponders", 1)] * 2,
    ]
    assert orders(plan) == [("fiber pairs", "A–B", "2027-06-15")] and plan.optimal


def test_a_dearer_way_is_taken_sooner_than_an_order_that_is_overdue(method):
    links = [("AB", {"cost": 5}), ("AC", {"cost": 9}), ("CB", {"cost": 9})]
    services = [service("AB"), service("AB", start="2027-02-01"), service("AC", start="2027-12-01")]
    plan = planned(scenario(links, services, wavelengths=1, build={"lead_time": "180 d"}))
    assert orders(plan) == [("fiber pairs", "A–C", "2027-12-01")]
    forced = wdmsim.forecast(scenario(["AB"], services[:2], 1, build={"lead_time": "180 d"}), 1)
    assert forced.headline.startswith("1 order is overdue already; by January 2028, buy 1 fiber")


def test_a_band_and_a_candidate_are_ordered_and_are_in_the_network_of_that_date(method):
    links = [("AB", {"bands": ["C"], "cost": 9}), ("BC", {"candidate": True, "build_cost": 20})]
    bands = [{"name": n, "first_thz": f, "slots": 1} for n, f in (("C", 192), ("L", 187))]
    services = [service("AB"), service("AB", start="2027-07-01"), service("BC", start="2027-10-01")]
    source = scenario(links, services, build={"band_fixed": 2})
    source["network"] = {"links": source["network"]["links"], "bands": bands, "slot_ghz": 50}
    result = wdmsim.forecast(source, 1, plans="planned")
    assert [order[:2] for order in orders(result.planned)] == [
        ("band", "A–B"),
        ("new link", "B–C"),
        ("fiber pairs", "B–C"),
    ]
    assert result.planned.cost == 2 + 20 + 3 and result.kept.most_unserved == 1
    summer, winter = (result.as_of(day, result.planned) for day in ("2027-08-01", "2028-01-01"))
    assert (summer.network.links[0].bands, summer.network.unbuilt) == ((0, 1), {1})
    assert wdmsim.plan(winter, "min-cost").answer == "Nothing needs to be bought."


def test_a_budget_brings_one_pair_forward_and_makes_another_slip(method):
    services = [service("AB"), service("AB", 2, start="2028-04-01")]
    build = {"pair_fixed": 10, "budget": {"2027": 10, "2028": 0}}
    result = wdmsim.forecast(
        scenario(["AB"], services, wavelengths=1, build=build), 2, plans="planned"
    )
    listed = result.to_dict()["planned"]
    assert [year["capex"] for year in listed["spending"]] == [10, 0, 10]
    assert [(e["date"], e["needed"]) for e in listed["early"]] == [("2027-10-01", "2028-04-01")]
    assert [(e["wanted"], e["date"]) for e in listed["slipped"]] == [("2028-04-01", "2029-01-01")]
    assert result.headline.startswith(
        "From April 2028, up to 1 circuit (33%) cannot be carried without a larger budget; "
    )


def test_it_repeats_exactly_and_lights_each_pair_no_sooner_than_it_is_used():
    source = wdmsim.load(
        "ring:7", {"traffic.erlangs": 30, "traffic.growth": 1, "network.wavelengths": 12}
    )
    one, other = planned(source), planned(source)
    assert one.to_dict() == other.to_dict() and one.pairs_added
    for quarter in one.quarters:
        lightpaths = quarter.assignment.lightpaths
        for link in quarter.added.nonzero()[0]:
            assert (
                lightpaths.fibers[lightpaths.routes.arcs >> 1 == link].max() + 1
                == quarter.pairs[link]
            )


def test_only_the_plans_that_are_named_are_listed():
    source = scenario(["AB"], [service("AB", 8)], growth=1)
    assert {"planned", "reoptimised"} & set(
        wdmsim.forecast(source, 1, plans="kept").to_dict()
    ) == set()
    assert {"planned", "reoptimised"} < set(wdmsim.forecast(source, 1).to_dict())
    with pytest.raises(InputError, match=r'no plan "planed"\. Did you mean "planned"'):
        wdmsim.forecast(source, 1, plans="kept,planed")


def test_a_full_link_that_circuits_go_far_round_is_named():
    result = wdmsim.forecast(FAULTS / "silent-detour.toml")
    said = "A–B is full by July 2027, so 9 circuits go 1,800 km instead of 100"
    assert result.answer == f"{said}; there is nothing to order."
    assert said in result.headline


def test_the_answer_opens_with_what_is_not_carried_and_totals_fiber_and_transponders_apart():
    build = {"pair_fixed": 100, "transponder": 7}
    source = scenario([("AB", {"dark_pairs": 1})], [service("AB", 2)], 2, 1.5, build=build)
    result = wdmsim.forecast(source, 1)
    assert result.answer.startswith("From January 2028, up to 1 circuit (20%) cannot be carried")
    assert result.answer.endswith("at a cost of 100, and buy 4 transponders for 28.")
    assert result.headline.startswith("From January 2028, up to 1 circuit (20%) cannot be carried")
