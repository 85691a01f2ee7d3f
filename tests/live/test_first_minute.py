"""What `wdmsim app` does before it serves the first page."""

import wdmsim
from wdmsim.sim import pairs
from wdmsim.sim.horizon import horizon_of


def test_a_run_is_measured_without_waiting_for_the_compiler(monkeypatch):
    monkeypatch.delattr(pairs, "_pair_off")
    monkeypatch.delattr(pairs, "_look_up")
    assert horizon_of(wdmsim.load("germany")).days == 900
