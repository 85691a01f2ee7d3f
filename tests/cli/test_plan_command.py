import json

import pytest
from typer.testing import CliRunner

import wdmsim
from wdmsim.cli.main import commands, main

SCENARIO = """
[network]
wavelengths = 2
links = [{ a = "[b]A[/b]", z = "B", dark_pairs = 0 }, { a = "B", z = "C" }]

[traffic]
services = [{ name = "gold", a = "[b]A[/b]", z = "C", count = 3 }, { a = "B", z = "C" }]
"""


@pytest.fixture
def scenario(tmp_path):
    path = tmp_path / "metro.toml"
    path.write_text(SCENARIO)
    return str(path)


def output_of(*arguments):
    result = CliRunner().invoke(commands, arguments, catch_exceptions=False)
    assert result.exit_code == 0
    return result.stdout


def test_the_command_and_the_function_give_the_same_json(scenario):
    options = "--objective", "max-accepted", "--set", "network.wavelengths=3", "--json"
    printed = json.loads(output_of("plan", scenario, *options))
    returned = wdmsim.plan(wdmsim.load(scenario, {"network.wavelengths": 3}), "max-accepted")
    assert printed | {"seconds": 0} == returned.to_dict() | {"seconds": 0}
    assert printed["value"] == 3


def test_the_summary_leads_with_the_answer_and_names_what_is_left_out(scenario):
    summary = " ".join(output_of("plan", scenario, "--objective", "min-added-fibers").split())
    assert "1 fiber pair to add, proven minimal; 1 lightpath left out" in summary
    assert "New cable is needed on [b]A[/b]–B." in summary
    assert "[b]A[/b]–B 2 1 1 0 0 1 B–C 3 1 2 1 1 0" in summary
    assert "gold [b]A[/b] C 1 capacity [b]A[/b]–B" in summary


def test_an_algorithm_that_does_not_apply_exits_2_with_its_reason(scenario, monkeypatch, capsys):
    options = "--objective", "min-wavelengths", "--algorithm", "tree-five-thirds"
    monkeypatch.setattr("sys.argv", ["wdmsim", "plan", scenario, *options])
    with pytest.raises(SystemExit) as ended:
        main()
    assert ended.value.code == 2
    assert "tree-five-thirds does not apply" in capsys.readouterr().err


def test_algorithms_are_listed_and_judged_against_a_scenario(scenario):
    entries = {
        entry["name"]: entry for entry in json.loads(output_of("algorithms", scenario, "--json"))
    }
    assert entries["chain-exact"]["applies"] and entries["tree-five-thirds"]["why_not"]
    assert all(name in output_of("algorithms") for name in list(entries)[:5])
