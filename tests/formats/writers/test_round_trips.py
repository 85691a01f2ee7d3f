import csv
import io

import networkx as nx
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.formats.samples import SCENARIO, links_of, load, read, refusal
from wdmsim.formats.scenario_reader import read_scenario
from wdmsim.formats.scenario_writer import to_document
from wdmsim.formats.writers import WRITERS
from wdmsim.formats.writers.template import template
from wdmsim.model.fields import clean

TRACE = {
    "traffic.trace": [{"arrival": 1 / 3, "holding": "5 h", "a": "007", "z": "NA"}],
    "events": [],
}


@pytest.mark.parametrize("name", ["toml", "json", "workbook"])
@pytest.mark.parametrize(
    "make",
    [
        lambda: read(SCENARIO),
        lambda: read(SCENARIO, TRACE),
        lambda: read_scenario("germany").scenario,
        lambda: read_scenario("spider:3:2").scenario,
    ],
)
def test_a_scenario_reads_back_the_same(name, make):
    scenario = make()
    again = read(WRITERS[name].write(scenario))
    assert to_document(again) == to_document(scenario)
    assert (again.network, again.events) == (scenario.network, scenario.events)
    assert again.traffic.services == scenario.traffic.services


@pytest.mark.parametrize("make", [lambda: read(SCENARIO), lambda: read_scenario("ring:5").scenario])
def test_graphml_holds_the_whole_network_and_networkx_reads_it(make):
    scenario = make()
    data = WRITERS["graphml"].write(scenario)
    assert read(data).network == scenario.network
    graph = nx.parse_graphml(data)
    assert tuple(graph) == scenario.network.site_names
    assert sorted(km for *_, km in graph.edges(data="km")) == sorted(scenario.network.km)


def test_csv_holds_the_links():
    scenario = read(SCENARIO)
    assert read(WRITERS["csv"].write(scenario)).network.links == scenario.network.links


def test_gnpy_json_holds_sites_lengths_and_lit_pairs():
    scenario = read_scenario("germany").scenario
    again = read(WRITERS["gnpy"].write(scenario))
    assert again.network.sites == scenario.network.sites
    assert links_of(again) == links_of(scenario)


def test_gnpy_json_is_refused_without_lengths():
    scenario = load(network={"links": [{"a": "A", "z": "B"}]})
    assert "km of A–B" in str(refusal(WRITERS["gnpy"].write, scenario))


def test_no_name_becomes_a_formula():
    scenario = read(SCENARIO)
    book = openpyxl.load_workbook(io.BytesIO(WRITERS["workbook"].write(scenario)))
    assert all(cell.data_type != "f" for sheet in book for row in sheet.rows for cell in row)
    assert book["Sites"]["A2"].value == "=1+1"
    rows = list(csv.reader(io.StringIO(WRITERS["csv"].write(scenario).decode())))
    assert rows[1][0] == "'=1+1"


NAMES = (
    st.one_of(
        st.text("'\"=+-@|,;[]<>&# ._xA1é\\", min_size=1, max_size=5),
        st.sampled_from(
            ["Total Oil", "Name", "A end", "none", "1.0", "_x0041_", "TRUE", "# 1", "---", "sum 2"]
        ),
    )
    .map(clean)
    .filter(bool)
)


@pytest.mark.parametrize("name", ["workbook", "graphml", "csv", "gnpy"])
@given(sites=st.lists(NAMES, min_size=3, max_size=3, unique_by=str.casefold), duct=NAMES)
def test_any_name_reads_back_as_written(name, sites, duct):
    links = [{"a": sites[i], "z": sites[i + 1], "km": 5, "ducts": [duct]} for i in (0, 1)]
    service = {"name": duct, "a": sites[0], "z": sites[2], "route": sites}
    scenario = load(network={"links": links}, traffic={"services": [service]})
    again = read(WRITERS[name].write(scenario))
    assert links_of(again) == links_of(scenario)
    if name != "gnpy":
        assert again.network == scenario.network
    if name == "workbook":
        assert again.traffic.services == scenario.traffic.services


def test_the_template_reads_without_a_warning():
    scenario = read(template())
    assert (len(scenario.network.links), scenario.warnings) == (5, ())
    assert [service.count for service in scenario.traffic.services] == [1, 4]
