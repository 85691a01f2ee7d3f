"""What each failure hits, and what restoration saves."""

from collections import Counter

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wdmsim
from tests.studies.failures.cases import PROTECTED, RING, entries, fate, meshes, restoring
from tests.studies.forecast.cases import on, scenario, service
from wdmsim.studies.failures.cutting import Cutter

PAIRS = st.lists(st.permutations("ABCDEF").map(lambda sites: sites[:2]), min_size=1, max_size=8)


@given(PAIRS)
def test_a_ring_with_spare_capacity_loses_nothing_to_any_link_cut(pairs):
    ring = ["AB", "BC", "CD", "DE", "EF", "FA"]
    study = wdmsim.failures(restoring(ring, list(map(service, pairs)), 16), "link")
    assert study.failures["lost"].tolist() == [0] * 6
    assert study.failures["restored"].sum() == study.lightpaths["hops"].sum() > 0
    assert study.extra_fibers.empty


@given(st.tuples(*(st.integers(0, site) for site in range(5))), PAIRS)
def test_on_a_tree_a_cut_loses_exactly_the_services_that_cross_it(parents, pairs):
    tree = nx.Graph(
        ("ABCDEF"[parent], child) for parent, child in zip(parents, "BCDEF", strict=True)
    )
    links = list(map("".join, tree.edges))
    study = wdmsim.failures(restoring(links, [service(pair, 3) for pair in pairs], 24))
    paths = [nx.shortest_path(tree, *pair) for pair in pairs]
    for entry in study.to_dict()["failures"]:
        parts = {entry["name"]} if entry["kind"] == "site" else set(entry["links"][0])
        crossing = 3 * sum(parts <= set(path) for path in paths)
        assert (*fate(entry), entry["lost_gbps"]) == (crossing, 0, 0, crossing, 100 * crossing)
        if entry["kind"] == "site":
            assert entry["lost_transit"] == 3 * sum(entry["name"] in path[1:-1] for path in paths)
    points = {*nx.articulation_points(tree), *map("–".join, tree.edges)}
    assert set(study.single_points["name"]) == points


class Replay:
    """Counts channels by hand, and finds routes by listing them all."""

    def __init__(self, network):
        self.network, self.held = network, Counter()
        self.graph = nx.DiGraph()
        for arc, ends in enumerate(zip(network.tails, network.heads, strict=True)):
            self.graph.add_edge(*ends, arc=arc)

    def cells(self, route, wavelength):
        return [(arc if self.network.simplex else arc >> 1, wavelength) for arc in route]

    def km(self, route):
        return sum(self.network.links[arc >> 1].km for arc in route)

    def is_free(self, route, wavelength):
        network, links = self.network, [self.network.links[arc >> 1] for arc in route]
        return self.km(route) <= (network.reach_km or 1e9) and all(
            self.held[cell] < link.fibers and wavelength not in link.reserved + network.reserved
            for cell, link in zip(self.cells(route, wavelength), links, strict=True)
        )

    def take(self, route, wavelength):
        assert self.is_free(route, wavelength)
        self.held.update(self.cells(route, wavelength))

    def open_routes(self, a, z, down):
        paths = nx.all_simple_edge_paths(self.graph, a, z)
        routes = ([self.graph.edges[edge]["arc"] for edge in path] for path in paths)
        channels = set(range(self.network.wavelengths)) - set(self.network.reserved)
        return [
            route
            for route in routes
            if not down & {arc >> 1 for arc in route}
            and any(self.is_free(route, wavelength) for wavelength in channels)
        ]


