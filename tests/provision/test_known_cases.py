"""Small networks on which the commands must agree, each with its right result."""

import random
from datetime import date
from pathlib import Path

import pytest

import wdmsim
from tests.studies.forecast.cases import on, scenario, service
from wdmsim.formats.scenario_writer import to_document


def case(name):
    return Path(__file__).parent / "faults" / f"{name}.toml"


def carried_by_each_command(source):
    """The names of the services that stand."""
    tables = (
        wdmsim.simulate(source).lightpaths["circuit"],
        wdmsim.failures(source).lightpaths["name"],
        *(
            wdmsim.plan(source, "max-accepted", routes=r).lightpaths["service"]
            for r in ("free", "shortest")
        ),
    )
    return [sorted(set(names)) for names in tables]


def test_no_live_circuit_is_dropped_to_make_an_order_fit():
    assert wdmsim.simulate(case("standing-disagree")).to_dict()["unplaced"] == []
    assert not wdmsim.fits(case("standing-disagree"), "2", "3")


def test_live_circuits_that_share_a_duct_stand_everywhere_and_are_flagged():
    source = case("shared-duct-live")
    results = [
        wdmsim.simulate(source),
        wdmsim.failures(source),
        *(wdmsim.plan(source, goal) for goal in ("max-accepted", "min-fibers", "min-wavelengths")),
    ]
    assert [len(result.lightpaths) for result in results] == [60] * 5
    forecast, fit = wdmsim.forecast(source, 1), wdmsim.fits(source, "A", "C", 21)
    assert forecast.periods["unserved"].sum() == 0
    assert forecast.periods["fibers"].tolist() == [4, 4, 4, 8, 8]
    assert fit.fitting == 20
    for result in [*results, forecast, fit]:
        [warning] = result.to_dict()["warnings"]
        assert "30 protected circuits" in warning
        assert "exposed, with both legs in duct d1" in warning
    assert wdmsim.fits(source, "A", "C", protected=True).cause == "no-diverse-pair"


def test_a_stated_protection_route_through_a_shared_duct_is_lost_with_it():
    study = wdmsim.failures(case("protection-route"))
    assert study.answer.startswith("The worst cut is duct d1: 1 lightpath lost")
    for table in (study.lightpaths, wdmsim.plan(case("protection-route"), "min-fibers").lightpaths):
        legs = table[["route", "channel"]].to_numpy().tolist()
        assert legs == [["A – B – C", 5], ["A – D – C", 5]]


def test_a_forecast_lights_nothing_where_a_plan_needs_nothing():
    assert wdmsim.plan(case("forecast-buys"), "min-added-fibers").value == 0
    assert wdmsim.forecast(case("forecast-buys"), 1).orders.empty


def test_a_pinned_service_out_of_reach_is_left_out_by_every_command():
    source = case("reach-forecast")
    left = [
        wdmsim.forecast(source, 1).to_dict()["unserved"],
        wdmsim.simulate(source).to_dict()["unplaced"],
        wdmsim.failures(source).to_dict()["unplaced"],
        wdmsim.plan(source, "max-accepted").to_dict()["rejected"],
    ]
    assert [[(e["count"], e["cause"]) for e in entries] for entries in left] == [[(1, "reach")]] * 4


@pytest.mark.parametrize(
    ("name", "named"),
    [("pin-recursion", '"one".*"two"|"two".*"one"'), ("pin-recursion-count", "1–3")],
)
def test_pins_that_clash_on_every_route_are_named(name, named):
    source = wdmsim.load(case(name))
    plans = [lambda s, o=o: wdmsim.plan(s, o) for o in ("max-accepted", "min-wavelengths")]
    for command in (wdmsim.forecast, wdmsim.failures, *plans):
        with pytest.raises(wdmsim.InputError, match=named):
            command(source)
    assert [left["count"] for left in wdmsim.simulate(source).to_dict()["unplaced"]] == [1]


@pytest.mark.parametrize("stated", [service("AB", wavelength=1), on("AB", 1)])
def test_two_services_that_wish_for_one_channel_both_stand(stated):
    wishes = [stated | {"name": name, "pinned": False} for name in "xy"]
    assert carried_by_each_command(scenario(["AB"], wishes, 2)) == [["x", "y"]] * 4


