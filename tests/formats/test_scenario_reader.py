import json
import subprocess
import sys

import networkx as nx
import pytest

from tests.formats.samples import LINKS, links_of, load, read, refusal
from wdmsim.errors import InputError
from wdmsim.formats.builtin import builtin_names
from wdmsim.formats.folders import example_names
from wdmsim.formats.scenario_reader import read_scenario
from wdmsim.formats.settings import parse_settings
from wdmsim.model import limits

AB, BC = {"a": "A", "z": "B", "km": 10}, {"a": "B", "z": "C", "km": 20}
CHAIN = {"links": [AB, BC]}


def test_only_the_network_is_required_and_the_rest_has_its_default():
    scenario = load(network=CHAIN)
    assert (scenario.network.wavelengths, scenario.network.simplex) == (40, False)
    assert (scenario.traffic.holding_days, scenario.policy.k, scenario.run.seed) == (30, 5, 1)


@pytest.mark.parametrize("name", example_names())
def test_every_shipped_example_reads(name):
    assert read_scenario(name).scenario.network.links


@pytest.mark.parametrize(("text", "days"), [("6 h", 0.25), ("1 Y", 365), ("1,5 d", 1.5), (2, 2)])
def test_durations_are_days_or_text(text, days):
    assert load(network=CHAIN, traffic={"holding": text}).traffic.holding_days == days


@pytest.mark.parametrize(
    "data",
    [
        '[NETWORK]\nTopology = " Ring:4 "\nWavelengths\u00a0= 8',
        "[network]\r\ntopology = 'ring:4'\r\nwavelengths = 8.0".encode("utf-16"),
        '// saved\n{"network": {"topology": "ring:4", "wavelengths": 8, "reach_km": null}}',
        '```toml\nnetwork = { topology = "ring:4", wavelengths = 8 }\n```\n',
    ],
)
def test_an_untidy_scenario_reads_like_a_clean_one(data):
    network = read(data).network
    assert (len(network.links), network.wavelengths) == (4, 8)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"network": {"topology": "germany5"}}, 'Did you mean "germany50"?'),
        ({"network": {"topology": "ring"}}, "ring:SITES"),
        ({"network": {"topology": "ring:2"}}, "3 to 2,000 sites"),
        ({"network": {"topology": "missing.gml"}}, "missing.gml does not exist"),
        ({"network": {"topology": "ring:4", **CHAIN}}, "not both"),
        ({"network": {}}, "give a `topology`"),
        ({"network": {"links": []}}, "no links"),
        ({"network": CHAIN | {"wavelenghts": 8}}, 'Did you mean "wavelengths"?'),
        ({"network": CHAIN | {"erlangs": 8}}, "It belongs in [traffic]"),
        ({"network": CHAIN | {"wavelengths": 1025}}, "at most 1,024"),
        ({"network": CHAIN | {"reserved": [41]}}, "past the last"),
        ({"network": {"links": [AB, BC | {"km": "x"}]}}, "network.links[2].km: should be a number"),
        ({"network": {"links": [AB, {"a": "b", "z": "C"}]}}, '"b" is "B" elsewhere'),
        ({"network": {"links": [AB, {"a": "B", "z": "B"}]}}, "both ends"),
        ({"network": {"links": [{"a": "A", "z": "B"}], "reach_km": 5}}, "network.reach_km"),
        ({"traffic": {"erlangs": -1}}, "traffic.erlangs: should be at least 0"),
        ({"traffic": {"erlangs": float("nan")}}, "traffic.erlangs"),
        ({"traffic": {"erlangs": 1, "arrivals_per_day": 1}}, "only one of"),
        ({"traffic": {"matrix": "gravty"}}, 'Did you mean "gravity"?'),
        ({"traffic": {"matrix": "network"}}, "needs a topology with demands"),
        ({"traffic": {"matrix": []}}, "no pair has a weight"),
        ({"traffic": {"site_growth": {"D": 1}}}, 'no site "D"'),
        (
            {"traffic": {"services": [{"a": "A", "z": "C", "route": ["A", "C"]}]}},
            "services[1].route: no link joins",
        ),
        ({"traffic": {"services": [{"a": "A", "z": "B", "count": 1, "gbps": 1}]}}, "not both"),
        ({"traffic": {"services": [{"a": "A", "z": "B", "gbps": 1e12}]}}, "the limit is 1,000,000"),
        ({"events": [{"at": 1, "add_fiber": ["A", "C"]}]}, "events[1]: no link joins"),
        ({"run": {"requests": 1, "duration": 1}}, "not both"),
        ({"format": 3}, "Upgrade wdmsim"),
    ],
)
def test_a_wrong_scenario_gets_a_message_that_names_the_place_and_the_fix(tables, words):
    assert words in str(refusal(load, **{"network": CHAIN} | tables))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[traffic]\nerlangs = 1,5", "decimals with a point"),
        ("[network]\ntopology = germany50", "quotes"),
        ("[network]\ntopology = “ring:4”", "straight quotes"),
        ('{"run": {"seed": 1, "seed": 2}}', "given twice"),
    ],
)
def test_a_syntax_error_names_its_likely_cause(text, words):
    assert words in str(refusal(read, text))


def test_mistakes_come_together_with_their_keys_as_data():
    error = refusal(load, network={"links": [AB, BC | {"fibers": -1}]}, policy={"k": 0})
    assert [m.place.path for m in error.mistakes] == [
        ("network", "links", 1, "fibers"),
        ("policy", "k"),
    ]


