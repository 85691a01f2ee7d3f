import time

import pytest
from streamlit.testing.v1 import AppTest

from tests.browser.harness import PATIENCE_SECONDS
from tests.ui.conftest import ENTRY
from wdmsim.editing import rows
from wdmsim.editing.saved import open_saved, saved_names
from wdmsim.editing.sections import SECTIONS
from wdmsim.live.tabs import TABS
from wdmsim.ui.scenario.editor import _EDITORS

LINKS = [{"a": "<b>x</b>", "z": "[a](b)"}, {"a": "[a](b)", "z": "=1+1"}]
SMALL = {
    "name": "Small",
    "network": {"links": LINKS, "wavelengths": 4},
    "traffic": {"services": [{"a": "<b>x</b>", "z": "[a](b)", "count": 6, "name": "<i>S</i>"}]},
}


@pytest.fixture
def app(open_app, tmp_path, monkeypatch):
    monkeypatch.setenv("WDMSIM_HOME", str(tmp_path))
    return showing(open_app(SMALL, "scenario"), "67% blocking even")


def text_of(app):
    assert not app.exception
    return " ".join(e.proto.body for e in app.get("html") if not e.proto.body.startswith("<style"))


def showing(app, words):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while words not in text_of(app):
        assert time.monotonic() < deadline, text_of(app)
        time.sleep(0.1)
        app.run()
    return app.run()  # the work may have ended after the top of the page was drawn


def turn_to(app, section):
    editor(app).section = section
    return app.run()


def editor(app):
    return _EDITORS[tab(app)]


def tab(app):
    return TABS._tabs[app.session_state["tab"]]


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label.startswith(label))


def test_every_tab_opens_and_changes_nothing(app):
    for section in SECTIONS:
        assert "In use on every page" in text_of(turn_to(app, section.title))
        labels = {widget.label for widget in (*app.text_input, *app.selectbox)}
        fields = [field for field in section.fields if not field.banded]
        assert {field.label for field in fields if field.holds != "choices"} <= labels


def test_one_choice_moves_the_grid_to_bands(app):
    labelled(turn_to(app, "Channels").selectbox, "Grid").set_value(("C", "L")).run()
    showing(app, "768 slots")
    labels = {widget.label for widget in app.text_input}
    assert "Guard slots" in labels
    assert "Channels a fiber" not in labels


def test_services_that_do_not_fit_are_listed_with_their_cause(app):
    assert "no room for 1 service" in text_of(app)
    assert "&lt;b&gt;x&lt;/b&gt;–[a](b)" in text_of(app)
    assert "About 67% of requests would be rejected at any load" in text_of(app)
    listed = app.dataframe[0].value.iloc[0].tolist()
    assert listed[:5] == ["<i>S</i>", "<b>x</b>", "[a](b)", 2, "capacity"]


def test_a_mistake_stays_as_typed_and_keeps_the_edits_out_of_use(app):
    before = tab(app).scenario
    labelled(turn_to(app, "Policy").text_input, "Candidate routes").set_value("few").run()
    turn_to(showing(app, "1 mistake to mend"), "Build").button("use_edits").click().run()
    assert tab(app).scenario is before
    field = labelled(app.text_input, "Candidate routes")
    assert field.value == "few"
    assert "Should be a whole number" in text_of(app)
    showing(field.set_value("2").run(), "Not in use yet").button("use_edits").click().run()
    showing(app, "In use on every page")
    assert tab(app).scenario.policy.k == 2


def test_edits_outlast_another_choice_in_the_sidebar_and_discarding_can_be_undone(app):
    labelled(turn_to(app, "Traffic").button, "Set load to").click().run()
    labelled(app.sidebar.selectbox, "Scenario").select("NSFNET").run()
    showing(app, "The other pages still show NSFNET")
    showing(labelled(app.button, "Discard").click().run(), "NSFNET: ready to run")
    showing(labelled(app.button, "Undo").click().run(), "Small: no room")


def test_saving_asks_before_it_overwrites(app):
    app.button("save_new").click().run()
    assert saved_names() == ["Small"]
    showing(app.text_input("generator").set_value("ring:7").run(), "7 sites, 7 links")
    labelled(app.text_input, "Save as").set_value("Small")
    app.button("save_new").click().run()
    assert "already saved" in app.warning[0].value
    assert len(open_saved("Small").network.sites) == 3
    app.button("save_over").click().run()
    assert len(open_saved("Small").network.sites) == 7


def test_a_saved_scenario_can_be_picked_in_the_sidebar(app):
    labelled(app.text_input, "Save as").set_value("Kept")
    app.button("save_new").click().run()
    labelled(app.sidebar.selectbox, "Scenario").select("Kept (saved)").run()
    assert tab(app).scenario.name == "Kept"
    assert labelled(app.sidebar.selectbox, "Scenario").value == "Kept (saved)"


def test_a_file_s_question_is_asked_and_answered_on_the_page(app):
    files = [
        ("links.csv", b"a,z\nBonn,Ulm\n", "text/csv"),
        ("services.csv", b"a,z,demand\nBonn,Ulm,30\n", "text/csv"),
    ]
    showing(app.file_uploader("uploads").set_value(files).run(), "Answer to open")
    labelled(app.selectbox, "The demands sum to").select("10 Gb/s").run()
    showing(app, "3 of 3 lightpaths")


def upload(app, **texts):
    files = [(f"{name}.csv", text.encode(), "text/csv") for name, text in texts.items()]
    app.file_uploader[0].set_value(files).run()
    editor(app).catch_up(PATIENCE_SECONDS)
    return app.run()