def test_the_higher_priority_has_the_last_channel():
    services = [service("AB", name="low"), service("AB", name="high", priority=9)]
    assert carried_by_each_command(scenario(["AB"], services, 1)) == [["high"]] * 4


def test_one_circuit_of_high_priority_stands_before_two_of_low():
    services = [service("AB"), service("BC"), service("AC", name="high", priority=1)]
    assert wdmsim.simulate(scenario(["AB", "BC"], services, 1)).lightpaths["circuit"].tolist() == [
        "high"
    ]


def test_profits_that_lie_far_apart_put_no_two_circuits_on_one_channel():
    services = [service("DAB"), service("BC"), service("CF", 3, profit=0)]
    links = ["BA", "CA", "DA", "FB", ("AD", {"ducts": ["other"]})]
    assert len(wdmsim.simulate(scenario(links, services, 4)).lightpaths) == 4


def test_a_plan_keeps_an_exposed_pair_on_the_routes_where_it_stands():
    links = [("BC", {"ducts": ["d"]}), "CD", ("DB", {"ducts": ["d"]})]
    document = scenario(links, [service("CB", protection="1+1", wavelength=3)] * 2)
    for objective in ("min-added-fibers", "max-accepted", "min-wavelengths"):
        plan = wdmsim.plan(document, objective)
        assert (len(plan.lightpaths), plan.added.sum()) == (4, 0)


@pytest.mark.parametrize("useless", [{"reserved": [1, 2]}, {"fibers": 0, "dark_pairs": 0}])
def test_a_link_that_can_carry_nothing_does_not_count_as_a_diverse_route(useless):
    links = [("AB", {"ducts": ["d"]}), ("AC", {"ducts": ["d"]}), "CB", ("AD", useless), "DB"]
    document = scenario(links, [service("AB", name="x", protection="1+1")], 2, growth=2)
    assert carried_by_each_command(document) == [["x"]] * 4
    assert len(wdmsim.plan(document, "min-added-fibers").lightpaths) == 2
    assert wdmsim.forecast(document, 1).unserved.empty


def test_a_forecast_lights_no_pair_for_one_leg_of_a_circuit_that_it_cannot_carry():
    services = [service("AB", route=["A", "B"], protection="1+1")]
    document = scenario(["AB", ("BC", {"dark_pairs": 0}), "CA"], services, 1, growth=2)
    forecast = wdmsim.forecast(document, 1)
    assert forecast.periods["unserved"].iloc[-1] == 2
    assert forecast.orders.empty


def test_a_forecast_lights_what_carries_most_of_those_left_over_and_drops_no_live_circuit():
    # Every 1+1 circuit needs one of the four channels of A-B, so three of the seven go without.
    pairs = [service(ends, count, protection="1+1") for ends, count in (("BC", 3), ("BA", 4))]
    links = ["CA", ("AB", {"dark_pairs": 0}), "BC"]
    forecast = wdmsim.forecast(scenario(links, [service("BC"), service("AB"), *pairs], 4), 1)
    assert forecast.periods["unserved"][0] == 3


def test_restoration_by_hops_takes_the_fewest_that_are_within_reach():
    km = {"AB": 1, "AC": 90, "CB": 90, "AD": 30, "DE": 30, "EB": 30, "DF": 1, "FE": 1}
    document = scenario(
        [(ends, {"km": length}) for ends, length in km.items()],
        [service("AB")],
        network={"reach_km": 100},
        policy={"metric": "hops", "restoration": "reroute"},
        events=[{"at": 1, "cut": ["A", "B"]}],
        run={"duration": 2},
    )
    assert wdmsim.simulate(document).lightpaths["route"].tolist() == ["A – D – E – B"]
    assert wdmsim.failures(document).hits("A–B")["route"].tolist() == ["A – D – E – B"]


