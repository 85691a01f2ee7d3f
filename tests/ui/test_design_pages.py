"""The Design and Algorithms pages, and the jobs behind them."""

import pytest

import wdmsim
from tests.browser.harness import PATIENCE_SECONDS
from wdmsim.live.jobs import MOST_JOBS, Job
from wdmsim.live.tabs import TABS
from wdmsim.planning import instances
from wdmsim.planning.goals import GOALS, CostObjective

NAMES = "<b>x</b>", "[a](b)", "=1+1"
TRIANGLE = [{"a": NAMES[i], "z": NAMES[i - 1], "dark_pairs": 1} for i in range(3)]
SIX = {
    "network": {"links": TRIANGLE, "wavelengths": 2},
    "traffic": {"services": [{"a": NAMES[0], "z": NAMES[1], "count": 6}]},
}
APART = {"links": [{"a": "A", "z": "B"}, {"a": "C", "z": "D"}], "lightpaths": "simplex"}


def tab_of(app):
    return TABS._tabs[app.session_state["tab"]]


def settled(app, key):
    """The page's text, once its job has ended."""
    assert tab_of(app).results[key].wait(PATIENCE_SECONDS)
    return text_of(app.run())


def text_of(app):
    assert not app.exception
    return " ".join(e.proto.body for e in app.get("html") if not e.proto.body.startswith("<style"))


def choose(app, label, value):
    next(menu for menu in app.selectbox if menu.label == label).set_value(value).run()


def switch(app, label, value):
    next(row for row in app.segmented_control if row.label == label).set_value(value).run()


@pytest.fixture(autouse=True)
def light_loads(monkeypatch):
    monkeypatch.setattr(instances, "_SIZES", dict.fromkeys(instances._SIZES, (2, 3)))


def test_the_least_cost_goal_lists_what_to_buy(open_app):
    app = open_app(SIX | {"build": {"transponder": 10}}, "design")
    choose(app, "Goal", CostObjective.MIN_COST)
    assert "1 fiber pair and 12 transponders, at a cost of 121, proven" in settled(app, "design")
    assert app.dataframe[0].value["Item"].tolist() == [*["transponders"] * 2, "fiber pairs"]


def test_free_routes_carry_what_the_dark_pairs_of_the_shortest_cannot(open_app):
    app = open_app(SIX, "design")
    assert "<h1>On free routes: 1 fiber pair to add" in settled(app, "design")
    switch(app, "Routes", "shortest")
    text = text_of(app)
    assert "2 lightpaths left out for want of dark pairs" in text
    assert "carries 2 more" in text
    assert NAMES[0] not in text
    assert app.dataframe[0].value["In new cable (pairs)"].tolist() == [1, 0, 0]
    switch(app, "Table", "Rejections")
    rejected = app.dataframe[0].value[["Rejected (lightpaths)", "Cause"]]
    assert rejected.values.tolist() == [[2, "capacity"]]
    switch(app, "Routes", "free")
    assert "On free routes: 1 fiber pair to add, proven minimal" in text_of(app)
    switch(app, "Table", "Channel plan")
    assert sorted(app.dataframe[0].value["Frequency (THz)"]) == [192.1] * 3 + [192.2] * 3


def test_protected_services_show_their_roles_and_that_diversity_is_unverified(open_app):
    service = {"a": NAMES[0], "z": NAMES[1], "protection": "1+1"}
    app = open_app(SIX | {"traffic": {"services": [service]}}, "design")
    assert "1 for protection" in settled(app, "design")
    assert "diversity is unverified" in text_of(app).partition("wdm-caveat")[2]
    switch(app, "Table", "Channel plan")
    assert app.dataframe[0].value["Role"].tolist() == ["working", "protection"]


