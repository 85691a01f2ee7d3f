"""The pages on a network with bands, modes and several rates."""

import re

import pytest

from tests.report.test_flexible_reports import MODES, SERVICES, flexible
from tests.studies.networks import ring
from tests.ui.test_forecast_page import settled
from tests.ui.test_live_pages import menu, text_of, wait_for
from tests.ui.test_what_if_page import add
from wdmsim.editing.options import OptionList
from wdmsim.live.tabs import TABS
from wdmsim.ui.session import _LASTING

ONE_LINK = {
    "network": {"topology": "chain:2", "bands": [{"name": "C", "first_thz": 192, "slots": 40}]},
    "equipment": {"modes": MODES},
    "traffic": {"erlangs": 5, "rates": [100, 800]},
    "engine": {"actions": ["repack"], "max_moves": 1},
    "run": {"requests": 300},
}


def test_the_live_pages_speak_of_slots_rates_and_gaps(open_app):
    app = open_app(ONE_LINK)
    wait_for(app, "wdm-clock")
    menu(app, "Speed").set_value(float("inf"))
    wait_for(app, 'data-state="finished"')
    sayings = {
        "overview": r"% of 800G requests rejected, against [\d.]+% doing nothing with \d+% of the",
        "utilization": "of lit slots are in use.*Fragmentation.*No gap for 800G",
        "fibers": "pair lit",
        "rejections": "Blocking in Gb/s.*but not side by side",
    }
    for page, saying in sayings.items():
        app.switch_page(f"../pages/{page}.py")
        text = text_of(app.run().run())
        assert re.search(saying, text)
        assert "channel" not in text.lower()
        for title in app.segmented_control[0].options:
            app.segmented_control[0].set_value(title)
            assert not app.run().exception
            assert not any("Channel" in name for shown in app.dataframe for name in shown.value)


@pytest.mark.parametrize("page", ["design", "forecast", "failures"])
def test_the_planning_pages_open(open_app, page):
    text = settled(open_app(flexible(services=SERVICES, growth=0.5), page))
    assert "48 slots" in text
    assert "<h1>" in text


def test_an_order_takes_a_rate(open_app):
    app = open_app(flexible(services=SERVICES), "forecast")
    app.segmented_control[0].set_value(app.segmented_control[0].options[-1]).run()
    menu(app, "Rate").set_value(800.0).run()
    assert "800G needs 12" in settled(app)


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ("Move to flexible grid", "Flexible grid"),
        ("Light the L band", "L band on every link"),
        ("Another mix of rates", "Mix of 50% 100G, 30% 400G and 20% 800G"),
    ],
)
def test_each_change_of_spectrum_becomes_an_option(open_app, change, name):
    app = open_app(ring(requests=200, wavelengths=16), "what_if")
    add(app, change)
    options = app.dataframe[0].value
    assert options["Option"].tolist()[-1] == name
    assert ("Blocking in Gb/s (%)" in options) == ("Mix" in name)


def test_an_option_keeps_a_modes_limits_and_takes_the_prices_that_are_typed(open_app):
    near = {"name": "near", "gbps": 100, "ghz": 50, "cost": 3, "osnr_db": 12, "watts": 20}
    near |= {"max_dispersion_ps_per_nm": 9_000}
    far = {"name": "far", "gbps": 100, "ghz": 75, "cost": 7}
    network = {"links": [{"a": "A", "z": "B", "km": 80}], "bands": ["C"]}
    scenario = {"network": network, "equipment": {"modes": [near, far]}}
    app = open_app(scenario | {"traffic": {"erlangs": 5}, "run": {"requests": 100}}, "what_if")

    def added(change, **typed):
        app.selectbox(key="what_if_change").select(change).run()
        for key, value in typed.items():
            widgets = (*app.text_input, *app.multiselect)
            next(w for w in widgets if w.key.startswith(f"what_if_{key}")).set_value(value)
        add(app, change)
        return _LASTING[TABS._tabs[app.session_state["tab"]]][OptionList].listed[-1].scenario

    mode = added("Other modes", mode_0_Reach="300").network.modes[0]
    assert {key: getattr(mode, key) for key in (*near, "reach_km")} == near | {"reach_km": 300}
    assert [m.name for m in added("Without some modes", modes=["near"]).network.modes] == ["far"]
    lit = added("Light the L band", band_cost="1,000", band_km="10")
    assert lit.band_costs.tolist() == [1_000 + 80 * 10]
