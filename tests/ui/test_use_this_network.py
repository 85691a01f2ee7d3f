"""Going on with the network of a plan or a forecast."""

from datetime import date

import wdmsim
from tests.studies.failures.cases import RING
from tests.studies.forecast.cases import scenario, service
from tests.ui.test_design_pages import choose, tab_of
from tests.ui.test_forecast_page import settled
from wdmsim.formats.scenario_writer import to_document


def use_it(app):
    next(button for button in app.button if button.label == "Use it on every page").click().run()
    assert not app.exception
    return tab_of(app).scenario


def test_a_planner_cuts_the_network_of_a_later_year_and_can_go_back(open_app):
    app = open_app(scenario(RING, [service("AB", 2)], 2, growth=1, name="Ring"), "forecast")
    first = tab_of(app).scenario
    settled(app, forecast_years=3)
    choose(app, "As of", date(2029, 1, 1))
    then = use_it(app)
    assert (then.name, then.start.date()) == ("Ring, January 2029", date(2029, 1, 1))
    assert [s.pinned for s in then.traffic.services] == [True] * 8
    assert "still offers “Ring”" in app.toast[0].value
    assert "own 8 services" in settled(app.switch_page("../pages/failures.py").run())
    choose(app, "Scenario", "Ring")
    assert tab_of(app).scenario is first


def test_a_design_for_a_load_has_its_pairs_lit_and_services_in_place_of_the_load(open_app):
    app = open_app(scenario(["AB"], [], 2, traffic={"erlangs": 5}, name="Link"), "design")
    settled(app)
    built = wdmsim.load(to_document(use_it(app)))
    assert (built.name, built.network.links[0].fibers) == ("Link, as planned", 3)
    assert (len(built.traffic.services), built.traffic.erlangs) == (5, 0)
