"""From a planner's workbook to a running simulation, in Chromium."""

import openpyxl

import wdmsim
from tests.browser.harness import press, wait_for_map, wait_for_state

NAMES = {"Hamburg": "=1+1", "Berlin": "<b>x</b>", "Munich": "[a](b)"}


def filled_in(template, path):
    """With other site names, no load, and a misspelt Z end in the second link."""
    book = openpyxl.load_workbook(template)
    for cell in (cell for sheet in book for row in sheet for cell in row):
        if isinstance(cell.value, str):
            for old, new in NAMES.items():
                cell.value = cell.value.replace(old, new)
            cell.data_type = "s"
        if cell.value == "traffic.erlangs":
            cell.offset(column=1).value = 0
    book["Links"]["B3"] = "Frankfort"
    book.save(path)
    return path


def retype_second_z_end(page, text):
    grid = page.locator(".st-key-grid_Links")
    grid.get_by_text("Frankfort").wait_for(state="attached")
    grid.click(position={"x": 110, "y": 78})
    grid.locator('[aria-selected="true"]', has_text="=1+1").wait_for(state="attached")
    page.keyboard.press("ArrowRight")
    grid.locator('[aria-selected="true"]', has_text="Frankfort").wait_for(state="attached")
    page.keyboard.press("Enter")
    page.locator("#portal textarea").fill(text)
    page.keyboard.press("Enter")


def test_a_filled_in_template_with_a_mistake_is_mended_and_runs(open_tab, tmp_path):
    with open_tab("/scenario") as page:
        with page.expect_download() as download:
            press(page, "Template workbook")
        download.value.save_as(template := tmp_path / "template.xlsx")
        page.set_input_files("input[type=file]", filled_in(template, tmp_path / "Ours.xlsx"))
        page.get_by_text("Ours: 1 mistake to mend").wait_for()

        page.reload()
        page.locator(".st-key-card_mistakes button", has_text="row 2 (=1+1–Frankfort)").click()
        retype_second_z_end(page, "Frankfurt")
        page.get_by_text("Ours: no requests yet").wait_for()
        page.get_by_text("Not in use yet", exact=True).wait_for()
        for name in NAMES.values():
            page.locator(".st-key-map").get_by_text(name, exact=True).wait_for(state="attached")

        press(page, "Set load to")
        page.get_by_text("Ours: ready to run").wait_for()
        press(page, "Download")
        with page.expect_download() as download:
            press(page, "Scenario (TOML)")
        scenario = wdmsim.load(download.value.path())
        assert scenario.network.link_labels[1] == "=1+1–Frankfurt"
        assert 100 < scenario.traffic.erlangs < 200

        press(page, "Run live")
        wait_for_state(page, "running")
        wait_for_map(page)
        assert page.title().startswith("Overview")
        assert "4 sites, 5 links" in page.get_by_test_id("stSidebar").inner_text()
