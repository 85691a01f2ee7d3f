"""Each service's latency and availability, and the remedies for promises that are missed."""

import math
import random
from dataclasses import replace
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from tests.studies.failures.cases import RING, entries, fate
from tests.studies.forecast.cases import on, scenario, service
from wdmsim.model.traffic import Service
from wdmsim.planning.demand import with_services

CUTS = {"cuts_per_1000_km_year": 2}
TRIANGLE = [("AB", {"km": 1000}), ("AC", {"km": 500}), ("CB", {"km": 500})]
PRICES = {"transponder": 10, "pair_fixed": 7, "currency": "EUR"}


def up(km, cuts=2, days=0.5):
    """The time between cuts, over that and the repair."""
    between = 365 / (cuts * km / 1000)
    return between / (between + days)


def promises(document):
    return wdmsim.failures(document, "link", extra_fibers=False).to_dict()["promises"]


def test_each_class_has_its_closed_form_on_a_triangle():
    classes = [service("AB", protection=kind) for kind in ("none", "1+1", "restored")]
    plain, protected, restored = promises(scenario(TRIANGLE, classes, failures=CUTS))
    assert plain["availability"] == pytest.approx(up(1000), abs=1e-11)
    both_down = (1 - up(1000)) * (1 - up(500) ** 2)
    assert protected["availability"] == pytest.approx(1 - both_down, abs=1e-11)
    assert round(100 * protected["availability"], 5) == 99.99925
    assert restored["availability"] == protected["availability"]
    assert [own["latency_ms"] for own in (plain, protected)] == [4.9, 4.9]


@settings(max_examples=6)
@given(st.integers(0, 10**6))
def test_availability_equals_the_sum_over_every_state_of_links_and_ducts(seed):
    rng, names = random.Random(seed), ["AB", "BC", "CD", "DE", "EA", "BD", "AC"]
    km = {ends: rng.choice([100, 300, 500]) for ends in names}
    inside = rng.sample(names, 3)
    links = [(e, {"km": km[e], **({"ducts": ["x"]} if e in inside else {})}) for e in names]
    pairs = [rng.sample("ABCDE", 2) for _ in range(3)]
    kinds = ["none", "1+1", "restored"]
    services = [service(ends, protection=kind) for ends, kind in zip(pairs, kinds, strict=True)]
    services.append(service(pairs[0], protection="restored", max_latency_ms=0.0049 * 1000))
    failures = {"cuts_per_1000_km_year": 40, "repair_time": 3}
    study = wdmsim.failures(scenario(links, services, failures=failures), extra_fibers=False)

    duct = min(km[ends] for ends in inside)
    risks = [(inside, duct), *(([e], km[e] - duct * (e in inside)) for e in names)]
    risks = [(cut, up(length, 40, 3)) for cut, length in risks if length]
    legs = study.lightpaths.groupby("service")["route"].agg(lambda r: [t.split(" – ") for t in r])
    expected = np.zeros(4)
    for state in product([True, False], repeat=len(risks)):
        graph, both = nx.Graph(), list(zip(risks, state, strict=True))
        graph.add_weighted_edges_from((*ends, km[ends]) for ends in names)
        graph.remove_edges_from(ends for (cut, _), is_up in both if not is_up for ends in cut)
        far = dict(nx.all_pairs_dijkstra_path_length(graph))
        alive = [any(nx.is_path(graph, leg) for leg in legs[index]) for index in (0, 1)]
        alive += [pairs[2][1] in far[pairs[2][0]], far[pairs[0][0]].get(pairs[0][1], 1e9) <= 1000]
        expected += math.prod(p if is_up else 1 - p for (_, p), is_up in both) * np.array(alive)
    assert study.promises["availability"].tolist() == pytest.approx(expected, abs=1e-11)


def test_a_cut_after_which_no_channel_is_free_counts_against_a_restored_service():
    services = [service("AB", protection="restored"), on("AC", 1)]
    restored, _ = promises(scenario(TRIANGLE, services, 1, failures=CUTS))
    assert restored["availability"] == pytest.approx(up(1000), abs=1e-11)


def test_on_germany50_each_class_lies_within_the_interval_of_a_long_simulation():
    failures = {"failures.cuts_per_1000_km_year": 2, "failures.repair_time": 12}
    base = wdmsim.load("germany50", {**failures, "run.duration": "150 y", "network.fibers": 2})
    rng = random.Random(1)
    services = tuple(
        Service(*rng.sample(range(50), 2), protected=index % 3 == 1, restored=index % 3 == 2)
        for index in range(60)
    )
    played = with_services(replace(base, traffic=base.traffic.without_requests()), services)
    table = wdmsim.failures(played, "duct").promises.groupby("protection")["availability"].mean()
    rows = {row["class"]: row for row in wdmsim.simulate(played).to_dict()["service_classes"]}
    for kind, name in {"none": "Unprotected", "1+1": "Protected", "restored": "Restored"}.items():
        row = rows[f"{name} services"]
        assert row["availability_low"] < table[kind] < row["availability_high"] < 1
    assert rows["Unprotected services"]["availability_high"] < table["1+1"]
    assert rows["Protected services"]["availability_high"] < table["restored"]


