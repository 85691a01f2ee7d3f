import json
from importlib.resources import files
from pathlib import Path

import pytest

import wdmsim
from tests.formats import samples
from tests.formats.samples import links_of, read, refusal, upload, workbook

FILES = Path(__file__).parent.parent / "files"


def file(name, settings=None):
    return wdmsim.load(FILES / name, settings)


def on_bowtie(name, **settings):
    return file("gnpy-bowtie-net.json", {"traffic.services": str(FILES / name), **settings})


@pytest.mark.parametrize(
    ("name", "sites", "links", "km"),
    [
        ("distance-matrix-3.txt", 3, 3, 290),
        ("distance-matrix.txt", 4, 4, 350),
        ("distance-matrix-labelled.csv", 4, 4, 350),
        ("weight-edges.csv", 3, 3, 1370),
        ("plane-lengths.json", 3, 2, 180),
        ("src-dst.json", 3, 2, 200),
        ("anycast.n2p", 3, 2, 600),
        ("gnpy-two-routes.xlsx", 2, 2, 260),
    ],
)
def test_a_file_gives_its_sites_links_and_length(name, sites, links, km):
    network = file(name).network
    assert (len(network.sites), network.fibers.tolist(), network.km.sum()) == (
        sites,
        [1] * links,
        km,
    )


@pytest.mark.parametrize(
    "text",
    [
        "0 5 inf\n5 0 7\ninf 7 0\n",
        "0.00e+00 5.00e+00 0.00e+00\n5.00e+00 0.00e+00 7.00e+00\n0.00e+00 7 0.00e+00\n",
        "0,5,0\n0,0,7\n0,0,0\n",
        "Lengths\n0;5,0;99999\n5,0;0;7\n99999;7;0\n",
        "[[0, 5, -1], [5, 0, 7], [-1, 7, 0]]",
        ",1,2,3\n1,,5,\n2,5,,7\n3,,7,\n",
        "m,1,2,3\n1,-,5000,-\n2,,-,7000\n3,,,-\n",
        workbook(Distances=[[None, 1, 2, 3], [1, 0, 5, 0], [2, 5, 0, 7], [3, 0, 7, 0]]),
    ],
    ids=lambda text: "",
)
def test_distance_matrices_read_alike_however_they_are_typed(text):
    assert links_of(read(text)) == [("1", "2", 5, 1), ("2", "3", 7, 1)]


def test_a_square_is_traffic_beside_a_network_or_if_it_says_so():
    square = ",Bonn,NA\nBonn,0,5\nNA,5,0\n"
    assert upload(links_csv=samples.LINKS, m_csv=square).scenario.traffic.matrix is not None
    assert "there are no links" in str(refusal(upload, traffic_csv=square))
    assert links_of(read("0 1 1\n1 0 0\n1 0 0\n")) == [("1", "2", None, 1), ("1", "3", None, 1)]


def test_a_label_that_differs_down_and_across_is_a_caveat():
    square = "km,Ash,Birch,Cedar\nAsh,0,5,6\nBirch,5,0,7\nCeder,6,7,0\n"
    assert 'further sites: "Ceder"' in read(square).caveats[0]


def test_a_links_stated_capacity_gives_the_channels():
    assert file("capacity80.n2p").network.wavelengths == 80
    assert '"capacity"' in file("anycast.n2p").caveats[0]
    links = [{"src": 0, "dst": 1, "slots": 8}, {"src": 1, "dst": 2, "slots": 6}]
    network = read(json.dumps({"nodes": [{"id": i} for i in range(3)], "links": links})).network
    assert network.usable().sum(axis=1).tolist() == [8, 6]


def test_lengths_that_topohub_derived_from_pixels_are_left_out():
    assert not read(
        files("topohub").joinpath("data/sndlib/ta1.json").read_bytes()
    ).network.lengths_known


def test_json_lists_of_traffic_and_of_links_are_tables():
    assert file("json-demands.json").traffic.matrix.weight.tolist() == [300]
    assert links_of(file("json-list.json")) == [("Ash", "Birch", None, 1)]
    graph = json.loads(samples.NODE_LINK)
    graph["services"] = [{"source": 0, "target": 2, "count": 2, "route": [0, 1, 2]}]
    (service,) = read(json.dumps({"topology": graph})).traffic.services
    assert (service.count, service.route) == (2, (0, 2))


@pytest.mark.parametrize(
    "text", ['{"features": 1}', "[1, 2]", '[{"x": 1}]', "[[], []]", '{"name": "a", "b": 1}']
)
def test_other_json_has_an_unknown_format(text):
    assert "its format is unknown" in str(refusal(read, text))


def test_gnpys_api_form_holds_a_network_and_its_requests():
    assert file("gnpy-api.json").network == file("gnpy-bowtie-net.json").network
    both = {
        "gnpy-network-topology:topology": json.loads(samples.GNPY_NETWORK),
        "gnpy-path-computation:services": json.loads(samples.GNPY_SERVICES),
    }
    assert len(read(json.dumps({"gnpy-api:api": both})).traffic.services) == 3


def test_gnpy_nodes_to_include_and_exclude_are_via_and_avoid():
    for name, key, sites in ("gnpy-via.json", "via", "CE"), ("gnpy-exclude.json", "avoid", "M"):
        scenario = on_bowtie(name)
        listed = getattr(scenario.traffic.services[0], key)
        assert [scenario.network.site_names[site] for site in listed] == list(sites)


def test_a_gnpy_mode_without_its_library_is_a_caveat():
    assert any("Voyager mode 2 at 75 GHz" in line for line in on_bowtie("gnpy-400g.json").caveats)


def test_node_disjoint_requests_make_protection_share_no_site():
    assert on_bowtie("gnpy-node-disjoint.json").policy.site_disjoint
    refused = on_bowtie("gnpy-node-disjoint.json", **{"policy.site_disjoint": False})
    assert not refused.policy.site_disjoint
    assert "may share one" in refused.caveats[-1]


def test_disjoint_gnpy_requests_keep_both_their_routes():
    head = ["route id", "Source", "Destination", "routing: disjoint from", "routing: path"]
    requests = [head, [1, "A", "B", 2, "hut"], [2, "A", "B", 1, "splice"]]
    scenario = read(workbook(**samples.GNPY_SHEETS | {"Service": requests}))
    (service,) = scenario.traffic.services
    assert (service.route, service.protection_route) == ((0,), (2,))
    assert scenario.network.links[0].course == ((2.5, 48.1), (3, 48.5), (3.5, 48.9))


def test_gnpy_json_lines_through_different_huts_are_diverse():
    elements = [{"uid": city, "type": "Roadm"} for city in "AB"]
    hops = []
    for hut, (a, z) in ((hut, ends) for hut in ("north", "south") for ends in ("AB", "BA")):
        place = {"location": {"city": hut}}
        elements.append({"uid": f"{a} {hut}", "type": "Edfa", "metadata": place})
        hops += [(a, f"{a} {hut}"), (f"{a} {hut}", z)]
    connections = [{"from_node": a, "to_node": z} for a, z in hops]
    network = read(json.dumps({"elements": elements, "connections": connections})).network
    assert network.ducts == {"A–B via north": (0,), "A–B via south": (1,)}


@pytest.mark.parametrize("name", ["gnpy-degree2.xlsx", "gnpy-untyped-ring.xlsx"])
def test_a_site_that_gnpy_takes_for_an_amplifier_is_told_to_be_a_roadm(name):
    assert "the type ROADM" in str(refusal(file, name))
