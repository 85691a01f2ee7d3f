import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from tests.sim.scenarios import audit, documents, lightpaths, links, simulate, started, trace
from wdmsim.formats.scenario_writer import to_document
from wdmsim.model.events import Cut, Repair
from wdmsim.model.risks import link_risk
from wdmsim.sim.cuts.ledger import availability_text
from wdmsim.sim.cuts.rates import cuts_a_day
from wdmsim.sim.result import result_of
from wdmsim.sim.simulation import Simulation

RING = links("AB", "BC", "CD", "DA")
REROUTE = {"restoration": "reroute"}
FATES = ("hit", "protected", "restored", "dropped")


def outage(what, start, end=None):
    what = list(what) if what.isupper() else what
    return [{"at": start, "cut": what}] + [{"at": end, "repair": what}] * (end is not None)


def fates(result):
    return tuple(result.to_dict()[fate] for fate in FATES)


def by_class(result, key):
    return {row["class"]: row[key] for row in result.to_dict()["service_classes"]}


def every_pair(sites, **keys):
    return [{"a": a, "z": z, **keys} for a in sites for z in sites if a < z]


@pytest.mark.parametrize("link", ["AB", "BC", "CD", "DA"])
def test_a_ring_with_spare_capacity_loses_nothing_and_goes_back_after_the_repair(link):
    tables = {"policy": REROUTE, "events": outage(link, 1, 2)}
    simulation = started({"links": RING}, {"services": every_pair("ABCD")}, **tables)
    before = lightpaths(simulation)
    crossing = sum(link in route or link[::-1] in route for route, *_ in before)
    simulation.advance(1.5)
    assert fates(result_of(simulation)) == (crossing, 0, crossing, 0)
    audit(simulation)
    simulation.advance(3)
    assert lightpaths(simulation) == before


def test_on_a_tree_a_cut_drops_exactly_the_services_that_cross_it():
    tree, traffic = links("AB", "BC", "BD", "DE"), {"services": every_pair("ABCDE")}
    tables = {"policy": REROUTE, "events": outage("BD", 2, 5), "run": {"duration": 10}}
    result = simulate({"links": tree}, traffic, **tables)
    assert fates(result) == (6, 0, 0, 6)
    assert by_class(result, "availability") == {
        "Unprotected services": pytest.approx(1 - 6 * 3 / (10 * 10))
    }
    assert len(result.lightpaths) == 10


def test_a_protected_service_is_down_only_while_both_lightpaths_are():
    services = [{"a": "A", "z": "B", "protection": "1+1"}]
    tables = {"events": outage("AB", 1, 5) + outage("CD", 4, 8), "run": {"duration": 10}}
    result = simulate({"links": RING}, {"services": services}, **tables)
    assert fates(result) == (2, 1, 0, 1)
    assert by_class(result, "down_days") == {"Protected services": 1}


def test_a_duct_takes_all_its_links_and_a_link_only_itself():
    network = {"links": links("AB", "AD", ducts=["bridge"]) + links("BC", "CD")}
    traffic = {"services": [{"a": "A", "z": "B"}]}
    assert fates(simulate(network, traffic, policy=REROUTE, events=outage("AB", 1)))[2:] == (1, 0)
    whole = simulate(network, traffic, policy=REROUTE, events=outage("bridge", 1))
    assert fates(whole)[2:] == (0, 1)


def test_a_link_is_down_until_its_last_cut_is_repaired():
    network = {"links": links("AB", "BC", ducts=["d"])}
    tables = {"events": outage("AB", 1, 3) + outage("d", 2, 7), "run": {"duration": 10}}
    result = simulate(network, {"services": [{"a": "A", "z": "B"}]}, **tables)
    assert by_class(result, "down_days") == {"Unprotected services": 6}


def test_the_highest_priority_is_restored_first():
    network = {"links": links("AB", fibers=2) + links("BC", "CA"), "wavelengths": 1}
    services = [{"a": "A", "z": "B"}, {"a": "A", "z": "B", "priority": 3}]
    result = simulate(network, {"services": services}, policy=REROUTE, events=outage("AB", 1))
    assert by_class(result, "dropped") == {
        "Unprotected services, priority 3": 0,
        "Unprotected services": 1,
    }


