import os
import tomllib
from pathlib import Path

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import wdmsim
from wdmsim.errors import InputError
from wdmsim.formats.scenario_writer import to_document, to_toml
from wdmsim.model.grid import Band
from wdmsim.studies.differences import differences
from wdmsim.studies.retuning import carry_over

NEAR = {"name": "near", "gbps": 400, "ghz": 75, "reach_km": 150}
FAR = {"name": "far", "gbps": 200, "ghz": 50}
MODES = {"equipment.modes": [NEAR, FAR]}
C, BOTH = {"network.bands": ["C"]}, {"network.bands": ["C", "L"]}


def ring(*layers, **service):
    """Four sites 100 km apart, with one service from 1 to 2 unless it says otherwise."""
    keys = {key: value for layer in layers for key, value in layer.items()}
    if service:
        keys["traffic.services"] = [{"a": "1", "z": "2", **service}]
    return wdmsim.load("ring:4", keys)


def lower_edge(scenario, index=0):
    network = scenario.network
    thz = network.frequencies_thz()[scenario.traffic.services[index].wavelength]
    return round(thz - network.spacing_ghz / 2000, 6)


def test_a_band_is_a_name_a_table_or_some_of_one():
    bands = ["l", {"name": "c", "slots": 10}, {"name": "S", "first_thz": 197, "slots": 6}]
    network = ring({"network.bands": bands}).network
    assert network.bands == (Band("L", 186.05, 384), Band("C", 191.325, 10), Band("S", 197, 6))
    assert network.wavelengths == 400
    assert ring(BOTH, {"network.slot_ghz": 50}).network.wavelengths == 192


def test_bands_and_wavelengths_withdraw_each_other():
    flexible = wdmsim.load(ring({"network.wavelengths": 8}), C | {"network.guard_slots": 1})
    assert flexible.network.wavelengths == 384
    fixed = wdmsim.load(flexible, {"network.wavelengths": 8})
    assert fixed.network == ring({"network.wavelengths": 8}).network


def test_a_link_has_its_lit_bands_and_none_if_all_are():
    changes = [{"a": "1", "z": "2", "bands": ["l"]}, {"a": "2", "z": "3", "bands": ["L", "C"]}]
    scenario = ring(BOTH, {"network.changes": changes})
    assert [link.bands for link in scenario.network.links] == [(1,), None, None, None]
    fixed = wdmsim.load(scenario, {"network.wavelengths": 8})
    assert fixed.network.usable().sum(axis=1).tolist() == [0, 8, 8, 8]


def test_reserved_spectrum_is_numbers_ranges_or_what_a_range_of_thz_touches():
    thz = {"network.reserved_thz": [[193.0, 193.2]]}
    assert ring(C, {"network.reserved": [1, "3-4", [9, 10]]}).network.reserved == (0, 2, 3, 8, 9)
    assert ring(C, thz).network.reserved == tuple(range(134, 150))
    assert ring(thz).network.reserved == (9, 10, 11)
    assert wdmsim.load(ring(thz), C).network.reserved == tuple(range(134, 150))
    channel = ring({"network.wavelengths": 96, "network.reserved": [2]})  # 191.375 to 191.425
    assert wdmsim.load(channel, {"network.bands": ["L", "C"]}).network.reserved == (
        388,
        389,
        390,
        391,
    )


def test_a_frequency_is_the_centre_of_the_run_with_its_guard_slots():
    assert lower_edge(ring(C, thz=193.1)) == 193.075
    assert lower_edge(ring(C, MODES, {"network.guard_slots": 2}, thz=193.1, mode="NEAR")) == 193.05
    assert ring(thz=193.1).traffic.services == ring(wavelength=11).traffic.services


