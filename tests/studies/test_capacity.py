import math

import pytest
from scipy.optimize import brentq

import wdmsim
from tests.sim.scenarios import trace
from tests.studies.networks import erlang_b, one_link, scenario


def erlang_capacity(channels, target):
    return brentq(lambda erlangs: erlang_b(erlangs, channels) - target, 1e-6, 1e4)


def test_fifteen_channels_carry_8_108_erlang_at_one_percent():
    found = wdmsim.capacity(one_link(15, 4), 0.01)
    assert found.erlangs.low < 8.108 < found.erlangs.high
    assert found.erlangs.high - found.erlangs.low < 0.1
    assert found.headroom == pytest.approx(8.108 / 4 - 1, abs=0.02)
    assert "more than today's 4" in found.answer


@pytest.mark.parametrize(("channels", "target"), [(1, 0.2), (300, 0.5)])
def test_capacity_agrees_with_erlang_b_and_needs_no_load_of_its_own(channels, target):
    found = wdmsim.capacity(one_link(channels, 0), target)
    assert found.erlangs.mean == pytest.approx(erlang_capacity(channels, target), rel=0.03)
    assert found.headroom is None


def test_growth_and_orders_are_left_out_and_give_the_time_that_is_left():
    growing = one_link(15, 4, traffic__growth=0.5, engine__actions=["expand"])
    found, truth = wdmsim.capacity(growing, 0.2), erlang_capacity(15, 0.2)
    assert found.erlangs.mean == pytest.approx(truth, rel=0.02)
    assert found.years == pytest.approx(math.log(truth / 4, 1.5), rel=0.02)
    assert "without growth and the engine's orders" in found.notes[0]


def test_a_trace_lends_its_pairs_and_its_load():
    requests = trace(*((day, 4, "AB") for day in range(1, 102)))
    found = wdmsim.capacity(scenario({"AB": {}, "BC": {}}, 5, 1, traffic__trace=requests), 0.2)
    assert found.today == pytest.approx(4.04)
    assert found.erlangs.mean == pytest.approx(erlang_capacity(5, 0.2), rel=0.02)


def test_a_disconnected_pair_gets_a_message():
    with pytest.raises(wdmsim.InputError, match=r"No load keeps blocking under 1%: about 6\d"):
        wdmsim.capacity(scenario({"AB": {}, "CD": {}}, 8, 2))


def test_a_policy_that_declines_everything_gets_a_message(monkeypatch):
    monkeypatch.setattr("wdmsim.studies.capacity._SECONDS", 0)
    wdmsim.register_policy("never", routing=lambda request, candidates: None)
    with pytest.raises(wdmsim.InputError, match="No load keeps blocking under 50%"):
        wdmsim.capacity(one_link(2, 1, 100, policy__routing="never", run__warmup=0), 0.5)


@pytest.mark.parametrize("target", [0, 1, 5, -0.1, 1e-9, math.nan, "1%", None])
@pytest.mark.parametrize("study", ["capacity", "dimension"])
def test_a_target_must_be_a_fraction(study, target):
    with pytest.raises(wdmsim.InputError, match=r"such as 0\.01 for 1%"):
        getattr(wdmsim, study)(one_link(2, 1), target)
