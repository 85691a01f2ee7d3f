import json
import subprocess
import sys

import pytest

import wdmsim
from tests.store.samples import STORED, busy_ring, chain, empty_home, stocked_home, stored
from wdmsim.cli.main import main

__all__ = ["empty_home", "stocked_home"]


@pytest.fixture
def command(monkeypatch, capsys, tmp_path, empty_home):
    """Runs in this process, in a folder that has ring.json and chain.json."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    for name, scenario in {"ring": busy_ring(), "chain": chain()}.items():
        (tmp_path / f"{name}.json").write_text(json.dumps(scenario))

    def run(line, code=0):
        monkeypatch.setattr(sys, "argv", ["wdmsim", *line.split()])
        with pytest.raises(SystemExit) as exited:
            main()
        assert exited.value.code == code
        return capsys.readouterr()

    return run


@pytest.mark.parametrize("line", ["simulate ring.json", "plan chain.json --objective min-fibers"])
def test_save_adds_the_id_and_show_prints_the_same_json(command, line):
    plain = json.loads(command(f"{line} --json").out)
    assert json.loads(command("runs --json").out) == []
    saved = json.loads(command(f"{line} --save --json").out)
    assert saved.keys() - plain.keys() == {"run"}
    assert [entry["id"] for entry in json.loads(command("runs --json").out)] == [saved["run"]]
    assert json.loads(command(f"runs show {saved['run']} --json").out) == saved


def test_a_name_saves_the_run_and_is_listed_as_text(command):
    assert "Saved as run simulate-" in command("simulate ring.json --name [bold]x").err
    assert "[bold]x" in command("runs").out


def test_a_result_that_cannot_be_saved_is_still_printed(command, tmp_path):
    (tmp_path / "home").touch()
    printed = command("simulate ring.json --save --json", code=2)
    assert json.loads(printed.out)["offered"] == 600
    assert "cannot be saved" in printed.err


def test_a_damaged_run_is_listed_with_its_problem(stocked_home, command):
    (stocked_home / stored("plan") / "links.parquet").unlink()
    printed = command("runs")
    assert "links.parquet is missing" in printed.err
    assert stored("simulate") in printed.out
    problems = [bool(entry["problem"]) for entry in json.loads(command("runs --json").out)]
    assert problems == [False] * (len(STORED) - 1) + [True]
    assert "is damaged" in command(f"report {stored('plan')} --out x.html", code=2).err


def test_a_run_is_shown_rerun_compared_reported_and_deleted(stocked_home, command, tmp_path):
    run = stored("plan")
    assert "2 of 5 lightpaths carried" in command(f"runs show {run}").out
    assert "same inputs and the same figures" in command(f"runs rerun {run}").out
    assert len(wdmsim.runs()) == len(STORED)
    again = json.loads(command(f"runs rerun {run} --save --json").out)["run"]
    assert json.loads(command(f"runs compare {run} {again} --json").out)["inputs"] == []
    assert "max-accepted" in command(f"runs compare {run} {stored('fractional')}").out
    assert json.loads(command(f"report {run} --out a.xlsx --json").out)["file"] == "a.xlsx"
    assert (tmp_path / "a.xlsx").read_bytes().startswith(b"PK")
    command(f"runs delete {run}")
    assert "There is no run" in command(f"runs show {run}", code=2).err


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [("runs", "numba pandas pyarrow"), ("simulate ring.json", "pandas pyarrow jinja2 xlsxwriter")],
)
def test_a_command_loads_no_library_that_only_saving_or_reporting_needs(command, line, unwanted):
    python = [sys.executable, "-X", "importtime", "-m", "wdmsim", *line.split()]
    log = subprocess.run(python, capture_output=True, text=True, check=True).stderr
    loaded = {entry.rpartition("|")[2].strip() for entry in log.splitlines()}
    assert "typer" in loaded
    assert not loaded & set(unwanted.split())
