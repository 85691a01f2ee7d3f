import subprocess
import sys

import wdmsim

LINKS = [{"a": "A", "z": "B", "km": 1}, {"a": "B", "z": "C", "km": 1, "fibers": 7}]


def test_every_public_name_exists():
    assert all(callable(getattr(wdmsim, name)) for name in wdmsim.__all__)


def test_overriding_a_loaded_scenarios_fibers_reaches_the_links_that_state_none():
    scenario = wdmsim.load(wdmsim.load({"network": {"links": LINKS}}), {"traffic.erlangs": 5})
    assert wdmsim.load(scenario, {"network.fibers": 3}).network.fibers.tolist() == [3, 7]


def test_a_loaded_scenario_keeps_its_fitted_fibers_under_another_load():
    network = {"links": LINKS, "fibers": "fit"}
    scenario = wdmsim.load({"network": network, "traffic": {"erlangs": 60}})
    assert wdmsim.load(scenario, {"traffic.erlangs": 600}).network.fibers.tolist() == [2, 7]


def test_protection_without_duct_data_brings_a_warning():
    services = [{"a": "A", "z": "B", "protection": "1+1"}]
    scenario = wdmsim.load({"network": {"links": LINKS}, "traffic": {"services": services}})
    assert ["diversity is unverified" in warning for warning in scenario.warnings] == [True]


def test_a_script_needs_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        "import wdmsim\n"
        "run = {'traffic.erlangs': 5, 'run.requests': 100, 'run.replications': 3}\n"
        "print(wdmsim.simulate(wdmsim.load('ring:5', run)).offered)\n"
    )
    assert subprocess.check_output([sys.executable, tmp_path / "script.py"], text=True) == "300\n"
