from dataclasses import replace
from threading import Event

import pytest

import wdmsim
from wdmsim.engine.problem import Objective
from wdmsim.planning import ranking as ranking_module
from wdmsim.planning.comparison import compare_algorithms
from wdmsim.planning.instances import Recipe, at_growing_loads
from wdmsim.planning.ranking import new_ranking, run_in_turn

ALL_CLASH = Recipe("ring-all-clash", 4)


def finished(scenario, objective):
    *_, last = run_in_turn(new_ranking(scenario, objective), 0.5, Event())
    return last


def test_on_a_ring_where_all_clash_everyone_needs_a_wavelength_for_each_lightpath():
    ranking = finished(ALL_CLASH.scenario(), Objective.MIN_WAVELENGTHS)
    assert {"first-fit", "ring-tucker", "search", "exact"} <= set(ranking.plans)
    assert (ranking.load, ranking.best_proof.bound) == (4, 7)
    assert ranking.ratio(ranking.plans["ring-tucker"].value) == 1
    reasons = {entrant.algorithm.name: entrant.refusal for entrant in ranking.ruled_out}
    assert "needs a tree" in reasons["bin-colour"]


def test_a_bound_for_whole_wavelengths_is_not_taken_for_a_fractional_one():
    ranking = finished(Recipe("ring-five-cycle", 1).scenario(), Objective.FRACTIONAL)
    assert ranking.plans["exact"].bound == 3
    assert ranking.best_proof.bound == pytest.approx(2.5)
    assert ranking.ratio(3) == pytest.approx(1.2)


def test_the_most_carried_comes_first_and_its_ratio_is_above_1():
    scenario = replace(ALL_CLASH, wavelengths=2).scenario()
    ranking = finished(scenario, Objective.MAX_ACCEPTED)
    assert next(iter(ranking.plans.values())).value == ranking.best_proof.bound == 2
    assert ranking.ratio(1) == 2


def test_dark_pairs_do_not_hold_the_theorems_back():
    network = {"wavelengths": 1, "links": [{"a": "A", "z": "B", "dark_pairs": 0}]}
    traffic = {"services": [{"a": "A", "z": "B", "count": 3}]}
    ranking = finished(wdmsim.load({"network": network, "traffic": traffic}), Objective.MIN_FIBERS)
    assert ranking.plans["chain-exact"].value == 3


def test_a_scenario_is_tried_from_an_eighth_to_twice_its_lightpaths():
    versions = at_growing_loads(Recipe("star-triangle", 8).scenario())
    assert [sum(s.count for s in v.traffic.services) for v in versions] == [3, 6, 12, 24, 48]


def test_one_that_gives_no_answer_at_a_load_is_listed_and_skips_the_higher_ones(monkeypatch):
    def first_fit_alone(scenario, objective, name, *choices, cancel):
        if name != "first-fit":
            raise wdmsim.InputError("Out of time.")
        return wdmsim.plan(scenario, objective, name, *choices)

    monkeypatch.setattr(ranking_module, "make_plan", first_fit_alone)
    steps = list(compare_algorithms(ALL_CLASH, Objective.MIN_WAVELENGTHS, 1, Event()))
    assert [step.share for step in steps] == sorted(step.share for step in steps)
    lightest, *heavier = by_load = steps[-1].comparison.by_load
    assert lightest.ran[-1].refusal == "Out of time."
    assert {len(ranking.ran) for ranking in heavier} == {1}
    values = {ranking.load: ranking.plans["first-fit"].value for ranking in by_load}
    assert values == {load: 2 * load - 1 for load in (2, 4, 8, 16, 32, 64)}


def test_cancelling_keeps_what_has_run():
    steps = compare_algorithms(ALL_CLASH, Objective.MIN_WAVELENGTHS, 1, cancel := Event())
    next(step for step in steps if step.comparison.ranking.ran)
    cancel.set()
    *_, last = steps
    assert list(last.comparison.ranking.plans) == ["first-fit"]
    assert last.comparison.by_load == ()
