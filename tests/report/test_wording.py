"""What every kind of result says when there is only one of everything."""

import re
from html import unescape

import pytest

import wdmsim
from tests.studies.forecast.cases import scenario, service
from wdmsim.cli.summary import print_summary
from wdmsim.report import forecast, kinds, page
from wdmsim.store.record import record_of

ONE_OF_MANY = re.compile(r"(?<![\d.,+])\b1 (?:of 1 )?(?!is |was |has |loses |runs )[a-z]+s\b")
FULL = wdmsim.load(scenario(["AB"], [service("AB")], 1, growth=1), {"build.lead_time": 1})
BUSY = wdmsim.load(FULL, {"traffic.erlangs": 1, "run.requests": 1, "traffic.growth": 0})
RESULTS = {
    "simulate": lambda: wdmsim.simulate(BUSY),
    "plan": lambda: wdmsim.plan(FULL, "min-fibers"),
    "carry": lambda: wdmsim.plan(FULL, "max-accepted"),
    "forecast": lambda: wdmsim.forecast(FULL, 1),
    "options": lambda: wdmsim.compare(FULL, FULL, years=1),
    "fits": lambda: wdmsim.fits(FULL, "A", "B"),
    "failures": lambda: wdmsim.failures(FULL),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_one_of_a_thing_is_never_in_the_plural(kind, capsys):
    print_summary(record := record_of(RESULTS[kind]()))
    top = page.write(record).decode().partition("<body>")[2].partition("<nav>")[0]
    shown = unescape(re.sub("</?strong>", "", top)) + capsys.readouterr().out
    assert re.search(r"\b1 [a-z]", shown)
    assert not ONE_OF_MANY.findall(shown)


def test_with_nothing_to_light_there_is_one_figure_for_blocking():
    light = wdmsim.load(BUSY, {"network.wavelengths": 4, "run.requests": 500})
    result = wdmsim.dimension(light, 0.5, workers=1)
    (shown,) = (f for f in kinds.figures_of(record_of(result)) if "Blocking" in f.label)
    assert f"blocking is {shown.text}," in result.answer


def test_the_tables_of_a_forecasts_two_plans_have_different_names():
    record = record_of(RESULTS["forecast"]())
    kept, moved = (
        {t.title for t in forecast.plan_tables(record, way)} for way in ("kept", "reoptimised")
    )
    assert kept.isdisjoint(moved)
