"""How long a new machine takes from `wdmsim app` to a network that moves.

Run as `python -m benchmarks.first_minute`, with Chromium installed. It prints a Markdown table.
"""

import os
import time
from tempfile import TemporaryDirectory

from tests.browser.harness import chromium, new_page, serving, wait_for_state


def opening(browser) -> tuple[float, float]:
    """Return the seconds until the network is drawn, and until it moves."""
    page, start = new_page(browser), time.perf_counter()
    with serving() as server:
        page.goto(server.url)
        page.wait_for_selector(".wdm-chart[data-draws]")
        drawn = time.perf_counter() - start
        wait_for_state(page, "running")
        moving = time.perf_counter() - start
    page.close()
    return drawn, moving


def main() -> None:
    print(f"On {os.cpu_count()} cores, which the browser shares. Times are seconds.\n")
    print("| Start | Network drawn | Moving |\n|---|---|---|")
    with TemporaryDirectory() as empty, chromium() as browser:
        os.environ["NUMBA_CACHE_DIR"] = empty
        for name in "Nothing compiled", "The next":
            print("| {} | {:.1f} | {:.1f} |".format(name, *opening(browser)), flush=True)


if __name__ == "__main__":
    main()
