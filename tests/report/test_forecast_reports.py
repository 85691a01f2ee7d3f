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
        assert re.sub("[“”]", "", rerun(run).answer) == run.answer
