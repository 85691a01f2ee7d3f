from dataclasses import astuple, replace

import wdmsim
from tests.store.samples import chain
from wdmsim.report import side_by_side
from wdmsim.store.record import record_of


def planned(seed=1, **network):
    return record_of(wdmsim.plan(chain(**network), "min-fibers", seed=seed))


def test_a_run_does_not_differ_from_its_rerun():
    first, second = planned(), planned()
    assert side_by_side.inputs(first, second) == []
    assert "same inputs and the same figures" in side_by_side.verdict(first, second, [])


def test_arguments_and_settings_that_differ_are_listed_with_the_change_in_figures():
    first, second = planned(), planned(seed=2, wavelengths=5)
    inputs = side_by_side.inputs(first, second)
    assert [(row.first, row.second) for row in inputs] == [("1", "2"), ("2", "5")]
    figures = list(map(astuple, side_by_side.figures(first, second)))
    assert ("Cost of fiber (EUR)", "80", "35", "−45") in figures
    assert ("Carried (lightpaths)", "5", "5", "") in figures
    assert "differ in 2 inputs" in side_by_side.verdict(first, second, inputs)


def test_runs_of_two_kinds_are_compared_on_the_figures_that_they_share():
    rows = side_by_side.figures(planned(), record_of(wdmsim.simulate(chain())))
    assert {row.label: row.change for row in rows if row.change} == {
        "Carried (lightpaths)": "−3",
        "Fiber pairs": "−3",
    }


def test_kinds_and_targets_are_listed_in_words():
    cuts = record_of(wdmsim.failures(chain(), "link", extra_fibers=False))
    sought = replace(cuts, kind="dimension", arguments={"blocking": 0.01})
    rows = {row.label: (row.first, row.second) for row in side_by_side.inputs(cuts, sought)}
    assert rows["Kind"] == ("Failures", "What to light")
    assert rows["Kind of failure"][0] == "link"
    assert rows["Blocking"][1] == "1%"


def test_two_runs_lead_with_how_their_first_figure_has_moved():
    def plan(count):
        traffic = {"services": [{"a": "1", "z": "2", "count": count}]}
        scenario = {"network": {"topology": "chain:2"}, "traffic": traffic}
        return record_of(wdmsim.plan(scenario, "min-fibers"))

    assert side_by_side.main_change(plan(40), plan(81)) == "Fiber pairs needed: 3, up from 1."
    assert side_by_side.main_change(plan(40), plan(39)) == ""
