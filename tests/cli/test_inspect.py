import json

import pytest
from typer.testing import CliRunner

from tests.formats import samples
from wdmsim.cli.main import commands
from wdmsim.errors import InputError


def inspect(source, *options):
    result = CliRunner().invoke(
        commands, ["inspect", str(source), *options], catch_exceptions=False
    )
    return json.loads(result.stdout) if "--json" in options else result.stdout


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (path := tmp_path / "file").write_text(text)
        return path

    return save


@pytest.mark.parametrize(
    ("source", "shape"),
    [
        ("chain:4", "chain"),
        ("ring:3", "ring"),
        ("star:4", "star"),
        ("spider:3:2", "spider"),
        ("binary-tree:7", "tree"),
        ("nsfnet", "mesh"),
    ],
)
def test_the_shape_is_the_narrowest_that_fits(source, shape):
    assert inspect(source, "--json")["shape"] == shape


def test_a_built_in_topology_has_its_published_counts():
    found = inspect("germany50", "--json")
    assert [found[key] for key in ("sites", "links", "fibers", "demands")] == [50, 88, 88, 662]


def test_links_are_pairs_joined_and_each_parallel_link_adds_its_length(saved):
    found = inspect(
        saved("a,z,km,fibers,duct\nX,Y,10,2,\nX,Y,11,1,\nX,Y,20,1,d\nV,W,5,1,\n"), "--json"
    )
    assert [found[key] for key in ("links", "fibers", "total_km", "components")] == [2, 5, 46, 2]


def test_a_length_from_coordinates_is_marked_and_an_unknown_one_is_null(saved):
    derived = inspect(saved(samples.SNDLIB_NATIVE), "--json")
    assert (derived["total_km"], derived["stated_km"]) == (pytest.approx(180.4, abs=0.1), None)
    assert any("coordinates" in warning for warning in derived["warnings"])
    assert inspect(saved(samples.SNDLIB_XML), "--json")["total_km"] is None


def test_a_file_of_services_alone_has_no_sites(saved):
    found = inspect(saved(samples.GNPY_SERVICES), "--json")
    assert (found["sites"], found["links"], found["demands"]) == (0, 0, 4)


def test_services_of_an_unknown_unit_are_counted_with_a_warning(tmp_path):
    book = samples.workbook(
        Links=[["a", "z"], ["X", "Y"]], Services=[["a", "z", "demand"], ["X", "Y", 7]]
    )
    (path := tmp_path / "book.xlsx").write_bytes(book)
    found = inspect(path, "--json")
    assert found["demands"] == 1
    assert "demand_unit_gbps" in found["warnings"][0]


def test_set_answers_a_question(saved):
    path = saved("Start,Ziel,km\nX,Y,5\n")
    with pytest.raises(InputError, match=r"files\.columns"):
        inspect(path)
    answers = ["--set", "files.columns.Start=a", "--set", "files.columns.Ziel=z"]
    assert "A chain of 2 sites and 1 link." in inspect(path, *answers)
