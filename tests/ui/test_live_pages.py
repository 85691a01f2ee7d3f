import pytest

import wdmsim
from tests.browser.harness import PATIENCE_SECONDS, until
from wdmsim.live.tabs import TABS
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.standing import standing
from wdmsim.provision.timeline import timeline
from wdmsim.sim.playing import Schedule
from wdmsim.ui.table import to_csv

PAGES = ("overview", "utilization", "fibers", "rejections")
LINKS = [{"a": "<b>x</b>", "z": "[a](b)"}, {"a": "[a](b)", "z": "=1+1"}, {"a": "D", "z": "E"}]
SERVICES = [{"a": "<b>x</b>", "z": "=1+1", "count": 9, "name": "<i>S</i>"}]
CLIENTS = SERVICES[0] | {"client_gbps": 10, "count": 10}
NETWORK = {"links": LINKS, "wavelengths": 4}

# Each scenario, and something that its Overview, Utilization, Fibers and Rejections pages say.
CASES = {
    "only services": (
        {"network": NETWORK, "traffic": {"services": SERVICES}},
        ("4 circuits up", "67% of lit channels", "6 would carry all", "No room for 5 lightpaths"),
    ),
    "clients with dates": (
        {
            "network": NETWORK | {"wavelengths": 1},
            "traffic": {"services": [CLIENTS, CLIENTS | {"count": 2, "start": "2027-02-03"}]},
            "run": {"start": "2027-01-01"},
        },
        ("2 of 2 orders rejected", "is fullest", "2 on order", "2 of 2 orders rejected, all for"),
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
    if case != "only services":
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


def test_without_traffic_each_page_says_so_and_leads_to_the_scenario_page(open_app):
    app = open_app({"name": "Bare", "network": NETWORK})
    for page in PAGES:
        assert "<h1>Bare has no traffic yet" in text_of(
            app.switch_page(f"../pages/{page}.py").run()
        )
    next(button for button in app.button if button.label == "Add traffic").click()
    assert "<h1>Bare: " in text_of(app.run())


def test_standing_services_have_no_time_of_day_and_no_speed(open_app):
    app = open_app(CASES["only services"][0] | {"run": {"start": "2027-03-01"}})
    wait_for(app, "<h1>1 Mar 2027: 4 circuits up")
    assert "Speed" not in [box.label for box in app.selectbox]
    text = text_of(app.switch_page("../pages/rejections.py").run().run())
    assert "5 unplaced lightpaths" in text
    assert "<span>Capacity</span><span>5</span>" in text
    assert app.dataframe[0].value["Lightpaths"].tolist() == [5]


def test_enough_pairs_in_the_wrong_place_are_not_called_enough(open_app):
    links = [{"a": "A", "z": "B"}, {"a": "B", "z": "C", "fibers": 3}]
    traffic = {"services": [{"a": "A", "z": "B", "count": 5}]}
    app = open_app({"network": {"links": links, "wavelengths": 4}, "traffic": traffic}, "fibers")
    wait_for(
        app, "4 pairs lit; 2 would carry all traffic (proven minimal), but with more on 1 link"
    )


def test_a_duct_keeps_its_name_on_its_button(open_app):
    links = [{"a": "A", "z": "B", "ducts": ["R&D"]}, {"a": "B", "z": "C", "ducts": ["R&D"]}]
    app = open_app({"network": {"links": links}, "traffic": {"services": [{"a": "A", "z": "C"}]}})
    wait_for(app, "wdm-clock")
    assert any(button.label.endswith(r"R\&D") for button in app.button)


def test_a_cut_shows_in_the_headline_and_its_fix_is_a_repair(open_app):
    scenario = {
        "network": {"links": [{"a": "A", "z": "B"}]},
        "traffic": {"erlangs": 2, "services": [{"a": "A", "z": "B", "count": 3}]},
        "events": [{"at": 0, "cut": ["A", "B"]}],
        "run": {"requests": 20, "warmup": 0},
    }
    app = open_app(scenario)
    wait_for(app, "wdm-clock")
    menu(app, "Speed").set_value(float("inf"))
    wait_for(app, "20 rejected of 20 requests; 3 dropped by cuts")
    assert "all because of cuts" in text_of(app.switch_page("../pages/rejections.py").run().run())
    app.segmented_control[0].set_value("By bottleneck").run()
    assert app.dataframe[0].value["What would fix it"].tolist() == ["Repair it: it is cut"]


def test_a_run_that_cannot_go_on_says_why_and_offers_reset(open_app):
    network = {"topology": "ring:30", "wavelengths": 1_024, "fibers": 10_000}
    app = open_app({"network": network, "traffic": {"erlangs": 1}})
    wait_for(app, "The run has stopped")
    assert "the limit is 200" in app.error[0].value
    next(button for button in app.button if button.label == "Reset").click()
    assert "Preparing" in text_of(app.run())


def test_picking_another_scenario_leaves_nothing_of_the_last(open_app):
    app = open_app(CASES["only services"][0], "fibers")
    wait_for(app, "3 pairs lit")
    text = text_of(menu(app, "Scenario").set_value("NSFNET").run())
    assert "14 sites" in text
    assert "3 pairs lit" not in text
    assert not app.dataframe


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()


def test_a_change_by_hand_stays_in_sight_and_reset_ends_the_look_at_a_rejection(open_app):
    services = [{"a": "A", "z": "B", "protection": "1+1"}]
    links = [{"a": a, "z": z, "ducts": ["D"]} for a, z in ("AB", "BC", "CA")]
    scenario = {
        "network": {"links": links, "wavelengths": 2},
        "traffic": {"erlangs": 50, "services": services},
        "run": {"requests": 20},
    }
    app = open_app(scenario, "rejections")
    wait_for(app, "requests rejected")
    press(app, "Light a pair")
    press(app, "Step")
    wait_for(app, "Request ")
    for words in "You</b>", "pair lit", "One cut would drop 1 protected circuit":
        assert words in text_of(app)
    app.segmented_control[0].set_value("Events").run()
    assert app.dataframe[0].value["By"].tolist() == ["You"]
    press(app, "Close")
    press(app, "Look into the latest")
    assert "Back to the run" in [button.label for button in app.button]
    press(app.switch_page("../pages/overview.py").run(), "Reset")
    wait_for(app, 'data-day="0.0"')
    assert "No request has arrived yet" in text_of(app.switch_page("../pages/rejections.py").run())


def test_a_plan_plays_beside_a_twin_without_its_pairs_until_it_is_left(open_app):
    rows = [{"a": "1", "z": "2", "protection": "1+1"}, {"a": "1", "z": "2", "start": "2027-03-01"}]
    tables = {"traffic": {"services": rows}, "run": {"start": "2027-01-01"}}
    loaded = wdmsim.load({"network": {"topology": "ring:3", "wavelengths": 1}, **tables})
    inventory, app = Inventory(loaded), open_app(loaded)
    inventory.pairing().rule(0, 1, ())  # as a plan leaves it
    schedule = Schedule(timeline(inventory, 1), standing(loaded).assignment.lightpaths, ((59, 0),))
    wait_for(app, "wdm-clock")
    next(tab for tab in TABS._tabs.values() if tab.run).play(schedule)
    wait_for(app, "The plan builds on its dates")
    menu(app, "Speed").set_value(float("inf"))
    wait_for(app, "January 2028: none of 1 order rejected, against 1 doing nothing; 1 pair added")
    next(button for button in app.button if button.label == "Leave the plan").click()
    wait_for(app, "Orders arrive on the calendar")
