import io
import re
from datetime import datetime
from itertools import pairwise

import pytest
from openpyxl import load_workbook

import wdmsim
from tests.store.samples import AWKWARD, busy_ring, chain, chain_plan, stored
from wdmsim.report import workbook
from wdmsim.store.record import record_of


def book_of(result):
    return load_workbook(io.BytesIO(workbook.write(record_of(result))))


def rows(book, sheet):
    headings, *cells = book[sheet].values
    return [dict(zip(headings, row, strict=True)) for row in cells]


def column(book, sheet, heading):
    return [row[heading] for row in rows(book, sheet)]


def test_the_bill_of_a_chain_is_that_worked_out_by_hand():
    # Loads of 5 and 3 on 2 channels need 3 and 2 pairs, of which one each is lit.
    bill = [tuple(row.values()) for row in rows(book_of(chain_plan()), "Bill of materials")]
    assert bill == [
        ("Fiber pairs, already lit", 2, "pairs", 150, 35),
        ("Fiber pairs, to light", 3, "pairs", 250, 45),
        ("Fiber pairs, in all", 5, "pairs", 400, 80),
        ("Transponders", 10, "transponders", None, 20),
        ("Total", None, None, None, 100),
    ]


def test_a_simplex_site_needs_a_transponder_for_the_more_of_sent_and_received():
    # C sends 3; A receives those and sends 2, which B receives.
    book = book_of(chain_plan(lightpaths="simplex"))
    assert list(book["Transponders per site"].values)[1:] == [("A", 3), ("C", 3), ("B", 2)]
    assert column(book, "Fibers per link", "In the plan (fibers)") == [1, 2, 0, 2]


def test_the_channel_plan_is_the_plans_own_and_has_no_clash():
    plan = chain_plan()
    listed = rows(book_of(plan), "Channel plan")
    assert [row["Channel (number)"] for row in listed] == plan.lightpaths["channel"].tolist()
    assert [row["Frequency (THz)"] for row in listed] == plan.lightpaths["thz"].tolist()
    held = [
        (frozenset(sites[hop : hop + 2]), row["Channel (number)"], pair)
        for row in listed
        for sites in [row["Route"].split(" – ")]
        for hop, pair in enumerate(row["Pair number, by hop"].split(", "))
    ]
    assert len(held) == len(set(held)) == 8


def test_a_plans_rejections_add_up_to_what_it_leaves_out():
    book = book_of(plan := chain_plan("max-accepted"))
    assert sum(column(book, "Rejections", "Rejected (lightpaths)")) == 3
    assert column(book, "Rejections", "Bottleneck") == plan.rejected["bottleneck"].tolist()


def test_a_simulations_sheets_agree_with_its_summary(stocked_home):
    run = wdmsim.open_run(stored("simulate"))
    book = book_of(run)
    assert sum(column(book, "Fibers per link", "Lit (pairs)")) == run.summary["fibers"]["installed"]
    in_use = sum(column(book, "Fibers per link", "In use (channels)"))
    assert sum(column(book, "Channel plan", "Hops (links)")) == in_use
    assert sum(column(book, "Causes", "Share (%)")) == pytest.approx(100)
    first = rows(book, "Rejections")[0]
    days = (first["Arrival (date)"] - datetime(2027, 1, 1)).total_seconds() / 86_400
    assert days == pytest.approx(first["Time (days)"], abs=1e-4)


@pytest.mark.parametrize("kind", ["simulate", "plan", "fractional"])
def test_every_column_of_numbers_or_dates_states_its_unit(stocked_home, kind):
    book = book_of(wdmsim.open_run(stored(kind)))
    measured = [
        heading
        for sheet in book.worksheets[1:]
        for heading, *cells in sheet.iter_cols(values_only=True)
        if any(isinstance(cell, int | float | datetime) for cell in cells)
    ]
    assert len(measured) > 10
    assert [heading for heading in measured if not re.search(r" \(.+\)$", heading)] == []


def test_awkward_names_stay_text():
    book = book_of(wdmsim.simulate(busy_ring() | {"name": "=1+1"}))
    assert tuple(column(book, "Fibers per link", "A end")) == AWKWARD
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 2)
    book = book_of(chain_plan())
    names = ["Channel plan", "Channel plan (2)", "Channel plan (3)"]
    assert [column(book, name, "Lightpath (number)") for name in names] == [[1, 2], [3, 4], [5]]
    assert "Fibers per link (2)" not in book.sheetnames
    assert set(names) < {cell.value for cell in book["Summary"]["A"]}


def test_a_date_past_excels_calendar_is_written_out():
    book = book_of(wdmsim.simulate(busy_ring(traffic={"erlangs": 14, "holding": "1000 y"})))
    assert re.fullmatch(
        r"\d{5}-\d\d-\d\d \d\d:\d\d", column(book, "Rejections", "Arrival (date)")[-1]
    )


def test_an_unknown_length_is_left_blank():
    scenario = chain()
    del scenario["network"]["links"][1]["km"]
    book = book_of(wdmsim.plan(scenario, "min-fibers"))
    assert column(book, "Fibers per link", "Length (km)") == [100, None]
    assert set(column(book, "Bill of materials", "Length (pair-km)")) == {None}


def test_a_text_too_long_for_a_cell_is_cut_with_a_warning_and_is_whole_in_the_page(tmp_path):
    sites = [f"{number:03}{'x' * 190}" for number in range(170)]
    links = [{"a": a, "z": z, "km": 1} for a, z in pairwise(sites)]
    services = [{"a": sites[0], "z": sites[end]} for end in (-1, 1)]
    result = wdmsim.simulate({"network": {"links": links}, "traffic": {"services": services}})
    book, whole = book_of(result), " – ".join(sites)

    cut, short = column(book, "Channel plan", "Route")
    kept, mark = cut.split("…")
    assert (len(cut), mark) == (32_767, " [cut short: see the Summary sheet]")
    assert whole.startswith(kept)
    assert short == " – ".join(sites[:2])
    [warning] = [row[0] for row in book["Summary"].values if "cut short" in str(row[0])]
    assert "in 1 cell, in Channel plan. It is whole in the .html report" in warning
    wdmsim.write_report(result, page := tmp_path / "report.html")
    assert whole in page.read_text(encoding="utf-8")
    assert not any("cut short" in str(row) for row in book_of(chain_plan())["Summary"].values)
