from dataclasses import replace
from threading import Event

import pytest

import wdmsim
from wdmsim.engine.problem import Objective
from wdmsim.planning import lineup as lineup_module
from wdmsim.planning.comparison import compare_algorithms
from wdmsim.planning.instances import Recipe, at_growing_loads
from wdmsim.planning.lineup import line_up, run_in_turn

ALL_CLASH = Recipe("ring-all-clash", 4)


def finished(scenario, objective):
    *_, last = run_in_turn(line_up(scenario, objective), 0.5, Event())
    return last


def test_on_a_ring_where_all_clash_everyone_needs_a_wavelength_for_each_lightpath():
    lineup = finished(ALL_CLASH.scenario(), Objective.MIN_WAVELENGTHS)
    assert {"first-fit", "ring-tucker", "search", "exact"} <= set(lineup.plans)
    assert (lineup.load, lineup.best_proof.bound) == (4, 7)
    assert lineup.ratio(lineup.plans["ring-tucker"].value) == 1
    reasons = {entrant.algorithm.name: entrant.refusal for entrant in lineup.ruled_out}
    assert "needs a tree" in reasons["bin-colour"]


def test_a_bound_for_whole_wavelengths_is_not_taken_for_a_fractional_one():
    lineup = finished(Recipe("ring-five-cycle", 1).scenario(), Objective.FRACTIONAL)
    assert lineup.plans["exact"].bound == 3
    assert lineup.best_proof.bound == pytest.approx(2.5)
    assert lineup.ratio(3) == pytest.approx(1.2)


def test_the_most_carried_comes_first_and_its_ratio_is_above_1():
    scenario = replace(ALL_CLASH, wavelengths=2).scenario()
    lineup = finished(scenario, Objective.MAX_ACCEPTED)
    assert next(iter(lineup.plans.values())).value == lineup.best_proof.bound == 2
    assert lineup.ratio(1) == 2


def test_dark_pairs_do_not_hold_the_theorems_back():
    network = {"wavelengths": 1, "links": [{"a": "A", "z": "B", "dark_pairs": 0}]}
    traffic = {"services": [{"a": "A", "z": "B", "count": 3}]}
    lineup = finished(wdmsim.load({"network": network, "traffic": traffic}), Objective.MIN_FIBERS)
    assert lineup.plans["chain-exact"].value == 3


def test_a_scenario_is_tried_from_an_eighth_to_twice_its_lightpaths():
    versions = at_growing_loads(Recipe("star-triangle", 8).scenario())
    assert [sum(s.count for s in v.traffic.services) for v in versions] == [3, 6, 12, 24, 48]


def test_one_that_gives_no_answer_at_a_load_is_listed_and_skips_the_higher_ones(monkeypatch):
    def first_fit_alone(scenario, objective, name, *choices, cancel):
        if name != "first-fit":
            raise wdmsim.InputError("Out of time.")
        return wdmsim.plan(scenario, objective, name, *choices)

    monkeypatch.setattr(lineup_module, "make_plan", first_fit_alone)
    steps = list(compare_algorithms(ALL_CLASH, Objective.MIN_WAVELENGTHS, 1, Event()))
    assert [step.share for step in steps] == sorted(step.share for step in steps)
    lightest, *heavier = by_load = steps[-1].comparison.by_load
    assert lightest.ran[-1].refusal == "Out of time."
    assert {len(lineup.ran) for lineup in heavier} == {1}
    values = {lineup.load: lineup.plans["first-fit"].value for lineup in by_load}
    assert values == {load: 2 * load - 1 for load in (2, 4, 8, 16, 32, 64)}


def test_cancelling_keeps_what_has_run():
    steps = compare_algorithms(ALL_CLASH, Objective.MIN_WAVELENGTHS, 1, cancel := Event())
    next(step for step in steps if step.comparison.lineup.ran)
    cancel.set()
    *_, last = steps
    assert list(last.comparison.lineup.plans) == ["first-fit"]
    assert last.comparison.by_load == ()
