"""How long a 5-year forecast takes, and what re-optimising buys.

Run as `python -m benchmarks.forecast`. It prints a Markdown table.
"""

import time
from itertools import combinations

import numpy as np

import wdmsim
from wdmsim.model.scenario import Scenario

YEARS = 5
SERVICES = 700


def germany50(protected: int = 0) -> Scenario:
    """One pair a link, W=40, and services between random pairs of sites that grow 30% a year."""
    network = {"topology": "germany50", "wavelengths": 40, "fibers": 1}
    pairs = list(combinations(wdmsim.load({"network": network}).network.site_names, 2))
    drawn = np.random.default_rng(1).choice(len(pairs), SERVICES, replace=False)
    services = [dict(zip("az", pairs[index], strict=True)) for index in drawn]
    for service in services[:protected]:
        service["protection"] = "1+1"
    traffic, name = {"services": services, "growth": 0.3}, f"germany50, {SERVICES} services"
    name += f", {protected} protected" if protected else ""
    return wdmsim.load({"name": name, "network": network, "traffic": traffic})


def main() -> None:
    scenarios = [
        germany50(),
        germany50(SERVICES // 2),
        wdmsim.load("germany"),
        wdmsim.load("europe"),
    ]
    for scenario in scenarios[:2]:
        wdmsim.forecast(scenario, 1, plans="reoptimised")  # compiles
    print("| Scenario | Lightpaths | Pairs, kept in place | Pairs, re-optimised | Moves | CPU s |")
    print("|---|---|---|---|---|---|")
    for scenario in scenarios:
        began = time.process_time()
        result = wdmsim.forecast(scenario, YEARS, plans="reoptimised")
        seconds = time.process_time() - began
        first, *_, last = result.periods["services"]
        kept, moved = result.kept, result.reoptimised
        print(
            f"| {scenario.name} | {first:,} to {last:,} | {kept.pairs_added} "
            f"| {moved.pairs_added} | {moved.moves:,} | {seconds:.1f} |"
        )


if __name__ == "__main__":
    main()
