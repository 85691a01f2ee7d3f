"""How long it takes to find the modes of every pair of sites on CORONET CONUS.

Run as `python -m benchmarks.signal_quality`, with GNPy's network under $WDMSIM_TEST_DATA. It
prints a Markdown table.
"""

import os
import time
from pathlib import Path

import numpy as np

import wdmsim
from wdmsim.optics.budgets import Budgets
from wdmsim.studies.path.study import RouteFinder

NETWORK = "formats/gnpy-json/CORONET_CONUS_Topology.json"
TARGET_SECONDS = 3


def main() -> None:
    if not (file := Path(os.environ.get("WDMSIM_TEST_DATA", "."), NETWORK)).exists():
        print(f"Skipped: there is no {NETWORK} under $WDMSIM_TEST_DATA.")
        return
    print("The standard modes, on five routes a pair. Times are CPU seconds.\n")
    print("| Bands | Regenerators | Pairs | Routes | With a mode | Noise | Routing | Modes | All |")
    print("|---|---|---|---|---|---|---|---|---|")
    for bands, regenerators in (["C"], 0), (["C"], "any"), (["C", "L"], "any"):
        keys = {"network.bands": bands, "network.regenerators": regenerators}
        scenario = wdmsim.load(file, keys | {"equipment.modes": "standard"})
        a, z = np.triu_indices(len(scenario.network.sites), 1)
        RouteFinder(scenario).between(a[:1], z[:1])  # compiles
        times = [time.process_time()]
        budgets = Budgets(scenario)
        times.append(time.process_time())
        routes, pairs = RouteFinder(scenario).between(a, z)
        times.append(time.process_time())
        served = len(set(pairs[budgets.judge(routes).works.any(axis=(1, 2))]))
        times.append(time.process_time())
        seconds = " | ".join(f"{part:.2f}" for part in (*np.diff(times), times[-1] - times[0]))
        counts = f"{len(a):,} | {len(routes):,} | {served:,}"
        print(f"| {'+'.join(bands)} | {regenerators} | {counts} | {seconds} |", flush=True)
    print(f"\nThe target is {TARGET_SECONDS} s.")


if __name__ == "__main__":
    main()