def test_a_derived_width_holds_the_service_to_its_mode_and_keeps_its_rate():
    long = ring(C, MODES, thz=193.1, circuit_gbps=400, route=["1", "4", "3", "2"])
    assert (long.traffic.services[0].mode, lower_edge(long), long.warnings) == (1, 193.05, ())
    free = ring(C, MODES, thz=193.1, gbps=800)
    assert (free.traffic.services[0].mode, free.traffic.services[0].count) == (0, 2)
    assert "the shortest route sets the mode of 1 service" in free.warnings[0]
    slow = ring(C, MODES, thz=193.1)
    assert slow.circuit_gbps(slow.traffic.services[0]) == 100


@pytest.mark.parametrize(
    ("service", "count"),
    [({}, 3), ({"mode": "far"}, 5), ({"circuit_gbps": 100}, 10), ({"circuit_gbps": 800}, 2)],
)
def test_a_volume_takes_the_circuits_that_its_rate_needs(service, count):
    assert ring(MODES, gbps=1000, **service).traffic.services[0].count == count


UNLIT = {"network.changes": [{"a": "1", "z": "2", "bands": ["L"]}]}
NO_KM = {"network.links": [{"a": "1", "z": "2"}]}
TRACE = {"arrival": 0, "holding": 1, "a": "1", "z": "2"}


@pytest.mark.parametrize(
    ("keys", "service", "words"),
    [
        (C | {"network.wavelengths": 8}, {}, "give `bands` or `wavelengths`, not both"),
        ({"network.bands": ["C", {"name": "L", "first_thz": 190}]}, {}, '"L" .* "C" .* overlap'),
        ({"network.bands": ["C", "c"]}, {}, 'band "C" is listed twice'),
        ({"network.bands": ["S"]}, {}, 'first_thz and slots of "S"'),
        ({"network.bands": []}, {}, "should list at least 1"),
        (C | {"network.slot_ghz": 1}, {}, "4,800 slots in all; the limit is 4,096"),
        (C | UNLIT, {}, r'changes\[1\].bands: there is no band "L"'),
        (C | {"network.reserved": ["380-390"]}, {}, "slot 390 is past the last, 384"),
        ({"network.reserved_thz": [193.0, 193.2]}, {}, r"as \[\[193.0, 193.2\]\]"),
        ({"equipment.modes": [NEAR, NEAR]}, {}, 'mode "near" is listed twice'),
        (MODES | NO_KM, {}, 'mode "near" has a reach, but the length of 1–2 is unknown'),
        (C | MODES | {"traffic.rates": [100, 30_000]}, {}, "no mode carries 30,000 Gb/s"),
        (C | {"traffic.trace": [TRACE | {"gbps": 9_700}]}, {}, "no mode carries 9,700 Gb/s"),
        ({"traffic.rates": list(range(1, 1002))}, {}, "the limit is 1,000"),
        (C | MODES, {"mode": "far", "circuit_gbps": 20_000}, '"far" cannot carry 20,000 Gb/s'),
        (C | MODES, {"mode": "nea"}, 'no mode "nea". Did you mean "near"'),
        (C, {"thz": 193.11}, "193.11 THz is not on the grid .* nearest that fits is 193.1125"),
        ({}, {"thz": 193.13}, "193.13 THz is not on the grid.* nearest is 193.1 THz"),
        (C, {"thz": 188}, "lies in no band"),
        (C, {"thz": 191.3375}, "crosses the edge of band C"),
        (BOTH, {"wavelength": 383}, "slots 383 to 386 cross the upper edge of band C"),
        (BOTH | UNLIT, {"thz": 193.1, "route": ["1", "2"]}, "band C, which is not lit on 1–2"),
        (C | {"network.reserved": [4]}, {"wavelength": 1}, "slots 1 to 4, where spectrum is res"),
        (C, {"thz": 193.1, "wavelength": 1}, "starts at slot 141, but `wavelength` is 1"),
    ],
)
def test_a_mistake_is_named(keys, service, words):
    with pytest.raises(InputError, match=words):
        ring(keys, **service)


