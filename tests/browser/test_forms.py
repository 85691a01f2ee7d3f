"""Each form acts on what is on the screen, though its button is clicked right after typing."""

import json
import tomllib

import pytest

import wdmsim
from tests.browser.harness import (
    choose,
    go_to,
    press,
    serving,
    until,
    wait_for_draws,
    wait_for_headline,
    wait_for_state,
)
from wdmsim.editing.saved import open_saved, saved_names

SMALL = {
    "name": "Small",
    "network": {
        "links": [{"a": a, "z": z, "km": 100} for a, z in ("AB", "BC", "CD", "DA")],
        "wavelengths": 4,
    },
    "traffic": {"erlangs": 4},
    "run": {"requests": 500},
}


@pytest.fixture(scope="module")
def page(tmp_path_factory, open_tab):
    """One tab for all, since opening one takes longer than any of the tests."""
    folder = tmp_path_factory.mktemp("forms")
    (folder / "small.json").write_text(json.dumps(SMALL))
    clipboard = {"permissions": ["clipboard-read", "clipboard-write"]}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WDMSIM_HOME", str(folder / "home"))
        with (
            serving("small.json", folder=folder) as server,
            open_tab(f"{server.url}/runs", **clipboard) as page,
        ):
            yield page


def act_and_click(page, act, target):
    """With no pause between the two, which Playwright's own click would make."""
    target.hover(trial=True)  # until it has stopped moving
    box = target.bounding_box()
    act()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def type_and_click(page, label, text, target):
    (field := page.get_by_role("textbox", name=label)).wait_for()
    act_and_click(page, lambda: field.fill(text), target)


def in_panel(page, name):
    return page.get_by_test_id("stPopoverBody").get_by_role("button", name=name)


def close_panel(page):
    page.get_by_role("heading", level=1).click(position={"x": 2, "y": 2})
    page.get_by_test_id("stPopoverBody").wait_for(state="hidden")


def tab(page, name):
    return page.get_by_role("tab", name=name)


def link_to(page, title):
    return page.get_by_test_id("stSidebarNav").get_by_role("link", name=title)


def paste(page, text):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+V")


def downloaded(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").first.click()
        in_panel(page, "As a scenario (.toml)").click()
    close_panel(page)
    return tomllib.loads(download.value.path().read_text())


def test_an_option_is_added_as_it_was_just_typed(page):
    go_to(page, "What-if")
    press(page, "Options")
    type_and_click(page, "By (%)", "35", in_panel(page, "Add"))
    page.get_by_test_id("stPopoverBody").get_by_text("35% more load").first.wait_for()
    choose(page, "Change", "A new link")
    page.get_by_role("textbox", name="Length (km)").fill("250,5")
    type_and_click(page, "Cost to build", "150000", in_panel(page, "Add"))
    page.get_by_text("250.5 km, 150,000 to build").wait_for()
    close_panel(page)


def test_values_typed_just_before_another_page_is_opened_are_kept(page):
    go_to(page, "What-if")
    page.get_by_role("radio", name="Sweep").click()
    press(page, "Settings")
    type_and_click(page, "values", "3, 7", link_to(page, "Runs"))
    page.wait_for_function("document.title.startsWith('Runs')")
    go_to(page, "What-if")
    press(page, "Settings")
    assert page.get_by_role("textbox", name="values").input_value() == "3, 7"
    close_panel(page)


def test_the_link_that_was_just_chosen_is_cut_and_a_run_is_named_as_typed(page):
    go_to(page, "Overview")
    wait_for_state(page, "running")
    press(page, "Add or cut")
    wait_for_draws(page, 2)  # by then the menu has stopped following the fullest link
    (menu := page.get_by_role("combobox", name="Link")).click()
    other = "C–D" if menu.input_value() != "C–D" else "A–B"
    page.get_by_role("option", name=other).evaluate(
        "(option, cut) => { option.click(); cut.click(); }", in_panel(page, "Cut").element_handle()
    )
    in_panel(page, "Repair").wait_for()
    press(page, "Save run")
    until(wdmsim.runs)
    (event,) = wdmsim.open_run(wdmsim.runs()[0].id).scenario.events
    assert event.risk.label == other
    go_to(page, "Runs")
    press(page, "Rename")
    type_and_click(page, "Name", "Cut by hand", in_panel(page, "Rename"))
    until(lambda: wdmsim.runs()[0].name == "Cut by hand")


def test_the_scenario_is_used_saved_and_downloaded_as_it_was_just_typed(page):
    go_to(page, "Scenario")
    tab(page, "Equipment").click()
    type_and_click(
        page, "Channels a fiber", "7", page.get_by_role("button", name="Use", exact=True)
    )
    page.get_by_test_id("stSidebar").get_by_text("7 channels").wait_for()
    type_and_click(page, "Reach (km)", "1,200", tab(page, "Operations"))
    page.get_by_role("textbox", name="Candidate routes").fill("2")
    file = downloaded(page)
    assert (file["network"]["reach_km"], file["policy"]["k"]) == (1200, 2)
    type_and_click(page, "Candidate routes", "3", page.get_by_role("button", name="Save").first)
    type_and_click(page, "Save as", "Mine", in_panel(page, "Save"))
    page.get_by_text("Saved as “Mine”").wait_for()
    assert (saved_names(), open_saved("Mine").policy.k) == (["Mine"], 3)
    close_panel(page)


def test_a_far_mistake_is_turned_to_and_what_is_pasted_counts_at_once(page):
    go_to(page, "Scenario")
    tab(page, "Open").click()
    rows = "".join(f"A,s{n},{-40 if n == 211 else 50}\n" for n in range(250))
    file = {"name": "star.csv", "mimeType": "text/csv", "buffer": f"a,z,km\n{rows}".encode()}
    page.set_input_files("input[type=file]", file)
    page.locator(".st-key-card_mistakes button", has_text="row 212").click()
    page.locator('td[aria-selected="true"]', has_text="-40").wait_for(state="attached")
    act_and_click(page, lambda: paste(page, "250,5"), tab(page, "Sites"))
    wait_for_headline(page, "star: no requests")
    assert downloaded(page)["network"]["links"][211]["km"] == 250.5

    page.locator(".st-key-grid_Sites .dvn-scroller").click(position={"x": 130, "y": 48})
    page.locator("#portal textarea").fill("Nowhere")
    page.keyboard.press("Enter")
    page.locator('.wdm-added [data-wrong="false"]', has_text="1").wait_for()
