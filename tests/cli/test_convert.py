import pytest
from typer.testing import CliRunner

import wdmsim
from tests.formats.samples import links_of
from wdmsim.cli.main import commands
from wdmsim.formats.writers import WRITERS


def run(*arguments):
    return CliRunner().invoke(commands, [*map(str, arguments)], catch_exceptions=False)


@pytest.mark.parametrize("suffix", [".toml", ".xlsx", ".graphml", ".json", ".CSV"])
def test_the_ending_picks_a_format_that_reads_back(suffix, tmp_path):
    run("convert", "nsfnet", out := tmp_path / f"out{suffix}", "--set", "network.fibers=2")
    assert links_of(wdmsim.load(out)) == links_of(wdmsim.load("nsfnet", {"network.fibers": 2}))


def test_json_is_gnpy_s_unless_a_scenario_is_asked_for(tmp_path):
    run("convert", "nsfnet", out := tmp_path / "out.json")
    assert '"Roadm"' in out.read_text()
    run("convert", "nsfnet", out, "--to", "json")
    assert wdmsim.load(out).traffic.erlangs == wdmsim.load("nsfnet").traffic.erlangs > 0


@pytest.mark.parametrize(
    ("source", "name", "words"),
    [
        ("nsfnet", "out.pdf", ".graphml"),
        ("nsfnet", "no/out.toml", "cannot be written"),
        ("france", "out.json", "length"),
    ],
)
def test_a_failure_names_its_cause_and_leaves_no_file(source, name, words, tmp_path):
    with pytest.raises(wdmsim.InputError, match=words):
        run("convert", source, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_the_template_loads_and_never_replaces_a_file(tmp_path):
    run("template", out := tmp_path / "mine.xlsx")
    assert len(wdmsim.load(out).network.sites) == 4
    with pytest.raises(wdmsim.InputError, match="exists"):
        run("template", out)


def test_the_help_names_every_format():
    words = " ".join(run("convert", "--help").output.split())
    assert [
        name for name, writer in WRITERS.items() if f"{name}: {writer.title}" not in words
    ] == []
