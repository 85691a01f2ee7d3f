"""Saving, reopening and then editing gives what editing at once gives."""

import json
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from tests.editing.test_edits import entered, typed
from wdmsim.editing.checking import check
from wdmsim.editing.document import document_of
from wdmsim.editing.edits import Edits
from wdmsim.editing.opening import open_files
from wdmsim.editing.retuning import freed, off_the_grid, other_reading
from wdmsim.editing.rows import EVENTS, GROWTH, LINKS, MATRIX, SERVICES, SITES
from wdmsim.editing.saved import save, saved_file
from wdmsim.editing.sections import FIELDS
from wdmsim.editing.variants import more_load
from wdmsim.formats.scenario_writer import to_document
from wdmsim.formats.writers import WRITERS

SITE_LIST = [{"name": n, "lat": 50 + i, "lon": 8 + i % 2} for i, n in enumerate("ABCD")]
CHOSEN = {
    "name": "Chosen",
    "network": {
        "sites": SITE_LIST,
        "links": [
            {"a": "A", "z": "B"},
            {"a": "B", "z": "C", "km": 150, "reserved": [6]},
            {"a": "C", "z": "D", "fibers": 2},
            {"a": "D", "z": "A", "course": "LINESTRING (9 53, 10.5 51.5, 8 50)"},
        ],
        "wavelengths": 8,
        "fibers": "fit",
        "grid": {"spacing_ghz": 50},
    },
    "traffic": {
        "arrivals_per_day": 0.5,
        "matrix": "gravity",
        "services": [
            {"a": "A", "z": "B", "gbps": 250},
            {"a": "A", "z": "C", "route": ["A", "B", "C"], "wavelength": 3, "pinned": True},
            {"a": "B", "z": "D", "protection_route": ["B", "A", "D"], "protection_wavelength": 5},
        ],
    },
    "run": {"requests": 1000},
}
LISTED = {
    "name": "Listed",
    "network": {
        "links": [{"a": a, "z": z, "km": 90} for a, z in ("AB", "AB", "BC", "CD")],
        "fibers": 2,
    },
    "traffic": {
        "erlangs": 5,
        "matrix": [{"a": "A", "z": "C", "weight": 3}, {"a": "C", "z": "A"}, {"a": "B", "z": "D"}],
        "services": [{"a": "A", "z": "B", "wavelength": 2}],
    },
    "events": [{"at": 9, "load": 2}, {"at": 3, "cut": ["B", "C"]}],
}
TRACED = {
    "network": {"sites": SITE_LIST, "links": CHOSEN["network"]["links"]},
    "traffic": {"trace": [{"arrival": t, "holding": t, "a": "A", "z": "C"} for t in (4, 2)]},
}
FLEXIBLE = {
    "network": {
        "sites": SITE_LIST,
        "links": [{**link, "bands": ["C"]} for link in CHOSEN["network"]["links"]],
        "bands": ["C", {"name": "L", "slots": 40}],
        "reserved_thz": [[195.0, 195.1]],
    },
    "equipment": {"modes": [{"name": "400G", "gbps": 400, "ghz": 75, "reach_km": 2000}]},
    "traffic": {
        "erlangs": 5,
        "rates": [100, {"gbps": 400, "weight": 2}],
        "services": [
            {"a": "A", "z": "B", "gbps": 900, "mode": "400G"},
            {"a": "A", "z": "C", "route": ["A", "B", "C"], "wavelength": 30},
            {"a": "B", "z": "D", "circuit_gbps": 800, "thz": 194.0},
        ],
    },
}
TEXTS = {
    "network.wavelengths": "96",
    "network.reach_km": "1,200",
    "network.reserved": "7",
    "network.reserved_thz": "192.4-192.41",
    "network.grid.first_thz": "192",
    "network.grid.spacing_ghz": "25",
    "traffic.erlangs": "60",
    "optics.noise_figure_db": "C=5; L=7",
    "optics.max_span_km": "80",
    "run.start": "2030-01-01",
}
BY_KIND = {
    "years": "2027=5; 2028=1,000",
    "number": "2",
    "percent": "20",
    "duration": "90 d",
    "text": "EUR",
}


