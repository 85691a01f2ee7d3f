"""How long a new machine takes from `wdmsim app` to a network that moves.

Run as `python -m benchmarks.first_minute`, with Chromium installed. It prints a Markdown table.
"""

import os
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.browser.harness import chromium, new_page, serving, wait_for_state

# Each start, with the folder of its kernels. Installing with pip makes Python's bytecode, while
# uv leaves that to the first start.
STARTS = [
    ("No kernels and no bytecode", "first"),
    ("No kernels", "second"),
    ("The next", "second"),
]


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
    with TemporaryDirectory() as folder, chromium() as browser:
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(Path(folder, "bytecode"))
        for name, kernels in STARTS:
            os.environ["NUMBA_CACHE_DIR"] = str(Path(folder, kernels))
            print("| {} | {:.1f} | {:.1f} |".format(name, *opening(browser)), flush=True)


if __name__ == "__main__":
    main()
