"""Each form acts on what is on the screen, though its button is clicked right after typing."""

import json

import pytest

from tests.browser.harness import choose, go_to, press, serving, wait_for_headline, wait_for_state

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
def url(tmp_path_factory):
    folder = tmp_path_factory.mktemp("forms")
    (folder / "small.json").write_text(json.dumps(SMALL))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WDMSIM_HOME", str(folder / "home"))
        with serving("small.json", folder=folder) as server:
            yield server.url


def type_and_click(page, field, text, button):
    """With no pause between the last key and the click, which Playwright's own click makes."""
    box = button.bounding_box()
    field.fill(text)
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def button(page, name):
    return page.get_by_role("button", name=name).last


def test_an_option_is_added_as_it_was_just_typed(open_tab, url):
    with open_tab(f"{url}/what_if") as page:
        wait_for_headline(page, "Of 2 options")
        press(page, "Options")
        type_and_click(page, page.get_by_label("By (%)"), "35", button(page, "Add"))
        page.get_by_test_id("stPopoverBody").get_by_text("35% more load").first.wait_for()
        choose(page, "Change", "A new link")
        (cost := page.get_by_label("Cost to build")).wait_for()
        page.get_by_role("textbox", name="Length (km)").fill("250,5")
        type_and_click(page, cost, "150000", button(page, "Add"))
        page.get_by_text("250.5 km, 150,000 to build").wait_for()


def test_a_sweep_keeps_the_values_typed_just_before_another_page_is_opened(open_tab, url):
    with open_tab(f"{url}/what_if") as page:
        page.get_by_role("radio", name="Sweep").click()
        press(page, "Settings")
        (values := page.get_by_role("textbox", name="values")).wait_for()
        runs = page.get_by_test_id("stSidebarNav").get_by_role("link", name="Runs")
        type_and_click(page, values, "3, 7", runs)
        page.wait_for_function("document.title.startsWith('Runs')")
        go_to(page, "What-if")
        wait_for_headline(page, "Blocking goes from")
        press(page, "Settings")
        assert values.input_value() == "3, 7"


def test_the_link_that_was_just_chosen_is_the_one_that_is_cut(open_tab, url):
    with open_tab(url) as page:
        wait_for_state(page, "running")
        press(page, "Add or cut")
        panel = page.get_by_test_id("stPopoverBody")
        (menu := panel.get_by_role("combobox", name="Link")).click()
        other = "C–D" if menu.input_value() != "C–D" else "A–B"
        cut = panel.get_by_role("button", name="Cut")
        page.get_by_role("option", name=other).click()
        cut.dispatch_event("click")
        panel.get_by_role("button", name="Repair").wait_for()
        assert panel.get_by_role("button", name="Repair").inner_text().split()[-1] == "Repair"
        assert menu.input_value() == other
