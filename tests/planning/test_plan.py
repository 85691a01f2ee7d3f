import json
import pickle
from collections import Counter

import pytest

import wdmsim
from tests.engine.brute_force import INTEGRAL

TRIANGLE = [
    {"a": "A", "z": "B", "km": 50},
    {"a": "B", "z": "C", "km": 50},
    {"a": "A", "z": "C", "km": 200},
]
ISLAND = [*TRIANGLE, {"a": "X", "z": "Y", "km": 10}]


def scenario(*services, links=TRIANGLE, **network):
    network = {"links": links, "wavelengths": 2, **network}
    return wdmsim.load({"network": network, "traffic": {"services": list(services)}})


def service(a, z, **keys):
    return {"a": a, "z": z, **keys}


@pytest.mark.parametrize("lightpaths", ["duplex", "simplex"])
@pytest.mark.parametrize("routes", ["free", "shortest"])
@pytest.mark.parametrize("objective", INTEGRAL)
def test_the_json_alone_shows_a_plan_without_clashes(objective, routes, lightpaths):
    services = [service("A", "C", count=5), service("C", "B", count=3), service("B", "A")]
    loaded = scenario(*services, lightpaths=lightpaths)
    plan = json.loads(json.dumps(wdmsim.plan(loaded, objective, routes=routes).to_dict()))
    held, loads = Counter(), Counter()
    for path in plan["lightpaths"]:
        asked, sites = services[path["service"]], path["route"]
        assert (sites[0], sites[-1], path["role"]) == (asked["a"], asked["z"], "working")
        for *ends, index, fiber in zip(
            sites[:-1], sites[1:], path["links"], path["fibers"], strict=True
        ):
            link = plan["links"][index]
            assert [link["a"], link["z"]] in (
                [ends] if lightpaths == "simplex" else [ends, ends[::-1]]
            )
            assert 1 <= fiber <= link["fibers"]
            held[index, fiber, path["wavelength"]] += 1
            loads[index] += 1
    assert max(held.values()) == 1
    assert [link["load"] for link in plan["links"]] == [loads[i] for i in range(len(plan["links"]))]
    units = {(path["service"], path["unit"]) for path in plan["lightpaths"]}
    assert len(units) + sum(left["count"] for left in plan["rejected"]) == 9
    assert type(plan["value"]) is int and plan["optimal"] and plan["bound"] == plan["value"]
    assert plan["routes"] == routes


@pytest.mark.parametrize("objective", [*INTEGRAL, "fractional"])
def test_no_services_give_zero(objective):
    plan = wdmsim.plan(scenario(), objective)
    assert (plan.value, plan.bound, plan.optimal) == (0, 0, True)
    assert plan.lightpaths.empty and plan.rejected.empty and plan.to_dict()["lightpaths"] == []


def test_free_routes_save_what_shortest_ones_cannot():
    loaded = scenario(service("A", "C", count=6))
    assert wdmsim.plan(loaded, "min-wavelengths", routes="shortest").value == 6
    assert (
        wdmsim.plan(loaded, "min-wavelengths").answer
        == "3 wavelengths, proven minimal; first-fit needs 6."
    )


def test_a_papers_algorithm_says_that_its_routes_are_shortest():
    plan = wdmsim.plan(scenario(service("A", "C", count=3)), "min-fibers", "chain-exact").to_dict()
    assert (plan["routes"], plan["value"], plan["guarantee_limit"]) == ("shortest", 4, 4)


def test_shortest_routes_avoid_unlit_links_where_fibers_are_given():
    links = [{**TRIANGLE[0], "fibers": 0}, *TRIANGLE[1:]]
    loaded = scenario(service("A", "C"), links=links)
    assert wdmsim.plan(loaded, "max-accepted", routes="shortest").lightpaths.route[0] == "A – C"
    assert wdmsim.plan(loaded, "min-fibers", routes="shortest").lightpaths.route[0] == "A – B – C"


def test_costs_and_profits_reach_the_answer():
    links = [{**link, "cost": cost} for link, cost in zip(TRIANGLE, (2, 2, 4.5), strict=True)]
    loaded = scenario(service("A", "C", count=4), service("A", "B", profit=9), links=links)
    assert wdmsim.plan(loaded, "min-added-fibers").answer.startswith(
        "1 fiber pair to add, at a cost of 2, proven"
    )
    assert wdmsim.plan(loaded, "max-accepted").answer.startswith(
        "4 of 5 lightpaths carried, for a profit of 12"
    )


def test_the_channel_plan_gives_routes_channels_and_frequencies():
    pinned = service("A", "C", name="S1", route=["A", "B", "C"], wavelength=2)
    row = wdmsim.plan(scenario(pinned), "min-fibers").lightpaths.iloc[0]
    assert (row.service, row.route, row.km, row.channel, row.thz) == (
        "S1",
        "A – B – C",
        100,
        2,
        192.2,
    )


def test_a_wavelength_that_is_not_pinned_is_only_a_start():
    wide = {"wavelengths": 8}
    unpinned = scenario(service("A", "B", wavelength=7, pinned=False), **wide)
    pinned = scenario(service("A", "B", wavelength=7, pinned=True), **wide)
    assert [wdmsim.plan(s, "min-wavelengths").value for s in (unpinned, pinned)] == [1, 7]


