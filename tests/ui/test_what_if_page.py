"""The What-if page."""

import re

import pytest

import wdmsim
from tests.studies.networks import erlang_b, one_link, ring, scenario
from tests.ui.test_forecast_page import settled
from wdmsim.formats.scenario_writer import to_toml
from wdmsim.live.tabs import TABS


def add(app, change):
    app.selectbox(key="what_if_change").select(change).run()
    next(button for button in app.button if button.label == "Add").click().run()
    return settled(app)


def test_it_opens_on_a_comparison_of_the_usual_options(open_app):
    app = open_app(ring(), "what_if")
    assert "<h1>Of 2 options, “8 channels” rejects least" in settled(app)
    assert app.dataframe[0].value["Verdict"].tolist() == ["base", "better", "worse"]


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ("More load", "50% more load"),
        ("A new link", "New link A–C"),
        ("Remove a link", "Without A–B"),
        ("More channels", "8 channels"),
        ("Another policy", "Routing policy: least-loaded"),
        ("Engine on or off", "Engine on"),
    ],
)
def test_each_change_becomes_an_option(open_app, change, name):
    app = open_app(ring(requests=200), "what_if")
    add(app, change)
    assert app.dataframe[0].value["Option"].tolist()[-1] == name


def test_a_change_that_says_too_little_and_an_empty_list_are_explained(open_app):
    app = open_app(ring(requests=200), "what_if")
    app.selectbox(key="what_if_change").select("More or fewer fibers").run()
    next(button for button in app.button if button.label == "Add").click().run()
    assert "Choose at least one link" in app.error[0].value
    for _ in range(2):
        next(button for button in app.button if button.label == "Remove").click().run()
    assert "There is nothing to compare yet" in settled(app)
    assert not app.error


def options_of(app):
    settled(app)
    return app.dataframe[0].value["Option"].tolist()[1:]


def test_add_takes_the_values_that_come_with_the_click(open_app):
    app = open_app(ring(requests=200), "what_if")
    app.selectbox(key="what_if_change").select("A new link").run()
    for km, cost in ("250,5", "150,000"), ("90", "7"):
        app.text_input("what_if_km").set_value(km)
        app.text_input("what_if_cost").set_value(cost)
        app.button("what_if_add").click().run()
    assert options_of(app)[2:] == ["New link A–C", "New link A–C (2)"]
    assert "250.5 km, 150,000 to build" in settled(app)
    assert "listed already" in app.button("what_if_add").click().run().error[0].value
    app.text_input("what_if_cost").set_value("-3")
    assert "Cost to build should be" in app.button("what_if_add").click().run().error[0].value
    assert len(options_of(app)) == 4


def test_a_full_list_refuses_a_design_and_says_so(open_app):
    app = open_app(one_link(2, 2), "what_if")
    for percent in "1234":
        app.text_input("what_if_percent").set_value(percent)
        app.button("what_if_add").click().run()
    before = options_of(app)
    settled(app, what_if_study="dimension", what_if_target=0.1)
    next(button for button in app.button if button.label == "Compare it").click().run()
    assert "6 options already" in app.toast[0].value
    settled(app, what_if_study="compare")
    assert options_of(app) == before


def test_a_saved_option_keeps_its_own_growth_and_the_page_says_so(open_app, tmp_path, monkeypatch):
    monkeypatch.setenv("WDMSIM_HOME", str(tmp_path))
    services = [{"a": "A", "z": "B", "count": 4}]
    slow, fast = (one_link(4, 0, traffic__services=services, traffic__growth=g) for g in (0.1, 1))
    (tmp_path / "scenarios").mkdir()
    (tmp_path / "scenarios" / "Boom.toml").write_text(to_toml(wdmsim.load(fast, {"name": "Boom"})))
    app = open_app(slow, "what_if")
    add(app, "A saved scenario")
    text = settled(app, forecast_growth=0.2, forecast_years=1)
    assert "Traffic grows 20% a year" in text
    assert "“Boom” keeps its own growth, of 100% a year" in text
    found, _ = TABS._tabs[app.session_state["tab"]].results["what_if_job_compare"].result
    assert [o.scenario.traffic.growth for o in found.entrants] == [0.2, 0.2, 0.2, 1]


def test_a_sweep_of_moves_does_not_say_that_nothing_is_moved(open_app):
    app = open_app(one_link(2, 1, policy__rearrange=1), "what_if")
    values = {"what_if_Vary": "policy.rearrange", "what_if_values_policy.rearrange": "0, 1"}
    assert "moved only to admit a request" in settled(app, what_if_study="sweep", **values)


def test_without_traffic_or_rejections_the_comparison_says_what_to_do(open_app):
    assert "has no traffic yet" in settled(open_app(one_link(4, 0), "what_if"))
    text = settled(open_app(one_link(40, 1), "what_if"))
    assert "<h1>No request is rejected, with or without the options</h1>" in text
    assert "build.channel_upgrade" not in text


def test_a_network_far_from_full_leaves_no_chart_empty(open_app):
    app = open_app(one_link(40, 1), "what_if")
    assert "<h1>Blocking goes from" in settled(app, what_if_study="sweep")
    assert "Blocking against cost" not in settled(app, what_if_study="dimension")


def test_standing_services_are_compared_by_forecast(open_app):
    services = {"traffic__services": [{"a": "A", "z": "B", "count": 4}], "traffic__growth": 0.1}
    text = settled(open_app(one_link(4, 0, **services), "what_if"))
    assert "“8 channels” beats" in text
    assert "A channel upgrade is counted as free" in text


def test_a_sweep_takes_the_values_that_are_typed(open_app):
    app = open_app(one_link(2, 1), "what_if")
    settled(app, what_if_study="sweep", **{"what_if_values_traffic.erlangs": "1, 2"})
    expected = [100 * erlang_b(erlangs, 2) for erlangs in (1, 2)]
    assert app.dataframe[0].value["Blocking (%)"].tolist() == pytest.approx(expected, rel=0.05)


def test_capacity_is_that_of_the_target_that_is_picked(open_app):
    text = settled(
        open_app(one_link(1, 1), "what_if"), what_if_study="capacity", what_if_target=0.1
    )
    assert float(re.search(r"carries (\S+) Erlang", text)[1]) == pytest.approx(1 / 9, rel=0.03)


def test_a_design_goes_on_to_the_comparison(open_app):
    app = open_app(one_link(2, 2), "what_if")
    assert "Light 1 pair on 1 link" in settled(app, what_if_study="dimension", what_if_target=0.1)
    next(button for button in app.button if button.label == "Compare it").click().run()
    settled(app)
    assert app.dataframe[0].value["Option"].tolist()[-1] == "1 more lit"


def test_a_target_that_cannot_be_met_shows_its_reason(open_app):
    app = open_app(scenario({"AB": {}, "CD": {}}, 2, 1), "what_if")
    assert "This cannot be worked out" in settled(app, what_if_study="dimension")
    assert "No route joins" in app.error[0].value
