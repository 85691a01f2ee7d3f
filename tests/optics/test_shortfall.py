"""What a rejection for signal quality says, what an order costs, and what another band takes."""

from itertools import permutations

import numpy as np
import pytest

import wdmsim
from tests.sim.naive_chains import NaiveChains, random_network, scenario_of
from wdmsim.report.export import write_report

MODE = {"name": "400G", "gbps": 400, "ghz": 75, "gbd": 60, "osnr_db": 20, "cost": 7}


def line(sites=(), mode=MODE, **tables):
    network = {
        "sites": [{"name": name, "regenerators": dict(sites).get(name, 0)} for name in "ABCD"],
        "links": [{"a": a, "z": z, "km": 560} for a, z in ("AB", "BC", "CD")],
        "bands": ["C"],
    }
    traffic = {"line_rate_gbps": 400} | tables.pop("traffic", {})
    return {"network": network, "equipment": {"modes": [mode]}, "traffic": traffic, **tables}


def test_a_rejection_says_by_how_many_db_and_that_much_less_would_do():
    fit = wdmsim.fits(line(), "A", "D")
    short_db = fit.to_dict()["short_db"]
    assert fit.cause == "quality"
    assert f"400G is {short_db:.1f} dB short from A to D" in fit.answer
    for less, fits in (short_db + 0.01, True), (short_db - 0.01, False):
        assert wdmsim.fits(line(mode=MODE | {"osnr_db": 20 - less}), "A", "D").fits == fits


def test_services_and_requests_say_the_same_as_an_order():
    trace = [{"a": "A", "z": "D", "arrival": 0, "holding": 1}]
    scenario = line(traffic={"trace": trace, "services": [{"a": "A", "z": "D"}]})
    result, wanted = wdmsim.simulate(scenario), wdmsim.fits(scenario, "A", "D").shortfall.entry()
    found = result.to_dict()
    for entry in found["unplaced"][0], found["quality"][0], result.rejections.iloc[0].to_dict():
        assert entry.items() >= wanted.items()


@pytest.mark.parametrize("seed", [0, 4])
def test_regenerators_at_the_sites_that_are_named_let_the_order_in(seed):
    network, tried = random_network(np.random.default_rng(seed), 1), 0
    for site in network["sites"]:
        site["regenerators"] = 0
    for link in network["links"]:
        link["km"] += 450
    for a, z in permutations("ABCDE", 2):
        fit = wdmsim.fits(scenario_of(network), a, z, circuit_gbps=400)
        assert fit.fits == bool((naive := NaiveChains(network)).find(400, naive.every_route(a, z)))
        if not fit.fits:
            sites = [{"name": n, "regenerators": 2 * (n in fit.shortfall.sites)} for n in "ABCDE"]
            assert wdmsim.fits(scenario_of(network | {"sites": sites}), a, z, circuit_gbps=400)
            tried += 1
    assert tried


def test_an_order_has_its_mode_its_margin_and_its_price():
    scenario = line({"B": 1, "C": 1})
    found = wdmsim.fits(scenario, "A", "D").to_dict()
    [by_path] = wdmsim.path(scenario, "A", "D").to_dict()["routes"][0]["modes"]
    segments = 1 + len(by_path["regenerators"])
    assert [(own["segment"], own["mode"]) for own in found["lightpaths"]] == [
        (segment, "400G") for segment in range(segments)
    ]
    assert found["margin_db"] == pytest.approx(by_path["margin_db"], abs=1e-3)
    assert found["price"] == 2 * 7 * segments > 14
    second = wdmsim.fits(scenario, "A", "D", count=2)
    assert (second.fitting, second.cause) == (1, "no-regenerator")
    assert second.shortfall.sites == tuple(by_path["regenerators"])


def test_a_comparison_lists_the_circuits_that_the_l_band_leaves_short():
    services = [{"name": "far", "a": "A", "z": "C"}, {"name": "near", "a": "A", "z": "B"}]
    spare = wdmsim.path(line(mode=MODE | {"osnr_db": 10}), "A", "C").to_dict()["routes"][0]
    mode = MODE | {"osnr_db": 10 + spare["modes"][0]["margin_db"] - 0.1}
    base = line(mode=mode, traffic={"services": services})
    option = base | {"name": "L band", "network": base["network"] | {"bands": ["C", "L"]}}
    then = wdmsim.path(option, "A", "C").to_dict()["routes"][0]["failing"][0]["margin_db"]
    for years in None, 1:
        comparison = wdmsim.compare(base, option, years=years)
        [lost] = comparison.to_dict()["differences"][0]["margins_lost"]
        assert (lost["service"], lost["before_db"]) == ("far", 0.1)
        assert lost["after_db"] == pytest.approx(then, abs=0.006)
        assert "leaves 1 lightpath of today short of margin" in comparison.answer


def test_a_channel_plan_with_segments_reads_back_as_regenerated_circuits(tmp_path):
    result = wdmsim.simulate(wdmsim.load("continental", {"traffic.erlangs": 0}))
    assert not result.to_dict()["unplaced"]
    assert result.lightpaths["segment"].max() > 1
    write_report(result, tmp_path / "run.xlsx")
    keys = {"traffic.erlangs": 0, "traffic.services": str(tmp_path / "run.xlsx")}
    again = wdmsim.simulate(wdmsim.load("continental", keys)).lightpaths
    columns = ["role", "segment", "a", "z", "route", "mode", "thz"]
    assert again[columns].equals(result.lightpaths[columns])


def test_scenarios_that_differ_only_in_their_optics_each_get_their_own_placement():
    link, mode = {"a": "A", "z": "B"}, {"name": "m", "gbps": 100, "ghz": 100, "osnr_db": 22}
    source = {"network": {"links": [link | {"km": 480}]}, "traffic": {"services": [link]}}
    for margin_db, causes in (0, []), (9, ["quality"]), (0, []):
        keys = {"equipment.modes": [mode], "optics.margin_db": margin_db}
        unplaced = wdmsim.simulate(wdmsim.load(source, keys)).to_dict()["unplaced"]
        assert [left["cause"] for left in unplaced] == causes