def test_links_past_their_dark_pairs_need_building_and_the_rest_is_rejected():
    links = [{"a": "A", "z": "B", "dark_pairs": 1}, {"a": "B", "z": "C"}]
    plan = wdmsim.plan(scenario(service("A", "C", count=7), links=links), "min-added-fibers")
    document = plan.to_dict()
    assert [link["fibers"] for link in document["links"]] == [2, 2]
    assert document["rejected"] == [{"service": 0, "count": 3, "cause": "capacity"}]
    assert document["needs_build"] == [{"a": "A", "z": "B", "link": 0, "fibers": 2}]
    assert plan.links.to_add.tolist() == [1, 1] and plan.rejected.bottleneck[0] == "A–B"


def test_max_accepted_rejects_each_service_with_its_cause():
    loaded = scenario(
        service("A", "X"),
        service("A", "C"),
        service("A", "B", count=3),
        links=ISLAND,
        reach_km=90,
    )
    rejected = wdmsim.plan(loaded, "max-accepted").rejected
    assert rejected.cause.tolist() == ["no-route", "reach", "capacity"]
    assert rejected["count"].tolist() == [1, 1, 1]


def test_room_on_every_link_but_on_no_one_channel_is_called_continuity():
    links = TRIANGLE[:2]
    pins = [service(a, z, route=[a, z], wavelength=w) for a, z, w in (("A", "B", 1), ("B", "C", 2))]
    plan = wdmsim.plan(scenario(*pins, service("A", "C"), links=links), "max-accepted")
    assert plan.to_dict()["rejected"] == [{"service": 2, "count": 1, "cause": "continuity"}]


@pytest.mark.parametrize("routes", ["free", "shortest"])
@pytest.mark.parametrize(
    ("network", "z", "message"),
    [
        ({}, "X", r'Service "lost" \(A–X\) cannot be carried: there is no route between'),
        ({"reach_km": 60}, "C", r'Service "lost" \(A–C\) .* longer than the reach'),
        ({"fibers": 0}, "C", r'Service "lost" \(A–C\) .* Light a fiber'),
    ],
)
def test_a_service_with_no_route_is_named(network, z, message, routes):
    loaded = scenario(service("A", z, name="lost"), links=ISLAND, **network)
    with pytest.raises(wdmsim.InputError, match=message):
        wdmsim.plan(loaded, "min-wavelengths", routes=routes)


@pytest.mark.parametrize("route", [{"route": ["X", "Y"]}, {}], ids=["fixed", "free"])
@pytest.mark.parametrize("objective", ["min-wavelengths", "max-accepted"])
def test_pins_that_clash_are_both_named(objective, route):
    pins = [service("X", "Y", name=n, wavelength=1, pinned=True, **route) for n in ("one", "two")]
    with pytest.raises(wdmsim.InputError, match="clash") as refusal:
        wdmsim.plan(scenario(*pins, links=ISLAND), objective)
    assert '"one"' in str(refusal.value) and '"two"' in str(refusal.value)


def test_pins_on_one_channel_are_routed_apart_or_given_a_fiber_each():
    loaded = scenario(service("A", "B", count=2, wavelength=1, pinned=True))
    assert sorted(wdmsim.plan(loaded, "max-accepted", "first-fit").lightpaths.hops) == [1, 2]
    assert wdmsim.plan(loaded, "min-fibers").lightpaths.fibers.tolist() == ["1", "2"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"objective": "min-fiber"}, 'Did you mean "min-fibers"'),
        ({"algorithm": "serch"}, 'Did you mean "search"'),
        ({"routes": "short"}, 'Did you mean "shortest"'),
        ({"time_limit": -1}, "time limit"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"seed": 1.5}, "seed"),
        ({"algorithm": "ring-tucker"}, "ring-tucker does not apply"),
    ],
)
def test_a_wrong_choice_is_named(keys, message):
    with pytest.raises(wdmsim.InputError, match=message):
        wdmsim.plan(scenario(service("A", "B")), **{"objective": "min-fibers", **keys})


def test_a_plan_survives_pickling_and_can_be_started_from():
    loaded = scenario(service("A", "C", count=6))
    start = pickle.loads(pickle.dumps(wdmsim.plan(loaded, "min-wavelengths")))
    assert wdmsim.plan(loaded, "min-wavelengths", time_limit=0).value == 6
    assert wdmsim.plan(loaded, "min-wavelengths", time_limit=0, start=start).value == 3
    with pytest.raises(wdmsim.InputError, match="other services"):
        wdmsim.plan(scenario(service("A", "B", count=6)), "min-wavelengths", start=start)


def test_a_fractional_plan_has_classes_in_place_of_wavelengths():
    plan = wdmsim.plan(scenario(service("A", "C"), service("A", "B")), "fractional").to_dict()
    assert plan["value"] == sum(entry["weight"] for entry in plan["classes"]) == 2
    assert all("wavelength" not in path for path in plan["lightpaths"])


def test_a_service_that_earns_nothing_is_carried_where_it_fits():
    services = service("A", "B", count=5), service("X", "Y", profit=0)
    plan = wdmsim.plan(scenario(*services, links=ISLAND), "max-accepted", "exact")
    assert (plan.value, plan.rejected.service.tolist()) == (4, ["1"])
