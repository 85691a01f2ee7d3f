"""Other people's files, kept outside the project under $WDMSIM_TEST_DATA."""

import csv
import os
from pathlib import Path

import pytest

from wdmsim.formats.scenario_reader import read_scenario
from wdmsim.formats.survey import Survey, read_for_survey, survey

DATA = Path(os.environ.get("WDMSIM_TEST_DATA", "no test data"))


def rows(index):
    path = DATA / index
    return list(csv.DictReader(path.read_text().splitlines())) if path.is_file() else []


@pytest.mark.parametrize("row", rows("formats/expected.csv"), ids=lambda row: row["file"])
def test_each_public_file_gives_its_independent_counts(row):
    found = read_for_survey(DATA / "formats" / row["file"])
    found = found if isinstance(found, Survey) else survey(found)
    counts = found.sites, found.links, found.fibers - found.links, found.demands
    assert counts == tuple(int(row[key]) for key in ("sites", "links", "parallel", "demands"))
    assert found.stated_km == (float(row["total_km"]) if row["total_km"] else None)


@pytest.mark.parametrize("row", rows("rwa/best-known.csv")[::4], ids=lambda row: row["name"])
def test_each_rwa_benchmark_gives_its_published_size(row):
    scenario = read_scenario(DATA / "rwa" / row["file"]).scenario
    network = scenario.network
    sizes = len(network.sites), network.resource_count, len(scenario.traffic.services)
    assert sizes == tuple(int(row[key]) for key in ("nodes", "arcs", "requests"))
