"""Five live sessions at once, and the memory of one over a long run. Linux only.

python -m benchmarks.live_load [--minutes 20] [sessions] [memory]
"""

import argparse
import os
import time
from pathlib import Path

from benchmarks.live_pages import answer_times, refresh_intervals, spread
from tests.browser.harness import chromium, day, new_page, serving, wait_for_map

SESSIONS = 5
ENDLESS = "germany", "--set", "traffic.growth=0", "--set", "run.duration=1000 y"


def megabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def sessions() -> None:
    """The browsers run on the same cores as the server."""
    with serving(*ENDLESS) as server, chromium() as browser:
        pages = [new_page(browser) for _ in range(SESSIONS)]
        for page in pages:
            page.goto(server.url)
            wait_for_map(page)
        intervals, answers = refresh_intervals(pages[0]), answer_times(pages[0])
        total = sum(map(megabytes, [server.process.pid, *server.workers()]))
    print(f"| {SESSIONS} live sessions on germany50 | Measured |\n|---|---|")
    print(f"| Time between refreshes | {spread(intervals)} |")
    print(f"| A control's answer | {spread(answers)} |")
    print(f"| Server and workers | {total:,.0f} MB |\n", flush=True)


def memory(minutes: float) -> None:
    print("| Minutes | Simulated years | Server MB | Worker MB | Page's heap MB |")
    print("|--:|--:|--:|--:|--:|")
    with serving(*ENDLESS) as server, chromium() as browser:
        page = new_page(browser)
        page.goto(server.url)
        wait_for_map(page)
        (worker,), tools = server.workers(), page.context.new_cdp_session(page)
        began = time.monotonic()
        for share in (0.1, 0.25, 0.5, 0.75, 1):
            page.wait_for_timeout(1000 * max(began + 60 * minutes * share - time.monotonic(), 0))
            tools.send("HeapProfiler.collectGarbage")
            heap = tools.send("Runtime.getHeapUsage")["usedSize"] / 1e6
            sizes = f"{megabytes(server.process.pid):.0f} | {megabytes(worker):.0f} | {heap:.0f}"
            print(f"| {minutes * share:g} | {day(page) / 365:.0f} | {sizes} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["sessions", "memory"])
    parser.add_argument("--minutes", type=float, default=20)
    options = parser.parse_args()
    if "sessions" in options.parts:
        sessions()
    if "memory" in options.parts:
        memory(options.minutes)
