"""The Path page."""

import wdmsim
from tests.optics.test_path import NETWORK
from tests.ui.test_forecast_page import settled


def test_the_page_tries_the_standard_modes_and_follows_the_route_and_mode_picked(open_app):
    app = open_app(wdmsim.load({"network": NETWORK}), "path")
    shown = settled(app, path_z="C")
    assert "<h1>400G long haul works between A and C" in shown
    assert "Spans are assumed" in shown
    assert "800 km" in shown
    shown = settled(app, path_route_A_C=1, path_mode="400ZR")
    assert "1,400 km" in shown
    assert "How far 400ZR reaches from A" in shown
    assert "its OSNR is not checked" in settled(app, path_stock=False)
