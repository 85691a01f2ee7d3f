"""What holds for every study that is saved."""

from html import escape

from openpyxl import load_workbook

import wdmsim
from wdmsim.api import rerun

A, B, C = "=1+1", "<b>x</b>", "</script>"  # names that must stay text


def assert_saved_reported_and_run_again(result, folder):
    run_id, headline = wdmsim.save(result), getattr(result, "headline", result.answer)
    wdmsim.write_report(run_id, folder / "run.html")
    wdmsim.write_report(run_id, folder / "run.xlsx")
    page = (folder / "run.html").read_text("utf-8")
    assert f">{escape(headline)}</h1>" in page
    assert B not in page
    assert load_workbook(folder / "run.xlsx")["Summary"]["A1"].value == headline
    assert rerun(run_id).to_dict() == result.to_dict()
