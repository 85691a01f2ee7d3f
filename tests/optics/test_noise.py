"""Link noise, against GNPy 3.0.1's figures and against what the physics must give."""

import json
from pathlib import Path

import numpy as np
import pytest

import wdmsim
from wdmsim.model.assignment import Assignment
from wdmsim.model.lightpaths import CIRCUIT, Lightpaths
from wdmsim.model.routes import Routes
from wdmsim.optics.budgets import Budgets
from wdmsim.optics.lighting import margins_lost

CASES = json.loads((Path(__file__).parents[1] / "data/reference-gsnr.json").read_text())["cases"]
NO_NOISE_DB = 100


def chain(links, modes="standard", optics=None, **network):
    """Sites 0, 1, 2 and so on, joined by these links."""
    links = [{"a": str(i), "z": str(i + 1), **link} for i, link in enumerate(links)]
    network = {"links": links, "bands": ["C"], **network}
    return wdmsim.load({"network": network, "equipment": {"modes": modes}, "optics": optics})


def gsnr(scenario):
    ends = scenario.network.site_names[0], scenario.network.site_names[-1]
    return wdmsim.path(scenario, *ends).to_dict()["routes"][0]["gsnr_db"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_gsnr_agrees_with_gnpy(case):
    ghz = case["spacing_ghz"]
    bands = [
        {
            "name": b["name"],
            "first_thz": b["first_channel_thz"] - ghz / 2000,
            "slots": b["channels"],
        }
        for b in case["bands"]
    ]
    shared = "connector_in_db", "connector_out_db", "symbol_rate_gbd", "spacing_ghz", "launch_dbm"
    optics = {key: value for key, value in case["fiber"].items() if key != "name"}
    optics |= {key: case[key] for key in shared} | {
        "noise_figure_db": {b["name"]: b["amplifier_noise_figure_db"] for b in case["bands"]},
        "roadm_output_dbm": case["roadm_output_dbm"] or NO_NOISE_DB,
        "add_drop_osnr_db": case["add_drop_osnr_db_01nm"] or NO_NOISE_DB,
        "transmitter_osnr_db": case["transmitter_osnr_db_01nm"] or NO_NOISE_DB,
    }
    links = [{"spans_km": k.get("spans_km") or [k["span_km"]] * k["spans"]} for k in case["links"]]
    found = gsnr(chain(links, optics=optics, bands=bands, slot_ghz=ghz))
    expected = {band: figures["worst"]["gsnr_db"] for band, figures in case["gnpy"].items()}
    assert found == pytest.approx(expected, abs=0.1 if len(bands) > 1 else 0.05)


@pytest.mark.parametrize("bands", [["C"], ["C", "L"]])
@pytest.mark.parametrize("km", [60, 100])
def test_no_stated_power_beats_the_best(km, bands):
    def worst(**link):
        return Budgets(chain([{"spans_km": [km] * 5, **link}], bands=bands)).noise.max()

    tried = [worst(launch_dbm=dbm) for dbm in np.arange(-3, 5, 0.25)]
    assert worst() == pytest.approx(min(tried), rel=0.003)


def test_the_best_power_is_within_the_amplifiers_limit():
    (dbm,) = Budgets(chain([{"spans_km": [200]}])).lines[0].launch_dbm
    assert dbm == pytest.approx(23 - 10 * np.log10(64))


def test_unknown_spans_are_the_fewest_equal_ones_and_are_shown_as_assumed():
    assumed, stated = chain([{"km": 240}]), chain([{"spans_km": [80, 80, 80]}])
    assert gsnr(assumed) == gsnr(stated)
    for scenario, basis in (assumed, "assumed"), (stated, "stated"):
        found = wdmsim.path(scenario, "0", "1").to_dict()
        assert (found["links"][0]["basis"], found["links"][0]["spans_km"]) == (basis, [80] * 3)
        assert any("assumed" in text for text in found["warnings"]) == (basis == "assumed")


def test_figures_by_span_equal_links_of_one_span_without_boosters():
    spans = {"spans_km": [60, 90], "loss_db_per_km": [0.25, 0.19], "noise_figure_db": [7, 5]}
    apart = [{key: own[span] for key, own in spans.items()} for span in range(2)]
    optics = {"roadm_output_dbm": NO_NOISE_DB}
    assert gsnr(chain([spans], optics=optics)) == pytest.approx(
        gsnr(chain(apart, optics=optics)), abs=0.01
    )


def test_measured_links_compound_and_need_no_length():
    modes = [{"name": "m", "gbps": 100, "ghz": 50, "gbd": 32, "osnr_db": 12}]
    optics = {"add_drop_osnr_db": NO_NOISE_DB, "transmitter_osnr_db": NO_NOISE_DB}
    scenario = chain([{"gsnr_db": 20}, {"gsnr_db": {"C": 20}}], modes, optics)
    (route,) = wdmsim.path(scenario, "0", "2").to_dict()["routes"]
    expected = -10 * np.log10(1.01**2 - 1)
    assert route["km"] is None
    assert route["gsnr_db"]["C"] == pytest.approx(expected, abs=1e-3)
    in_01nm = expected + 10 * np.log10(32 / 12.5)
    assert route["modes"][0]["margin_db"] == pytest.approx(in_01nm - 12 - 2, abs=1e-3)


def test_lighting_l_lists_the_lightpaths_that_lose_their_margin():
    def built(lit):
        modes = [
            {"name": f"{db} dB", "gbps": 400, "ghz": 75, "gbd": 64, "osnr_db": db}
            for db in (21.5, 15, 30)
        ]
        links = [{"spans_km": [80] * 10, "bands": lit}, {"km": 50, "bands": ["C"]}]
        return chain(links, modes, bands=["C", "L"])

    def margin(scenario):
        (route,) = wdmsim.path(scenario, "0", "1").to_dict()["routes"]
        return next(m for m in route["modes"] + route["failing"] if m["name"] == "21.5 dB")

    today, routes = built(["C"]), Routes.from_lists([[2], [0], [0], [0]])
    zeros = np.zeros(4, dtype=int)
    placed = Lightpaths(
        np.arange(4), zeros, routes, 6 * np.arange(4), zeros, zeros + 6, np.array([0, 1, 0, 2])
    )
    assignment = Assignment(np.zeros(4, CIRCUIT), placed, today.network.fibers)
    (lost,) = margins_lost(today, assignment, 1, [0])
    assert lost.lightpath == 2
    assert lost.before_db == pytest.approx(margin(today)["margin_db"], abs=1e-3)
    after = wdmsim.path(built(["C", "L"]), "0", "1").to_dict()["routes"][0]["failing"]
    assert lost.after_db == pytest.approx(after[0]["margin_db"], abs=1e-3)
    assert margins_lost(today, assignment, 1, [1]) == []
