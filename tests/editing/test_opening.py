import io
import os
from pathlib import Path

import openpyxl
import pytest

import wdmsim
from wdmsim.editing.checking import check
from wdmsim.editing.in_place import in_place
from wdmsim.editing.opening import open_files, open_named
from wdmsim.editing.rows import LINKS, SERVICES
from wdmsim.formats.scenario_writer import to_document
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


def test_a_cell_that_cannot_be_read_is_reported_and_never_dropped():
    opening = open_files(workbook("Links", "C3", "far"), {})
    assert opening.edits is None
    assert [(m.place.sheet, m.place.row) for m in opening.mistakes] == [("Links", 3)]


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
