"""The Failures page in Chromium."""

from tests.browser.harness import choose, link_point


def test_a_click_on_the_map_or_in_the_ranking_shows_that_failure(open_tab):
    with open_tab("/failures") as page:
        choose(page, "Scenario", "Shared duct")
        page.get_by_role("heading", name="If duct Limmat valley fails").wait_for()
        page.get_by_role("button", name="Light these pairs").wait_for()
        box = page.locator(".st-key-card_ranking canvas").first.bounding_box()
        page.mouse.move(box["x"] + 60, box["y"] + 80, steps=3)
        page.mouse.down()
        page.mouse.up()
        page.get_by_role("heading", name="If duct La Côte fails").wait_for()
        page.wait_for_selector(".st-key-card_map .wdm-chart[data-draws]")
        page.mouse.click(*link_point(page, 12, ".st-key-card_map .js-plotly-plot"))
        page.get_by_role("heading", name="If Sion–Lugano fails").wait_for()
