"""How near `min-cost` and the planned forecast come to their bounds, and how long they take.

Run as `python -m benchmarks.buying`, or with some of `min-cost`, `planned`, `others`, `discounted`,
`survivable`, `large` and `longer` after it. CORONET CONUS is read from $WDMSIM_TEST_DATA. It prints
Markdown tables.
"""

import os
import resource
import sys
import time
from itertools import combinations
from pathlib import Path

import numpy as np
from scipy.spatial import Delaunay

import wdmsim
from benchmarks.signal_quality import NETWORK
from wdmsim.model.scenario import Scenario

SECONDS, LONGER, YEARS = 60, 240, 5
BY_KM = {"pair_fixed": 40_000, "pair_per_km": 500}
MESHES = ("germany50", 700, 40), ("cost266", 500, 80), ("janos-us", 400, 40)
OTHERS = ("germany50", 700, 96), ("germany50", 500, 80), ("cost266", 650, 96), ("geant", 450, 48)


def services(names: tuple[str, ...], count: int) -> list[dict]:
    """Return services between random pairs of sites, which are distinct if there are enough."""
    pairs = list(combinations(names, 2))
    drawn = np.random.default_rng(1).choice(len(pairs), count, replace=count > len(pairs))
    return [dict(zip("az", pairs[index], strict=True)) for index in drawn]


def growing(name: str, network: dict, count: int, build: dict) -> Scenario:
    names = wdmsim.load({"network": network}).network.site_names
    traffic = {"services": services(names, count), "growth": 0.3}
    tables = {"traffic": traffic, "build": build, "run": {"start": "2027-01-01"}}
    return wdmsim.load({"name": name, "network": network} | tables)


def mesh(topology: str, count: int, wavelengths: int, **money: float) -> Scenario:
    network = {"topology": topology, "wavelengths": wavelengths}
    return growing(
        f"{topology}, {count} services, W = {wavelengths}", network, count, BY_KM | money
    )


def large() -> Scenario:
    """Return 500 random sites, each joined to its neighbours, with 10,000 services."""
    places = np.random.default_rng(1).random((500, 2)) * 3_000
    sides = {side for own in Delaunay(places).simplices for side in combinations(sorted(own), 2)}
    links = [
        {"a": f"S{a}", "z": f"S{z}", "km": 1 + round(np.hypot(*(places[a] - places[z])))}
        for a, z in sorted(sides)
    ]
    network = {"links": links, "wavelengths": 96, "fibers": 3}
    return growing("500 sites, 10,000 services", network, 10_000, BY_KM)


def least_cost() -> None:
    if not (file := Path(os.environ.get("WDMSIM_TEST_DATA", "."), NETWORK)).exists():
        print(f"Skipped: there is no {NETWORK} under $WDMSIM_TEST_DATA.")
        return
    listed = services(wdmsim.load(file).network.site_names, 500)
    rates = np.random.default_rng(2).choice([100, 400, 400, 800], len(listed)).tolist()
    keys = {"network.bands": ["C"], "network.regenerators": "any", "equipment.modes": "standard"}
    keys["traffic.services"] = [
        own | {"gbps": gbps} for own, gbps in zip(listed, rates, strict=True)
    ]
    print("| A pair costs | Cost | Bound | Gap | Pairs | Regenerators | CPU s |")
    print("|---|---|---|---|---|---|---|")
    for fixed, per_km in (1, 0), (4, 0.003), (4, 0.02):
        prices = {"build.pair_fixed": fixed, "build.pair_per_km": per_km}
        scenario, began = wdmsim.load(file, keys | prices), time.process_time()
        plan = wdmsim.plan(scenario, "min-cost", time_limit=SECONDS)
        seconds, counts = time.process_time() - began, plan.bill.groupby("kind")["count"].sum()
        print(
            f"| {fixed} + {per_km} a km | {plan.value:,.1f} | {plan.bound:,.1f} | {plan.gap:.1%} "
            f"| {counts['fiber pairs']} | {counts['regenerators']} | {seconds:.0f} |",
            flush=True,
        )


def forecasts(scenarios: list[Scenario], time_limit: float | None = None) -> None:
    print("| Scenario | Circuits | Kept | Planned | Bound | Gap | CPU s | Peak MB |")
    print("|---|---|---|---|---|---|---|---|")
    for scenario in scenarios:
        began = time.process_time()
        result = wdmsim.forecast(scenario, YEARS, plans="planned", time_limit=time_limit)
        seconds, plan = time.process_time() - began, result.planned
        assert plan
        first, *_, last = result.periods["services"]
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(
            f"| {scenario.name} | {first:,} to {last:,} | {result.kept.npv:,.0f} | {plan.npv:,.0f} "
            f"| {plan.bound:,.0f} | {plan.gap:.1%} | {seconds:.0f} | {peak:,.0f} |",
            flush=True,
        )


def main() -> None:
    parts = {
        "min-cost": least_cost,
        "planned": lambda: forecasts([wdmsim.load("europe"), *(mesh(*own) for own in MESHES)]),
        "others": lambda: forecasts([mesh(*own) for own in OTHERS]),
        "discounted": lambda: forecasts(
            [
                wdmsim.load("europe", {"build.discount_rate": 0.08}),
                mesh(*MESHES[0], discount_rate=0.08),
            ]
        ),
        "survivable": lambda: forecasts([wdmsim.load("national")]),
        "large": lambda: forecasts([large()]),
        "longer": lambda: forecasts([large()], time_limit=LONGER),
    }
    wdmsim.forecast(mesh("janos-us", 60, 8), 1, plans="planned")  # compiles
    for name in [name for name in parts if name in sys.argv] or parts:
        print(f"\n{name}\n")
        parts[name]()


if __name__ == "__main__":
    main()
