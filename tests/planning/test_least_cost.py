"""`min-cost` buys the least, and keeps every rule."""

import json
from threading import Event

import pytest

import wdmsim
from tests.planning.purchase_search import least_cost, random_case
from wdmsim.errors import InputError
from wdmsim.planning.buying import solve


def bought(plan):
    return [(i["kind"], i["place"], i["count"]) for i in plan.to_dict()["bill"] if i["unit_cost"]]


def line(services, km=(100,), **tables):
    links = [{"a": chr(65 + n), "z": chr(66 + n), "km": own} for n, own in enumerate(km)]
    more = tables.pop("link", {})
    network = {"links": [link | more for link in links]} | tables.pop("network", {})
    return wdmsim.load({"network": network, "traffic": {"services": services}, **tables})


@pytest.mark.parametrize("seed", range(25))
def test_it_equals_a_search_of_every_plan(seed):
    case = random_case(seed)
    plan = wdmsim.plan(case.scenario(), "min-cost")
    left_out, cost = least_cost(case)
    assert (sum(left.count for left in plan.rejections), plan.value) == (left_out, cost)
    assert plan.optimal
    assert sum(item["count"] * item["unit_cost"] for item in plan.to_dict()["bill"]) == cost


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("most_kinds", [2_500, 0])
def test_the_methods_for_large_networks_bracket_the_optimum(seed, most_kinds, monkeypatch):
    monkeypatch.setattr(solve, "_MOST_CHAINS", 0)
    monkeypatch.setattr(solve, "_MOST_KINDS", most_kinds)
    case = random_case(seed)
    plan = wdmsim.plan(case.scenario(), "min-cost")
    left_out, cost = least_cost(case)
    assert sum(left.count for left in plan.rejections) == left_out
    assert cost <= plan.value and (left_out or plan.bound <= cost + 1e-6)


def test_on_a_fixed_grid_it_pays_for_continuity_that_counting_channels_misses():
    links = [
        {"a": "hub", "z": leaf, "cost": cost} for leaf, cost in zip("ABC", (5, 3, 4), strict=True)
    ]
    services = [{"a": a, "z": z} for a, z in ("AB", "BC", "CA")]
    network, build = {"links": links, "wavelengths": 2}, {"transponder": 10}
    plan = wdmsim.plan(
        {"network": network, "traffic": {"services": services}, "build": build}, "min-cost"
    )
    assert plan.answer == "1 fiber pair and 6 transponders, at a cost of 63, proven minimal."
    assert bought(plan)[0] == ("fiber pairs", "hub–B", 1)


def test_it_changes_mode_at_a_regenerator_where_that_is_cheaper():
    modes = [
        {"name": "near", "gbps": 400, "ghz": 50, "reach_km": 100, "cost": 1},
        {"name": "far", "gbps": 400, "ghz": 50, "reach_km": 1000, "cost": 5},
    ]
    tables = {"equipment": {"modes": modes}, "network": {"regenerators": 1}}
    plan = wdmsim.plan(line([{"a": "A", "z": "C", "gbps": 400}], (100, 1000), **tables), "min-cost")
    listed = plan.to_dict()["lightpaths"]
    assert [(own["segment"], own["mode"]) for own in listed] == [(0, "near"), (1, "far")]
    assert (plan.value, bought(plan)[-1]) == (12, ("regenerators", "B", 1))
    assert plan.answer == "2 transponders and 1 regenerator, at a cost of 12, proven minimal."
    assert wdmsim.plan(plan.design, "min-cost").answer == "Nothing needs to be bought."


def test_installed_circuits_stay_and_cost_nothing_though_moving_one_would_save_a_pair():
    services = [
        {"a": "A", "z": "B", "route": ["A", "B"], "wavelength": 1, "pinned": False},
        {"a": "B", "z": "C", "route": ["B", "C"], "wavelength": 2, "pinned": False},
        {"a": "A", "z": "C"},
    ]
    tables = {"network": {"wavelengths": 2}, "build": {"transponder": 10}}
    plan = wdmsim.plan(line(services, (100, 100), **tables), "min-cost")
    assert (plan.value, plan.optimal) == (21, True)
    assert plan.lightpaths["channel"].tolist()[:2] == [1, 2]


