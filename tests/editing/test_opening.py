import io
import json
import os
from functools import reduce
from operator import getitem
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from tests.editing.test_edits import RICH
from wdmsim.editing.checking import STRAY, check
from wdmsim.editing.in_place import in_place
from wdmsim.editing.opening import open_files, open_named
from wdmsim.editing.rows import LINKS, MATRIX, SERVICES, SITES
from wdmsim.editing.sections import FIELDS, message_of, place_of
from wdmsim.formats.scenario_writer import to_document
from wdmsim.formats.uploads import read_uploads
from wdmsim.formats.writers.template import template

LINKS_CSV = b"A end,Z end,km\nBonn,Ulm,5\nUlm,Kiel,7\n"
SAMPLES = sorted(Path(os.environ.get("WDMSIM_TEST_DATA", "none"), "formats").glob("*/*"))


def workbook(sheet, cell, value):
    book = openpyxl.load_workbook(io.BytesIO(template()))
    book[sheet][cell] = value
    book.save(stream := io.BytesIO())
    return {"mine.xlsx": stream.getvalue()}


def mended(edits, kind, index, **cells):
    rows = list(edits.tables[kind])
    rows[index] = rows[index].with_cells(cells)
    return check(edits.with_rows(kind, rows)).scenario


def test_a_misspelt_site_mended_in_the_table_gives_what_the_right_file_gives():
    edits = open_files(workbook("Links", "B3", "Frankfort"), {}).edits
    assert [(flaw.table, flaw.row, flaw.key) for flaw in check(edits).flaws] == [(LINKS, 1, "z")]
    right = check(open_files({"mine.xlsx": template()}, {}).edits).scenario
    assert to_document(mended(edits, LINKS, 1, z="Frankfurt")) == to_document(right)


@pytest.mark.parametrize(("unit", "size"), [("Mb/s", 250_000), ("Tb/s", 0.25), ("demand", 25)])
def test_several_files_that_disagree_open_together_in_their_own_units(unit, size):
    files = {"links.csv": LINKS_CSV, "services.csv": f"from,to,{unit}\nBonn,Keil,{size}".encode()}
    answers = {"traffic.demand_unit_gbps": 10}
    scenario = mended(open_files(files, answers).edits, SERVICES, 0, z="Kiel")
    assert [service.count for service in scenario.traffic.services] == [3]


def places(edits):
    return [(flaw.table, flaw.row, flaw.key) for flaw in check(edits).flaws]


TABLES = {
    "sites.csv": "name,lat,lon\nBonn,50.7,7.1\nUlm,48.4,10\nKiel,54.3,10.1\n",
    "links.csv": "a,z,km,ducts\nBonn,Ulm,,d1\nUlm,Bonn,,d1\nUlm,Kiel,700,\nKiel,Ulm,700,\n",
    "services.csv": "a,z,Gb/s,route,protection\nBonn,Kiel,250,Bonn|Ulm|Kiel,none\n",
    "mine.toml": """
        events = [{ at = 1, cut = "d1" }]
        [network]
        sites = "sites.csv"
        links = "links.csv"
        reach_km = 2000
        [traffic]
        services = "services.csv"
        matrix = [{ a = "Bonn", z = "Ulm", weight = 2 }]
        """,
}


def opened(file=None, right="", wrong=""):
    texts = TABLES | ({file: TABLES[file].replace(right, wrong, 1)} if file else {})
    return open_files({name: text.encode() for name, text in texts.items()}, {}).edits


@pytest.mark.parametrize(
    ("file", "right", "wrong", "place"),
    [
        ("sites.csv", "48.4", "469.5", (SITES, 1, "lat")),
        ("sites.csv", "Ulm", "", (SITES, 1, "name")),
        ("links.csv", "700", "-40", (LINKS, 2, "km")),
        ("links.csv", "700", "far", (LINKS, 2, "km")),
        ("links.csv", "Kiel", "", (LINKS, 2, "z")),
        ("links.csv", "Kiel", "Keil", (LINKS, 2, "z")),
        ("services.csv", "250", "lots", (SERVICES, 0, "gbps")),
        ("services.csv", "none", "gold", (SERVICES, 0, "protection")),
        ("mine.toml", "2 ", "-2 ", (MATRIX, 0, "weight")),
    ],
)
def test_a_wrong_cell_is_one_mistake_and_mending_it_gives_the_right_file(file, right, wrong, place):
    if file == "mine.toml":
        right, wrong = f"= {right}", f"= {wrong}"
    edits, (kind, row, key) = opened(file, right, wrong), place
    assert places(edits) == [place]
    assert (edits.tables[kind][row].cells()[key] or "") == wrong.strip("= ")
    scenario = mended(edits, kind, row, **{key: right.strip("= ")})
    assert to_document(scenario) == to_document(check(opened()).scenario)


def test_a_site_that_is_listed_twice_is_one_mistake():
    assert places(opened("sites.csv", "Kiel", "Ulm,1,2\nKiel")) == [(SITES, 2, "name")]


