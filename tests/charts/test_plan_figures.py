import json
from collections import Counter
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

import wdmsim
from wdmsim.charts.class_weights import class_weights
from wdmsim.charts.colouring_map import colouring_map, is_tangled
from wdmsim.charts.convergence import convergence
from wdmsim.charts.plan_channels import link_channels, plan_channels
from wdmsim.charts.plan_map import plan_map
from wdmsim.charts.positions import positions_of
from wdmsim.charts.ranking import ranking_chart
from wdmsim.charts.ratios import ratio_chart
from wdmsim.engine.algorithm import Progress
from wdmsim.engine.colouring import SitePatterns
from wdmsim.engine.problem import Objective
from wdmsim.engine.registry import algorithm_named
from wdmsim.planning.instances import Recipe
from wdmsim.planning.ranking import AlgorithmRun, new_ranking
from wdmsim.store.record import record_of


@pytest.fixture(scope="module")
def plan():
    """Five lightpaths on two channels: three fibers on the first link, and none on the second."""
    network = {"wavelengths": 2, "links": [{"a": "<b>x</b>", "z": "B"}, {"a": "B", "z": "C"}]}
    services = [{"a": "<b>x</b>", "z": "B", "count": 5, "name": "<i>S</i>"}]
    scenario = {"network": network, "traffic": {"services": services}}
    return wdmsim.plan(scenario, "min-fibers", "first-fit")


def valid(figure):
    go.Figure(figure)
    text = json.dumps(figure, allow_nan=False)
    assert "<b>x</b>" not in text
    assert "<i>" not in text
    return figure


def sums_by_row(figure):
    bars = valid(figure)["data"][0]
    return np.bincount(bars["y"], bars["x"])


def test_the_map_says_what_to_add_on_each_link(plan):
    first, second = valid(plan_map(record_of(plan)))["data"][-1]["hovertext"]
    assert "1 lit, 3 needed, 2 to add" in first
    assert "to add" not in second


def test_the_channel_plans_hold_every_lightpath_once(plan):
    busiest, idle = valid(plan_channels(record_of(plan)))["data"][0]["z"]
    assert (sorted(busiest), idle) == ([0.667, 1], [0, 0])
    cells = valid(link_channels(record_of(plan), 0))["data"][0]
    assert (np.shape(cells["z"]), np.sum(cells["z"])) == ((3, 2), 5)
    assert "192.1 THz" in cells["text"][0][0]


def test_each_lightpath_has_a_lane_of_its_own(plan):
    traces = [t for t in valid(colouring_map(plan))["data"] if t.get("meta") == "lightpaths"]
    points = Counter(point for t in traces for point in zip(t["x"], t["y"], strict=True))
    assert (len(traces), points.pop((None, None))) == (2, 5)
    assert list(points.values()) == [1] * 10


def test_a_lightpath_follows_its_links_course():
    sites = [{"name": "A", "lat": 0, "lon": 0}, {"name": "B", "lat": 0, "lon": 2}]
    links = [{"a": "A", "z": "B", "course": [[0, 0], [1, 1], [2, 0]]}]
    source = {"network": {"sites": sites, "links": links}}
    plan = wdmsim.plan(source | {"traffic": {"services": [{"a": "B", "z": "A"}]}}, "min-fibers")
    (lane,) = (t for t in colouring_map(plan)["data"] if t.get("meta") == "lightpaths")
    x, y = np.array([lane["x"][:-1], lane["y"][:-1]])
    assert y == pytest.approx(1 - abs(x - 1), abs=1e-3)
    assert x[0] > 1 > x[-1]


def test_the_outer_lanes_of_a_small_ring_are_inside_the_map():
    services = [{"a": a, "z": z, "count": 20} for a, z in ("12", "23", "34", "45", "51")]
    ring = {"network": {"topology": "ring:5"}, "traffic": {"services": services}}
    figure = colouring_map(wdmsim.plan(ring, "min-wavelengths", algorithm="first-fit"))
    for axis in "xy":
        low, high = figure["layout"][f"{axis}axis"]["range"]
        drawn = [value for trace in figure["data"] for value in trace[axis] if value is not None]
        assert low < min(drawn) < max(drawn) < high


@pytest.mark.parametrize(("sites", "load", "tangled"), [(7, 8, False), (16, 16, True)])
def test_the_lanes_of_a_stars_links_keep_clear_of_each_other(sites, load, tangled):
    plan = wdmsim.plan(Recipe("star", load, sites).scenario(), "min-fibers", "star-orient")
    traces = [t for t in colouring_map(plan)["data"] if t.get("meta") == "lightpaths"]
    points = [
        complex(*p) for t in traces for p in zip(t["x"], t["y"], strict=True) if p[0] is not None
    ]
    leaves = positions_of(plan.scenario.network).sites[1:] @ (1, 1j)
    angles = np.abs(np.angle(np.divide.outer(points, leaves)))
    assert np.bincount(angles.argmin(axis=1)).tolist() == [2 * load] * (sites - 1)
    assert angles.min(axis=1).max() < 0.9 * np.pi / (sites - 1)
    assert is_tangled(plan) == tangled


def test_classes_add_up_to_the_value_and_each_lightpaths_to_1():
    five_cycle = wdmsim.plan(Recipe("ring-five-cycle", 1).scenario(), "fractional")
    assert sums_by_row(class_weights(five_cycle)) == pytest.approx([2.5, 1, 1, 1, 1, 1])


def test_each_sites_patterns_add_up_to_the_value():
    scenario = Recipe("binary-tree", 96, sites=60).scenario()
    balanced = wdmsim.plan(scenario, "fractional", "balanced-fractional", time_limit=60)
    assert isinstance(balanced.solution.colouring, SitePatterns)
    assert sums_by_row(class_weights(balanced)) == pytest.approx(balanced.value, abs=0.01)


def test_a_loose_first_bound_does_not_flatten_the_course():
    course = [Progress(0, 125, 0), Progress(1, 100, 70), Progress(10, 91, 76)]
    low, high = valid(convergence([("A", course), ("B", [])], 137))["layout"]["yaxis"]["range"]
    assert 50 < low < 76
    assert high > 137


def test_a_guarantee_is_drawn_from_the_bound_and_as_a_ratio_to_it():
    ranking = new_ranking(Recipe("star-triangle", 4).scenario(), Objective.MIN_WAVELENGTHS)
    plans = [wdmsim.plan(ranking.scenario, ranking.objective, n) for n in ("exact", "bin-colour")]
    ran = tuple(AlgorithmRun(algorithm_named(plan.algorithm), plan) for plan in plans)
    ranking = replace(ranking, ran=ran, waiting=())
    figure = valid(ranking_chart(ranking, "bin-colour"))
    assert figure["data"][0]["base"] == 12  # 3L/2
    assert "29 →" in [label["text"] for label in figure["layout"]["annotations"]]  # 4L − 3
    guarantee = valid(ratio_chart([ranking], "bin-colour"))["data"][-1]
    assert (guarantee["x"], guarantee["y"]) == ([8], [pytest.approx(29 / 12, abs=1e-3)])