def setting_changes():
    for key, field in FIELDS.items():
        if field.holds == "choices":
            yield key, ["repack"]
        elif field.holds == "choice":
            yield from ((key, option) for option in list(field.options())[-3:])
        else:
            yield from ((key, TEXTS.get(key) or BY_KIND[field.holds]), (key, ""))


SETTINGS = list(setting_changes())
CELLS = [
    [(SITES, 1, {"lat": "55"})],
    [(SITES, 0, {"name": "Aachen"})],
    [(SITES, 9, {"name": "E", "lat": "54", "lon": "7"}), (LINKS, 9, {"a": "D", "z": "E"})],
    [(LINKS, 9, {"a": "A", "z": "C"})],
    [(LINKS, 1, {"km": ""})],
    [(LINKS, 0, {"ducts": "north", "fibers": "3"})],
    [(SERVICES, 9, {"a": "C", "z": "D", "count": "20"})],
    [(SERVICES, 9, {"a": "C", "z": "D", "route": "C > D", "wavelength": "192.2 THz"})],
    [(SERVICES, 1, {"wavelength": ""})],
    [(GROWTH, 9, {"name": "B", "growth": "12,5"})],
    [(EVENTS, 0, {"at": "6 h", "load": "1,5"})],
]
WAYS = ("saved", "toml", "json", "workbook")


def changed(edits, change):
    if isinstance(change, tuple):
        return entered(edits, *change)
    for kind, row, cells in change:
        edits = typed(edits, kind, row, **cells)
    return edits


def outcome(edits):
    verdict = check(edits)
    if verdict.scenario:
        return to_document(verdict.scenario)
    return [(flaw.table, flaw.row, flaw.key) for flaw in verdict.flaws]


def reopened(edits, way):
    scenario = check(edits).scenario
    if way == "saved":
        save(scenario, scenario.name, True, edits)
        return open_files(saved_file(scenario.name), {}).edits
    writer = WRITERS[way]
    data = writer.write(scenario, lambda: document_of(edits, scenario))
    return open_files({f"file{writer.suffix}": data}, {}).edits


@cache
def uploaded(name):
    source = {"chosen": CHOSEN, "listed": LISTED, "traced": TRACED, "flexible": FLEXIBLE}[name]
    return open_files({f"{name}.json": json.dumps(source).encode()}, {}).edits


