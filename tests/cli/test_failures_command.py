"""`wdmsim failures`."""

import json

import pytest

import wdmsim
from tests.studies.failures.cases import RING
from tests.studies.forecast.cases import scenario, service
from wdmsim.cli.main import main

FULL = scenario(RING, [service("AB", 2), service("CD")], 2, name="[b]Ring[/b]")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """`run(...)` on FULL gives the exit code and both outputs."""
    (file := tmp_path / "ring.json").write_text(json.dumps(FULL))
    monkeypatch.setenv("WDMSIM_HOME", str(tmp_path / "home"))

    def command(*arguments):
        monkeypatch.setattr("sys.argv", ["wdmsim", "failures", str(file), *arguments])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return command


def test_the_json_is_that_of_the_function_and_of_the_saved_run(run):
    code, out, err = run(
        "--kind", "link", "--set", "policy.restoration=reroute", "--json", "--save"
    )
    printed, restoring = json.loads(out), wdmsim.load(FULL, {"policy.restoration": "reroute"})
    assert (code, printed) == (0, wdmsim.open_run(printed["run"]).to_dict())
    assert printed == wdmsim.failures(restoring, "link").to_dict() | {"run": printed["run"]}
    worst = {"kind": "link", "name": "A–B", "links": [["A", "B"]], "hit": 2, "protected": 0}
    worst |= {"restored": 1, "lost": 1, "lost_gbps": 100, "lost_transit": 1}
    assert printed["failures"][0].items() >= worst.items()
    assert len(printed["failures"]) == 4
    assert "diversity is unverified" in err


def test_the_summary_opens_with_the_answer(run):
    assert run()[1].splitlines()[:2] == [
        "[b]Ring[/b] · Single link, duct and site failures",
        "The worst cut is A–B: 2 lightpaths lost without restoration, and 1 with it.",
    ]
    assert "Light 2 pairs on 2 links" in run()[1]
    assert "Extra fibers" not in run("--no-extra-fibers")[1]
    assert "There is no duct to cut." in run("--kind", "duct")[1]


def test_an_unknown_kind_exits_2_and_suggests_the_nearest(run):
    code, out, err = run("--kind", "sites")
    assert (code, out) == (2, "")
    assert '"site"' in err
