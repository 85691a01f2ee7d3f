"""How long it takes to try every single failure, and to find the fibers that restore every cut.

Run as `python -m benchmarks.failures`. It prints a Markdown table.
"""

import time
from itertools import combinations

import numpy as np

import wdmsim
from wdmsim.model.scenario import Scenario

SERVICES = 3_000


def germany50(fibers: int | str, wavelengths: int, protected_share: float = 0) -> Scenario:
    """Services between random pairs of sites."""
    network = {"topology": "germany50", "wavelengths": wavelengths}
    pairs = list(combinations(wdmsim.load({"network": network}).network.site_names, 2))
    rng = np.random.default_rng(1)
    services = [
        {"a": pairs[pair][0], "z": pairs[pair][1], "protection": "1+1" if protected else "none"}
        for pair, protected in zip(
            rng.integers(len(pairs), size=SERVICES),
            rng.random(SERVICES) < protected_share,
            strict=True,
        )
    ]
    name = f"fibers = {fibers}, W = {wavelengths}, {protected_share:.0%} protected"
    network |= {"fibers": fibers}
    return wdmsim.load({"name": name, "network": network, "traffic": {"services": services}})


def main() -> None:
    scenarios = [germany50(8, 96), germany50("fit", 96), germany50("fit", 40)]
    scenarios += [germany50(8, 96, 0.3), germany50(2, 96)]  # the last is overloaded
    wdmsim.failures(wdmsim.load("shared-duct", {"network.wavelengths": 20}))  # compiles
    print(f"germany50 with {SERVICES:,} services. Times are CPU seconds.\n")
    print("| Case | Carried | Failures | Time | Extra pairs | Bound | Time with them |")
    print("|---|---|---|---|---|---|---|")
    for scenario in scenarios:
        times = [time.process_time()]
        for extra_fibers in (False, True):
            result = (study := wdmsim.failures(scenario, extra_fibers=extra_fibers)).to_dict()
            times.append(time.process_time())
        ranking, whole, fix = *np.diff(times), result["extra_fibers"]
        again = wdmsim.failures(study.design, "link", extra_fibers=False).failures
        assert fix["confirmed"] and not again["lost_with"].any()
        print(
            f"| {scenario.name} | {result['services']:,} | {len(result['failures'])} "
            f"| {ranking:.2f} | {fix['added']} | {fix['bound']:g} | {whole:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