@pytest.fixture(scope="module", autouse=True)
def own_home(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WDMSIM_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.mark.parametrize("source", ["chosen", "listed"])
def test_every_setting_and_table_acts_alike_before_and_after_saving(source):
    edits = uploaded(source)
    others = [reopened(edits, way) for way in ("saved", "workbook")]
    for change in [*SETTINGS, *CELLS]:
        expected = outcome(changed(edits, change))
        assert all(outcome(changed(other, change)) == expected for other in others), change


CHANGES = st.lists(st.sampled_from(SETTINGS) | st.sampled_from(CELLS), max_size=3)


@settings(max_examples=60)
@given(
    st.sampled_from(["chosen", "listed", "traced", "flexible"]),
    CHANGES,
    st.sampled_from(WAYS),
    CHANGES,
)
def test_saving_between_any_edits_changes_nothing(source, before, way, after):
    edits = uploaded(source)
    for change in before:
        edits = tried if check(tried := changed(edits, change)).scenario else edits
    other = reopened(edits, way)
    if not edits.uses(MATRIX):  # a matrix that is not in use is not saved
        edits = edits.with_rows(MATRIX, ())
    for change in [("name", "Same"), *after]:
        edits, other = changed(edits, change), changed(other, change)
    assert outcome(other) == outcome(edits)


def test_a_loaded_scenario_is_edited_as_its_file_would_be():
    edits = reopened(Edits.of(wdmsim.load(CHOSEN)), "saved")
    for change in CELLS[0], CELLS[2], ("traffic.holding", "90 d"):
        edits = changed(edits, change)
    file = json.loads(json.dumps(CHOSEN))
    file["network"]["sites"][1]["lat"] = 55
    file["network"]["sites"].append({"name": "E", "lat": 54, "lon": 7})
    file["network"]["links"].append({"a": "D", "z": "E"})
    file["traffic"]["holding"] = 90
    assert outcome(edits) == to_document(wdmsim.load(file))


def test_parallel_links_that_run_opposite_ways_stay_two_in_a_workbook():
    source = {"network": {"links": [{"a": "A", "z": "B"}, {"a": "B", "z": "A"}]}}
    edits = open_files({"two.json": json.dumps(source).encode()}, {}).edits
    assert check(reopened(edits, "workbook")).scenario.network.fibers.tolist() == [2]


def test_a_scenario_that_the_release_saved_opens_as_it_loads():
    for path in Path(__file__).parent.parent.glob("store/format-1/*/scenario.json"):
        edits = open_files({path.name: path.read_bytes()}, {}).edits
        assert outcome(reopened(edits, "saved")) == to_document(wdmsim.load(path))
    assert edits.tables[LINKS]


def test_a_choice_that_a_study_has_overruled_is_not_put_back():
    busier = more_load(wdmsim.load(CHOSEN), 900, "A")
    assert outcome(Edits.of(busier)) == to_document(busier)


def test_a_saved_run_holds_results_and_no_choices():
    scenario = wdmsim.load(CHOSEN)
    run = wdmsim.open_run(wdmsim.save(wdmsim.simulate(scenario)))
    assert run.scenario.network == scenario.network
    assert (run.scenario.choices.gravity, run.scenario.default_fiber_links) == (False, ())


def test_a_site_that_the_matrix_leaves_out_is_named_until_it_is_in():
    edits = changed(uploaded("listed"), CELLS[2])
    assert any("no request starts or ends there: E." in w for w in check(edits).scenario.warnings)
    edits = typed(reopened(edits, "saved"), MATRIX, 9, a="E", z="A")
    assert not any("matrix" in warning for warning in check(edits).scenario.warnings)


def pinned(channel, **network):
    services = [{"a": "1", "z": "2", "wavelength": channel}]
    source = {"network": {"topology": "ring:3", **network}, "traffic": {"services": services}}
    return open_files({"pins.json": json.dumps(source).encode()}, {}).edits


def channel_and_thz(edits):
    scenario = check(edits).scenario
    wavelength = scenario.traffic.services[0].wavelength
    return wavelength + 1, scenario.network.frequencies_thz()[wavelength]


def test_a_pin_keeps_its_frequency_on_a_new_grid_even_by_way_of_a_wrong_one():
    before = pinned(39, wavelengths=40, reserved=[1])
    after = entered(before, "network.wavelengths", "96")
    assert channel_and_thz(after) == (92, 195.9)
    assert after.settings["network.reserved"] == [16]
    assert channel_and_thz(other_reading(before, after)[0]) == (39, 193.25)
    wrong = entered(before, "network.wavelengths", "many")
    assert [flaw.key for flaw in check(wrong).flaws] == ["network.wavelengths"]
    assert outcome(entered(wrong, "network.wavelengths", "96")) == outcome(after)


def test_a_frequency_that_a_new_grid_lacks_is_kept_until_the_user_frees_it():
    narrow = entered(pinned(39, wavelengths=40), "network.wavelengths", "8")
    assert outcome(narrow) == [(SERVICES, 0, "wavelength")]
    assert channel_and_thz(entered(narrow, "network.wavelengths", "40")) == (39, 195.9)
    assert (
        check(freed(narrow, off_the_grid(narrow))).scenario.traffic.services[0].wavelength is None
    )


@pytest.mark.parametrize("edits", [pinned(39), pinned(50, wavelengths=40)])
def test_numbers_that_came_with_no_grid_or_do_not_fit_theirs_stay(edits):
    number = edits.tables[SERVICES][0].keys["wavelength"]
    assert channel_and_thz(entered(edits, "network.wavelengths", "96"))[0] == number
