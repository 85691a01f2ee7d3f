import pytest

from tests.browser.harness import PATIENCE_SECONDS, until
from wdmsim.ui.table import to_csv

PAGES = ("overview", "utilization", "fibers", "rejections")
LINKS = [{"a": "<b>x</b>", "z": "[a](b)"}, {"a": "[a](b)", "z": "=1+1"}, {"a": "D", "z": "E"}]
SERVICES = [{"a": "<b>x</b>", "z": "=1+1", "count": 9, "name": "<i>S</i>"}]
NETWORK = {"links": LINKS, "wavelengths": 4}

# Each scenario, and something that its Overview, Utilization, Fibers and Rejections pages say.
CASES = {
    "nothing at all": (
        {"network": NETWORK},
        ("0 circuits up", "0% of lit channels", "3 pairs lit; 0 would carry", "has no requests"),
    ),
    "only services": (
        {"network": NETWORK, "traffic": {"services": SERVICES}},
        ("4 circuits up", "67% of lit channels", "6 would carry all", "found no room"),
    ),
    "no rejections": (
        {"network": {"topology": "ring:5"}, "traffic": {"erlangs": 2}, "run": {"requests": 60}},
        ("none rejected of 60", "is fullest", "5 pairs lit", "None of 60 requests"),
    ),
    "past the end of the calendar": (
        {
            "network": {"topology": "ring:5", "wavelengths": 4},
            "traffic": {"erlangs": 10, "holding": "300 y"},
            "engine": {"actions": ["expand"]},
            "run": {"requests": 400, "warmup": 0},
        },
        ("Day 4,", "is fullest", "pairs lit", "requests rejected"),
    ),
    "simplex, with every action": (
        {
            "network": NETWORK | {"lightpaths": "simplex", "reserved": [2]},
            "traffic": {"erlangs": 30, "holding": "5 min", "services": SERVICES},
            "engine": {"actions": ["size", "repack", "retune", "admit", "expand"]},
            "build": {"lead_time": "2 min"},
            "run": {"requests": 300, "warmup": 100},
        },
        ("Mean wait", "Directions over", "fibers lit", "Build a link between the two parts"),
    ),
}


def text_of(app):
    assert not app.exception
    bodies = (element.proto.body for element in app.get("html"))
    return " ".join(body for body in bodies if not body.startswith("<style"))


def menu(app, label):
    return next(box for box in app.selectbox if box.label == label)


def wait_for(app, words):
    until(lambda: words in text_of(app.run()), PATIENCE_SECONDS)


@pytest.mark.parametrize("case", CASES)
def test_every_page_and_table_has_something_to_say(open_app, case):
    scenario, sayings = CASES[case]
    app = open_app(scenario)
    wait_for(app, "wdm-clock")
    menu(app, "Speed").set_value(float("inf"))
    wait_for(app, 'data-state="finished"')
    for page, saying in zip(PAGES, sayings, strict=True):
        app.switch_page(f"../pages/{page}.py")
        text = text_of(app.run().run())
        assert saying in text
        assert "<b>x" not in text
        for switch in app.segmented_control:
            for title in switch.options:
                app.segmented_control[0].set_value(title)
                assert not app.run().exception
                assert all(to_csv(table.value) for table in app.dataframe)


def test_a_run_that_cannot_go_on_says_why_and_offers_reset(open_app):
    app = open_app({"network": {"topology": "ring:30", "wavelengths": 1_024, "fibers": 10_000}})
    wait_for(app, "The run has stopped")
    assert "a simulation takes up to" in app.error[0].value
    next(button for button in app.button if button.label == "Reset").click()
    assert "Preparing" in text_of(app.run())


def test_picking_another_scenario_leaves_nothing_of_the_last(open_app):
    app = open_app(CASES["only services"][0], "fibers")
    wait_for(app, "3 pairs lit")
    text = text_of(menu(app, "Scenario").set_value("NSFNET").run())
    assert "14 sites" in text
    assert "3 pairs lit" not in text
    assert not app.dataframe