def press(app, label):
    labelled(app.button, label).click().run()
    editor(app).catch_up(PATIENCE_SECONDS)
    return app.run()


def sizes(app):
    return [len(editor(app).edits.tables[kind]) for kind in (rows.LINKS, rows.SERVICES)]


LINKS_CSV, SERVICES_CSV = "a,z,km\nBonn,Ulm,5\nUlm,Kiel,7\n", "a,z,lightpaths\nBonn,Kiel,2\n"


def test_a_second_upload_joins_the_first_with_its_edits_and_never_a_failed_one(app):
    assert "broken.csv cannot be opened" in text_of(upload(app, broken="\0\1\2"))
    before = tab(app).scenario
    assert "is not open yet" in press(app, "Run live").toast[0].value
    assert tab(app).scenario is before
    upload(app, links=LINKS_CSV)
    editor(app).change(editor(app).edits.with_settings({"policy.k": 2}))
    showing(upload(app, services=SERVICES_CSV), "2 of 2 lightpaths")
    assert list(editor(app).edits.files) == ["links.csv", "services.csv"]

    assert "your unsaved edits" in text_of(upload(app, more=LINKS_CSV + "Kiel,Bonn,9\n"))
    assert sizes(app) == [2, 1]
    assert sizes(press(app, "Replace only the links")) == [3, 1]
    assert editor(app).scenario.policy.k == 2
    assert sizes(press(upload(app, links=LINKS_CSV), "Replace everything")) == [2, 0]


def test_services_that_come_first_wait_for_their_links(app):
    assert "There are no links in services.csv" in text_of(upload(app, services=SERVICES_CSV))
    showing(upload(app, links=LINKS_CSV), "2 of 2 lightpaths")


def picked(app):
    return labelled(app.sidebar.selectbox, "Scenario")


def use_with(app, settings):
    editor(app).change(editor(app).edits.with_settings(settings))
    return press(app, "Use")


def test_the_sidebar_calls_saved_only_what_is_in_the_file(app):
    assert "Saved as “Small”" in app.button("save_new").click().run().toast[0].value
    picked(app).select("Small (saved)").run()
    editor(app).change(editor(app).edits.with_settings({"policy.k": 2}))
    app.button("save_new").click().run().button("save_over").click().run()
    assert (picked(app).value, tab(app).scenario.policy.k) == ("Small (earlier version)", 5)
    assert (picked(press(app, "Use")).value, tab(app).scenario.policy.k) == ("Small (saved)", 2)


def test_unsaved_scenarios_outlast_an_example_and_a_reload(app):
    use_with(use_with(app, {"policy.k": 3}), {"policy.k": 2})
    use_with(picked(app).select("NSFNET").run(), {"policy.k": 4})
    address, app = {"tab": app.session_state["tab"]}, AppTest.from_file(ENTRY, default_timeout=240)
    app.query_params.update(address)
    assert picked(app.run()).options[:3] == ["Small", "Small (changed)", "NSFNET (changed)"]
    picked(app).select("Small (changed)").run()
    assert tab(app).scenario.policy.k == 2


def test_lighting_more_pairs_makes_room_for_every_service(app):
    showing(labelled(app.button, "Light more pairs").click().run(), "6 of 6 lightpaths")
    assert [link.fibers for link in editor(app).scenario.network.links] == [2, 1]


def test_a_format_that_cannot_hold_the_scenario_is_not_offered_and_says_why(app):
    refused = [b.proto for b in app.get("download_button") if b.proto.disabled]
    assert all("GNPy" in button.label for button in refused)
    assert "length" in refused[0].help


def test_a_bare_list_of_links_runs_on_a_load_that_suits_it(open_app):
    links = [{"a": "A", "z": "B"}, {"a": "B", "z": "C", "candidate": True}]
    app = open_app({"network": {"links": links[:1], "wavelengths": 10}}, "scenario")
    showing(app, "1% blocking at about").button("run_live").click().run()
    showing(app, "wdm-clock")
    assert tab(app).scenario.traffic.erlangs == pytest.approx(4.46, rel=0.2)  # Erlang B at 1%
    assert "3 sites, 1 link, " in text_of(open_app({"network": {"links": links}}, "runs"))


def test_the_menu_leads_with_a_few_examples_and_its_divider_is_no_scenario(app):
    menu, before = labelled(app.sidebar.selectbox, "Scenario"), tab(app).scenario
    assert menu.options[:3] == ["Small", "Germany", "National operator"]
    assert "More examples" in menu.options[6]
    menu.select(menu.options[6]).run()
    assert tab(app).scenario is before
    assert labelled(app.sidebar.selectbox, "Scenario").value == "Small"


def test_one_click_spells_the_services_sites_as_the_network_does(app):
    upload(app, links="a,z\nNew_York,St Louis\nSt Louis,Köln\n")
    upload(app, services="a,z,route\nNew York,koln,New York | St Louis | koln\nkoln,Bonn,\n")
    press(showing(app, "New York becomes New_York"), "Spell 2 sites")
    showing(app, "1 mistake to mend")
    assert editor(app).edits.tables[rows.SERVICES][0].cells()["route"].endswith("Köln")


def test_services_with_no_room_on_a_grid_that_nobody_stated_are_told_so(app):
    upload(upload(app, links=LINKS_CSV), services="a,z,lightpaths\nBonn,Kiel,41\n")
    assert "a fiber has 40 channels. Set yours" in text_of(showing(app, "40 of 41"))