@pytest.mark.parametrize(
    ("change", "edge"),
    [
        (BOTH, 193.075),
        ({"network.bands": ["L", "C"]}, 193.075),
        (C | {"network.slot_ghz": 6.25}, 193.075),
        (C | {"equipment.modes": [NEAR]}, 193.0625),
        ({"network.wavelengths": 40}, 193.05),
    ],
)
@pytest.mark.parametrize("grid", [{"network.wavelengths": 96}, C, C | {"equipment.modes": [FAR]}])
def test_a_pin_keeps_its_frequency_on_another_grid(grid, change, edge):
    base = ring(grid, thz=193.1)
    option = wdmsim.load(base, change)
    assert (lower_edge(option), option.caveats) == (edge, ())
    assert carry_over(base, option) == (option, [])
    assert not any(
        difference.label.startswith("Service") for difference in differences(base, option)
    )


def test_pins_that_wider_modes_would_overlap_or_put_off_the_grid_are_listed():
    services = [{"a": "1", "z": "2", "route": ["1", "2"], "wavelength": w} for w in (2, 3, 4)]
    base = ring({"network.wavelengths": 96, "traffic.services": services})
    option = wdmsim.load(base, C | {"equipment.modes": [NEAR]})
    assert [s.wavelength for s in option.traffic.services] == [3, None, 11]
    assert "service 2 (1–2) at 191.45 THz" in option.caveats[0]
    assert [(leg.service, leg.thz) for leg in carry_over(base, option)[1]] == [(1, 191.45)]
    odd = wdmsim.load(base, C | {"network.guard_slots": 1})
    assert len(carry_over(base, odd)[1]) == 3


def test_a_service_whose_mode_is_gone_keeps_its_rate_and_frequency():
    option = wdmsim.load(ring(C, MODES, mode="near", thz=193.1), {"equipment.modes": [FAR]})
    assert (option.circuit_gbps(option.traffic.services[0]), lower_edge(option)) == (400, 193.05)
    assert 'lack "near"' in option.caveats[0]


NEW_KEYS = [
    BOTH | UNLIT,
    {"network.guard_slots": 1},
    {"network.reserved_thz": [[192.0, 192.2]]},
    MODES,
    {"traffic.rates": [100, {"gbps": 400, "weight": 3}]},
    {"traffic.trace": [TRACE | {"gbps": 200}]},
    {"build.band_fixed": 3},
]


@given(
    layers=st.lists(st.sampled_from(NEW_KEYS), max_size=4),
    service=st.fixed_dictionaries(
        {"protection": st.sampled_from(["none", "1+1"])},
        optional={
            "gbps": st.sampled_from([50, 900]),
            "circuit_gbps": st.just(400),
            "mode": st.sampled_from(["near", "far"]),
            "thz": st.sampled_from([193.1, 193.15]),
        },
    ),
)
def test_a_saved_scenario_reads_back_and_is_of_format_2_only_with_a_new_key(layers, service):
    try:
        scenario = ring(*layers, **service)
    except InputError:
        assume(False)
    again = wdmsim.load(tomllib.loads(to_toml(scenario)))
    assert (again.network, again.traffic.services) == (scenario.network, scenario.traffic.services)
    assert to_document(again) == to_document(scenario)
    assert to_document(scenario)["format"] == 1 + bool(layers or "circuit_gbps" in service)


def test_more_channels_than_the_c_band_holds_point_to_bands():
    assert 'network.bands = ["C", "L"]' in ring({"network.wavelengths": 192}).warnings[0]


def test_the_published_settings_load():
    paths = sorted(Path(os.environ.get("WDMSIM_TEST_DATA", "none"), "flexgrid").glob("*.toml"))
    if not paths:
        pytest.skip("needs the folder flexgrid under WDMSIM_TEST_DATA")
    for path in paths:
        scenario, stated = wdmsim.load(path), tomllib.loads(path.read_text())
        assert scenario.network.wavelengths == stated["network"]["bands"][0]["slots"]
        assert len(scenario.network.modes) == len(stated["equipment"]["modes"])
        assert len(scenario.traffic.rates) == len(stated["traffic"]["rates"])
        assert scenario.network.lengths_known
        assert not scenario.caveats
