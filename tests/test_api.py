import re
import subprocess
import sys
from inspect import signature
from pathlib import Path

import pandas as pd
import pytest

import wdmsim
from tests.store.samples import busy_ring, chain

LINKS = [{"a": "A", "z": "B", "km": 1}, {"a": "B", "z": "C", "km": 1, "fibers": 7}]

# What programs may rely on: each function's parameters, in order. A release only adds to these.
PROMISED = {
    "load": "source overrides",
    "simulate": "scenario progress",
    "plan": "scenario objective algorithm routes time_limit seed start progress cancel out",
    "algorithms": "scenario",
    "compare": "base others years plans workers scheduler progress",
    "sweep": "scenario vary precision workers scheduler progress",
    "capacity": "scenario blocking workers scheduler progress",
    "dimension": "scenario blocking workers scheduler progress",
    "forecast": "scenario years plans growth time_limit progress cancel as_of out",
    "fits": "scenario a z count gbps protected circuit_gbps via avoid max_latency_ms client_gbps",
    "path": "scenario a z",
    "failures": "scenario kind extra_fibers during progress",
    "register_policy": "name routing wavelength",
    "save": "result name",
    "runs": "",
    "open_run": "run_id",
    "rerun": "run progress cancel",
    "delete_run": "run_id",
    "write_report": "run out",
}


def test_the_public_names_and_their_parameters_are_those_promised():
    assert dir(wdmsim) == sorted(["InputError", *PROMISED])
    taken = {name: " ".join(signature(getattr(wdmsim, name)).parameters) for name in PROMISED}
    assert taken == PROMISED


RESULTS = [
    ("simulate", [busy_ring()], {}),
    ("plan", [chain(), "min-fibers"], {}),
    ("compare", [busy_ring(), busy_ring()], {"workers": 1}),
    ("compare", [chain(), chain(wavelengths=4)], {"years": 1}),
    ("sweep", [busy_ring(), {"traffic.erlangs": [5]}], {"workers": 1}),
    ("capacity", [busy_ring(), 0.3], {"workers": 1}),
    ("dimension", [busy_ring(), 0.3], {"workers": 1}),
    ("forecast", [chain(), 1], {}),
    ("fits", [chain(), "A", "B"], {}),
    ("path", ["polska", "Gdansk", "Krakow"], {}),
    ("failures", [chain()], {}),
]


@pytest.mark.parametrize(("name", "arguments", "keys"), RESULTS, ids=[row[0] for row in RESULTS])
def test_a_result_has_what_the_manual_promises(name, arguments, keys):
    manual = (Path(__file__).parents[1] / "docs" / "python.md").read_text(encoding="utf-8")
    cells = re.findall(rf"^\| `{name}` \|(.*)\|(.*)\|$", manual.split("## Results")[1], re.M)[0]
    values, tables = (re.findall(r"\w+", cell) for cell in cells)
    result = getattr(wdmsim, name)(*arguments, **keys)
    assert result.answer
    assert result.to_dict()
    assert [key for key in values if not hasattr(result, key)] == []
    assert [key for key in tables if not isinstance(getattr(result, key), pd.DataFrame)] == []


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