@pytest.mark.parametrize("exactly", [True, False])
@pytest.mark.parametrize(("spare_db", "kind"), [(0.05, "fiber pairs"), (3, "band")])
def test_a_band_is_lit_only_if_every_lightpath_keeps_its_margin(
    spare_db, kind, exactly, monkeypatch
):
    monkeypatch.setattr(solve, "_MOST_CHAINS", 4_000 * exactly)

    def scenario(osnr_db, count):
        modes = [
            {"name": "old", "gbps": 400, "ghz": 2400, "gbd": 64, "osnr_db": osnr_db},
            {"name": "new", "gbps": 100, "ghz": 2400, "gbd": 64, "osnr_db": 10},
        ]
        old = {"a": "A", "z": "B", "route": ["A", "B"], "wavelength": 1, "mode": "old"}
        tables = {"equipment": {"modes": modes}, "build": {"pair_fixed": 10, "band_fixed": 1}}
        network = {"bands": ["C", "L"], "slot_ghz": 50}
        services = [old, {"a": "A", "z": "B", "count": count, "mode": "new"}]
        return line(services, (800,), link={"bands": ["C"]}, network=network, **tables)

    margin = wdmsim.plan(scenario(10, 1), "min-cost").lightpaths["margin_db"][0]
    plan = wdmsim.plan(scenario(10 + margin - spare_db, 2), "min-cost")
    assert bought(plan) == [(kind, "A–B", 1)]
    assert 0 <= plan.lightpaths["margin_db"][0] <= spare_db - 0.1 * (kind == "band") + 1e-3


def test_a_service_keeps_its_limits_though_a_cheaper_route_has_room():
    service = {"a": "1", "z": "2", "count": 2}
    settings = {"network.wavelengths": 1, "traffic.services": [service]}
    assert wdmsim.plan(wdmsim.load("ring:4", settings), "min-cost").value == 0
    for limit in {"avoid": ["3"]}, {"max_latency_ms": 0.6}:
        limited = wdmsim.load("ring:4", settings | {"traffic.services": [service | limit]})
        assert bought(wdmsim.plan(limited, "min-cost")) == [("fiber pairs", "1–2", 1)]
    assert wdmsim.plan(wdmsim.load("ring:4", settings), "min-cost", routes="shortest").value == 1


def test_what_cannot_be_carried_comes_first_and_the_highest_priority_stands():
    services = [{"a": "A", "z": "B", "priority": n, "name": f"p{n}"} for n in (0, 9, 3)]
    plan = wdmsim.plan(
        line(services, link={"dark_pairs": 1}, network={"wavelengths": 1}), "min-cost"
    )
    assert plan.answer.startswith(
        "1 of 3 circuits cannot be carried (capacity); the rest take 1 fiber"
    )
    assert plan.rejected["service"].tolist() == ["p0"]
    assert plan.to_dict()["needs_build"][0]["fibers"] == 1


def test_a_stopped_search_still_gives_a_whole_plan_that_can_be_saved_and_reported(tmp_path):
    (stop := Event()).set()
    plan = wdmsim.plan(wdmsim.load("europe", {"network.wavelengths": 40}), "min-cost", cancel=stop)
    assert not plan.rejections and plan.bound <= plan.value == plan.bill["cost"].sum() > 0
    json.dumps(plan.to_dict(), allow_nan=False)
    wdmsim.write_report(wdmsim.open_run(wdmsim.save(plan)), tmp_path / "plan.html")
    assert "What to buy" in (tmp_path / "plan.html").read_text("utf-8")


def test_another_algorithm_is_refused():
    with pytest.raises(InputError, match="does not solve min-cost"):
        wdmsim.plan(line([{"a": "A", "z": "B"}]), "min-cost", "first-fit")
