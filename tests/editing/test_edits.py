from copy import deepcopy

import pytest
from hypothesis import given
from hypothesis import strategies as st

import wdmsim
from wdmsim.editing.checking import check
from wdmsim.editing.edits import Edits, changed_rows
from wdmsim.editing.rows import EVENTS, GROWTH, KINDS, LINKS, MATRIX, SERVICES, SITES, Row
from wdmsim.editing.sections import FIELDS, message_of, place_of, section_of
from wdmsim.formats.folders import example_names
from wdmsim.formats.scenario_writer import to_document
from wdmsim.model.settings import Build

A, B, C = "=1+1", "<b>x</b>", "[a](b)"
RICH = {
    "name": "Rich",
    "description": "Has a little of everything.",
    "network": {
        "sites": [{"name": A, "x": 1.5, "y": 2}, {"name": B}, {"name": C, "lat": 1, "lon": 2}],
        "links": [
            {"a": A, "z": B, "km": 0.1 + 0.2, "ducts": ["d, 1", "d2"], "reserved": [3]},
            {"a": B, "z": C, "km": 9, "dark_pairs": 2, "cost": 7, "name": "L"},
            {"a": A, "z": C, "km": 5, "fibers": 2, "build_cost": 4},
        ],
        "wavelengths": 8,
        "grid": {"first_thz": 193.1, "spacing_ghz": 50},
        "reach_km": 500,
        "reserved": [8],
    },
    "traffic": {
        "erlangs": 3.25,
        "holding": "6 h",
        "growth": 0.07,
        "site_growth": {A: 0.5},
        "matrix": [{"a": A, "z": B, "weight": 2}],
        "services": [
            {"name": "S", "a": A, "z": C, "route": [A, B, C], "wavelength": 2, "pinned": False},
            {"a": B, "z": C, "gbps": 250, "profit": 3},
        ],
    },
    "engine": {"actions": ["repack", "size"], "every": "1 h"},
    "run": {"start": "2027-01-01", "duration": "1 y", "seed": 2**62 + 1},
    "events": [{"at": 4, "load": 1.5}, {"at": 40, "add_fiber": [B, C]}],
}


@pytest.fixture
def edits():
    return Edits.of(wdmsim.load(RICH))


def typed(edits, kind, row, **cells):
    rows = edits.tables[kind]
    change = {"edited_rows": {row: cells}} if row < len(rows) else {"added_rows": [cells]}
    return edits.with_rows(kind, changed_rows(kind, rows, range(len(rows)), change))


def entered(edits, key, text):
    return FIELDS[key].typed(edits, text)


def result(edits):
    verdict = check(edits)
    assert not verdict.flaws
    return to_document(verdict.scenario)


def places(edits):
    return [(flaw.table, flaw.row, flaw.key) for flaw in check(edits).flaws]


TRACED = {
    "network": RICH["network"],
    "traffic": {"trace": [{"arrival": 1, "holding": 2, "a": A, "z": B}]},
}


@pytest.mark.parametrize("source", [RICH, TRACED, *example_names()], ids=lambda s: str(s)[:14])
def test_a_scenario_that_is_taken_apart_comes_back_the_same(source):
    scenario = wdmsim.load(source)
    assert result(Edits.of(scenario)) == to_document(scenario)


def test_retyping_what_every_field_and_cell_shows_changes_nothing(edits):
    before = result(edits)
    for field in FIELDS.values():
        edits = field.typed(edits, field.shown(edits))
    for kind in KINDS:
        edits = edits.with_rows(kind, (row.with_cells(row.cells()) for row in edits.tables[kind]))
    assert result(edits) == before


def test_an_edit_changes_its_own_key_and_no_other(edits):
    expected = deepcopy(result(edits))
    expected["traffic"]["growth"] = 0.3
    expected["network"]["sites"][0] |= {"lat": 3, "lon": 4}
    expected["network"]["links"][1] |= {"ducts": ["north", "south"], "reserved": [1, 4, 5, 6]}
    expected["traffic"]["site_growth"][A] = 0.6
    edits = typed(edits, GROWTH, 0, growth=60)
    edits = typed(entered(edits, "traffic.growth", "30 %"), SITES, 0, lat=3, lon=4)
    assert result(typed(edits, LINKS, 1, ducts="north, south", reserved="1, 4 - 6")) == expected


