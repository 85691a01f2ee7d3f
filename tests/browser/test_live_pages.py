"""The Live pages in Chromium. To save time, the tests share one tab."""

import re
import sys

import pytest

import wdmsim
from tests.browser.harness import (
    MAP,
    choose,
    day,
    go_to,
    link_point,
    press,
    until,
    wait_for_draws,
    wait_for_map,
    wait_for_state,
)
from wdmsim.charts import palette

LINKS = wdmsim.load("germany").network.link_labels
A_LINK_IS_PAINTED = """([selector, colour]) => {
    const plot = document.querySelector(selector);
    const { xaxis, yaxis, meta } = plot._fullLayout;
    const pen = plot.previousElementSibling.getContext("2d");
    return meta.links.some(([, , x, y]) => {
        const place = [xaxis._offset + xaxis.l2p(x), yaxis._offset + yaxis.l2p(y)];
        const [red, green, blue] = pen.getImageData(...place, 1, 1).data;
        return (red << 16) + (green << 8) + blue === parseInt(colour.slice(1), 16);
    });
}"""


@pytest.fixture(scope="module")
def tab(open_tab):
    with open_tab("/rejections") as page:
        wait_for_map(page)
        choose(page, "Speed", "Speed: 3 days/s")  # so that the run outlasts the tests
        yield page


@pytest.fixture
def overview(tab):
    """The Overview page, playing slowly enough not to reach the end."""
    if not tab.title().startswith("Overview"):
        go_to(tab, "Overview")
        tab.get_by_text("Latest events").wait_for()
    if tab.get_attribute(".wdm-clock", "data-state") != "running":
        press(tab, "Start")
        wait_for_state(tab, "running")
    wait_for_map(tab)
    return tab


def test_a_cold_deep_link_opens_its_page_inside_the_shell(tab):
    assert tab.title() == "Rejections · wdmsim"
    assert "Bottlenecks" in tab.inner_text(".st-key-card_map")
    assert "Live" in tab.get_by_test_id("stSidebarNav").inner_text()


def test_the_run_goes_on_from_page_to_page_and_each_has_a_table_to_download(tab):
    for title, words, first_column in [
        ("Utilization", "Channels on the busiest links", "Link,km"),
        ("Fibers", "Lit against needed", "Link,Lit"),
    ]:
        before = day(tab)
        go_to(tab, title)
        tab.get_by_text(words).first.wait_for()
        wait_for_draws(tab, 1)
        tab.wait_for_function(f"document.querySelector('.wdm-clock')?.dataset.day > {before}")
        button = tab.locator(f".st-key-download_{title.lower()}-links button:visible")
        tab.locator(".stDataFrame").hover()
        tools = tab.get_by_role("button", name="Fullscreen").bounding_box()
        assert tools["x"] + tools["width"] < button.bounding_box()["x"]
        with tab.expect_download() as download:
            button.click()
        rows = download.value.path().read_text("utf-8-sig").splitlines()
        assert rows[0].startswith(first_column)
        assert len(rows) == 1 + len(LINKS)


def test_overview_fits_a_laptop_screen(overview):
    overview.wait_for_selector(".st-key-trends .wdm-chart[data-draws]")
    assert overview.get_by_test_id("stMain").evaluate("m => m.scrollWidth - m.clientWidth") == 0
    last = overview.get_by_role("button", name="Download CSV").bounding_box()
    assert last["y"] + last["height"] <= overview.viewport_size["height"]


def test_a_refresh_keeps_the_zoom_the_chart_and_an_open_menu(overview):
    span = "plot => plot.layout.xaxis.range[1] - plot.layout.xaxis.range[0]"
    plot = overview.query_selector(MAP)
    whole = plot.evaluate(span)
    overview.mouse.move(*link_point(overview, 0))
    overview.mouse.wheel(0, -300)
    overview.get_by_role("button", name="Show all").wait_for()
    zoomed = plot.evaluate(span)
    overview.get_by_role("combobox", name="Load").click()
    option = overview.get_by_role("option", name="Load: 150%")
    option.wait_for()
    wait_for_draws(overview, 2)
    assert option.is_visible()
    assert plot.evaluate("plot => plot.isConnected")
    assert plot.evaluate(span) == pytest.approx(zoomed)
    assert zoomed < 0.95 * whole
    overview.keyboard.press("Escape")
    press(overview, "Show all")
    overview.wait_for_function(f"plot => ({span})(plot) > {0.99 * whole}", arg=plot)


def test_a_run_with_changes_made_by_hand_downloads_as_its_own_replay(overview):
    overview.mouse.click(*link_point(overview, 3))
    panel = overview.locator(".st-key-card_link", has_text=LINKS[3])
    panel.get_by_text("192.1 THz").wait_for()
    panel.get_by_role("button", name="Light a pair").click()
    panel.get_by_role("button", name=re.compile("Cut$")).click()
    overview.locator(".wdm-yours", has_text=re.compile(r"circuits hit, \d+ restored")).wait_for()
    panel.get_by_role("button", name="Repair").click()
    panel.get_by_text("channels in use").wait_for()
    choose(overview, "Load", "Load: 200%")
    overview.wait_for_function(
        "/: [1-9]\\d* rejected/.test(document.querySelector('h1').innerText)"
    )
    press(overview, "Pause")
    wait_for_state(overview, "paused")
    with overview.expect_download() as download:
        press(overview, "Download this run")
    replay = wdmsim.load(download.value.path())
    changes = [type(event).__name__ for event in replay.events]
    assert changes == ["AddFiber", "Cut", "Repair", "LoadChange"]
    assert replay.events[-1].factor == 2
    assert f": {wdmsim.simulate(replay).rejected:,} rejected" in overview.inner_text("h1")
    press(overview, "Close")


def test_reset_returns_to_time_0_and_step_lights_up_one_route(overview):
    press(overview, "Reset")
    wait_for_state(overview, "paused")
    assert day(overview) == 0
    assert overview.get_by_role("combobox", name="Load").input_value() == "Load: 100%"
    press(overview, "Step")
    overview.get_by_text("Request 1,").wait_for()
    overview.wait_for_function(A_LINK_IS_PAINTED, arg=[MAP, palette.ROUTE])


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_reload_keeps_the_run_and_a_duplicate_has_its_own_until_closed(tab, open_tab, server):
    if tab.get_attribute(".wdm-clock", "data-state") == "running":
        press(tab, "Pause")
    wait_for_state(tab, "paused")
    before = server.workers()
    with open_tab(tab.url) as duplicate:
        wait_for_state(duplicate, "running")
        (its_worker,) = server.workers() - before
        assert duplicate.url != tab.url
    paused_on = day(tab)
    tab.reload()
    wait_for_state(tab, "paused")
    assert day(tab) == paused_on
    until(lambda: its_worker not in server.workers())
    assert tab.get_attribute(".wdm-clock", "data-state") == "paused"
    assert day(tab) == paused_on
