"""From a live run to the Runs page, and on to a report that opens from a file."""

import pytest

import wdmsim
from tests.browser.harness import go_to, press, wait_for_map
from tests.store.samples import AWKWARD, busy_ring


@pytest.fixture
def new_runs():
    """Lists the runs that the test has made, which are deleted after it."""
    before = {entry.id for entry in wdmsim.runs()}

    def made():
        return [entry for entry in wdmsim.runs() if entry.id not in before]

    yield made
    for entry in made():
        wdmsim.delete_run(entry.id)


def test_a_live_run_is_saved_and_deleted_and_a_report_opens_offline(open_tab, new_runs, tmp_path):
    wdmsim.save(awkward := wdmsim.simulate(busy_ring()))
    with open_tab("/") as page:
        wait_for_map(page)
        press(page, "Pause")
        press(page, "Save run")
        page.get_by_text("It is on the Runs page").wait_for()
        live, _ = new_runs()
        go_to(page, "Runs")
        page.get_by_role("heading", name=live.answer).wait_for()
        press(page, "Delete")
        press(page, "Delete for good")
        page.get_by_role("heading", name=awkward.answer).wait_for()
        assert len(new_runs()) == 1
        page.get_by_role("dialog").wait_for(state="detached")
        with page.expect_download() as download:
            press(page, "Report")
        download.value.save_as(tmp_path / "report.html")

        offline, heard = page.context.browser.new_page(offline=True), []
        offline.on("request", lambda request: heard.append(request.url))
        offline.on(
            "console", lambda message: message.type == "error" and heard.append(message.text)
        )
        offline.on("pageerror", lambda error: heard.append(error.message))
        offline.goto(address := (tmp_path / "report.html").as_uri())
        offline.locator(".wdm-chart[data-draws]").nth(1).wait_for()
        assert set(offline.locator(".textpoint").all_text_contents()) == set(AWKWARD)
        assert heard == [address]
        offline.close()
