"""Clients, dates, promises, regenerators and candidate links, as a scenario states them."""

import json
import tomllib
from datetime import date

import pytest

import wdmsim
from wdmsim.errors import InputError
from wdmsim.formats.scenario_writer import to_document, to_toml
from wdmsim.model.retuning import Tuner, segments_of
from wdmsim.model.traffic import Regeneration, Service

KM = {"AB": 100, "BC": 700, "CD": 100, "AE": 600, "ED": 600}
LINKS = [{"a": a, "z": z, "km": km} for (a, z), km in KM.items()]
MODES = [
    {"name": "near", "gbps": 400, "ghz": 75, "reach_km": 200},
    {"name": "far", "gbps": 400, "ghz": 100, "reach_km": 800},
]
CHAIN = {"route": list("ABCD"), "circuit_gbps": 400}


def document(service, **network):
    return {
        "network": {"links": LINKS, "regenerators": "any", **network},
        "equipment": {"modes": MODES} if "bands" in network else {},
        "traffic": {"services": [{"a": "A", "z": "D", **service}]},
    }


def only(scenario):
    (service,) = scenario.traffic.services
    return service


def frequencies(scenario):
    tuner, service = Tuner(scenario.transceivers), only(scenario)
    return [tuner.frequency(service, s) for s in segments_of(service) if "protection" not in s]


def test_terms_are_read():
    terms = {"client_gbps": 10, "count": 4, "max_latency_ms": 6, "min_availability": 0.9999}
    stated = {"protection": "Restored", "via": ["A", "E"], "avoid": ["B"], "start": "2027-06-01"}
    stated |= {"end": date(2030, 1, 1), "by_year": {"2028": 80, 2027: 40}}
    assert only(wdmsim.load(document(terms | stated))) == Service(
        0,
        3,
        restored=True,
        via=(4,),
        avoid=(1,),
        start=date(2027, 6, 1),
        end=date(2030, 1, 1),
        by_year=((2027, 40), (2028, 80)),
        **terms,
    )


@pytest.mark.parametrize(
    ("service", "settings"),
    [
        *(({key: 0.5}, {}) for key in ("client_gbps", "min_availability")),
        *(({key: ["E"]}, {}) for key in ("via", "avoid")),
        *(({key: "2027-06-01"}, {}) for key in ("start", "end")),
        ({"protection": "restored"}, {}),
        ({"max_latency_ms": 4.41}, {}),
        ({"growth": 0}, {}),
        ({"by_year": {2027: 400}}, {}),
        *(
            ({}, {f"build.{k}": 0.1})
            for k in ("lease_per_km_year", "discount_rate", "price_erosion")
        ),
        ({}, {"build.budget.2027": 2e6}),
        ({}, {"run.play_services": True}),
        ({}, {"network.changes": [{"a": "A", "z": "D", "km": 9, "candidate": True}]}),
    ],
)
def test_each_new_key_is_written_back_in_format_2(service, settings):
    assert to_document(wdmsim.load(document({}, regenerators=0)))["format"] == 1
    scenario = wdmsim.load(document(service, regenerators=0), settings)
    for written in (
        tomllib.loads(to_toml(scenario)),
        json.loads(json.dumps(to_document(scenario))),
    ):
        assert written["format"] == 2
        assert wdmsim.load(written) == scenario


@pytest.mark.parametrize(
    ("service", "message"),
    [
        ({"start": "2028-01-01", "end": "2027-01-01"}, "end: it ends on 2027-01-01"),
        ({"client_gbps": 400}, "client_gbps: a client of 400 Gb/s is wider than the line rate"),
        ({"client_gbps": 10, "gbps": 50, "count": 4}, "count: 50 Gb/s make 5 clients"),
        ({"max_latency_ms": 4.4}, "max_latency_ms: no route meets 4.4 ms.* 900 km .* 4.41 ms"),
        ({"max_latency_ms": 5, "via": ["E"]}, "max_latency_ms: .* 1,200 km"),
        ({"max_latency_ms": 5, "avoid": ["C"]}, "max_latency_ms: .* 1,200 km"),
        ({"avoid": ["B", "E"]}, "avoid: every route passes"),
        ({"avoid": ["D"]}, "avoid: .* ends"),
        ({"via": ["B"], "avoid": ["B"]}, "via: .* also to be avoided"),
        ({"via": ["X"]}, 'via: there is no site "X"'),
        ({"min_availability": 99.99}, "min_availability: should lie between 0 and 1"),
        ({"growth": 0.1, "by_year": {2027: 1}}, "by_year: give a growth rate or"),
        ({"by_year": {"soon": 1}}, "by_year.soon: should be a year"),
        ({"protection": "restored", "protection_wavelength": 1}, 'protection: is "restored"'),
        ({"regenerators": ["B"]}, "regenerators: .* Give the route too"),
        ({"regenerators": ["E"], "route": list("ABCD")}, 'regenerators: "E" is not on the route'),
    ],
)
def test_a_mistake_names_its_place(service, message):
    with pytest.raises(InputError, match=rf"services\[1\]\.{message}"):
        wdmsim.load(document(service))


def test_a_stated_route_that_breaks_a_limit_is_a_caveat():
    assert not wdmsim.load(document({"route": list("ABCD"), "via": list("BC")})).caveats
    for limit in ({"via": list("CB")}, {"avoid": ["B"]}):
        assert "breaks" in wdmsim.load(document({"route": list("ABCD"), **limit})).caveats[0]


@pytest.mark.parametrize("fibers", [3, "fit"])
def test_a_candidate_has_no_lit_pair(fibers):
    links = [*LINKS, {"a": "A", "z": "B", "km": 50, "candidate": True, "dark_pairs": 2}]
    scenario = wdmsim.load(document({"route": list("ABCD")}, links=links, fibers=fibers))
    for each in (scenario, wdmsim.load(scenario, {"network.fibers": 2})):
        link = each.network.links[-1]
        assert (link.candidate, link.fibers, link.dark_pairs) == (True, 0, 2)
        assert only(each).route == (0, 2, 4)
    with pytest.raises(InputError, match="candidate and not built"):
        wdmsim.load(document({"route": ["A–B (2)", "C", "D"]}, links=links))


def test_each_segment_has_the_width_of_its_own_route():
    stops = [{"site": "C", "thz": 191.4625}, {"site": "B", "thz": 191.375}]
    scenario = wdmsim.load(document({**CHAIN, "thz": 191.3625, "regenerators": stops}, bands=["C"]))
    service = only(scenario)
    assert (service.wavelength, service.mode, service.pinned) == (0, 0, True)
    assert service.regenerators == (Regeneration(1, None, 1), Regeneration(2, 8, 0))
    assert frequencies(scenario) == [191.3625, 191.375, 191.4625]
    assert wdmsim.load(to_document(scenario)) == scenario
    finer = wdmsim.load(scenario, {"network.bands": ["L", "C"], "network.slot_ghz": 6.25})
    assert frequencies(finer) == frequencies(scenario)


def test_segments_keep_their_frequencies_on_another_grid_or_are_freed_together():
    stops = ["B", {"site": "C", "wavelength": 40}]
    scenario = wdmsim.load(
        document({"route": list("ABCD"), "wavelength": 3, "regenerators": stops}, reach_km=700)
    )
    assert frequencies(wdmsim.load(scenario, {"network.wavelengths": 96})) == [192.3, 192.3, 196.0]
    freed = only(wdmsim.load(scenario, {"network.wavelengths": 20}))
    assert (freed.wavelength, freed.pinned) == (None, False)
    assert freed.regenerators == (Regeneration(1), Regeneration(2))