def test_a_service_that_is_down_keeps_no_channel_from_a_later_restoration():
    network = {"links": links("AB", "BC", "CA", "CD"), "wavelengths": 1}
    services = [{"a": "A", "z": "D"}, {"a": "A", "z": "B", "priority": 9}]
    tables = {"events": outage("CD", 1, 9) + outage("AB", 2, 8), "run": {"duration": 10}}
    result = simulate(network, {"services": services}, policy=REROUTE, **tables)
    assert by_class(result, "down_days") == {
        "Unprotected services, priority 9": 0,
        "Unprotected services": 8,
    }


def test_a_service_that_is_down_keeps_no_channel_from_a_detour_that_a_repair_opens():
    network = {"links": links("AB", "BC", "CA", "CD"), "wavelengths": 1}
    services = [{"a": "A", "z": "D"}, {"a": "A", "z": "B"}]
    events = outage("BC", 1, 4) + outage("AB", 2, 8) + outage("CD", 3, 9)
    tables = {"policy": REROUTE, "events": events, "run": {"duration": 10}}
    result = simulate(network, {"services": services}, **tables)
    assert by_class(result, "down_days") == {"Unprotected services": (9 - 3) + (4 - 2)}


def test_a_service_cut_on_its_detour_goes_home_once_its_channel_is_free():
    network = {"links": links("AB", "BC") + links("CA", km=900), "wavelengths": 1}
    services = [{"a": "A", "z": "C", "route": ["A", "B", "C"]}]
    traffic = {"services": services, "trace": trace((1.5, 4, "BC"))}
    tables = {"events": outage("AB", 1, 2) + outage("CA", 3, 50), "run": {"duration": 60}}
    result = simulate(network, traffic, policy=REROUTE, engine={"every": 1}, **tables)
    assert by_class(result, "down_days")["Unprotected services"] == 6 - 3


def test_new_requests_go_round_a_cut_or_are_rejected_for_it():
    network = {"links": RING + links("DE")}
    traffic = {"trace": trace((2, 50, "AB"), (3, 50, "AE"), (6, 50, "DE"))}
    events = outage("AB", 1) + outage("DE", 1, 5)
    result = simulate(network, traffic, policy={"k": 1}, events=events)
    assert result.lightpaths["route"].tolist() == ["A – D – C – B", "D – E"]
    assert result.rejections[["cause", "bottleneck"]].to_numpy().tolist() == [["cut", "D–E"]]


def test_a_dropped_request_frees_its_channel_and_is_down_until_the_repair():
    traffic = {"trace": trace((0, 100, "AB"), (30, 10, "AB"))}
    tables = {"events": outage("AB", 10, 20), "run": {"duration": 200}}
    result = simulate({"links": links("AB"), "wavelengths": 1}, traffic, **tables)
    assert (result.rejected, fates(result)) == (0, (1, 0, 0, 1))
    assert by_class(result, "availability") == {"Unprotected requests": pytest.approx(20 / 30)}


def test_simulated_availability_matches_the_closed_forms():
    """A link is up for MTBF / (MTBF + MTTR); a pair is down when both of its links are."""
    network = {"links": links("AB", km=1000, ducts=["p"]) + links("AB", km=1000, ducts=["q"])}
    services = [{"a": "A", "z": "B"}, {"a": "A", "z": "B", "protection": "1+1"}]
    failures = {"cuts_per_1000_km_year": 36.5, "repair_time": 5}
    result = simulate(network, {"services": services}, failures=failures, run={"duration": 9_000})
    up = 10 / (10 + 5)
    assert by_class(result, "availability") == {
        "Protected services": pytest.approx(1 - (1 - up) ** 2, abs=0.012),
        "Unprotected services": pytest.approx(up, abs=0.02),
    }


def test_each_link_is_cut_in_proportion_to_its_length_whatever_its_ducts():
    network = links("AB", km=300, ducts=["p", "q"]) + links("BC", km=40, ducts=["p"]) + links("CA")
    scenario = wdmsim.load({"network": {"links": network}}, {"failures.cuts_per_1000_km_year": 2})
    rates = cuts_a_day(scenario)
    yearly = [365 * sum(r for risk, r in rates.items() if link in risk.links) for link in range(3)]
    assert yearly == pytest.approx([0.6, 0.08, 0.2])


