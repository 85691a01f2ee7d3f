"""Five live sessions at once, and the memory of one over a long run. Linux only.

python -m benchmarks.live_load [--minutes 20] [sessions] [memory]
"""

import argparse
import os
import time
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path

from benchmarks.live_pages import answer_times, refresh_intervals, spread
from benchmarks.remote_tab import remote_tab
from tests.browser.harness import chromium, day, new_page, serving, wait_for_draws, wait_for_map

SESSIONS = 5
ENDLESS = "germany", "--set", "traffic.growth=0", "--set", "run.duration=1000 y"


def megabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def session_row(local: int) -> str:
    """So many browsers run on the server's own cores, and the first of them is measured."""
    with serving(*ENDLESS) as server, chromium() as browser, ExitStack() as stack:
        remote = [stack.enter_context(remote_tab(server.url)) for _ in range(SESSIONS - local)]
        pages = [new_page(browser) for _ in range(local)]
        for page in pages:
            page.goto(server.url)
            wait_for_map(page)
        wait_for_draws(pages[0], 5)
        began = time.monotonic()
        intervals, answers = refresh_intervals(pages[0]), answer_times(pages[0])
        for times in remote:
            intervals += [later - one for one, later in pairwise(times) if one > began]
        workers = server.workers()
        assert len(workers) == SESSIONS
        total = sum(map(megabytes, [server.process.pid, *workers]))
    return f"| {local} | {spread(intervals)} | {spread(answers)} | {total:,.0f} MB |"


def sessions() -> None:
    print("| Browsers on the server | Time between refreshes | A control's answer | Memory |")
    print("|--:|---|---|--:|")
    for local in (1, SESSIONS):
        print(session_row(local), flush=True)
    print()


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
