import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wdmsim
from wdmsim.planning.demand import demand_of, scaled

PAIRS = ["AB", "AC", "AD", "BC", "BD", "CD"]
CHAIN = {"links": [{"a": a, "z": z} for a, z in ("AB", "BC", "CD")]}


def counts(scenario):
    names = scenario.network.site_names
    return {names[s.a] + names[s.z]: s.count for s in scenario.traffic.services}


def demand(years=0, network=CHAIN, **traffic):
    return demand_of(wdmsim.load({"network": network, "traffic": traffic}), years)


@given(st.lists(st.integers(1, 50), min_size=6, max_size=6), st.integers(1, 500))
def test_each_pair_gets_its_share_of_the_load_to_within_one(weights, erlangs):
    matrix = [{"a": a, "z": z, "weight": w} for (a, z), w in zip(PAIRS, weights, strict=True)]
    found = counts(demand(erlangs=erlangs, matrix=matrix).scenario)
    assert sum(found.values()) == erlangs
    for pair, weight in zip(PAIRS, weights, strict=True):
        assert abs(found.get(pair, 0) - erlangs * weight / sum(weights)) < 1


def test_growth_compounds_and_a_site_may_have_its_own():
    grown = demand(2, erlangs=600, growth=0.5, site_growth={"D": 1.0})
    assert counts(grown.scenario) == {pair: 400 if "D" in pair else 225 for pair in PAIRS}
    assert "1,875 lightpaths" in grown.origin
    assert "in 2 years" in grown.origin


def test_a_thin_uniform_load_favours_no_site():
    services = demand(network={"topology": "ring:100"}, erlangs=1000).scenario.traffic.services
    ends = np.bincount([site for s in services for site in (s.a, s.z)], minlength=100)
    assert ends.min() > 5
    assert ends.max() < 40


def test_a_scenarios_own_services_are_used_as_they_stand():
    own = demand(erlangs=50, services=[{"a": "A", "z": "C", "count": 3}])
    assert counts(own.scenario) == {"AC": 3}


def test_a_trace_gives_the_circuits_of_its_busiest_moment(tmp_path):
    rows = ["arrival,holding,a,z", "0,1,A,B", "1,9,A,C", "2,9,A,C", "3,1,B,D", "20,1,C,D"]
    (trace := tmp_path / "orders.csv").write_text("\n".join(rows))
    assert counts(demand(trace=str(trace)).scenario) == {"AC": 2, "BD": 1}


def test_pairs_with_no_route_are_left_out_and_counted():
    apart = demand(network={"links": [{"a": "A", "z": "B"}, {"a": "C", "z": "D"}]}, erlangs=12)
    assert counts(apart.scenario) == {"AB": 2, "CD": 2}
    assert "want of any route: 8" in apart.origin


def test_a_load_past_the_limit_is_refused():
    with pytest.raises(wdmsim.InputError, match="earlier year"):
        demand(10, erlangs=2_000, growth=1.0)


def test_scaling_keeps_the_total():
    assert sum(counts(scaled(demand(erlangs=40).scenario, 0.125)).values()) == 5


def test_scaling_up_adds_no_pin():
    pinned = demand(services=[{"a": "A", "z": "B", "wavelength": 2, "pinned": True}]).scenario
    assert [s.wavelength for s in scaled(pinned, 2).traffic.services] == [1, None]
