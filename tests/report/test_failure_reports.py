"""Failure studies as saved runs and as reports."""

import pytest
from openpyxl import load_workbook

import wdmsim
from tests.report.round_trip import A, B, C, assert_saved_reported_and_run_again
from tests.store.samples import stored
from tests.studies.failures.cases import PROTECTED, RING, restoring
from tests.studies.forecast.cases import service
from wdmsim.api import rerun

DUCT = {"ducts": [B], "dark_pairs": 0}
LINKS = [((A, B), DUCT), ((A, C), DUCT), ((B, C), {}), ((C, "D"), {})]
SERVICES = [service((A, B), 1, **PROTECTED), service((B, C), 2), service((C, "D"), 4, name=B)]
AWKWARD = restoring(LINKS, SERVICES, 3)
CASES = {
    "every table": (AWKWARD, None),
    "sites": (AWKWARD, "site"),
    "pairs to light": (restoring(RING, [service("AB", 2), service("CD")], 2), "link"),
    "nothing to try": (restoring(RING, [service("AB")]), "duct"),
    "nothing carried": (restoring(["AB", "CD"], [service("AC")]), None),
}


@pytest.mark.usefixtures("empty_home")
@pytest.mark.parametrize("case", CASES)
def test_a_study_is_saved_reported_and_run_again(case, tmp_path):
    assert_saved_reported_and_run_again(wdmsim.failures(*CASES[case]), tmp_path)


def test_the_workbook_ranks_cuts_with_and_without_restoration(tmp_path):
    wdmsim.write_report(wdmsim.failures(AWKWARD), tmp_path / "run.xlsx")
    book = load_workbook(tmp_path / "run.xlsx")
    rows = {row[1]: row[2:9] for row in book["Cuts"].iter_rows(min_row=2, values_only=True)}
    assert rows[f"{B}–{C}"] == (3, 1, 2, 0, 0, 2, 200)
    assert {"Sites", "Single points", "Shared ducts", "Unplaced"} < {*book.sheetnames}


@pytest.mark.usefixtures("stocked_home")
def test_the_stored_run_of_format_1_runs_again_to_its_answer():
    run = wdmsim.open_run(stored("failures"))
    assert rerun(run).answer == run.answer.replace(", 2 without.", ", and 2 without it.")
