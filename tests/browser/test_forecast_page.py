"""The Forecast page, and a rejection looked into, in Chromium."""

from tests.browser.harness import choose, press, wait_for_map, wait_for_state


def headline_has(page, words):
    page.get_by_role("heading", level=1, name=words).wait_for()


def test_the_default_scenario_is_forecast_and_an_order_is_checked(open_tab):
    with open_tab("/forecast") as page:
        choose(page, "Ahead", "Ahead: 2 years")
        page.get_by_text("by January 2029").wait_for()
        headline_has(page, "out first")
        page.wait_for_selector(".st-key-card_schedule .wdm-chart[data-draws]")
        page.get_by_text("Does it fit?").click()
        headline_has(page, "fits on channel")
        page.wait_for_selector(".st-key-order_channels .wdm-chart[data-draws]")


def test_a_click_in_the_log_explains_that_rejection_and_replays_its_fix(open_tab):
    with open_tab("/rejections") as page:
        wait_for_map(page)
        choose(page, "Scenario", "Metro ring")
        page.get_by_text("8 sites").wait_for()
        log = page.locator(".st-key-live_listing canvas[data-testid='data-grid-canvas']")
        log.wait_for()
        press(page, "Pause")
        wait_for_state(page, "paused")
        log.scroll_into_view_if_needed()
        box = log.bounding_box()
        page.mouse.move(box["x"] + box["width"] / 12, box["y"] + 50, steps=3)
        page.mouse.down()
        page.mouse.up()
        press(page, "Replay with this fix")
        headline_has(page, "the run's rejections")
        press(page, "Back to the run")
        page.get_by_text("Causes, and what would fix them").wait_for()
