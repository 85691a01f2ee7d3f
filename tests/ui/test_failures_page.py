"""The Failures page."""

from tests.studies.failures.cases import RING
from tests.studies.forecast.cases import scenario, service
from tests.ui.test_forecast_page import settled

FULL = scenario(RING, [service("AB", 2), service("CD")], 2)


def test_the_page_ranks_cuts_and_sites_with_and_without_restoration(open_app):
    app = open_app(FULL, "failures")
    assert "A–B: 2 lightpaths lost without restoration, and 1 with it</h1>" in settled(app)
    assert "2 hit: 1 restored, 1 lost (100 Gb/s)" in settled(app, failure_view="reroute")
    assert app.dataframe[0].value.iloc[0].tolist() == ["A–B", 2, 0, 1, 2]
    assert app.dataframe[1].value["Fate"].tolist() == ["Lost", "Restored"]
    assert "<h1>No single site failure loses transit" in settled(app, failure_kind="sites")


def test_lighting_the_extra_pairs_leaves_no_cut_that_loses_traffic(open_app):
    app = open_app(FULL, "failures")
    assert "Light 2 pairs on 2 links" in settled(app)
    next(button for button in app.button if button.label == "Light these pairs").click().run()
    assert "<h1>With restoration, no single cut loses traffic" in settled(app)


def test_a_scenario_with_no_services_does_not_give_an_empty_page(open_app):
    app = open_app(scenario(RING, [], traffic={"erlangs": 6}), "failures")
    assert "6 lightpaths stand for the circuits" in settled(app)
    assert app.dataframe[0].value["Hit"].sum() == 8


def test_a_click_takes_a_link_out_of_service_and_another_puts_it_back(open_app):
    app = open_app(scenario(RING, [service("AB", protection="1+1"), service("AB")]), "failures")
    settled(app)
    app.button(key="take_out").click().run()
    assert "With A–B out, 1 service drops (100 Gb/s) and 1 service runs unprotected" in settled(app)
    app.button(key="put_back_0").click().run()
    assert "<h1>The worst cut is A–B" in settled(app)


def test_services_that_are_sold_as_restored_are_not_said_to_go_without_restoration(open_app):
    services = [service("AB", protection="restored"), service("AB"), service("CD")]
    text = settled(open_app(scenario(RING, services, 4), "failures"))
    assert "1 lightpath lost as services are sold; if all were rerouted, nothing is lost" in text
