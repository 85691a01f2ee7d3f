"""Take the pictures in docs/images/ anew: `.venv/bin/python -m docs.screenshots [NAME ...]`."""

import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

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

_SETTLE_MILLISECONDS = 2_500  # two refreshes
_PATIENCE_MILLISECONDS = 300_000  # for a five-year plan on a busy computer


def take(page, title):
    page.mouse.click(700, 5)  # takes the focus and the pointer off every control
    page.wait_for_timeout(_SETTLE_MILLISECONDS)
    page.screenshot(path=IMAGES / f"{title.lower()}.png")


def play_to_the_end(page):
    wait_for_map(page)
    choose(page, "Speed", "Speed: flat out")
    wait_for_state(page, "finished")


def cut_a_link(page):
    go_to(page, "Overview")
    page.get_by_text("Latest events").wait_for()
    page.wait_for_timeout(_SETTLE_MILLISECONDS)
    link = wdmsim.load("germany").network.link_labels.index("Braunschweig–Kassel")
    page.mouse.click(*link_point(page, link))
    page.locator(".st-key-card_link").get_by_role("button", name="Cut").click()
    page.get_by_text("circuits hit").first.wait_for()
    take(page, "Cut")


def germany(page, url):
    page.goto(url)
    play_to_the_end(page)
    choose(page, "Speed", "Speed: 30 days/s")
    for title, words in PAGES.items():
        go_to(page, title)
        page.get_by_role("heading", name=words).wait_for()
        wait_for_map(page)
        take(page, title)
    cut_a_link(page)


def flexgrid(page, url):
    page.goto(f"{url}/utilization")
    play_to_the_end(page)
    take(page, "Spectrum")


def europe(page, url):
    page.goto(f"{url}/forecast")
    page.get_by_role("button", name="Play this plan").wait_for()
    page.wait_for_selector(".st-key-job .wdm-chart[data-draws]")
    take(page, "Forecast")


def tutorial(page, folder):
    """Picture the report on the files that the tutorial has its reader type."""
    text = IMAGES.with_name("tutorial.md").read_text(encoding="utf-8")
    for name, content in re.findall(r"^```(?:csv |toml\n# )(\S+)\n(.*?)^```", text, re.M | re.S):
        (folder / name).write_text(content, encoding="utf-8")
    forecast = wdmsim.forecast(folder / "ours.toml", years=3, growth=[0.2, 0.3, 0.4])
    wdmsim.write_report(forecast, folder / "plan.html")
    page.goto((folder / "plan.html").as_uri())
    page.wait_for_timeout(_SETTLE_MILLISECONDS)
    page.set_viewport_size({"width": 794, "height": 1040})  # the first sheet of A4
    page.emulate_media(media="print")
    page.add_style_tag(content="html { padding-top: 24px }")
    take(page, "Report")


def poland(page, url):
    page.goto(f"{url}/what_if")
    page.get_by_role("button", name="Run again").wait_for()
    page.wait_for_selector(".st-key-job .wdm-chart[data-draws]")
    take(page, "What-if")


def shared_duct(page, url):
    page.goto(f"{url}/failures")
    page.get_by_role("button", name="Light these pairs").wait_for()
    page.wait_for_selector(".st-key-card_where .wdm-chart[data-draws]")
    take(page, "Failures")


# Each example, and the function that takes its pictures.
EXAMPLES = {
    "germany": germany,
    "flexgrid": flexgrid,
    "europe": europe,
    "poland": poland,
    "shared-duct": shared_duct,
}


def main(names):
    with chromium() as browser, TemporaryDirectory() as folder:
        for name in names:
            page = new_page(browser, device_scale_factor=1.5)
            page.set_default_timeout(_PATIENCE_MILLISECONDS)
            if name == "tutorial":
                tutorial(page, Path(folder))
            else:
                with serving(name) as server:
                    EXAMPLES[name](page, server.url)
            page.close()


if __name__ == "__main__":
    main(sys.argv[1:] or ["tutorial", *EXAMPLES])
