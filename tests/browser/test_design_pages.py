"""The Design and Algorithms pages in Chromium."""

import csv
import re

from tests.browser.harness import choose, go_to, press


def wait_for_chart(page, key, condition):
    """Until `condition`, in JavaScript, holds of the drawn `plot`."""
    plot = f"document.querySelector('.st-key-{key} .js-plotly-plot')"
    page.wait_for_function(f"(plot => plot?.data && {condition})({plot})")


def test_design_closes_in_goes_on_behind_another_page_and_stops_with_its_best(open_tab):
    with open_tab("/design") as page:
        choose(page, "Time", "Time: 600 s")
        page.get_by_role("heading", name="On shortest routes").wait_for()
        shortest = int(re.search(r"(\d+) fiber pairs, proven minimal", page.inner_text("h1"))[1])
        wait_for_chart(page, "design_course", f"plot.data[3].y.at(-1) < {shortest}")
        go_to(page, "Runs")
        go_to(page, "Design")
        page.get_by_text("Trying free routes").wait_for()
        press(page, "Stop")
        page.get_by_text("Stopped early").wait_for()
        page.get_by_text("Free routes", exact=True).first.click()
        page.get_by_role("heading", name="On free routes").wait_for()
        free = int(re.search(r"(\d+) fiber pairs", page.inner_text("h1"))[1])
        assert f"saves {shortest - free};" in page.inner_text(".wdm-tiles")
        with page.expect_download() as download:
            press(page, "Download CSV")
        rows = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
        assert sum(int(row["In the plan (pairs)"]) for row in rows) == free


def test_algorithms_draws_a_colouring_the_ratios_and_fractional_classes(open_tab):
    with open_tab("/algorithms") as page:
        choose(page, "Network", "Network: hard star, a triangle")
        page.get_by_role("heading", name="12 wavelengths by first-fit, proven minimal").wait_for()
        wait_for_chart(page, "ratios", "plot.data.length > 3")
        lightpaths = "plot.data.filter(trace => trace.meta === 'lightpaths').length"
        wait_for_chart(page, "algorithms_map", f"{lightpaths} === 12")
        choose(page, "Channel", "Channel: 2 (192.2 THz)")
        wait_for_chart(page, "algorithms_map", f"{lightpaths} === 1")
        choose(page, "Goal", "Goal: Fewest shared wavelengths")
        wait_for_chart(page, "algorithms_classes", "plot.layout.xaxis.range[1] === 12")
        page.locator(".st-key-ranking", has_text="column-generation").wait_for()
