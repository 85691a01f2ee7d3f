"""A real server and a real browser, for the tests, the benchmark and the screenshots."""

import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import sync_playwright

PATIENCE_SECONDS = 120  # a first run compiles, perhaps on a busy machine
MAP = ".st-key-map .js-plotly-plot"


@dataclass
class Server:
    process: subprocess.Popen
    url: str

    def workers(self):
        """The ids of the server's living child processes."""
        found = set()
        for stat in Path("/proc").glob("[0-9]*/stat"):
            with suppress(OSError):
                state, parent = stat.read_text().rpartition(")")[2].split()[:2]
                if int(parent) == self.process.pid and state != "Z":
                    found.add(int(stat.parent.name))
        return found


@contextmanager
def serving(*arguments, folder=None):
    """`wdmsim app` on a free loopback port."""
    command = [sys.executable, "-m", "wdmsim", "app", *arguments, "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=folder) as process:
        try:
            words = process.stdout.readline().split()
            yield Server(process, next(word for word in words if word.startswith("http://")))
        finally:
            process.terminate()


def chromium_path():
    return shutil.which("chromium") or shutil.which("chromium-browser")


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path())
        try:
            yield browser
        finally:
            browser.close()


def new_page(browser, width=1366, height=768, **options):
    page = browser.new_page(viewport={"width": width, "height": height}, **options)
    page.set_default_timeout(PATIENCE_SECONDS * 1000)
    return page


def until(condition, seconds=60):
    """Wait for something that no page can tell."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "It did not happen in time."
        time.sleep(0.1)


def wait_for_map(page):
    page.wait_for_selector(".st-key-map .wdm-chart[data-draws]")


def wait_for_state(page, state):
    page.wait_for_selector(f'.wdm-clock[data-state="{state}"]')


def wait_for_draws(page, count):
    """Until the map has been drawn so many more times."""
    wait_for_map(page)  # until then there is no count to add to
    draws = "Number(document.querySelector('.st-key-map .wdm-chart').dataset.draws)"
    page.wait_for_function(f"goal => {draws} >= goal", arg=page.evaluate(draws) + count)


def wait_for_headline(page, words):
    page.get_by_role("heading", level=1, name=words).wait_for()


def day(page):
    return float(page.get_attribute(".wdm-clock", "data-day"))


def press(page, label):
    page.get_by_role("button", name=label).first.click()


def go_to(page, title):
    page.get_by_test_id("stSidebarNav").get_by_role("link", name=title).click()
    page.wait_for_function("title => document.title.startsWith(title)", arg=title)


def choose(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option).click()


def link_point(page, link, plot=MAP):
    """Where the middle of a link is on the screen."""
    return page.eval_on_selector(
        plot,
        """(plot, link) => {
            const { xaxis, yaxis, meta } = plot._fullLayout;
            const { left, top } = plot.getBoundingClientRect();
            const [x, y] = meta.links[link].slice(2, 4);
            return [left + xaxis._offset + xaxis.l2p(x), top + yaxis._offset + yaxis.l2p(y)];
        }""",
        link,
    )
