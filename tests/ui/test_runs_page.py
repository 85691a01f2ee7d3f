from html import unescape

import pytest
from streamlit.testing.v1 import AppTest

import wdmsim
from tests.store.samples import STORED, busy_ring, empty_home, stocked_home, stored
from wdmsim.live.tabs import TABS

__all__ = ["empty_home", "stocked_home"]


def press(app, label):
    next(button for button in app.button if button.label.startswith(label)).click().run()
    assert not app.exception


def shown(app):
    assert not app.exception
    return "".join(element.proto.body for element in app.get("html"))


def tab_of(app):
    return TABS._tabs[app.session_state["tab"]]


def finish_work(app):
    if job := tab_of(app).results.get("new_run"):
        assert job.wait(240)
    app.run()


def pick(app, run_id):
    app.session_state["shown_run"] = run_id
    app.run()


def test_without_runs_one_button_makes_one(empty_home, open_app):
    app = open_app(busy_ring(), "runs")
    assert "No run has been saved yet" in shown(app)
    press(app, "Simulate")
    finish_work(app)
    (entry,) = wdmsim.runs()
    assert entry.answer == wdmsim.simulate(busy_ring()).answer
    assert entry.answer[:-1] in shown(app)
    assert "<b>x</b>" not in shown(app)


def test_each_stored_run_is_listed_and_reopens(stocked_home, open_app):
    app = open_app("ring:4", "runs")
    assert len(app.dataframe[0].value) == len(STORED)
    for run_id in STORED:
        pick(app, run_id)
        assert f"<h1>{wdmsim.open_run(run_id).answer[:-1]}" in unescape(shown(app))
        assert run_id in shown(app)
    pick(app, stored("simulate"))
    press(app, "Use scenario")
    assert tab_of(app).scenario.name == "Rhine ring"
    newest = wdmsim.save(wdmsim.simulate(busy_ring()))
    assert newest in shown(app.run())


def test_a_rerun_is_saved_and_shown_beside_the_first(stocked_home, open_app):
    app = open_app("ring:4", "runs")
    pick(app, stored("fractional"))
    press(app, "Rerun")
    finish_work(app)
    assert len(wdmsim.runs()) == len(STORED) + 1
    assert "same inputs and the same figures" in shown(app)
    app.main.selectbox[0].set_value(stored("plan")).run()
    assert ["Objective", "max-accepted", "fractional", ""] in app.dataframe[2].value.values.tolist()


def test_a_run_is_renamed_and_nothing_else_of_it_changes(stocked_home, open_app):
    app, before = open_app("ring:4", "runs"), wdmsim.open_run(stored("plan"))
    pick(app, before.id)
    for name in "Köln, 2027", " ":
        app.text_input[0].set_value(name)
        press(app, "Rename")
    assert "1 to 200 characters" in app.error[0].value
    assert "Köln, 2027" in shown(app)
    after = wdmsim.open_run(before.id)
    assert (after.name, after.saved, after.summary) == ("Köln, 2027", before.saved, before.summary)


def test_a_damaged_run_says_why_and_is_not_deleted_unasked(stocked_home, open_app):
    (stocked_home / stored("plan") / "run.json").unlink()
    app = open_app("ring:4", "runs")
    pick(app, stored("plan"))
    assert "missing" in app.error[0].value
    press(app, "Delete")
    assert "Delete for good" in [button.label for button in app.button]
    assert len(wdmsim.runs()) == len(STORED)


@pytest.mark.parametrize("writable", [True, False])
def test_the_save_button_saves_or_says_why_not(empty_home, writable):
    def script():
        from tests.store.samples import chain_plan
        from wdmsim.ui.saving import save_button

        save_button(chain_plan)

    if not writable:
        empty_home.parent.touch()
    app = AppTest.from_function(script, default_timeout=240).run()
    assert not empty_home.exists()
    press(app, "Save run")
    assert ("cannot be saved" in app.toast[0].value) != writable
    assert empty_home.exists() == writable
