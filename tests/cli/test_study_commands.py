"""`wdmsim compare`, `sweep`, `capacity` and `dimension`."""

import json
import re

import pytest

import wdmsim
from tests.store.samples import empty_home
from tests.studies.networks import one_link
from wdmsim.api import rerun
from wdmsim.cli import terminal
from wdmsim.cli.main import main
from wdmsim.formats.scenario_writer import to_toml

__all__ = ["empty_home"]
pytestmark = pytest.mark.usefixtures("empty_home")

BASE = one_link(2, 2, 2_000, name="[b]Two[/b]")
WIDER = wdmsim.load(BASE, {"name": "Four", "network.wavelengths": 4})
STUDIES = {
    "compare base.toml wider.toml": lambda: wdmsim.compare(BASE, WIDER),
    "compare base.toml wider.toml --years 1": lambda: wdmsim.compare(BASE, WIDER, years=1),
    "sweep base.toml --vary traffic.erlangs=1,2 --precision 50% --workers 2": lambda: wdmsim.sweep(
        BASE, {"traffic.erlangs": [1, 2]}, precision=0.5
    ),
    "capacity base.toml --blocking 0.5": lambda: wdmsim.capacity(BASE, 0.5),
    "dimension base.toml --blocking 20%": lambda: wdmsim.dimension(BASE, 0.2),
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """`run("capacity base.toml")` gives the exit code and both outputs."""
    monkeypatch.chdir(tmp_path)
    for name, scenario in ("base", BASE), ("wider", WIDER):
        (tmp_path / f"{name}.toml").write_text(to_toml(scenario))

    def command(line):
        monkeypatch.setattr("sys.argv", ["wdmsim", *line.split()])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return command


@pytest.mark.parametrize("line", STUDIES)
def test_the_json_is_that_of_the_function_and_of_the_saved_run(run, line):
    code, out, _ = run(f"{line} --json --save")
    document = json.loads(out)
    assert code == 0
    assert wdmsim.open_run(document["run"]).to_dict() == document
    assert rerun(document.pop("run")).to_dict() == STUDIES[line]().to_dict() == document


def test_a_study_prints_its_answer_first_and_names_as_they_are(run):
    _, out, _ = run("dimension base.toml --blocking 0.2")
    title, answer, *_ = out.splitlines()
    assert title == "[b]Two[/b] · What to light for 20% blocking"
    assert answer.startswith("Light 1 pair on 1 link, at a cost of 1: blocking falls from ")


def test_a_narrow_window_drops_the_last_columns_and_says_so(run, monkeypatch):
    monkeypatch.setattr(terminal.out, "_width", 66)
    _, out, _ = run("compare base.toml wider.toml")
    assert re.search(r"A wider window also shows: .*Moves\.", out)
    assert ["Four", "Channels", "a", "fiber", "2", "4"] in map(str.split, out.splitlines())


def test_a_sweep_without_requests_does_not_pass_for_one_without_blocking(run):
    _, out, _ = run("sweep base.toml --set traffic.erlangs=0 --vary policy.k=1,2")
    assert "No requests were offered" in out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compare base.toml wider.toml --years 1 --scheduler x", "years or a scheduler"),
        ("sweep base.toml --vary traffic.erlangs", "write table.key=v1,v2"),
        ("sweep base.toml --vary traffic.erlang=1", "traffic.erlang=1: traffic.erlang: unknown"),
        ("capacity base.toml --blocking 1", "such as 0.01 for 1%"),
        ("capacity base.toml --blocking few", "such as 0.01 or 1%"),
        ("dimension base.toml --workers 0", "workers: give a whole number"),
    ],
)
def test_bad_input_exits_2_with_a_message(run, line, message):
    code, out, err = run(line)
    assert (code, out) == (2, "")
    assert message in err
