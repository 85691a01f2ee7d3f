"""`wdmsim path`, and what the other commands do with what only it takes."""

import json

import pytest

import wdmsim

LINKS = [("A", "B", 400), ("B", "C", 400), ("A", "D", 500), ("D", "C", 900)]
NETWORK = {"links": [{"a": a, "z": z, "km": km} for a, z, km in LINKS], "bands": ["C"]}
RING = {"network": NETWORK, "equipment": {"modes": "standard"}}


def modes_of(route):
    return {mode["name"]: mode for mode in route["modes"]}


def test_routes_come_in_order_with_latency_and_falling_gsnr():
    result = wdmsim.path(RING, "a", "C")
    first, second = json.loads(json.dumps(result.to_dict(), allow_nan=False))["routes"]
    assert (first["route"], second["route"]) == (["A", "B", "C"], ["A", "D", "C"])
    assert (first["km"], first["latency_ms"]) == (800, 3.92)
    along = first["gsnr_db_by_site"]["C"]
    assert along[0] > along[1] > along[2] == first["gsnr_db"]["C"] > second["gsnr_db"]["C"]
    assert result.answer.startswith("400G long haul works between A and C, with no regenerator")
    assert len(result.modes) == len(first["modes"]) + len(second["modes"])


def test_a_site_that_regenerates_lets_more_modes_work_at_two_more_ends():
    sites = [{"name": name, "regenerators": "any" if name == "B" else 0} for name in "ABCD"]
    result = wdmsim.path(wdmsim.load(RING, {"network.sites": sites}), "A", "C")
    found = result.to_dict()
    mode = modes_of(found["routes"][0])["600G shaped"]
    half = modes_of(wdmsim.path(RING, "A", "B").to_dict()["routes"][0])["600G shaped"]
    assert mode == half | {"regenerators": ["B"], "cost": 2 * half["cost"]}
    reach = next(own for own in found["modes"] if own["name"] == "600G shaped")
    assert (reach["reaches"], reach["reaches_regenerated"]) == (["B", "D"], ["C"])


def test_routes_beyond_reach_are_shown_and_say_why_no_mode_works():
    result = wdmsim.path({"network": NETWORK | {"reach_km": 450}}, "A", "C")
    assert [route["modes"] for route in result.to_dict()["routes"]] == [[], []]
    assert "100G is beyond its reach, and no site regenerates" in result.answer


def test_a_route_within_reach_joins_those_of_fewest_hops():
    links = [*NETWORK["links"][:2], {"a": "A", "z": "C", "km": 2_000}]
    scenario = {"network": {"links": links, "reach_km": 900}, "policy": {"k": 1, "metric": "hops"}}
    routes = wdmsim.path(scenario, "A", "C").to_dict()["routes"]
    assert [(len(route["route"]), len(route["modes"])) for route in routes] == [(2, 0), (3, 1)]


@pytest.mark.parametrize("z", ["C", "X"])
def test_a_path_is_saved_rerun_and_reported(z, tmp_path):
    links = [*NETWORK["links"], {"a": "X", "z": "Y", "km": 0}]
    result = wdmsim.path(wdmsim.load(RING, {"network.links": links}), "A", z)
    run = wdmsim.save(result)
    assert wdmsim.rerun(run).to_dict() == result.to_dict()
    for name in "report.html", "report.xlsx":
        wdmsim.write_report(run, tmp_path / name)
    assert result.answer in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((RING, "A", "A"), "two different sites"),
        ((RING, "A", "E"), 'no site "E"'),
        (({"network": {"links": [{"a": "1", "z": "2"}]}}, "1", "2"), "Link 1–2 has no length"),
    ],
)
def test_a_wrong_question_is_refused(arguments, message):
    with pytest.raises(wdmsim.InputError, match=message):
        wdmsim.path(*arguments)


def test_the_answer_names_the_band_where_there_are_several():
    answer = wdmsim.path(wdmsim.load(RING, {"network.bands": ["C", "L"]}), "A", "C").answer
    assert "between A and C in the L band" in answer