def test_a_shuffled_inventory_gives_the_same_forecast_and_the_same_plan():
    document = to_document(wdmsim.load("europe"))
    services = document["traffic"]["services"]
    shuffled = random.Random(1).sample(services, len(services))
    other = document | {"traffic": document["traffic"] | {"services": shuffled}}
    comparison = wdmsim.compare(document, other, years=3)
    first, second = (run.to_dict() for run in comparison.runs)
    assert first["added"] > 0
    for found, rows in (first, services), (second, shuffled):  # a lightpath gives its service's row
        listed = found["planned"]["lightpaths"]
        listed[:] = sorted(str(path | {"service": rows[path["service"]]}) for path in listed)
    assert first == second
    assert "both cost" in comparison.answer
    tables = [
        wdmsim.plan(d, "max-accepted").lightpaths.drop(columns="service") for d in (document, other)
    ]
    assert sorted(tables[0].to_numpy().tolist()) == sorted(tables[1].to_numpy().tolist())


def test_too_many_hops_in_all_are_refused_by_the_stated_limit():
    source = wdmsim.load(case("long-routes"))
    for command in (wdmsim.simulate, lambda s: wdmsim.plan(s, "min-fibers"), wdmsim.forecast):
        with pytest.raises(wdmsim.InputError, match=r"1,999,000,000 hops.*limit is 100,000,000"):
            command(source)


@pytest.mark.parametrize("suffix", [".toml", ".xlsx", ".json"])
def test_the_network_of_a_later_year_can_be_cut(tmp_path, suffix):
    services = [service("AB", name="bank", gbps=700, protection="1+1"), service("AC", 3)]
    document = scenario([("AB", {"dark_pairs": 4}), "BC", "CA"], services, growth=1)
    out = tmp_path / f"2029{suffix}"
    forecast = wdmsim.forecast(document, 1, as_of="2029-02-15", out=out)
    then, quarter = wdmsim.load(out), forecast.periods.iloc[8]
    assert (forecast.years, then.start.date()) == (3, date(2029, 1, 1))
    assert len(then.traffic.services) == quarter["services"] == 28 + 12
    assert sum(s.gbps or 0 for s in then.traffic.services) == pytest.approx(2800)
    assert then.network.fibers.sum() == quarter["fibers"]
    assert then.network.fiber_limits[0] == 5
    study = wdmsim.failures(then, "link").failures.set_index("name")
    assert study.loc["A–B", ["hit", "protected"]].tolist() >= [28, 28]
    assert wdmsim.forecast(then, 1).periods["added"][0] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"as_of": "2026-01-01", "out": "x.toml"}, "before the forecast starts"),
        ({"as_of": "June", "out": "x.toml"}, "2030-01-31"),
        ({"as_of": "2028-01-01"}, "--out"),
        ({"out": "x.csv"}, ".xlsx"),
        ({"out": "nowhere/x.toml"}, "no folder"),
    ],
)
def test_a_network_that_cannot_be_written_is_refused_before_the_work(arguments, message):
    with pytest.raises(wdmsim.InputError, match=message):
        wdmsim.forecast(scenario(["AB"], [service("AB")]), progress=pytest.fail, **arguments)


def test_a_written_plan_leaves_out_the_event_whose_pair_it_has_lit(tmp_path):
    events = [{"at": day, "add_fiber": ["A", "B"]} for day in (10, 20)]
    document = scenario([("AB", {"dark_pairs": 2})], [service("AB", 2)], 1, events=events)
    wdmsim.plan(document, "min-added-fibers", out=tmp_path / "built.toml")
    assert [event.at for event in wdmsim.load(tmp_path / "built.toml").events] == [10]


def test_a_pin_keeps_its_frequency_in_a_plan_that_needs_more_channels():
    services = [service("AB", wavelength=11), service("AB", 50)]
    plan = wdmsim.plan(scenario(["AB"], services, 40), "min-wavelengths")
    assert plan.lightpaths["thz"][0] == plan.design.network.frequencies_thz()[10] == 193.1


def test_a_plan_with_more_channels_than_a_scenario_can_have_is_not_written(tmp_path):
    with pytest.raises(wdmsim.InputError, match="needs 1,025 channels"):
        wdmsim.plan(
            scenario(["AB"], [service("AB", 1025)]), "min-wavelengths", out=tmp_path / "x.toml"
        )
    assert not list(tmp_path.iterdir())
