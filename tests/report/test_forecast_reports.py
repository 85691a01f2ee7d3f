"""Forecasts, options and orders as saved runs and as reports."""

import re
from datetime import datetime

import pytest
from openpyxl import load_workbook

import wdmsim
from tests.report.round_trip import A, B, C, assert_saved_reported_and_run_again
from tests.store.samples import stored
from tests.studies.forecast.cases import on, scenario, service
from wdmsim.api import rerun
from wdmsim.studies.forecast.compare import compare_forecasts

LINKS = [((A, B), {"dark_pairs": 1}), ((B, C), {}), ((C, "D"), {})]
SERVICES = [on((A, B), 1), on((B, C), 2, pinned=False), service((A, B), 1)]
GROWING = scenario(LINKS, SERVICES, 3, growth=1.5, name=B)
FLAT = scenario(["AB"], [service("AB")])


def options(*documents):
    return compare_forecasts([wdmsim.load(document) for document in documents], 2)


RESULTS = {
    "short of cable": lambda: wdmsim.forecast(GROWING, 2),
    "nothing to order": lambda: wdmsim.forecast(FLAT, 1),
    "no dark pair": lambda: wdmsim.forecast(
        scenario([("AB", {"dark_pairs": 0})], [service("AB", 10)], growth=1), 1
    ),
    "growth cases": lambda: wdmsim.forecast(GROWING, 1, growth=[0, 1.5]),
    "a new grid": lambda: options(GROWING, scenario(LINKS, SERVICES, 64, growth=1.5)),
    "equal options": lambda: options(FLAT, FLAT),
    "a fix": lambda: wdmsim.fits(GROWING, A, C, 3),
    "no route": lambda: wdmsim.fits(scenario(["AB", "CD"], []), "A", "D"),
}


@pytest.mark.usefixtures("empty_home")
@pytest.mark.parametrize("case", RESULTS)
def test_a_result_is_saved_reported_and_run_again(case, tmp_path):
    assert_saved_reported_and_run_again(RESULTS[case](), tmp_path)


def test_the_workbook_has_a_build_plan_with_real_dates(tmp_path):
    wdmsim.write_report(wdmsim.forecast(GROWING, 2), tmp_path / "run.xlsx")
    book = load_workbook(tmp_path / "run.xlsx")
    first = [cell.value for cell in book["Build plan"][2]]
    assert first[:3] == [datetime(2027, 7, 3), datetime(2027, 10, 1), f"{A}–{B}"]
    assert {"Links", "Quarters", "New cable", "Build plan, re-optimised"} < {*book.sheetnames}


@pytest.mark.usefixtures("stocked_home")
@pytest.mark.parametrize("kind", ["forecast", "options", "fits"])
def test_a_stored_run_of_format_1_runs_again_to_its_answer(kind):
    run = wdmsim.open_run(stored(kind))
    if kind == "forecast":  # its answer now opens with what is not carried
        again = rerun(run).to_dict()
        assert all(again[key] == run.summary[key] for key in ("cost", "runs_out", "needs_build"))
    else:
        assert re.sub("[“”]", "", rerun(run).answer).startswith(run.answer)


def sheet_rows(book, name):
    titles, *rows = book[name].values
    return [dict(zip(titles, row, strict=True)) for row in rows]


def test_the_cover_and_the_workbook_give_the_spending_by_year_and_kind(tmp_path):
    build = {"pair_fixed": 1_000, "transponder": 10, "lease_per_km_year": 4, "lead_time": 150}
    source = scenario(["AB"], [service("AB", 8)], growth=1, build=build | {"currency": "EUR"})
    result = wdmsim.forecast(source, 1, plans="planned")  # 8, 10, 11, 13 and 16 circuits
    for name in "run.html", "run.xlsx":
        wdmsim.write_report(result, tmp_path / name)
    book = load_workbook(tmp_path / "run.xlsx")
    spent = [list(row.values())[:5] for row in sheet_rows(book, "Spending")]
    years = [["2027", 1_000, 100, 1_100, 200], ["2028", 0, 60, 60, 0]]
    assert spent == [*years, ["Total", 1_000, 160, 1_160, 200]]
    now = [(r["Item"], r["Cost (EUR)"]) for r in sheet_rows(book, "To order this quarter")]
    assert now == [("fiber pairs", 1_000), ("transponders", 40)]
    figures = {row[0]: row[1] for row in book["Summary"].values}
    assert (figures["Net present cost"], figures["To order now"]) == (1_360, 1_040)
    cover = (
        (tmp_path / "run.html").read_text("utf-8").partition("<body>")[2].split("Approved by")[0]
    )
    words = " ".join(re.sub("<[^>]*>", " ", cover).split())
    assert "Total 1,000 160 1,160 200" in words and "fiber pairs A–B 1 2027-02-01" in words
    assert figures["Growth"] in words and "A pair costs 1,000 EUR." in words


def test_a_budget_that_holds_an_order_back_is_a_risk():
    build = {"pair_fixed": 10, "budget": {2027: 0}}
    result = wdmsim.forecast(scenario(["AB"], [service("AB", 8)], growth=1, build=build), 1)
    risks = {risk["topic"]: risk["text"] for risk in result.to_dict()["planned"]["risks"]}
    assert next(iter(risks)) == "Shortfall"
    assert risks["Budget"] == "Keeping to it means 1 item bought late; none is set for 2028."
