"""`wdmsim forecast` and `wdmsim fits`."""

import json

import pytest

import wdmsim
from tests.studies.forecast.cases import scenario, service
from wdmsim.api import rerun
from wdmsim.cli.main import main

GROWING = scenario(["AB"], [service("AB", 10)], growth=1, name="[b]Link[/b]")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """`run("forecast", ...)` on GROWING gives the exit code and both outputs."""
    (file := tmp_path / "growing.json").write_text(json.dumps(GROWING))
    monkeypatch.setenv("WDMSIM_HOME", str(tmp_path / "home"))

    def command(name, *arguments):
        monkeypatch.setattr("sys.argv", ["wdmsim", name, str(file), *arguments])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return command


def test_the_json_is_that_of_the_function_and_of_the_saved_run(run):
    for arguments, result in [
        (["forecast", "--years", "2"], wdmsim.forecast(GROWING, 2)),
        (["forecast", "--growth", "10%,0.2"], wdmsim.forecast(GROWING, growth=[0.1, 0.2])),
        (["fits", "A", "B", "--gbps", "400"], wdmsim.fits(GROWING, "A", "B", 4)),
    ]:
        code, out, _ = run(*arguments, "--json", "--save")
        document = json.loads(out)
        assert code == 0
        assert wdmsim.open_run(document["run"]).to_dict() == document
        assert rerun(document.pop("run")).to_dict() == result.to_dict() == document


def test_a_forecast_prints_its_answer_and_its_orders(run):
    _, out, _ = run("forecast", "--years", "2")
    assert out.splitlines()[:2] == [
        "[b]Link[/b] · Forecast to January 2029",
        "By January 2029, buy 3 fiber pairs, proven least.",
    ]
    assert out.count("In time") == 3
    _, out, _ = run("forecast", "--years", "2", "--plans", "kept")
    kept = "A–B runs out first, in April 2027; light 3 pairs by January 2029, at a cost of 3."
    assert (out.splitlines()[1], out.count("In time")) == (kept, 3)


def test_an_order_that_does_not_fit_is_an_answer_and_no_error(run):
    code, out, _ = run("fits", "A", "B")
    assert code == 0
    assert "No: A–B is full; the cheapest fix is to light a pair on A–B" in out


@pytest.mark.parametrize("arguments", [["forecast", "--years", "0"], ["fits", "A", "Q"]])
def test_bad_input_exits_2_with_a_message(run, arguments):
    code, out, err = run(*arguments)
    assert (code, out) == (2, "")
    assert err.startswith("Error: ")


@pytest.mark.parametrize("name", ["then.toml", "then.xlsx"])
def test_the_network_of_a_date_is_written_with_its_pairs_and_circuits(run, name, tmp_path):
    file = tmp_path / name
    code, _, err = run("forecast", "--years", "1", "--as-of", "2029-02-15", "--out", str(file))
    then = wdmsim.load(file)  # ten circuits have doubled twice, on ten channels
    assert (code, err.strip()) == (0, f"Wrote {file}")
    assert (str(then.start.date()), then.network.links[0].fibers) == ("2029-01-01", 4)
    assert sorted(s.wavelength for s in then.traffic.services) == sorted([*range(10)] * 4)


@pytest.mark.parametrize("name", ["plan.toml", "plan.xlsx"])
def test_a_plan_is_written_on_its_channels(run, name, tmp_path):
    goal = "--objective", "min-added-fibers", "--set", "network.wavelengths=4", "--json"
    code, out, err = run("plan", *goal, "--out", str(file := tmp_path / name))
    built, planned = wdmsim.load(file), json.loads(out)["lightpaths"]
    assert (code, err.strip()) == (0, f"Wrote {file}")
    assert built.network.links[0].fibers == 3
    assert all(service.pinned and service.route for service in built.traffic.services)
    assert [s.wavelength + 1 for s in built.traffic.services] == [p["wavelength"] for p in planned]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--as-of 2028-01-01", "give a file with --out"),
        ("--as-of 2020-01-01 --out x.toml", "before the forecast starts"),
        ("--as-of soon --out x.toml", "is not a date"),
        ("--out x.csv", "end the name in .toml"),
    ],
)
def test_a_bad_date_or_name_writes_nothing(run, line, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, out, err = run("forecast", *line.split())
    assert (code, out, list(tmp_path.glob("x.*"))) == (2, "", [])
    assert words in err