@given(meshes())
def test_restoration_finds_a_shortest_free_route_whenever_there_is_one(document):
    study = wdmsim.failures(document, extra_fibers=False)
    scenario, today = study.scenario, study.assignment
    units = [scenario.traffic.services[index] for index in today.circuits["service"]]
    lightpaths = today.lightpaths
    paths = [
        (*at[:2], u) for at, u in zip(lightpaths.positions(), lightpaths.circuits, strict=True)
    ]
    assert today.carried.sum() + study.unplaced["count"].sum() == sum(
        service.count for service in scenario.traffic.services
    )
    assert all(n == 1 + units[u].protected for u, n in Counter(lightpaths.circuits).items())
    cutter = Cutter(scenario, today)
    for failure in study.tried:
        replay, down, risk = Replay(scenario.network), set(failure.risk.links), failure.risk
        hit = Counter(unit for route, _, unit in paths if down & {arc >> 1 for arc in route})
        dead = [unit for unit, count in hit.items() if count > units[unit].protected]
        for route, wavelength, unit in paths:
            if unit not in dead:
                replay.take(route, wavelength)
        site, outcome = scenario.network.site_index.get(risk.name), cutter.cut(risk)
        waiting, restored = [u for u in dead if site not in (units[u].a, units[u].z)], 0
        after = zip(
            outcome.damage.rows[outcome.after.circuits], outcome.after.positions(), strict=True
        )
        detours = dict(after)
        for unit in sorted(waiting, key=lambda u: (-units[u].priority, -units[u].protected, u)):
            found = replay.open_routes(units[unit].a, units[unit].z, down)
            route, wavelength, *_ = detours.get(unit, ((), None))
            assert list(route) in (found or [[]])
            if found:
                length = replay.km if scenario.policy.metric == "km" else len
                assert length(route) == min(map(length, found))
                assert not any(replay.is_free(route, lower) for lower in range(wavelength))
                replay.take(route, wavelength)
                restored += 1
        assert (failure.hit, failure.protected) == (len(hit), len(hit) - len(dead))
        assert failure.with_restoration.restored == restored
        assert failure.with_restoration.lost == len(dead) - restored
        assert failure.without_restoration.lost == len(dead)
        assert failure.without_restoration.lost_transit == len(waiting)
        for restoration in (True, False):
            listed = study.hits_of(risk, restoration)
            assert sum(each.units for each in listed) == failure.hit
            lost = sum(each.units for each in listed if each.fate == "lost")
            assert lost == failure.losses(restoration).lost


def test_the_highest_priority_takes_the_last_free_channel():
    services = [on("AB", 1, name="low"), on("AB", 2, name="high", priority=5), on("CD", 1)]
    hits = wdmsim.failures(restoring(RING, services, 2)).hits("A–B").astype(object).fillna("")
    assert hits[["name", "fate", "cause", "route", "channels"]].to_numpy().tolist() == [
        ["low", "lost", "no-channel", "", ""],
        ["high", "restored", "", "A – D – C – B", "2"],
    ]


def test_a_detour_is_found_beyond_the_candidate_routes():
    links = ["AB", "AC", "CB", "AD", "DE", "EB"]
    study = wdmsim.failures(restoring(links, [on("AB", 1), on("CB", 1)], 1, policy={"k": 1}))
    assert study.hits("A–B")["route"].tolist() == ["A – D – E – B"]


def test_the_contracts_figures_follow_the_policy_and_both_views_are_there():
    entry = entries(wdmsim.failures(scenario(RING, [service("AB", gbps=250)])))["A–B"]
    assert (*fate(entry), entry["lost_gbps"]) == (3, 0, 0, 3, 250)
    assert entry["with_restoration"] == {
        "restored": 3,
        "lost": 0,
        "lost_gbps": 0,
        "lost_transit": 0,
    }


def test_a_duct_takes_all_its_links_and_a_link_only_itself():
    links = [("AB", {"ducts": ["d"]}), ("AC", {"ducts": ["d"]}), "CB"]
    document = restoring(links, [service("AB", 2, **PROTECTED), service("AB")])
    found = entries(study := wdmsim.failures(document))
    assert (fate(found["A–B"]), fate(found["d"])) == ((3, 2, 1, 0), (3, 0, 0, 3))
    assert found["d"]["links"] == [["A", "B"], ["A", "C"]]
    assert study.answer.startswith("The worst cut is duct d: 3 lightpaths lost")
    assert [(p["name"], p["cut_off"]) for p in study.to_dict()["single_points"]] == [("d", ["A"])]
    assert ["service 1 (A–B) is exposed" in warning for warning in study.warnings] == [True]


def test_sites_come_last_and_are_ranked_by_transit_traffic():
    study = wdmsim.failures(scenario(["AB", "BC", "CD"], [service("CD", 9), service("AC")]))
    assert study.failures["name"].tolist() == ["C–D", "A–B", "B–C", "B", "C", "D", "A"]
    assert "diversity is unverified" in study.to_dict()["warnings"][0]


def test_a_load_in_erlang_is_tried_on_lightpaths_that_stand_for_it():
    study = wdmsim.failures(scenario(RING, [], 40, traffic={"erlangs": 30}))
    assert study.answer.endswith("lightpaths that stand for the load.")
    assert len(study.lightpaths) == 30
    assert study.failures["hit"].max() > 0


def test_bad_input_is_refused_with_the_fix():
    with pytest.raises(wdmsim.InputError, match='"duct"'):
        wdmsim.failures(scenario(RING, [service("AB")]), "ducts")
    with pytest.raises(wdmsim.InputError, match="A–B"):
        wdmsim.failures(scenario(RING, [service("AB")])).hits("A-B")
    with pytest.raises(wdmsim.InputError, match="takes 200,000"):
        wdmsim.failures(scenario(RING, [service("AB", 200_001)]))
