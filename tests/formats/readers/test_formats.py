import json

import networkx as nx
import pytest

from tests.formats import samples
from tests.formats.samples import links_of, load, read, refusal, upload, workbook
from wdmsim.formats.scenario_reader import read_scenario, require_services

KM_A_DEGREE = 111.19


def warned(scenario, *words):
    return all(any(word in warning for warning in scenario.warnings) for word in words)


def test_gml_keeps_duplicate_labels_apart_and_says_what_it_merged_and_dropped():
    scenario = read(samples.GML)
    assert scenario.network.site_names == ("Köln", "Bonn", "Bonn (2)", "Island")
    assert links_of(scenario) == [
        ("Köln", "Bonn", pytest.approx(25.3, abs=0.1), 1),
        ("Bonn", "Bonn (2)", 7, 2),
    ]
    assert warned(scenario, "uplicate", "self-loops", "Parallel", "isolated", "coordinates")


def test_a_numbered_duplicate_never_takes_a_name_that_is_in_use():
    nodes = [{"id": i, "name": name} for i, name in enumerate(["A", "A", "A (2)"])]
    scenario = read(json.dumps({"nodes": nodes, "links": [{"source": 0, "target": 1}]}))
    assert scenario.network.site_names == ("A", "A (3)", "A (2)")


def test_graphml_applies_defaults_and_units_and_pairs_directions():
    scenario = read(samples.GRAPHML)
    assert links_of(scenario) == [("A", "B", 16.09344, 1), ("B", "C", 160.9344, 1)]
    assert warned(scenario, "one-way")


@pytest.mark.parametrize("lines", [nx.generate_gml, nx.generate_graphml, nx.generate_edgelist])
def test_what_networkx_writes_reads_as_the_same_graph(lines):
    graph = nx.relabel_nodes(nx.petersen_graph(), lambda node: f"n{node}")
    nx.set_edge_attributes(graph, {edge: 10.5 + i for i, edge in enumerate(graph.edges)}, "km")
    found = {frozenset((a, z)): km for a, z, km, _ in links_of(read("\n".join(lines(graph))))}
    assert found == {frozenset((a, z)): km for a, z, km in graph.edges(data="km")}


def test_a_networkx_graph_is_a_scenario_or_a_topology():
    graph = nx.MultiGraph([(1, 2, {"length": 5}), (1, 2, {"length": 5}), (2, 3, {"fibers": 4})])
    expected = [("1", "2", 5, 2), ("2", "3", None, 4)]
    assert links_of(read_scenario(graph).scenario) == expected
    assert links_of(load(network={"topology": graph, "wavelengths": 8})) == expected


def test_a_computed_layout_is_not_taken_for_a_map():
    scenario = read_scenario(nx.random_geometric_graph(8, 2, seed=1)).scenario
    assert not scenario.network.geographic
    assert not scenario.network.lengths_known


def test_sndlib_demands_add_up_one_way_and_the_larger_way_counts():
    scenario = read(samples.SNDLIB_NATIVE)
    assert scenario.network.links[0].km == pytest.approx(KM_A_DEGREE, abs=0.01)
    assert [(s.gbps, s.count) for s in scenario.traffic.services] == [(210, 3)]
    simplex = read(samples.SNDLIB_NATIVE, {"network.lightpaths": "simplex"})
    assert [s.gbps for s in simplex.traffic.services] == [210, 150]


def test_demands_shape_a_stated_load_and_do_not_stand_as_well():
    traffic = read(samples.SNDLIB_NATIVE, {"traffic.erlangs": 5}).traffic
    assert traffic.services == ()
    assert (traffic.matrix.a.tolist(), traffic.matrix.z.tolist()) == ([0], [2])


def test_demands_without_a_unit_become_services_only_once_it_is_given():
    draft = upload(file=samples.SNDLIB_XML)
    assert draft.scenario.traffic.services == ()
    assert "demand_unit_gbps" in str(refusal(require_services, draft.scenario))
    answered = read(samples.SNDLIB_XML, draft.questions[0].answers["10 Gb/s"])
    assert [s.count for s in answered.traffic.services] == [3]


def test_pixels_give_a_diagram_and_no_lengths():
    network = read(samples.SNDLIB_XML).network
    assert (network.sites[0].x, network.sites[0].y, network.sites[0].lat) == (10.5, -20, None)
    assert network.links[0].km is None


def test_net2plan_takes_its_lowest_layer_and_risk_groups_keep_links_apart():
    draft = upload(file=samples.NET2PLAN)
    links = draft.scenario.network.links
    assert [(k.km, k.ducts) for k in links] == [(500, ("SRG 30",)), (620, ("SRG 31",))]
    assert [s.count for s in draft.scenario.traffic.services] == [3]
    assert draft.demands_read == 2


