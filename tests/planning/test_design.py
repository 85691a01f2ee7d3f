from threading import Event

import pytest

import wdmsim
from wdmsim.planning.design import design_stages

TRIANGLE = [{"a": a, "z": z} for a, z in ("AB", "BC", "AC")]
SIX = [{"a": "A", "z": "B", "count": 6}]


def stages_of(services, links=TRIANGLE):
    scenario = wdmsim.load({"network": {"links": links}, "traffic": {"services": services}})
    return design_stages(scenario, "min-wavelengths", 10, cancel := Event()), cancel


def test_free_routes_start_from_the_shortest_and_halve_a_triangles_wavelengths():
    *_, (shortest, free) = stages_of(SIX)[0]
    assert (shortest.plan.value, free.plan.value) == (6, 3)
    course = free.course()
    assert all(point.bound <= 3 <= point.value <= 6 for point in course)
    assert course[-1].value == course[-1].bound


def test_the_bound_never_falls_where_dark_pairs_leave_lightpaths_out():
    links = [link | {"dark_pairs": 0} for link in TRIANGLE]
    network = {"links": links, "wavelengths": 2}
    scenario = wdmsim.load({"network": network, "traffic": {"services": SIX}})
    *_, stages = design_stages(scenario, "min-fibers", 10, Event())
    assert [len(stage.plan.carried) for stage in stages] == [2, 4]
    for stage in stages:
        bounds = [point.bound for point in stage.course()]
        assert bounds == sorted(bounds)


def test_a_tree_has_only_one_stage():
    *_, last = stages_of(SIX, TRIANGLE[:2])[0]
    assert [stage.routes for stage in last] == ["shortest"]


def test_cancelling_keeps_the_plan_so_far_and_skips_free_routes():
    stages, cancel = stages_of(SIX)
    assert next(stages)[0].at_work
    cancel.set()
    [(shortest,)] = stages
    assert shortest.plan.value == 6


def test_pins_that_clash_on_shortest_routes_are_left_to_free_ones():
    pinned = {"a": "A", "z": "B", "wavelength": 1, "pinned": True}
    *_, (shortest, free) = stages_of([pinned, pinned])[0]
    assert "service" in shortest.refusal.lower()
    assert free.plan.value == 1


def test_what_no_stage_can_solve_is_an_error():
    with pytest.raises(wdmsim.InputError, match="Service 1"):
        list(stages_of([{"a": "A", "z": "D"}], [*TRIANGLE, {"a": "D", "z": "E"}])[0])
