"""The simulator confirms a planned forecast."""

import pickle

import pytest

import wdmsim
from tests.planning.purchase_search import random_case
from tests.studies.forecast.cases import legs_of, scenario, service
from wdmsim.sim.baselines import BaselineRuns
from wdmsim.sim.observation import observe
from wdmsim.studies.forecast.playing import schedule_of

BANDS = [
    {"name": "C", "first_thz": 191.3, "slots": 8},
    {"name": "L", "first_thz": 186.1, "slots": 8},
]


def played(source):
    """Play the plan, and check in each quarter that the run stands just as the plan does."""
    plan = wdmsim.forecast(source, 1, plans="planned").planned
    schedule = pickle.loads(pickle.dumps(schedule_of(plan)))
    runs = BaselineRuns(schedule.scenario, schedule=schedule)
    runs.warm_up()
    for quarter in plan.quarters:
        while runs.main.now < (day := schedule.timeline.day_of(quarter.date)):
            runs.proceed(day)
        state = runs.main.state
        assert legs_of(runs.main.assignment()) == legs_of(quarter.assignment)
        assert state.pairs.tolist() == quarter.pairs.tolist()
        slots = quarter.network.usable().sum(axis=1) * quarter.assignment.fibers
        assert state.resources["capacity"].tolist() == slots.tolist()
        assert sum(left.count for left in runs.main.unplaced) == quarter.unserved
    return plan, runs


def builds(runs):
    return [(e.time, e.text) for e in runs.main.journal.entries if e.source == "plan"]


def test_a_band_and_a_new_link_come_on_their_days_and_only_the_twin_rejects():
    links = [("AB", {"bands": ["C"], "dark_pairs": 0}), ("BC", {"candidate": True})]
    services = [service("AB", 2), service("AB", start="2027-08-01")]
    source = scenario(links, [*services, service("BC", start="2027-11-01")])
    source["network"] = {"links": source["network"]["links"], "bands": BANDS}
    _, runs = played(source)
    assert builds(runs) == [
        (212, "A–B: L band lit"),
        (304, "B–C: new link built"),
        (304, "B–C: pair lit"),
    ]
    assert (observe(runs.main).rejected, observe(runs.idle).rejected) == (0, 2)


@pytest.mark.parametrize("seed", [0, 2, 5, 7, 10])
def test_nothing_that_a_plan_carries_is_rejected(seed):
    plan, runs = played(random_case(seed, quarters=5).scenario())
    assert plan.most_unserved or observe(runs.main).rejected == 0


def test_an_order_that_the_budget_holds_back_waits_for_its_day():
    build = {"transponder": 5, "budget": {2027: 0}}
    _, runs = played(scenario(["AB"], [service("AB", start="2027-05-01")], build=build))
    assert observe(runs.main).rejected == 1
    assert [(e.time, e.kind) for e in runs.main.journal.entries] == [(365, "placed")]