def test_net2plan_version_1_refers_to_nodes_and_links_by_position():
    scenario = read(samples.NET2PLAN_1)
    assert links_of(scenario) == [("A", "B", 9, 1)]
    assert scenario.network.links[0].ducts == ("SRG 0",)


def test_node_link_positions_are_longitude_first():
    scenario = read(samples.NODE_LINK)
    assert (scenario.network.sites[0].lon, scenario.network.sites[0].lat) == (7.5, 50.5)
    assert scenario.traffic.matrix.weight.tolist() == [4]


def test_an_rwa_benchmark_is_simplex_with_one_service_a_request():
    scenario = read(samples.RWA)
    assert scenario.network.simplex
    assert links_of(scenario) == [("0", "1", None, 1), ("1", "2", None, 1)]
    assert [(s.a, s.z, s.count) for s in scenario.traffic.services] == [
        (0, 2, 1),
        (2, 0, 1),
        (0, 2, 1),
    ]


def test_a_topology_s_channel_plan_holds_unless_the_scenario_states_its_own():
    files = {"s_toml": 'network.topology = "n.txt"', "n_txt": samples.RWA}
    assert upload(**files).scenario.network.simplex
    assert not upload({"network.lightpaths": "duplex"}, **files).scenario.network.simplex


@pytest.mark.parametrize(
    "text",
    [
        "A B 80.5\nB C 9\n",
        "A,B,80.5\nB,C,9\n",
        "A;B;80,5\r\nB;C;9\r\n",
        '"A","B","80.5"\n"B","C","9"\n',
        "My links\n\n A \t B \t 80.5\nB\tC\t9 # short\n",
        "3 2\nA B 80,5\nB C 9\n",
        "A B 80.5\nB A 80.5\nB C 9\nC B 9\n",
        "source target km\nA B 80.5\nB C 9\n",
    ],
)
def test_edge_lists_read_alike_however_they_are_typed(text):
    assert links_of(read(text)) == [("A", "B", 80.5, 1), ("B", "C", 9, 1)]


def test_an_edge_list_s_count_includes_sites_that_no_link_names():
    assert read(samples.EDGE_LIST).network.site_names == ("1", "2", "3", "4")


def test_gnpy_spans_add_up_and_twin_disjoint_requests_are_one_protected_service():
    draft = upload(net_json=samples.GNPY_NETWORK, requests_json=samples.GNPY_SERVICES)
    scenario = draft.scenario
    assert links_of(scenario) == [("A", "B", 75, 1), ("B", "C", 20, 1)]
    assert [(s.name, s.count, s.route, s.protected) for s in scenario.traffic.services] == [
        ("routed", 2, (0, 2), False),
        ("main", 1, (), True),
        ("other", 1, (), False),
    ]
    assert draft.demands_read == 4
    assert warned(scenario, "not kept disjoint")


def test_gnpy_yang_json_reads_like_the_older_form():
    text = samples.GNPY_NETWORK.replace('"type": "', '"type": "gnpy-network-topology:')
    wrapped = f'{{"gnpy-network-topology:topology": {text}}}'
    assert links_of(read(wrapped)) == links_of(read(samples.GNPY_NETWORK))


def test_a_gnpy_workbook_s_huts_pick_among_parallel_lines():
    scenario = read(workbook(**samples.GNPY_SHEETS))
    assert links_of(scenario) == [("A", "B", 111, 1), ("A", "B", 140, 1), ("B", "C", 30, 1)]
    assert [k.ducts for k in scenario.network.links] == [("north",), ("south",), ()]
    assert [(s.count, s.route) for s in scenario.traffic.services] == [(3, (2, 4)), (1, ())]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (samples.GML[:-3], "cut short"),
        (samples.GML.replace("target 1", "target 9"), 'no node "9"'),
        (samples.GRAPHML[:-12], "not valid XML"),
        (
            samples.SNDLIB_NATIVE.replace("( B C )", "( B Cc )"),
            'line 12: there is no node "Cc". Did you mean "C"?',
        ),
        (samples.SNDLIB_XML.replace(">25<", ">2,5<"), "decimal point"),
        (samples.NET2PLAN.replace('"500"', '"-5"'), "link 4: km should be at least 0"),
        (samples.RWA[:-4], "promises 4 arcs and 3 requests"),
        (samples.EDGE_LIST + "\n3 4 5", "promises 3 links"),
        (samples.GNPY_SERVICES, "no links"),
        ("<html><body/></html>", "format is unknown"),
        ("", "empty"),
    ],
)
def test_a_damaged_file_gets_a_message_that_names_the_cause(text, words):
    assert words in str(refusal(read, text))
