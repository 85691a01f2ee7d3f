"""Warnings that could change an answer stand beside it, for every kind of run."""

import io
from dataclasses import replace
from html import unescape

import pytest
from openpyxl import load_workbook

import wdmsim
from tests.studies.forecast.cases import scenario, service
from wdmsim.model.scenario import Caveat
from wdmsim.report import page, workbook
from wdmsim.store.record import record_of

DUCT = {"ducts": ["d1"]}
LINKS = [("AB", DUCT), ("AC", DUCT), ("BC", {}), ("CD", {"dark_pairs": 0})]
SERVICES = [service("AB", name="bank", protection="1+1"), service("CD", 3, name="wide")]
LEFT_OUT, ASSUMED = Caveat("A column was not read."), "Lengths come from coordinates."
EXPOSED = 'One cut would drop 1 protected circuit: service "bank" (A–B) is exposed'
UNPLACED = 'There is no place for 1 circuit, of service "wide" (C–D).'


def doubtful(channels=2, name="Base"):
    document = scenario(LINKS, SERVICES, channels, name=name)
    load = {"traffic.erlangs": 0.1, "run.requests": 200}
    return replace(wdmsim.load(document, load), warnings=(ASSUMED, LEFT_OUT))


STUDIES = {
    "simulate": wdmsim.simulate,
    "forecast": lambda base: wdmsim.forecast(base, 1),
    "fits": lambda base: wdmsim.fits(base, "A", "B"),
    "failures": lambda base: wdmsim.failures(base, extra_fibers=False),
    "sweep": lambda base: wdmsim.sweep(base, {"policy.k": [1, 2]}, workers=1),
    "dimension": lambda base: wdmsim.dimension(base, 0.9, workers=1),
    "compare": lambda base: wdmsim.compare(base, base, workers=1),
    "options": lambda base: wdmsim.compare(base, base, years=1),
}


@pytest.mark.parametrize("kind", STUDIES)
def test_a_saved_run_names_what_has_no_place_what_is_exposed_and_what_was_not_read(
    empty_home, kind
):
    unplaced, exposed, unread = wdmsim.open_run(wdmsim.save(STUDIES[kind](doubtful()))).caveats
    assert (unplaced, unread) == (UNPLACED, LEFT_OUT)
    assert exposed.startswith(EXPOSED)


def test_a_finding_of_one_option_alone_names_it():
    record = record_of(wdmsim.compare(doubtful(), doubtful(3, "Wider"), years=1))
    assert record.caveats[0] == f"“Base”: {UNPLACED}"
    assert record.caveats[1].startswith(EXPOSED)


def test_reports_have_them_between_the_answer_and_the_figures():
    record = record_of(wdmsim.plan(doubtful(3), "min-fibers"))
    top = unescape(page.write(record).decode()).partition("</h1>")[2].partition("<strong>")[0]
    assert (EXPOSED in top, LEFT_OUT in top, ASSUMED in top) == (True, True, False)
    summary = load_workbook(io.BytesIO(workbook.write(record)))["Summary"]
    assert EXPOSED in summary["A2"].value
    assert LEFT_OUT in summary["A3"].value


@pytest.mark.parametrize("years", [None, 1])
def test_a_purchase_that_has_no_price_is_a_caveat(years):
    result = wdmsim.compare(doubtful(), doubtful(3, "Wider"), years=years, workers=1)
    assert "channel upgrade is counted as free" in " ".join(record_of(result).caveats)
