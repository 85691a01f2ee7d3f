import pytest
from scipy.optimize import brentq

import wdmsim
from wdmsim.sim.suitable_load import SuitableLoad, suitable_load

LINK = {"a": "A", "z": "B"}


def erlangs_at_one_percent(channels):
    def blocking(erlangs):
        share = 1.0
        for count in range(1, channels + 1):
            share = erlangs * share / (count + erlangs * share)
        return share

    return brentq(lambda erlangs: blocking(erlangs) - 0.01, 1e-6, 2 * channels)


def load_for(links, wavelengths, services=()):
    network = {"links": links, "wavelengths": wavelengths}
    return suitable_load(wdmsim.load({"network": network, "traffic": {"services": [*services]}}))


@pytest.mark.parametrize(("channels", "tolerance"), [(1, 0.2), (10, 0.06), (96, 0.04)])
def test_one_link_takes_the_load_that_erlang_b_gives(channels, tolerance):
    expected = erlangs_at_one_percent(channels)
    assert load_for([LINK], channels) == SuitableLoad(pytest.approx(expected, rel=tolerance), 0)


def test_standing_services_leave_less_room():
    found = load_for([LINK], 40, [LINK | {"count": 30}])
    assert found.erlangs == pytest.approx(erlangs_at_one_percent(10), rel=0.06)


def test_pairs_without_a_route_are_left_out_and_reported():
    found = load_for([LINK, {"a": "C", "z": "D"}], 40)
    assert found.hopeless == pytest.approx(4 / 6, abs=0.02)
    assert found.erlangs == pytest.approx(6 * erlangs_at_one_percent(40), rel=0.07)


def test_a_full_network_has_no_suitable_load():
    assert load_for([LINK], 4, [LINK | {"count": 4}]) == SuitableLoad(0, 1)


def test_a_mesh_whose_pairs_are_sampled_meets_about_one_percent_at_the_load_found():
    scenario = wdmsim.load("mesh:150")
    loaded = wdmsim.load(scenario, {"traffic.erlangs": suitable_load(scenario).erlangs})
    assert 0.005 < wdmsim.simulate(loaded).to_dict()["blocking"]["mean"] < 0.02


def test_a_search_that_runs_out_of_work_says_that_more_would_fit(monkeypatch):
    monkeypatch.setattr("wdmsim.sim.suitable_load._MOST_REQUESTS", 150_000)
    found = load_for([LINK], 1_000)
    assert found.at_least
    assert 1 < found.erlangs < erlangs_at_one_percent(1_000)


def test_the_search_keeps_the_scenarios_optics():
    """Spans of 120 km leave too little OSNR, and spans of 60 km leave enough."""
    mode = {"name": "m", "gbps": 100, "ghz": 100, "gbd": 60, "osnr_db": 22}
    source = {"network": {"links": [LINK | {"km": 480}]}, "equipment": {"modes": [mode]}}
    for span_km, hopeless in (120, 1), (60, 0):
        scenario = wdmsim.load(source, {"optics.max_span_km": span_km})
        assert suitable_load(scenario).hopeless == hopeless
