"""How the Live pages respond in Chromium, on the default example at 1366×768."""

import math
from itertools import pairwise
from statistics import median

from tests.browser.harness import (
    choose,
    chromium,
    link_point,
    new_page,
    serving,
    wait_for_draws,
    wait_for_map,
    wait_for_state,
)

_REFRESHES = 15
_PRESSES = 4

_TIMES_OF_DRAWS = """count => new Promise((resolve) => {
    const times = [];
    const map = document.querySelector(".st-key-map .wdm-chart");
    new MutationObserver(() => times.push(performance.now()) > count && resolve(times))
        .observe(map, { attributeFilter: ["data-draws"] });
})"""
_COUNT_FRAMES = """() => {
    const frames = (window.frameTimes = []);
    const count = (time) => frames.push(time) && window.frameTimes && requestAnimationFrame(count);
    requestAnimationFrame(count);
}"""
_FRAMES_A_SECOND = """() => {
    const frames = window.frameTimes;
    window.frameTimes = null;
    return (1000 * (frames.length - 1)) / (frames.at(-1) - frames[0]);
}"""
_SECONDS_TO_ANSWER = """([key, state]) => new Promise((resolve) => {
    const began = performance.now();
    const check = () => document.querySelector(`.wdm-clock[data-state="${state}"]`)
        ? resolve((performance.now() - began) / 1000) : requestAnimationFrame(check);
    document.querySelector(`[class*="st-key-live_${key}"] button`).click();
    check();
})"""


def refresh_intervals(page):
    times = page.evaluate(_TIMES_OF_DRAWS, _REFRESHES)
    return [(later - earlier) / 1000 for earlier, later in pairwise(times)]


def frames_a_second(page, gesture):
    """While the run goes on, and `gesture(step, x, y)` is made again and again."""
    x, y = link_point(page, 0)
    page.mouse.move(x, y)
    page.evaluate(_COUNT_FRAMES)
    for step in range(120):
        gesture(step, x, y)
    rate = page.evaluate(_FRAMES_A_SECOND)
    page.mouse.up()
    return rate


def answer_times(page):
    presses = [("pause", "paused"), ("start", "running")] * _PRESSES
    return [page.evaluate(_SECONDS_TO_ANSWER, press) for press in presses]


def main():
    with serving() as server, chromium() as browser:
        page = new_page(browser)

        def pan(step, x, y):
            if step == 0:
                page.mouse.down()
            page.mouse.move(x + 60 * math.sin(step / 8), y + 60 * math.cos(step / 8))

        page.goto(server.url)
        wait_for_map(page)
        wait_for_draws(page, 2)
        intervals = refresh_intervals(page)
        choose(page, "Speed", "Speed: 3 days/s")  # so that the run outlasts the measurements
        wait_for_state(page, "running")
        panning = frames_a_second(page, pan)
        zooming = frames_a_second(page, lambda step, *_: page.mouse.wheel(0, step % 20 * 4 - 38))
        answers = answer_times(page)
    print("| Live pages on germany50 | Measured |\n|---|---|")
    print(f"| Time between refreshes | {spread(intervals)} |")
    print(f"| Frames a second while panning | {panning:.0f} |")
    print(f"| Frames a second while zooming | {zooming:.0f} |")
    print(f"| A control's answer | {spread(answers)} |")


def spread(seconds):
    return f"median {median(seconds):.2f} s, longest {max(seconds):.2f} s"


if __name__ == "__main__":
    main()
