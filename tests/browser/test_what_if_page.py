"""The What-if page in Chromium."""

from tests.browser.harness import choose, press, wait_for_map


def headline_has(page, words):
    page.get_by_role("heading", level=1, name=words).wait_for()


def test_an_option_is_added_to_the_comparison_and_the_load_is_swept(open_tab):
    with open_tab() as page:
        wait_for_map(page)
        choose(page, "Scenario", "Poland, new link")
        page.get_by_text("19 links").first.wait_for()
        page.get_by_test_id("stSidebarNav").get_by_role("link", name="What-if").click()
        headline_has(page, "Of 2 options, “80 channels” rejects least")
        wait_for_map(page)
        press(page, "Options")
        page.get_by_role("button", name="Add", exact=True).click()
        headline_has(page, "Of 3 options")
        page.keyboard.press("Escape")
        page.get_by_text("Sweep", exact=True).click()
        headline_has(page, "Blocking goes from")
        page.wait_for_selector(".st-key-card_sweep_0 .wdm-chart[data-draws]")