def test_a_wrong_setting_is_at_its_field_and_an_unknown_one_waits_for_leave():
    edits = opened("mine.toml", "reach_km = 2000", "reach_km = -5\nraech = 1")
    assert places(edits) == [(None, None, STRAY), (None, None, "network.reach_km")]
    scenario = check(edits.without_strays().with_settings({"network.reach_km": 5})).scenario
    assert "raech" in scenario.caveats[-1]


def test_a_graph_file_and_a_file_with_very_many_mistakes_open_too():
    edges = [{"source": 1, "target": 2, "km": -40}, {"source": 2, "target": 9}]
    graph = json.dumps({"nodes": [{"id": 1}, {"id": 2}], "links": edges}).encode()
    assert places(open_files({"g.json": graph}, {}).edits) == [(LINKS, 0, "km"), (LINKS, 1, "z")]
    rows = "".join(f"s{n},s{n + 1},far\n" for n in range(300))
    assert len(open_files({"l.csv": f"a,z,km\n{rows}".encode()}, {}).edits.tables[LINKS]) == 300


JUNK = st.sampled_from([None, -1, 1e30, "", "x", True, [], [[1]], ["x"], {}, {"x": 1}, [{}]])


def paths_in(value, path=()):
    inner = value.items() if isinstance(value, dict) else ()
    for key, part in enumerate(value) if isinstance(value, list) else inner:
        yield from ((*path, key), *paths_in(part, (*path, key)))


@settings(max_examples=80)
@given(st.sampled_from(list(paths_in(RICH))), JUNK)
def test_a_scenario_opens_whatever_one_of_its_values_is(path, junk):
    source = json.loads(json.dumps(RICH))
    reduce(getitem, path[:-1], source)[path[-1]] = junk
    files = {"rich.json": json.dumps(source).encode()}
    if (edits := (opening := open_files(files, {})).edits) is None:
        assert opening.lacks_files
        return
    assert all(row.cells() for rows in edits.tables.values() for row in rows)
    assert all(field.shown(edits) is not None for field in FIELDS.values())
    assert all(place_of(flaw, edits) and message_of(flaw) for flaw in check(edits).flaws)
    forgiven = isinstance(junk, str) or junk in ([], {}, [{}])  # as if typed, or as an empty row
    if check(edits).scenario and not forgiven:
        assert to_document(check(edits).scenario) == to_document(read_uploads(files).scenario)


def test_unknown_columns_are_asked_about_until_the_file_opens():
    files, answers = {"links.csv": b"Here,There,km\nBonn,Ulm,5\n"}, {}
    for column in ("Here", "There"):
        answers |= open_files(files, answers).questions[0].answers[column]
    assert open_files(files, answers).edits.tables[LINKS][0].keys["z"] == "Ulm"


def test_nothing_typed_or_uploaded_reads_a_file_of_the_server_s(tmp_path):
    (secret := tmp_path / "links.csv").write_bytes(LINKS_CSV)
    with pytest.raises(wdmsim.InputError, match="was not uploaded"):
        open_named(str(secret))
    for text in (f'base = "{secret}"', f'[network]\nlinks = "{secret}"'):
        opening = open_files({"mine.toml": text.encode()}, {})
        assert opening.edits is None
        assert "was not uploaded" in opening.mistakes[0].message


def test_a_warning_of_the_reading_stays_and_one_that_is_mended_goes():
    edits = open_files({"links.csv": b"a,z,km,colour\nBonn,Ulm,,red\nUlm,Kiel,7,\n"}, {}).edits
    assert len(check(edits).scenario.warnings) == 2
    (left,) = mended(edits, LINKS, 0, km=5).warnings
    assert "colour" in left


def test_sites_that_look_alike_are_warned_of_though_the_editor_lists_them():
    edits = open_files({"links.csv": "a,z,km\nZürich,Ulm,5\nUlm,Zurich,7\n".encode()}, {}).edits
    assert "almost the same name" in check(edits).scenario.warnings[0]


def test_services_stand_where_a_simulation_puts_them():
    services = [{"a": "1", "z": "3", "count": 3}, {"a": "2", "z": "3", "count": 2}]
    network = {"topology": "chain:3", "wavelengths": 4}
    placed = in_place(wdmsim.load({"network": network, "traffic": {"services": services}}))
    assert placed.fill.tolist() == [0.75, 1.0]
    assert [(u.service, u.count, u.cause, u.bottleneck) for u in placed.unplaced] == [
        (1, 1, "capacity", 1)
    ]


@pytest.mark.parametrize("path", [p for p in SAMPLES if "services" not in p.name], ids=str)
def test_a_real_file_comes_through_the_tables_as_it_loads(path):
    edits = open_files({path.name: path.read_bytes()}, {}).edits
    assert to_document(check(edits).scenario) == to_document(wdmsim.load(path))
