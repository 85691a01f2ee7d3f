"""Every quarter of a forecast holds the spare pairs that restore its `restored` services."""

from collections import Counter

import numpy as np
import pytest

import wdmsim
from tests.studies.forecast.cases import busy_mesh
from wdmsim.planning.buying.market import LineMarket
from wdmsim.planning.buying.workload import Workload
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.standing import standing

ADJACENT = [{"a": "1", "z": "2", "count": 10}, {"a": "3", "z": "4", "count": 10}]


def ring(protection, services=ADJACENT, network=(), **build):
    return {
        "name": protection,
        "network": {"topology": "ring:4", "wavelengths": 10, **dict(network)},
        "traffic": {"services": [{"protection": protection} | own for own in services]},
        "build": {"pair_fixed": 100_000, **build},
        "run": {"start": "2027-01-01"},
    }


def lost_in(scenario):
    """The most circuits of `restored` services that the failure study loses to one cut."""
    study = wdmsim.failures(scenario, "link", extra_fibers=False)
    hits = (study.hits(name) for name in study.failures["name"])
    restored = [i for i, own in enumerate(study.scenario.traffic.services) if own.restored]
    return max(
        own["count"][own["fate"].eq("lost") & own["service"].isin(restored)].sum() for own in hits
    )


def test_restoration_shares_its_spare_pairs_and_so_costs_half_of_protection():
    options = wdmsim.compare(ring("1+1"), ring("restored"), years=1).options
    assert options["total_cost"].tolist() == [400_000, 200_000]
    planned = wdmsim.forecast(ring("restored"), 1).planned
    assert (planned.cost, planned.bound, planned.optimal) == (200_000, 200_000, True)
    assert planned.periods["spare"].tolist() == [2] * 5


@pytest.mark.parametrize("policy", ["none", "reroute"])
def test_the_failure_study_confirms_every_quarter_of_every_plan(policy):
    rng, network = np.random.default_rng(5), {"topology": "mesh:6:9", "wavelengths": 6}
    sites = wdmsim.load({"network": network}).network.site_names
    services = [
        dict(zip("az", rng.choice(sites, 2, replace=False).tolist(), strict=True))
        | {"count": 2}
        | {"protection": "restored" if index % 3 else "none"}
        for index in range(9)
    ]
    document = ring("mesh", services, network) | {"policy": {"restoration": policy}}
    document["traffic"]["growth"] = 1.0
    forecast = wdmsim.forecast(document, 1)
    for plan in forecast.kept, forecast.planned, forecast.reoptimised:
        pairs = [plan.scenario.network.fibers, *(quarter.pairs for quarter in plan.quarters)]
        assert (np.diff(pairs, axis=0) == [quarter.added for quarter in plan.quarters]).all()
        assert plan.quarters[-1].spare and not any(q.unrestored for q in plan.quarters)
        for quarter in plan.quarters[:: 1 if plan is forecast.planned else 4]:
            assert lost_in(forecast.as_of(quarter.date, plan)) == 0
    assert forecast.planned.bound <= forecast.planned.npv <= forecast.kept.npv


def test_the_bound_knows_that_later_circuits_need_a_way_round():
    later = [{"a": "1", "z": "2", "count": 25, "start": "2027-06-01"}]
    planned = wdmsim.forecast(ring("restored", later), 1, plans="planned").planned
    assert planned.bound == pytest.approx(800_000, rel=1e-5)  # three pairs on every link
    assert planned.cost == 800_000


def test_no_pair_is_lit_for_a_service_that_is_not_to_be_restored():
    services = [ADJACENT[0], ADJACENT[1] | {"protection": "none"}]
    document = ring("restored", services) | {"policy": {"restoration": "reroute"}}
    assert lost_in(document) == 10
    assert wdmsim.forecast(document, 1, plans="kept").orders["link"].tolist() == ["3–4"]


def test_what_dark_pairs_or_the_budget_leave_unrestored_leads_the_headline():
    dark = wdmsim.forecast(
        ring("restored", network={"changes": [{"a": "3", "z": "4", "dark_pairs": 0}]}), 1
    )
    poor = wdmsim.forecast(ring("restored", budget={"2027": 150_000}), 1)
    for forecast in dark, poor:
        assert forecast.headline.startswith("From January 2027, one cut would leave up to 10 circ")
        assert not forecast.planned.optimal
    assert poor.planned.is_within_budget
    assert poor.planned.periods["unrestored"].tolist() == [10, 10, 10, 10, 0]


def test_a_restored_circuit_gets_a_mode_that_reaches_round_every_cut():
    links = [
        {"a": a, "z": z, "km": km}
        for a, z, km in [("A", "B", 100), ("A", "C", 400), ("C", "B", 400), ("B", "D", 50)]
    ]
    modes = [
        {"name": name, "gbps": 100, "ghz": 50, "reach_km": km, "cost": cost}
        for name, km, cost in [("near", 500, 1), ("far", 900, 5)]
    ]
    today = [{"a": "A", "z": "B"}, {"a": "B", "z": "D"}, {"a": "A", "z": "B", "protection": "none"}]
    later = [own | {"start": "2027-06-01"} for own in today]
    document = ring("restored", today + later) | {"equipment": {"modes": modes}}
    document["network"] = {"links": links, "wavelengths": 10}
    forecast = wdmsim.forecast(document, 1)
    assert forecast.planned.lightpaths["mode"].tolist() == ["far", "near", "near"] * 2
    for plan in forecast.kept, forecast.planned, forecast.reoptimised:
        assert (plan.cost, plan.periods["unrestored"].max()) == (2 * 5 + 4 * 1, 0)


def test_leaving_room_for_detours_is_cheaper_than_adding_spare_pairs_afterwards(monkeypatch):
    document = busy_mesh()
    document["network"]["wavelengths"] = 20
    for own in document["traffic"]["services"][::5]:
        own["protection"] = "restored"
    roomy = wdmsim.forecast(document, 1, plans="planned")
    monkeypatch.setattr("wdmsim.studies.forecast.planning._MUCH", np.inf)
    tight = wdmsim.forecast(document, 1, plans="planned").planned
    assert tight.bound == roomy.planned.bound < roomy.planned.npv < tight.npv
    assert lost_in(roomy.as_of(plan=roomy.planned)) == 0


def test_room_for_detours_that_todays_circuits_hold_is_not_counted_twice():
    held = [{"a": "1", "z": "2", "route": ["1", "2"], "wavelength": own} for own in (1, 10)]
    scenario = wdmsim.load(ring("restored", held))
    today, market = standing(scenario).assignment, LineMarket(scenario, headroom=0.2)
    workload = Workload(market, Inventory(scenario), today.circuits, today.lightpaths, Counter())
    assert market.slots[0, 0] - workload.held[0, 0] == 7  # channels 2 to 8
