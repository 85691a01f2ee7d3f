"""A result in the terminal."""

import subprocess
import sys

import pytest

import wdmsim
from tests.report.test_caveats import EXPOSED, LINKS, SERVICES, UNPLACED
from tests.store.samples import STORED, empty_home, stocked_home
from tests.studies.forecast.cases import scenario
from wdmsim.cli import terminal
from wdmsim.cli.summary import print_summary
from wdmsim.formats.scenario_writer import to_toml
from wdmsim.report.kinds import figures_of

__all__ = ["empty_home", "stocked_home"]


@pytest.mark.parametrize("run_id", STORED)
def test_a_released_run_fits_80_columns_with_every_leading_figure(
    stocked_home, run_id, monkeypatch, capsys
):
    monkeypatch.setattr(terminal.out, "_width", 80)
    monkeypatch.setattr(terminal.out, "_force_terminal", True)
    monkeypatch.setattr(terminal.out, "_color_system", None)
    print_summary(run := wdmsim.open_run(run_id))
    printed = capsys.readouterr().out
    assert max(map(len, printed.splitlines())) <= 80
    assert "…" not in printed
    words = " ".join(printed.split())
    assert run.answer in words
    assert all(f"{f.label} {f.text}" in words for f in figures_of(run) if f.leads)


def test_caveats_follow_the_answer_once_and_printing_needs_no_pandas(tmp_path):
    (file := tmp_path / "ring.toml").write_text(to_toml(wdmsim.load(scenario(LINKS, SERVICES, 2))))
    command = [sys.executable, "-X", "importtime", "-m", "wdmsim", "forecast", file, "--years", "1"]
    both = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    lines = [line for line in both.stdout.splitlines() if not line.startswith("import time:")]
    assert lines[2] == f"Warning: {UNPLACED}"
    assert lines[3].startswith(f"Warning: {EXPOSED}")
    assert both.stdout.count(EXPOSED) == 1
    assert not {"pandas", "plotly"} & set(both.stdout.split())