def test_a_live_cut_is_recorded_so_that_the_scenario_replays_it():
    simulation = started({"links": RING, "wavelengths": 4}, {"erlangs": 8}, policy=REROUTE)
    risk = link_risk(simulation.scenario.network, 1)
    for day, event in [(20, Cut(0, risk)), (50, Repair(0, risk))]:
        simulation.advance(day)
        simulation.intervene(event)
    with pytest.raises(wdmsim.InputError, match="B–C is not cut"):
        simulation.intervene(Repair(0, risk))
    simulation.advance(90)
    live, replayed = result_of(simulation), wdmsim.simulate(to_document(simulation.as_played()))
    assert fates(replayed) == fates(live) != (0, 0, 0, 0)
    assert replayed.lightpaths.equals(live.lightpaths)


def test_a_link_and_a_duct_of_one_name_must_be_told_apart():
    network = {"links": links("AB", name="north", ducts=["north"]) + links("BC", ducts=["north"])}
    with pytest.raises(wdmsim.InputError, match='Write "link north" or "duct north"'):
        wdmsim.load({"network": network, "events": outage("north", 1)})
    with pytest.raises(wdmsim.InputError, match=r'no link or duct "nort".*north'):
        wdmsim.load({"network": network, "events": outage("nort", 1)})
    events = outage("duct north", 1) + outage("link north", 2)
    scenario = wdmsim.load({"network": network, "events": events})
    assert [event.risk.links for event in scenario.events] == [(0, 1), (0,)]
    assert wdmsim.load(to_document(scenario)).events == scenario.events


def test_random_cuts_need_lengths_and_have_a_limit():
    failures = {"cuts_per_1000_km_year": 1e6}
    with pytest.raises(wdmsim.InputError, match="no length"):
        wdmsim.load({"network": {"links": [{"a": "A", "z": "B"}]}, "failures": failures})
    with pytest.raises(wdmsim.InputError, match="cuts; the limit is"):
        simulate({"links": RING}, {}, failures=failures, run={"duration": "9 y"})


def test_an_outage_never_rounds_to_full_availability():
    shown = [availability_text(value) for value in (0.5, 0.9951, 0.9999987, 1 - 1e-9, 1.0)]
    assert shown == ["50.0%", "99.51%", "99.99987%", "over 99.9999%", "100%"]


@st.composite
def troubled_documents(draw):
    """Busy little scenarios with protection, and with cuts that overlap."""
    document = draw(documents())
    for link in document["network"]["links"]:
        link["ducts"] = draw(st.sampled_from([[], [], ["p"], ["q"]]))
        link["fibers"] = max(link["fibers"], 1)
    for service in document["traffic"]["services"]:
        service |= draw(st.sampled_from([{"priority": 1}, {"protection": "1+1"}]))
    document["traffic"]["protected_share"] = draw(st.sampled_from([0, 0.5]))
    document["policy"]["restoration"] = draw(st.sampled_from(["none", "reroute", "reroute"]))
    document["policy"]["site_disjoint"] = draw(st.booleans())
    document["failures"] = {"cuts_per_1000_km_year": 3_000, "repair_time": 6}
    first = document["network"]["links"][0]
    document["events"] += outage(first["a"] + first["z"], 5, 25)
    return document


@settings(max_examples=30)
@given(troubled_documents())
def test_no_channel_is_held_twice_or_leaked_and_both_gears_agree(document):
    results = []
    for stepping in ("stride", "event"):
        simulation = Simulation(wdmsim.load(document, {"run.stepping": stepping}))
        simulation.warm_up()
        for day in range(3, 46, 3) if stepping == "stride" else [45]:
            simulation.advance(day)
            audit(simulation)
        results.append(result_of(simulation))
    assert results[0].to_dict() == results[1].to_dict()
    assert results[0].lightpaths.equals(results[1].lightpaths)
    for row in results[0].to_dict()["service_classes"]:
        assert row["hit"] == row["protected"] + row["restored"] + row["dropped"]
        assert 0 <= row["availability"] <= 1 and math.isfinite(row["down_days"])
    simulation.requests.close()
    simulation._driver.retimed()
    simulation.advance(250)
    state = simulation.state
    assert (state.owners_of(state.live_lightpaths())["service"] >= 0).all()
    audit(simulation)
