import time

import pytest

from tests.browser.harness import PATIENCE_SECONDS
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
        assert {field.label for field in section.fields if field.holds != "choices"} <= labels


def test_services_that_do_not_fit_are_listed_with_their_cause(app):
    assert "no room for 1 service" in text_of(app)
    assert "&lt;b&gt;x&lt;/b&gt;–[a](b)" in text_of(app)
    assert "About 67% of requests would be rejected at any load" in text_of(app)
    listed = app.dataframe[0].value.iloc[0].tolist()
    assert listed[:5] == ["<i>S</i>", "<b>x</b>", "[a](b)", 2, "Capacity"]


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


def test_lighting_more_pairs_makes_room_for_every_service(app):
    showing(labelled(app.button, "Light more pairs").click().run(), "6 of 6 lightpaths")
    assert [link.fibers for link in editor(app).scenario.network.links] == [2, 1]


def test_a_format_that_cannot_hold_the_scenario_is_not_offered_and_says_why(app):
    (refused,) = (b.proto for b in app.get("download_button") if b.proto.disabled)
    assert "GNPy" in refused.label
    assert "length" in refused.help
