"""Takes the pictures in docs/images/ anew: `.venv/bin/python -m docs.screenshots`."""

from pathlib import Path

import wdmsim
from tests.browser.harness import (
    choose,
    chromium,
    go_to,
    link_point,
    new_page,
    serving,
    wait_for_map,
    wait_for_state,
)

IMAGES = Path(__file__).with_name("images")
# Each page, and words that only it shows.
PAGES = {
    "Overview": "Latest events",
    "Utilization": "Channels on the busiest links",
    "Fibers": "Lit against needed",
    "Rejections": "Causes, and what would fix them",
}
# Each study's page, and the example that it is shown on.
STUDIES = {"What-if": "Poland", "Forecast": "Europe"}

_SETTLE_MILLISECONDS = 2_500  # two refreshes


def take(page, title):
    page.mouse.click(700, 5)  # takes the focus and the pointer off every control
    page.wait_for_timeout(_SETTLE_MILLISECONDS)
    page.screenshot(path=IMAGES / f"{title.lower()}.png")


def studies():
    for title, example in STUDIES.items():
        with serving(example.lower()) as server, chromium() as browser:
            page = new_page(browser, device_scale_factor=1.5)
            page.goto(f"{server.url}/{title.lower().replace('-', '_')}")
            page.get_by_role("button", name="Run again").wait_for()
            page.wait_for_selector(".st-key-job .wdm-chart[data-draws]")
            take(page, title)


def cut_a_link(page):
    go_to(page, "Overview")
    page.get_by_text("Latest events").wait_for()
    page.wait_for_timeout(_SETTLE_MILLISECONDS)
    link = wdmsim.load("germany").network.link_labels.index("Braunschweig–Kassel")
    page.mouse.click(*link_point(page, link))
    page.locator(".st-key-card_link").get_by_role("button", name="Cut").click()
    page.get_by_text("circuits hit").first.wait_for()
    take(page, "Cut")


def live():
    with serving() as server, chromium() as browser:
        page = new_page(browser, device_scale_factor=1.5)
        page.goto(server.url)
        wait_for_map(page)
        choose(page, "Speed", "Speed: flat out")
        wait_for_state(page, "finished")
        choose(page, "Speed", "Speed: 30 days/s")
        for title, words in PAGES.items():
            go_to(page, title)
            page.get_by_role("heading", name=words).wait_for()
            wait_for_map(page)
            take(page, title)
        cut_a_link(page)
        choose(page, "Scenario", "Shared duct")
        go_to(page, "Failures")
        page.get_by_role("button", name="Light these pairs").wait_for()
        page.wait_for_selector(".st-key-card_where .wdm-chart[data-draws]")
        take(page, "Failures")


if __name__ == "__main__":
    live()
    studies()
