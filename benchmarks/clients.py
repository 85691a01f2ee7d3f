"""How long client rows take to load and pack, and whether an inventory plays in time.

Run as `python -m benchmarks.clients`. It prints Markdown tables.
"""

import math
import tempfile
import time
from pathlib import Path

import numpy as np

import wdmsim
from wdmsim.live.messages import SetSpeed
from wdmsim.live.opening import for_live_pages
from wdmsim.live.player import Player
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.timeline import timeline

ROWS = 10_000, 100_000
RATES = {"10GE": 0.6, "STM-64": 0.05, "40GE": 0.05, "100GE": 0.22, "OTU4": 0.03, "400GE": 0.05}


def write_inventory(path: Path, rows: int) -> None:
    """Clients between random pairs of germany50. A tenth start later, and a tenth cease."""
    rng, sites = np.random.default_rng(1), wdmsim.load("germany50").network.site_names
    a = rng.integers(len(sites), size=rows)
    z = (a + rng.integers(1, len(sites), size=rows)) % len(sites)
    rates = rng.choice(list(RATES), rows, p=list(RATES.values()))
    days, fates = np.datetime64("2027-01-02") + rng.integers(1_800, size=rows), rng.random(rows)
    lines = (
        f"C{row},{sites[a[row]]},{sites[z[row]]},{rates[row]},{'1+1' * (row % 7 == 0)},"
        f"{days[row] if fates[row] < 0.1 else ''},{days[row] if fates[row] > 0.9 else ''}"
        for row in range(rows)
    )
    header = "Circuit ID,A end,Z end,Rate,Protection,RFS date,Cease date"
    path.write_text("\n".join([header, *lines]), encoding="utf-8")


def packing() -> None:
    print("| Client rows | Waves today | Load, CPU s | Pack today, CPU s | Five years, CPU s |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for rows in (100, *ROWS):  # the first loads the libraries
            write_inventory(path := Path(folder) / f"{rows}.csv", rows)
            traffic = {"services": str(path), "line_rate_gbps": 400, "growth": 0.1}
            network = {"topology": "germany50", "fibers": 40}
            began = time.process_time()
            tables = {"network": network, "traffic": traffic, "run": {"start": "2027-01-01"}}
            scenario, loaded = wdmsim.load(tables), time.process_time()
            waves, packed = (inventory := Inventory(scenario)).circuits(), time.process_time()
            timeline(inventory, 5)
            seconds = np.diff([began, loaded, packed, time.process_time()])
            if rows in ROWS:
                print(f"| {rows:,} | {len(waves):,} | {' | '.join(f'{s:.1f}' for s in seconds)} |")
    print()


def playing() -> None:
    """Play each example as the Live pages do, with its twins, but flat out."""
    print("| Example | Orders | Rejected | By the twin | Pairs | CPU s | The page allows, s |")
    print("|---|---|---|---|---|---|---|")
    for name, counts in ("national", False), ("europe", True), ("national", True):
        player = Player(for_live_pages(wdmsim.load(name)), lambda share: None)
        allowed, began = player.snapshot().run_days / player.snapshot().speed, time.process_time()
        player.obey(SetSpeed(math.inf))
        while player.state == "running":
            player.play()
        seconds, last = time.process_time() - began, player.snapshot()
        if counts and last.idle:  # the first run compiles
            seen = last.main
            figures = seen.offered, seen.rejected, last.idle.rejected, seen.pairs_ordered
            counted = " | ".join(f"{figure:,}" for figure in figures)
            print(f"| {name} | {counted} | {seconds:.1f} | {allowed:.0f} |")


if __name__ == "__main__":
    packing()
    playing()