def test_a_restored_service_is_restored_whatever_the_policy_says():
    services = [service("AB", name="kept", protection="restored"), service("AB", name="plain")]
    document = scenario(RING, services, events=[{"at": 1, "cut": ["A", "B"]}], run={"duration": 2})
    study = wdmsim.failures(document)
    assert fate(entries(study)["A–B"]) == (2, 0, 1, 1)
    assert entries(study)["A–B"]["with_restoration"]["restored"] == 2
    hits = study.hits("A–B").set_index("name")
    assert (hits.loc["kept", "fate"], hits.loc["plain", "cause"]) == ("restored", "no-restoration")
    played = wdmsim.simulate(document).to_dict()["service_classes"]
    fates = {row["class"]: (row["restored"], row["dropped"]) for row in played}
    assert fates == {"Restored services": (1, 0), "Unprotected services": (0, 1)}


def test_the_cheapest_remedy_depends_on_the_prices_and_keeps_the_promise_when_entered():
    services = [service("AB", min_availability=0.9999), on("AC", 1)]
    free = promises(scenario(TRIANGLE, services, 2, failures=CUTS, build=PRICES))[0]
    assert (free["meets"], free["misses"]) == (False, ["availability"])
    assert (free["remedy"]["protection"], free["remedy"]["cost"]) == ("restored", 0)
    assert free["advice"] == "Make it restored: 99.99925%. Nothing need be bought."
    full = promises(scenario(TRIANGLE, services, 1, failures=CUTS, build=PRICES))[0]
    assert full["advice"].endswith("It takes 1 pair on A–C, at 7 EUR.")

    links = [TRIANGLE[0], ("AC", {"km": 500, "fibers": 2}), TRIANGLE[2]]
    services[0]["protection"] = "restored"
    entered = promises(scenario(links, services, 1, failures=CUTS))[0]
    assert entered["meets"]
    assert entered["availability"] == pytest.approx(full["remedy"]["availability"], abs=1e-11)


def test_a_remedy_does_not_take_the_channel_by_which_another_service_is_restored():
    links = [("AB", {"km": 1000, "fibers": 2}), *TRIANGLE[1:]]
    services = [
        service("AB", min_availability=0.9999, priority=1),
        service("AB", protection="restored"),
    ]
    prices = PRICES | {"pair_fixed": 100}
    remedy = promises(scenario(links, services, 1, failures=CUTS, build=PRICES))[0]["remedy"]
    assert (remedy["protection"], remedy["cost"]) == ("restored", 14)
    remedy = promises(scenario(links, services, 1, failures=CUTS, build=prices))[0]["remedy"]
    assert remedy["cost"] == 200


def test_a_stated_detour_is_mended_by_the_shorter_route_and_a_bridge_by_nothing():
    links = [*RING, ("DE", {"km": 900})]
    detour = service("AB", route=list("ADCB"), max_latency_ms=1)
    study = wdmsim.failures(scenario(links, [detour, service("AE", min_availability=0.9999)]))
    assert study.answer.startswith("2 services miss their promise. The worst cut")
    slow, spur = study.to_dict()["promises"]
    assert (slow["misses"], slow["remedy"]["route"]) == (["latency"], ["A", "B"])
    assert spur["remedy"] is None
    assert "At best 99.75%." in spur["advice"]
    assert any("assumed" in warning for warning in study.warnings)


def test_clients_have_a_row_each_and_their_losses_count_their_own_gbps():
    services = [
        service("AB", 3, name="bank", client_gbps=10, min_availability=0.9999),
        service("BA", 2, name="shop", client_gbps=10),
        service("AB", 1, name="exchange", client_gbps=10, protection="1+1"),
    ]
    study = wdmsim.failures(scenario(TRIANGLE, services, failures=CUTS, build=PRICES))
    assert study.promises["name"].tolist() == ["bank", "shop", "exchange"]
    assert (entries(study)["A–B"]["lost"], entries(study)["A–B"]["lost_gbps"]) == (1, 50)
    lost = study.hits("A–B").query("fate == 'lost'")[["name", "clients", "gbps"]]
    assert lost.to_numpy().tolist() == [["bank", 3, 30], ["shop", 2, 20]]
    assert "spare room on the wave of exchange" in study.promises["advice"][0]


def test_without_lengths_no_availability_is_claimed():
    document = {
        "network": {"links": [{"a": "A", "z": "B"}]},
        "traffic": {"services": [service("AB", min_availability=0.99)]},
    }
    [unknown] = promises(document)
    assert (unknown["availability"], unknown["latency_ms"], unknown["meets"]) == (None, None, False)
