"""Clients, dates and promises in the editor."""

import tomllib
from datetime import date

import tomli_w

import wdmsim
from tests.formats.test_order_book import INVENTORY, LINKS, ORDERS, SALES
from wdmsim.editing import rows
from wdmsim.editing.checking import check
from wdmsim.editing.document import document_of
from wdmsim.editing.edits import Edits
from wdmsim.editing.opening import (
    joined,
    open_beside,
    open_files,
    orders_lacking,
    with_orders_added,
    with_orders_kept,
)
from wdmsim.editing.sections import FIELDS
from wdmsim.editing.spectrum import standard_rows, with_bands, with_table
from wdmsim.formats.tables.headings import DATES
from wdmsim.formats.writers.workbook import write_document
from wdmsim.model.catalogue import STANDARD_MODES
from wdmsim.model.retuning import segments_of
from wdmsim.model.traffic import Regeneration, Service
from wdmsim.optics.tuning import tuner_of

FILES = {"links.csv": LINKS.encode(), "now.csv": INVENTORY.encode()}
TYPED = {"a": "A", "z": "C", "gbps": "4x10GE", "start": "1 Jun 2027", "growth": "12.5"}
TYPED |= {"via": "B", "avoid": "D", "min_availability": "99.99", "protection": "Restored"}
TYPED |= {"route": "A-B-C", "wavelength": "3", "regenerators": "B: 9"}


def typed(**cells):
    edits = open_files(FILES, {"network.regenerators": 1, "network.wavelengths": 40}).edits
    return edits.with_rows(rows.SERVICES, [rows.Row(rows.SERVICES, {}).with_cells(TYPED | cells)])


def test_a_simple_scenario_meets_no_new_column_until_it_asks():
    edits = Edits.of(wdmsim.load("ring:4"))
    assert not [c for kind in rows.KINDS for c in edits.columns(kind) if c.group]
    assert "regenerators" not in {c.key for c in edits.columns(rows.SERVICES)}
    asked = [c.key for c in edits.columns(rows.SERVICES, [DATES]) if c.group]
    assert asked == ["start", "end", "growth", "by_year"]


def test_typed_terms_survive_saving_and_a_new_name():
    edits = FIELDS["build.budget"].typed(typed(), "2027=2,000,000; 2028=5")
    sites = [row.with_cells({"name": f"{row.keys['name']} 2"}) for row in edits.tables[rows.SITES]]
    edits = edits.with_rows(rows.SITES, sites)
    scenario = check(edits).scenario
    assert scenario.build.budget == {2027: 2e6, 2028: 5}
    terms = {"client_gbps": 10, "start": date(2027, 6, 1), "growth": 0.125, "restored": True}
    terms |= {"via": (1,), "avoid": (3,), "min_availability": 0.9999, "pinned": True}
    terms |= {"route": (0, 2), "wavelength": 2, "regenerators": (Regeneration(1, 8),)}
    assert scenario.traffic.services == (Service(0, 2, 4, **terms),)
    text = tomli_w.dumps(document_of(edits, scenario))
    assert tomllib.loads(text)["format"] == 2
    for data in (text.encode(), write_document(document_of(edits, scenario))):
        reopened = open_files({"saved": data}, {}).edits
        assert FIELDS["build.budget"].shown(reopened) == "2027=2000000; 2028=5"
        assert check(reopened).scenario.traffic.services == scenario.traffic.services


def test_a_wrong_term_is_shown_at_its_cell():
    for key, cell in [("end", "2026-01-01"), ("start", "1/2/2027"), ("by_year", "400")]:
        assert [(flaw.row, flaw.key) for flaw in check(typed(**{key: cell})).flaws] == [(0, key)]
    wrong = FIELDS["build.budget"].typed(typed(), "2027=-1")
    assert [flaw.key for flaw in check(wrong).flaws] == ["build.budget"]


def test_segments_keep_their_frequencies_through_edits_of_the_grid():
    edits = typed()
    standard = with_table(with_bands(edits, ["C"]), rows.MODES, standard_rows())
    for changed in (FIELDS["network.wavelengths"].typed(edits, "96"), standard):
        scenario = check(changed).scenario
        (service,) = scenario.traffic.services
        working = [s for s in segments_of(service) if "protection" not in s]
        assert [tuner_of(scenario).frequency(service, s) for s in working] == [192.3, 192.9]
    assert scenario.network.modes == STANDARD_MODES


def test_orders_are_added_to_what_is_open():
    edits = open_files(FILES, {"traffic.line_rate_gbps": 400}).edits
    for text in (ORDERS, SALES, "Circuit ID,Cease date\nC1,2029-01-01\n"):
        files = {"more.csv": text.encode()}
        opening = open_beside(files, {}, edits.files)
        assert opening.dated and opening.lacks_files
        edits = with_orders_added(edits, files, {})
    found = [(s.name, s.client_gbps, s.end) for s in check(edits).scenario.traffic.services]
    ends = [("C1", 10, date(2029, 1, 1)), ("C2", 100, date(2028, 1, 1))]
    assert found == [*ends, ("N1", 400, None), (None, None, None)]


def test_open_orders_outlast_an_inventory_that_lacks_them():
    head = "Circuit ID,A end,Z end,Rate,RFS date,Cease date\n"
    rows_now = "C1,A,B,10GE,,\nC2,A,B,10GE,,2031-01-01\nC3,A,B,10GE,2029-01-01,\n"
    orders = "N1,A,B,10GE,2030-02-01,\nN2,A,B,10GE,2030-09-01,2033-01-01\n"
    now = {"links.csv": LINKS.encode(), "now.csv": (head + rows_now + orders).encode()}
    edits = open_files(now, {"run.start": "2030-01-01"}).edits
    april = f"{head}C1,A,B,10GE,,\nC2,A,B,10GE,,\nN1,A,B,10GE,2029-12-01,\n"
    newer = open_files({"april.csv": april.encode()}, {}).edits
    lacking = orders_lacking(edits, newer)
    assert [row.keys["name"] for row in lacking] == ["C2", "N2"]
    kept = with_orders_kept(joined(edits, newer, (rows.SERVICES,)), lacking)
    found = [(service.name, service.end) for service in check(kept).scenario.traffic.services]
    assert found == [("C1", None), ("C2", date(2031, 1, 1)), ("N1", None), ("N2", date(2033, 1, 1))]