@pytest.mark.parametrize(
    ("goal", "answer"),
    [
        ("min-added-fibers", "1 fiber pair to add"),
        ("min-uniform-fibers", "2 fiber pairs on the fullest link"),
        ("min-wavelengths", "On free routes: 3 wavelengths, proven minimal; first-fit needs 6"),
        ("max-accepted", "On free routes: 4 of 6 lightpaths carried, proven maximal"),
    ],
)
def test_each_goal_has_its_answer(open_app, goal, answer):
    app = open_app(SIX, "design")
    choose(app, "Goal", goal)
    assert answer in settled(app, "design")


def test_a_network_with_no_traffic_gets_a_sample_and_says_so(open_app):
    text = settled(open_app({"network": APART}, "design"), "design")
    assert "serve as a sample" in text
    assert "4 fibers, proven minimal" in text


@pytest.mark.parametrize("page", ["design", "algorithms"])
def test_a_service_with_no_route_is_named(open_app, page):
    app = open_app({"network": APART, "traffic": {"services": [{"a": "A", "z": "D"}]}}, page)
    settled(app, page)
    assert "service 1" in app.error[0].value.lower()


def test_a_job_outlasts_a_page_switch_but_not_its_settings_or_its_scenario(open_app):
    app = open_app(SIX, "design")
    first = tab_of(app).results["design"]
    choose(app, "Goal", "min-wavelengths")
    second = tab_of(app).results["design"]
    assert first.cancel.is_set()
    app.switch_page("../pages/algorithms.py").run().switch_page("../pages/design.py").run()
    assert tab_of(app).results["design"] is second
    assert not second.cancel.is_set()
    tab_of(app).change_scenario(wdmsim.load({"network": APART}))
    assert second.cancel.is_set()
    assert "own 1 service" not in settled(app.run(), "design")


def test_past_the_limit_of_jobs_the_page_says_so_and_then_goes_on(open_app):
    others = [Job(lambda job: job.cancel.wait(PATIENCE_SECONDS)) for _ in range(MOST_JOBS)]
    try:
        app = open_app(SIX, "design")
        assert f"already runs {MOST_JOBS} jobs" in app.warning[0].value
    finally:
        for job in others:
            job.stop()
    assert "On free routes" in settled(app, "design")


def test_a_mesh_opens_on_a_generated_tree_and_can_be_chosen_itself(open_app):
    app = open_app({"network": {"topology": "nobel-us"}, "traffic": {"erlangs": 60}}, "algorithms")
    assert app.selectbox[0].value == "binary-tree"
    choose(app, "Network", "this scenario")
    assert "60 lightpaths stand for" in settled(app, "algorithms")
    applies = app.dataframe[0].value.set_index("Algorithm")
    assert applies.loc["search", "Applies"] == "Yes"
    assert "It needs a tree" in applies.loc["bin-colour"].iloc[1]


@pytest.mark.parametrize("goal", GOALS)
def test_on_a_tight_family_every_goal_fills_every_table(open_app, goal):
    """Twelve lightpaths that all clash, eight on each of three links, with four channels."""
    app = open_app(SIX, "algorithms")
    choose(app, "Network", "star-triangle")
    choose(app, "Goal", goal)
    best = {"min-wavelengths": 12, "fractional": 12, "min-fibers": 6, "min-added-fibers": 3}
    best |= {"min-uniform-fibers": 2, "max-accepted": 4}
    assert f"<h1>{best[goal]} " in settled(app, "algorithms")
    for title in ("Results", "Results by load", "Every algorithm"):
        switch(app, "Table", title)
        assert "search" in app.dataframe[0].value["Algorithm"].tolist()


def test_an_inventory_that_fits_is_told_so_and_its_lit_pairs_are_not_priced(open_app):
    network = {"links": [{"a": "A", "z": "B", "cost": 500}]}
    app = open_app({"network": network, "traffic": {"services": [{"a": "A", "z": "B"}]}}, "design")
    text = settled(app, "design")
    assert "<h1>The lit pairs carry every service" in text
    assert "The fullest links" in text
