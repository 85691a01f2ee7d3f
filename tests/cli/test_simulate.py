import json
import signal
import subprocess
import sys

import pytest

import wdmsim
from wdmsim.cli.main import main

COMMAND = [sys.executable, "-m", "wdmsim"]
SHORT = ["--set", "run.requests=2000", "--set", "engine.actions=[size]"]


def run(*arguments):
    return subprocess.run([*COMMAND, *arguments], capture_output=True, text=True, timeout=300)


def test_json_is_the_only_output_and_equals_the_apis():
    figures = json.loads(run("simulate", "nsfnet", *SHORT, "--json").stdout)
    scenario = wdmsim.load("nsfnet", {"run.requests": 2000, "engine.actions": ["size"]})
    assert figures == wdmsim.simulate(scenario).to_dict()
    assert figures["offered"] == 2000
    assert figures["blocking"]["low"] < figures["rejected"] / 2000 < figures["blocking"]["high"]
    assert set(figures["fibers"]) >= {"installed", "needed", "bound"}
    assert set(figures) >= {"causes", "utilization", "engine", "dropped", "unplaced"}


def test_the_summary_leads_with_the_answer_and_keeps_names_as_text(tmp_path):
    path = tmp_path / "odd.json"
    network = {"links": [{"a": "[bold]x", "z": ":smile:", "km": 1}], "wavelengths": 1}
    path.write_text(json.dumps({"network": network, "traffic": {"erlangs": 1}}))
    lines = run("simulate", str(path)).stdout.splitlines()
    assert "of 100,000 requests were rejected" in lines[1]
    assert any("[bold]x–:smile:" in line for line in lines)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nsfnet", "--set", "traffic.erlangs=-5"], "traffic.erlangs"),
        (["nsfnet", "--set", "trafic.erlangs=5"], 'Did you mean "traffic"'),
        (["no/such/file.toml"], "no/such/file.toml"),
    ],
)
def test_bad_input_exits_2_with_a_message_and_no_traceback(arguments, words, monkeypatch, capsys):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    monkeypatch.setattr(sys, "argv", ["wdmsim", "simulate", *arguments, "--json"])
    with pytest.raises(SystemExit) as exited:
        main()
    out, err = capsys.readouterr()
    assert (exited.value.code, out) == (2, "")
    assert words in err
    assert "Traceback" not in err


def test_ctrl_c_stops_an_endless_run_cleanly():
    # The unknown lengths of this topology bring a warning, which shows that work has begun.
    endless = ["france", "--set", "traffic.erlangs=100", "--set", "run.requests=1000000000000"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [*COMMAND, "simulate", *endless],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **pipes,
    ) as process:
        try:
            assert "Warning" in process.stderr.readline()
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, out) == (130, "")
    assert "Stopped." in err
    assert "Traceback" not in err


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "wdmsim", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}


def test_help_and_a_plain_run_leave_the_slow_libraries_alone():
    slow = {"pandas", "networkx", "ortools", "streamlit", "plotly", "openpyxl"}
    assert imported_by("--help") & {*slow, "numpy", "numba", "pydantic", "typer"} == {"typer"}
    assert imported_by("simulate", "nsfnet", *SHORT) & {*slow, "numba"} == {"numba"}