@pytest.mark.parametrize("key", FIELDS)
def test_every_field_is_a_key_of_a_scenario(edits, key):
    (flaw,) = check(edits.with_settings({key: [[]]})).flaws
    assert flaw.key == key
    assert "unknown key" not in flaw.message


def test_an_editor_s_changes_apply_to_the_rows_that_it_shows():
    rows = [Row(SITES, {"name": name}) for name in "abcde"]
    changes = {
        "edited_rows": {1: {"name": "D"}},
        "deleted_rows": [0],
        "added_rows": [{"name": "f"}],
    }
    assert [row.keys["name"] for row in changed_rows(SITES, rows, [1, 3], changes)] == list("acDef")


def test_a_renamed_site_is_renamed_everywhere(edits):
    edits = typed(edits, SERVICES, 1, route=f"{B} | {C}")
    expected = repr(result(edits)).replace(B, "Bonn").replace(A, "Aachen")
    edits = typed(typed(edits, SITES, 1, name="Bonn"), SITES, 0, name="Aachen")
    assert repr(result(edits)) == expected


@pytest.mark.parametrize("meanwhile", [None, C])
def test_a_name_that_is_cleared_or_doubled_on_the_way_still_follows_its_site(edits, meanwhile):
    edits = typed(edits, SERVICES, 1, route=f"{B}, {C}")
    expected = repr(result(edits)).replace(B, "Bonn")
    edits = typed(edits, SITES, 1, name=meanwhile)
    assert places(edits) == [(SITES, 1, "name")]
    assert repr(result(typed(edits, SITES, 1, name="Bonn"))) == expected


@pytest.mark.parametrize(
    ("cells", "lengths"),
    [
        (["250,5", "1.200", "7"], [250.5, 1200, 7]),
        (["1,200", "0.5", "10 mi"], [1200, 0.5, 16.09344]),
    ],
)
def test_pasted_numbers_are_read_as_a_file_s_are(edits, cells, lengths):
    pasted = {"edited_rows": {row: {"km": cell} for row, cell in enumerate(cells)}}
    rows = changed_rows(LINKS, edits.tables[LINKS], range(3), pasted)
    assert [row.keys["km"] for row in rows] == lengths
    assert result(entered(edits, "network.reach_km", "1,200"))["network"]["reach_km"] == 1200


def test_a_channel_may_be_typed_in_thz_and_a_route_with_arrows(edits):
    edits = typed(edits, SERVICES, 0, wavelength=193.25, route=f"{A} -> {C}")
    service = result(edits)["traffic"]["services"][0]
    assert (service["wavelength"], service["route"]) == (4, [A, C])


def test_a_duration_withdraws_the_number_of_requests_and_back(edits):
    edits = entered(edits, "run.requests", "500")
    assert "duration" not in result(edits)["run"]
    assert "requests" not in result(entered(edits, "run.duration", "2 y"))["run"]


def test_all_mistakes_come_at_once_and_each_at_its_place(edits):
    edits = entered(entered(edits, "policy.k", "many"), "traffic.holding", "soon")
    edits = typed(edits, SITES, 2, lat=95)
    edits = typed(typed(edits, LINKS, 1, km=-1), LINKS, 3, a=A)
    edits = typed(edits, SERVICES, 2, z=B)
    edits = typed(edits, SERVICES, 3, a=A, z="Nowhere", wavelength=9)
    edits = typed(typed(edits, MATRIX, 0, z=A), GROWTH, 0, name="Nowhere")
    edits = typed(edits, EVENTS, 1, add_fiber="no such link")
    assert set(places(edits)) == {
        (None, None, "traffic.holding"),
        (None, None, "policy.k"),
        (SITES, 2, "lat"),
        (LINKS, 1, "km"),
        (LINKS, 3, "z"),
        (SERVICES, 2, "a"),
        (SERVICES, 3, "z"),
        (SERVICES, 3, "wavelength"),
        (MATRIX, 0, "z"),
        (GROWTH, 0, "name"),
        (EVENTS, 1, None),
    }


