"""A planner's whole job, from the template workbook to the report of a run with a cut."""

import re

import wdmsim
from tests.browser.harness import (
    go_to,
    link_point,
    press,
    serving,
    until,
    wait_for_headline,
    wait_for_map,
    wait_for_state,
)
from tests.browser.workbook import AWKWARD, MISSPELT, SITES, fill_in


def test_a_planners_whole_job(open_tab, tmp_path, monkeypatch):
    monkeypatch.setenv("WDMSIM_HOME", str(tmp_path / "home"))
    with serving(folder=tmp_path) as server, open_tab(f"{server.url}/scenario") as page:
        upload_and_mend(page, tmp_path)
        run_live(page)
        explain_a_rejection(page)
        find_the_worst_cut(page)
        cut_it_live_and_save(page)
        go_to(page, "Runs")
        reopen_and_export(page, tmp_path)


def upload_and_mend(page, folder):
    with page.expect_download() as download:
        press(page, "Template workbook")
    download.value.save_as(template := folder / "template.xlsx")
    page.set_input_files("input[type=file]", fill_in(template, folder / "Ours.xlsx"))
    page.get_by_text("Ours: 1 mistake to mend").wait_for()
    page.locator(".st-key-card_mistakes button", has_text=f"row 2 (=1+1–{MISSPELT})").click()
    grid = page.locator(".st-key-grid_Links")
    grid.get_by_text(MISSPELT).wait_for(state="attached")
    grid.click(position={"x": 110, "y": 78})
    grid.locator('[aria-selected="true"]', has_text="=1+1").wait_for(state="attached")
    page.keyboard.press("ArrowRight")
    grid.locator('[aria-selected="true"]', has_text=MISSPELT).wait_for(state="attached")
    page.keyboard.press("Enter")
    page.locator("#portal textarea").fill("Town F")
    page.keyboard.press("Enter")
    page.get_by_text("Ours: ready to play its services").wait_for()
    for name in AWKWARD:
        page.locator(".st-key-map").get_by_text(name, exact=True).wait_for(state="attached")


def run_live(page):
    page.get_by_role("tab", name="Demand").click()
    page.get_by_role("tab", name="Traffic").click()
    press(page, "Set load to")
    page.get_by_text("Ours: ready to run").wait_for()
    press(page, "Run live")
    wait_for_state(page, "running")
    assert "20 sites, 31 links" in page.get_by_test_id("stSidebar").inner_text()
    wait_for_headline(page, re.compile(r": [\d,]+ rejected"))
    press(page, "Pause")
    wait_for_state(page, "paused")


def explain_a_rejection(page):
    go_to(page, "Rejections")
    log = page.locator(".st-key-live_listing canvas[data-testid='data-grid-canvas']")
    log.scroll_into_view_if_needed()
    box = log.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 12, box["y"] + 50, steps=3)
    page.mouse.down()
    page.mouse.up()
    press(page, "Replay with this fix")
    wait_for_headline(page, "the run's rejections")


def find_the_worst_cut(page):
    go_to(page, "Failures")
    page.get_by_role("heading", name="If duct Bridge fails").wait_for()
    page.wait_for_selector(".st-key-card_map .wdm-chart[data-draws]")
    page.mouse.click(*link_point(page, 30, ".st-key-card_map .js-plotly-plot"))
    page.get_by_role("heading", name="If Town S–Town T fails").wait_for()


def cut_it_live_and_save(page):
    go_to(page, "Overview")
    page.get_by_text("Latest events").wait_for()
    wait_for_map(page)
    page.mouse.click(*link_point(page, 0))
    page.locator(".st-key-card_link").get_by_role("button", name="Cut duct Bridge").click()
    page.get_by_text(re.compile(r"Duct Bridge: cut; \d+ circuits hit, \d+ dropped")).wait_for()
    press(page, "Save run")
    until(wdmsim.runs)


def reopen_and_export(page, folder):
    (entry,) = wdmsim.runs()
    assert wdmsim.open_run(entry.id).summary["dropped"] >= 20  # every service ends behind that duct
    wait_for_headline(page, entry.answer)
    with page.expect_download() as download:
        press(page, "Report")
    download.value.save_as(folder / "report.html")
    press(page, "Delete")
    press(page, "Delete for good")
    until(lambda: not wdmsim.runs())

    offline, heard = page.context.browser.new_page(offline=True), []
    offline.on("request", lambda request: heard.append(request.url))
    offline.on("console", lambda message: message.type == "error" and heard.append(message.text))
    offline.on("pageerror", lambda error: heard.append(error.message))
    offline.goto(address := (folder / "report.html").as_uri())
    offline.locator(".wdm-chart[data-draws]").nth(1).wait_for()
    assert set(offline.locator(".textpoint").all_text_contents()) == set(SITES)
    assert offline.get_by_text("Cuts by class").count()
    assert heard == [address]
    offline.close()
