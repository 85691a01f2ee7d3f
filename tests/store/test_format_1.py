"""The runs in format-1/ were saved by wdmsim 0.1.0. They stand for users' own: never redo them."""

import json
from datetime import date
from html import unescape

import pyarrow.parquet as pq
import pytest
from openpyxl import load_workbook

import wdmsim
from tests.store.samples import FORMAT_1, STORED, stored
from wdmsim.api import rerun
from wdmsim.formats.scenario_writer import to_document
from wdmsim.formats.settings import flatten

pytestmark = pytest.mark.usefixtures("stocked_home")


@pytest.mark.parametrize("run_id", STORED)
def test_all_that_was_stored_is_there_on_opening(run_id):
    run, folder = wdmsim.open_run(run_id), FORMAT_1 / run_id
    scenario = flatten(json.loads((folder / "scenario.json").read_bytes()))
    del scenario["format"]
    assert flatten(to_document(run.scenario)).items() >= scenario.items()
    summary = json.loads((folder / "summary.json").read_bytes())["summary"]
    for path in folder.glob("*.parquet"):
        table = pq.read_table(path)
        if path.stem.startswith("summary."):
            summary[path.stem.removeprefix("summary.")] = table.to_pylist()
        else:
            assert run.tables[path.stem][table.column_names].equals(table.to_pandas())
    assert run.summary.items() >= summary.items()
    assert run.version == "0.1.0"


def test_the_stored_simulation_opens_and_reruns():
    run = wdmsim.open_run(stored("simulate"))
    assert (run.summary["offered"], run.summary["rejected"]) == (200, 6)
    assert run.scenario.start.date() == date(2027, 1, 1)
    assert run.tables["lightpaths"].loc[0, "route"] == "Köln – Bonn – Trier"
    again, interval = rerun(run), run.summary["blocking"]
    assert again.offered == 200
    assert interval["low"] < again.blocking.mean < interval["high"]


@pytest.mark.parametrize(("kind", "value"), [("plan", 2), ("fractional", 2.5)])
def test_a_stored_plan_opens_and_reruns_to_its_optimum(kind, value):
    run = wdmsim.open_run(stored(kind))
    assert run.summary["value"] == rerun(run).value == value


@pytest.mark.parametrize(
    ("kind", "figure"),
    [
        ("compare", lambda summary: summary["differences"][0]["cost"]),
        ("sweep", lambda summary: summary["points"][-1]["blocking"]["mean"]),
        ("capacity", lambda summary: summary["erlangs"]["mean"]),
        ("dimension", lambda summary: summary["added_cost"]),
    ],
)
def test_a_stored_study_reruns_to_about_its_figure(kind, figure):
    run = wdmsim.open_run(stored(kind))
    assert figure(rerun(run).to_dict()) == pytest.approx(figure(run.summary), rel=0.3)


@pytest.mark.parametrize("run_id", STORED)
def test_a_stored_run_is_reported_both_ways(run_id, tmp_path):
    answer = wdmsim.open_run(run_id).answer
    wdmsim.write_report(run_id, tmp_path / "run.html")
    wdmsim.write_report(run_id, tmp_path / "run.xlsx")
    assert f"<h1>{answer}</h1>" in unescape((tmp_path / "run.html").read_text("utf-8"))
    book = load_workbook(tmp_path / "run.xlsx")
    assert book["Summary"]["A1"].value == answer
    usual = {"Channel plan", "Fibers per link", "Bill of materials", "Rejections"}
    sheets = {"forecast": {"Build plan"}, "options": {"Options"}, "fits": {"Candidate routes"}}
    sheets |= {"compare": {"What differs"}, "sweep": {"Points"}, "capacity": {"Loads tried"}}
    sheets |= {"dimension": {"Steps"}}
    sheets["failures"] = {"Cuts", "Sites", "Shared ducts", "Extra fibers"}
    assert sheets.get(run_id.split("-")[0], usual) < {*book.sheetnames}