def test_a_misspelt_link_end_is_one_mistake_though_a_route_runs_along_it(edits):
    edits = typed(edits, LINKS, 0, z="<b>y</b>")
    (flaw,) = check(edits).flaws
    assert place_of(flaw, edits) == "Links, row 1 (=1+1–<b>y</b>), Z end"
    assert 'Did you mean "<b>x</b>"?' in message_of(flaw)


def test_an_empty_row_is_no_mistake_and_a_repeated_name_is_one(edits):
    assert result(typed(edits, LINKS, 3)) == result(edits)
    assert places(typed(edits, SITES, 3, name=A)) == [(SITES, 3, "name")]


def test_each_service_on_a_taken_or_reserved_channel_is_a_mistake(edits):
    edits = typed(edits, SERVICES, 2, a=A, z=B, route=f"{A}|{B}", wavelength=2)
    edits = typed(edits, SERVICES, 3, a=A, z=B, route=f"{A}|{B}", wavelength=3)
    assert len(check(edits).flaws) == 1  # the first row is not pinned, and so gives way
    taken, reserved = check(typed(edits, SERVICES, 0, pinned=True)).flaws
    assert (taken.row, reserved.row) == (2, 3)
    assert "taken by row 1" in taken.message
    assert "reserved" in reserved.message


@pytest.mark.parametrize(
    ("key", "text", "section", "message"),
    [
        ("build.order_at", "150", "Build", "Should be at most 100%; found 150%."),
        ("policy.k", "1,5", "Policy", 'Should be a whole number; found "1,5".'),
        ("network.reserved", "9", "Channels", "Channel 9 is past the last, 8."),
        ("policy.routing", "os.system", "Policy", 'There is no policy "os.system".'),
        ("engine.every", "1 s", "Engine", "This makes"),
        ("traffic.matrix", __file__, "Traffic", f'"{__file__}" is neither a file nor a keyword'),
    ],
)
def test_a_wrong_setting_is_explained_in_the_form_s_words(edits, key, text, section, message):
    (flaw,) = check(entered(edits, key, text)).flaws
    assert section_of(flaw).title == section
    assert message_of(flaw).startswith(message)


TEXTS = st.text(max_size=8) | st.sampled_from([A, "0", "nan", "1e999", "-1", "[", "1 y", "a,b,c"])


@given(st.data())
def test_whatever_is_typed_gives_a_scenario_or_mistakes_with_a_place(data):
    edits = Edits.of(wdmsim.load(RICH))
    for field in data.draw(st.lists(st.sampled_from(list(FIELDS.values())), max_size=3)):
        if field.holds not in ("choice", "choices"):
            edits = field.typed(edits, data.draw(TEXTS))
            assert isinstance(field.shown(edits), str)
    for kind in data.draw(st.lists(st.sampled_from(KINDS), max_size=4)):
        column = data.draw(st.sampled_from(kind.columns))
        textual = column.holds in ("name", "names", "text", "wholes", "flag", "protection")
        cell = data.draw(st.none() | (TEXTS if textual else st.floats(-10, 1e4)))
        edits = typed(edits, kind, data.draw(st.integers(0, 3)), **{column.key: cell})
    verdict = check(edits)
    assert (verdict.scenario is None) == bool(verdict.flaws)
    assert all(place_of(flaw, edits) and message_of(flaw) for flaw in verdict.flaws)


def test_links_that_state_no_fibers_follow_the_form(edits):
    links = result(entered(edits, "network.fibers", 3))["network"]["links"]
    assert [link["fibers"] for link in links] == [3, 3, 2]


def test_every_price_has_a_field():
    assert {f"build.{key}" for key in Build.model_fields} <= set(FIELDS)