def test_a_list_past_its_limit_is_refused_before_its_entries_are_checked():
    error = refusal(load, network={"links": [None] * (limits.MAX_LINKS + 1)})
    assert [m.message for m in error.mistakes] == ["has 20,001 entries; the limit is 20,000."]


def test_parallel_links_merge_unless_their_ducts_differ():
    links = [AB, AB | {"km": 12, "fibers": 2}, AB | {"ducts": ["d"]}]
    assert links_of(load(network={"links": links})) == [("A", "B", 12, 3), ("A", "B", 10, 1)]


def test_changes_add_edit_and_remove_links():
    changes = [
        {"a": "A", "z": "C", "km": 5},
        {"a": "B", "z": "A", "fibers": 3},
        {"a": "B", "z": "C", "remove": True},
    ]
    assert links_of(load(network=CHAIN | {"changes": changes})) == [
        ("A", "B", 10, 3),
        ("A", "C", 5, 1),
    ]


def test_fit_leaves_stated_fibers_alone():
    draft = read_scenario({"network": {"links": [AB | {"fibers": 2}, BC], "fibers": "fit"}})
    assert draft.links_to_fit == (1,)


def test_a_scenario_states_only_what_differs_from_its_base_and_paths_follow_their_file(tmp_path):
    (tmp_path / "today").mkdir()
    (tmp_path / "today" / "links.csv").write_text(LINKS)
    base = {
        "network": {
            "topology": "links.csv",
            "changes": [{"a": "Köln", "z": "NA"}],
            "wavelengths": 8,
        },
        "traffic": {"erlangs": 5, "site_growth": {"Bonn": 1}},
        "run": {"duration": 9},
    }
    upper = {
        "base": "today\\base.json",
        "network": {"changes": [{"a": "Bonn", "z": "101"}]},
        "traffic": {"arrivals_per_day": 2},
    }
    (tmp_path / "today" / "base.json").write_text(json.dumps(base))
    (tmp_path / "next.json").write_text(json.dumps(upper))
    settings = parse_settings(
        ["run.requests=7", "traffic.site_growth.NA=2", "engine.actions=[size]"]
    )
    scenario = read_scenario(tmp_path / "next.json", settings).scenario
    assert (scenario.name, len(scenario.network.links), scenario.network.wavelengths) == (
        "next",
        6,
        8,
    )
    assert (scenario.traffic.erlangs, scenario.traffic.site_growth) == (60, {1: 1, 2: 2})
    assert (scenario.run.requests, scenario.run.duration) == (7, None)
    assert scenario.engine.actions == ("size",)


def test_a_cycle_of_bases_is_refused(tmp_path):
    (tmp_path / "a.toml").write_text('base = "b.toml"')
    (tmp_path / "b.toml").write_text('base = "a.toml"')
    assert "never ends" in str(refusal(read_scenario, tmp_path / "a.toml"))


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("germny", 'Did you mean "germany"?'),
        (".", "not a file"),
        ("x\0y", "does not exist"),
        ("x." * 3000, "cannot be read"),
        (5, "found int"),
    ],
    ids=lambda value: "",
)
def test_a_source_that_cannot_be_opened_is_named(source, words):
    assert words in str(refusal(read_scenario, source))


@pytest.mark.parametrize(
    ("text", "graph"),
    [
        ("chain:5", nx.path_graph(5)),
        ("ring:6", nx.cycle_graph(6)),
        ("star:5", nx.star_graph(4)),
        ("spider:2:3", nx.path_graph(7)),
        ("binary-tree:15", nx.balanced_tree(2, 3)),
        ("grid:3x4", nx.grid_2d_graph(3, 4)),
    ],
)
def test_generators_make_the_graphs_that_networkx_does(text, graph):
    made = nx.Graph([link[:2] for link in links_of(load(network={"topology": text}))])
    assert nx.is_isomorphic(made, graph)


@pytest.mark.parametrize(("text", "links"), [("tree:30", 29), ("mesh:30:55", 55)])
def test_random_topologies_are_connected_and_follow_their_seed(text, links):
    first, again, other = (links_of(load(network={"topology": f"{text}:{s}"})) for s in (1, 1, 2))
    graph = nx.Graph([link[:2] for link in first])
    assert (len(graph), graph.number_of_edges(), nx.is_connected(graph)) == (30, links, True)
    assert first == again != other


def test_built_in_topologies_have_lengths_only_where_their_coordinates_are_geographic():
    networks = {name: load(network={"topology": name}).network for name in builtin_names()[::7]}
    assert all(network.lengths_known == network.geographic for network in networks.values())
    germany, france = (load(network={"topology": name}).network for name in ("germany50", "france"))
    assert (len(germany.sites), len(germany.links), germany.geographic) == (50, 88, True)
    assert not france.lengths_known


def test_gravity_weighs_a_pair_by_its_sites_links():
    assert load(network=CHAIN, traffic={"matrix": "gravity"}).traffic.matrix.weight.tolist() == [
        2,
        1,
        2,
    ]


def test_reading_an_example_imports_no_heavy_library():
    code = (
        "import sys; from wdmsim.formats.scenario_reader import read_scenario as r; r('nsfnet');"
        "print({'pandas', 'networkx', 'openpyxl', 'xlrd', 'xlsxwriter'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_json_with_a_key_like_network_is_taken_for_a_scenario(tmp_path):
    file = tmp_path / "scenario.json"
    file.write_text('{"Network": {"topology": "ring:5"}}')
    assert len(read_scenario(file, None).scenario.network.links) == 5
    file.write_text('{"netwrok": {"topology": "ring:5"}}')
    with pytest.raises(InputError, match='Did you mean "network"'):
        read_scenario(file, None)
