"""A planned forecast can be stopped early, or be improved for as long as one likes."""

import json
import math
from threading import Event

import pytest

import wdmsim
from tests.studies.forecast.cases import busy_mesh
from wdmsim.errors import InputError
from wdmsim.planning.buying import solve
from wdmsim.store.record import record_of
from wdmsim.studies.forecast.improving import improved


@pytest.fixture(scope="module")
def usual():
    return wdmsim.forecast(busy_mesh(discount_rate=0.2), 1, plans="planned")


def stopped_at_once():
    (cancel := Event()).set()
    return wdmsim.forecast(busy_mesh(discount_rate=0.2), 1, plans="planned", cancel=cancel)


def test_a_stopped_search_gives_a_whole_plan_and_says_that_it_was_stopped(usual):
    early = stopped_at_once()
    assert usual.planned.npv < early.planned.npv <= early.kept.npv
    assert not early.planned.most_unserved and early.planned.bound <= usual.planned.npv
    assert ["stopped early" in " ".join(own.notes) for own in (early, usual)] == [True, False]


def test_with_no_time_limit_the_plan_improves_until_it_is_stopped():
    first, cancel, shown = stopped_at_once(), Event(), []

    def show(forecast):
        shown.append(forecast.planned)
        cancel.set()

    last = improved(first, math.inf, cancel, lambda share: None, show)
    assert shown == [last.planned] and last.planned.npv < first.planned.npv
    assert first.planned.bound < last.planned.bound <= last.planned.npv
    assert "stopped early" not in " ".join(last.notes)
    assert json.dumps(record_of(last).arguments, allow_nan=False) and last.time_limit >= 1


def test_more_time_never_gives_a_dearer_plan_or_a_lower_bound(usual):
    longer = wdmsim.forecast(
        busy_mesh(discount_rate=0.2), 1, plans="planned", time_limit=0.05
    ).planned
    assert usual.planned.bound <= longer.bound <= longer.npv <= usual.planned.npv


def test_balancing_comes_near_to_the_routing_program_in_cost_and_in_bound(usual, monkeypatch):
    monkeypatch.setattr(solve, "_MOST_KINDS", 0)
    monkeypatch.setattr("wdmsim.studies.forecast.planning.WORK", 4.0)
    balanced = wdmsim.forecast(busy_mesh(discount_rate=0.2), 1, plans="planned").planned
    assert usual.planned.bound <= balanced.npv < 0.9 * usual.kept.npv
    assert 0.7 * usual.planned.bound < balanced.bound <= usual.planned.npv


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"time_limit": math.nan}, "number of seconds"),
        ({"time_limit": 5, "plans": "kept"}, 'add "planned"'),
        ({"time_limit": 5, "growth": [0.1, 0.2]}, "one growth rate"),
    ],
)
def test_a_time_limit_that_could_do_nothing_is_refused(asked, message):
    with pytest.raises(InputError, match=message):
        wdmsim.forecast(busy_mesh(discount_rate=0.2), 1, **asked)


def test_a_survivable_plan_stays_as_it_was_if_the_next_search_is_stopped():
    document, cancel = busy_mesh(), Event()
    document["traffic"]["services"][0]["protection"] = "restored"
    document["network"]["wavelengths"] = 25
    first = wdmsim.forecast(document, 1, plans="planned")
    assert not first.planned.optimal
    assert improved(first, math.inf, cancel, lambda share: cancel.set()).planned is first.planned
