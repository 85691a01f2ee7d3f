"""The Failures page in Chromium."""

from tests.browser.harness import choose, link_point, until


def test_a_click_in_the_ranking_or_on_the_map_shows_that_failure(open_tab):
    with open_tab("/failures") as page:
        choose(page, "Scenario", "Shared duct")
        page.get_by_role("heading", name="If duct Limmat valley fails").wait_for()
        page.wait_for_selector(".st-key-card_where .wdm-chart[data-draws]")
        box = page.locator(".st-key-card_ranking canvas").first.bounding_box()

        def second_row_is_picked():
            """A table ignores a click that comes in the same instant as the pointer."""
            page.mouse.click(box["x"] + 60, box["y"] + 80)
            page.wait_for_timeout(1000)
            return page.get_by_role("heading", name="If duct La Côte fails").is_visible()

        until(second_row_is_picked)
        page.mouse.click(*link_point(page, 12, ".st-key-card_map .js-plotly-plot"))
        page.get_by_role("heading", name="If Sion–Lugano fails").wait_for()
