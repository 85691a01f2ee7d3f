"""The Forecast page, and options that are compared by forecast."""

from concurrent.futures import CancelledError
from html import unescape

import pytest
from streamlit.testing.v1 import AppTest

import wdmsim
from tests.studies.forecast.cases import busy_mesh, on, scenario, service
from wdmsim.live.tabs import TABS
from wdmsim.studies.forecast import study
from wdmsim.ui.forecast import work

FRAGMENTED = scenario(
    ["AB", "BC", "CD"],
    [on("BC", 1, pinned=False), on("CD", 2, pinned=False), service("AD")],
    3,
    traffic={"site_growth": {"A": 1.0}},
)


def text_of(app):
    assert not app.exception
    return unescape(" ".join(element.proto.body for element in app.get("html")))


def settled(app, **settings):
    """The page's text, with these settings, once its jobs have ended."""
    kept = TABS.claim(app.session_state["tab"], "test session id").results
    kept.update(settings)
    app.run()
    assert all(job.wait(240) for job in kept.values() if hasattr(job, "wait"))
    return text_of(app.run())


def test_the_page_leads_with_the_plan_and_reoptimises_only_when_asked(open_app, monkeypatch):
    calls = []
    monkeypatch.setattr(
        work, "reoptimised", lambda *own: calls.append(1) or study.reoptimised(*own)
    )
    app = open_app(FRAGMENTED, "forecast")
    assert "<h1>By January 2028, buy 1 fiber pair</h1>" in settled(app, forecast_years=1)
    assert "<h1>B–C runs out first, in October 2027</h1>" in settled(app, forecast_circuits="kept")
    assert (app.dataframe[0].value["Link"].tolist(), calls) == (["B–C"], [])
    moved = settled(app, forecast_circuits="reoptimised")
    assert "<h1>No link runs out by January 2028</h1>" in moved and calls == [1]


def test_the_page_says_what_every_growth_case_orders(open_app):
    app = open_app(scenario(["AB"], [service("AB", 9)], growth=0.3), "forecast")
    settled(app, forecast_years=1)
    text = settled(app, forecast_question="cases")
    assert "<h1>With growth of 20% to 40% a year, every case orders the same pair</h1>" in text


def test_a_plan_is_played_on_the_live_pages(open_app):
    app = open_app(scenario(["AB"], [service("AB", 9)], growth=0.3), "forecast")
    settled(app, forecast_years=1)
    next(button for button in app.button if button.label == "Play this plan").click().run()
    assert not app.exception
    assert TABS.claim(app.session_state["tab"], "test session id").schedule.pairs == ((273, 0),)


@pytest.mark.parametrize("page", ["forecast", "what_if"])
def test_circuits_kept_in_place_show_though_planning_is_stopped(open_app, monkeypatch, page):
    def stopped(*_, **__):
        raise CancelledError

    monkeypatch.setattr(study, "planned", stopped)
    text = settled(app := open_app(FRAGMENTED, page), forecast_years=1)
    assert "October 2027" in text and "without planning" in text
    assert not {"Save run", "Play this plan"} & {button.label for button in app.button}


def test_a_plan_that_is_not_proven_is_improved_until_stopped(open_app):
    app = open_app(busy_mesh(discount_rate=0.2), "forecast")
    settled(app, forecast_years=1)
    jobs = TABS.claim(app.session_state["tab"], "test session id").results
    first = jobs["growth"].result.planned
    next(button for button in app.button if button.label == "Improve").click().run()
    assert "buy" in text_of(app) and not jobs["growth"].ended
    next(button for button in app.button if button.label == "Stop").click().run()
    assert "by the clock" in settled(app)
    assert jobs["growth"].result.planned.npv <= first.npv


def test_with_nothing_to_spend_the_fullest_links_take_the_place_of_the_costs(open_app):
    app = open_app(scenario(["AB"], [service("AB")]), "forecast")
    text = settled(app, forecast_years=1)
    assert "The fullest links in January 2028" in text
    assert "Spending by year" not in text


def test_a_scenario_with_no_traffic_is_forecast_on_a_sample(open_app):
    assert "serve as a sample" in settled(open_app(scenario(["AB", "BC"], []), "forecast"))


@pytest.mark.parametrize(
    ("ends", "expected"),
    [
        ("AB", "Yes: A–B fits on channel 1"),
        ("AD", "Move service 1 (B–C) from channel 1 to channel 2"),
    ],
)
def test_the_page_says_whether_an_order_fits(open_app, ends, expected):
    app = open_app(FRAGMENTED, "forecast")
    assert expected in settled(app, forecast_question="order", order_a=ends[0], order_z=ends[1])
    assert expected in settled(app, order_route="0")


def test_an_order_that_fits_in_part_says_how_much(open_app):
    app = open_app(scenario(["AB"], [], 2), "forecast")
    text = settled(app, forecast_question="order", order_count=3)
    assert "<h1>No: only 2 of 3 fit, and then A–B is full</h1>" in text


def test_an_order_can_be_protected(open_app):
    app = open_app(scenario(["AB", "BC", "CA"], [service("AB")]), "forecast")
    text = settled(app, forecast_question="order", order_a="A", order_z="B", order_protected=True)
    assert "of route 1, with protection on channel 1 (" in text
    tab = TABS.claim(app.session_state["tab"], "test session id")
    tab.change_scenario(wdmsim.load(scenario(["XY"], [])))
    assert "<h1>Yes: X–Y fits" in settled(app)


def test_options_lead_with_the_cheapest():
    def page():
        import wdmsim
        from tests.studies.forecast.cases import scenario, service
        from wdmsim.studies.forecast.compare import compare_forecasts
        from wdmsim.ui.what_if.answers import show_answer

        services, build = [service("AB", 8)], {"channel_upgrade": 0.5}
        both = [scenario(["AB"], services, w, 1, name=f"W{w}", build=build) for w in (10, 20)]
        show_answer(compare_forecasts(list(map(wdmsim.load, both)), 1), [])

    app = AppTest.from_function(page, default_timeout=240).run()
    TABS.close_all()
    assert "<h1>Over 1 year, “W20” costs least: 0.5, against 1 for “W10”</h1>" in text_of(app)
