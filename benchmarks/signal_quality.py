"""What signal quality costs on CORONET CONUS: every pair's modes, and a simulation.

Run as `python -m benchmarks.signal_quality`, with GNPy's network under $WDMSIM_TEST_DATA. It
prints a Markdown table.
"""

import os
import time
from pathlib import Path

import numpy as np

import wdmsim
from wdmsim.model.catalogue import STANDARD_MODES
from wdmsim.optics.reach import reach_of
from wdmsim.optics.verdicts import judge
from wdmsim.studies.path.study import RouteFinder

NETWORK = "formats/gnpy-json/CORONET_CONUS_Topology.json"
REQUESTS, ROUNDS = 300_000, 4
REACHES_KM = 3_840, 2_960, 960, 80, 400, 3_360, 960, 160, 640  # of the standard modes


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
        reach = reach_of(scenario)
        assert reach.quality
        times.append(time.process_time())
        routes, pairs = RouteFinder(scenario).between(a, z)
        times.append(time.process_time())
        served = len(set(pairs[judge(reach, reach.quality, routes).works.any(axis=(1, 2))]))
        times.append(time.process_time())
        seconds = " | ".join(f"{part:.2f}" for part in (*np.diff(times), times[-1] - times[0]))
        counts = f"{len(a):,} | {len(routes):,} | {served:,}"
        print(f"| {'+'.join(bands)} | {regenerators} | {counts} | {seconds} |", flush=True)
    print()
    simulate(file)


def simulate(file: Path) -> None:
    """Time the same requests with modes limited by OSNR and dispersion, and by reach alone."""
    print("| Bands | Regenerators | By reach, requests/s | By quality | Ratio | Blocking |")
    print("|---|---|---|---|---|---|")
    by_reach = [
        {"name": mode.name, "gbps": mode.gbps, "ghz": mode.ghz, "cost": mode.cost, "reach_km": km}
        for mode, km in zip(STANDARD_MODES, REACHES_KM, strict=True)
    ]
    for bands, regenerators in (["C"], 0), (["C"], "any"), (["C", "L"], "any"):
        keys = {"network.bands": bands, "network.regenerators": regenerators}
        keys |= {"traffic.erlangs": 150 * len(bands), "traffic.rates": [100, 400, 800]}
        keys |= {"run.requests": REQUESTS}
        both = [wdmsim.load(file, keys | {"equipment.modes": m}) for m in (by_reach, "standard")]
        seconds, blocking = np.zeros((ROUNDS, 2)), [0.0, 0.0]
        for turn, side in np.ndindex(seconds.shape):
            start = time.process_time()
            blocking[side] = wdmsim.simulate(both[side]).blocking.mean
            seconds[turn, side] = time.process_time() - start
        reach, quality = REQUESTS / seconds.min(axis=0)
        speeds = f"{reach:,.0f} | {quality:,.0f} | {quality / reach:.0%}"
        shares = " and ".join(f"{share:.1%}" for share in blocking)
        print(f"| {'+'.join(bands)} | {regenerators} | {speeds} | {shares} |", flush=True)


if __name__ == "__main__":
    main()
