"""The working tree beside the release of format 1, taking turns on the same jobs.

Run as `python -m benchmarks.release [JOB…]` in a git checkout. It prints a Markdown table.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from statistics import median

RELEASE = "6089ea6"
ROUNDS = 5
ROOT = Path(__file__).resolve().parent.parent

# Each job is a script that sets `work`. It is called once to compile, and then timed.
_SIMULATE = """
scenario = wdmsim.load({topology!r}, {settings!r})
def work(timed):
    wdmsim.simulate(scenario if timed else wdmsim.load(scenario, {{"run.requests": 20_000}}))
"""
_FORECAST = """
from benchmarks.forecast import germany50
scenario = {scenario}
def work(timed):
    plans = {{"plans": "reoptimised"}} if "plans" in wdmsim.forecast.__kwdefaults__ else {{}}
    wdmsim.forecast(scenario, 5 if timed else 3, **plans)
"""
_FAILURES = """
import numpy as np
def mesh(topology, count):
    network = {{"topology": topology, "wavelengths": 96, "fibers": {fibers!r}}}
    sites = wdmsim.load(topology).network.site_names
    rng = np.random.default_rng(1)
    services = [dict(zip("az", rng.choice(sites, 2, replace=False).tolist())) for _ in range(count)]
    return wdmsim.load({{"network": network, "traffic": {{"services": services}}}})
large, small = mesh("mesh:500:1000", 10_000), mesh("mesh:20:40", 2_000)
def work(timed):
    wdmsim.failures(large if timed else small, extra_fibers=False)
"""
_TIMER = """
import time, wdmsim
{job}
work(False)
began = time.process_time()
work(True)
print(time.process_time() - began)
"""


def _simulation(topology: str, erlangs: int, requests: int, **more: object) -> str:
    settings = {"traffic.erlangs": erlangs, "run.requests": requests}
    settings |= {key.replace("__", "."): value for key, value in more.items()}
    return _SIMULATE.format(topology=topology, settings=settings)


JOBS = {
    "nobel-us": ("nobel-us, 10,000,000 requests", _simulation("nobel-us", 230, 10**7)),
    "germany50": ("germany50, 10,000,000 requests", _simulation("germany50", 300, 10**7)),
    "cuts": (
        "germany50, 300,000 requests, random cuts with restoration",
        _simulation(
            "germany50",
            300,
            300_000,
            failures__cuts_per_1000_km_year=2,
            policy__restoration="reroute",
        ),
    ),
    "repack": (
        "nobel-us, 300,000 requests, `repack` with 10 moves a call",
        _simulation(
            "nobel-us",
            230,
            300_000,
            network__wavelengths=40,
            engine__actions=["repack"],
            engine__max_moves=10,
        ),
    ),
    "europe": ("Five years of `europe`", _FORECAST.format(scenario="wdmsim.load('europe')")),
    "forecast": ("Five years of 700 services", _FORECAST.format(scenario="germany50()")),
    "protected": ("The same, half of them 1+1", _FORECAST.format(scenario="germany50(350)")),
    "failures": (
        "All failures of 500 sites and 10,000 services, fibers fitted",
        _FAILURES.format(fibers="fit"),
    ),
    "overloaded": ("The same on two pairs a link, which are too few", _FAILURES.format(fibers=2)),
}


def cpu_seconds(job: str, tree: Path) -> float:
    script = [sys.executable, "-c", _TIMER.format(job=job)]
    environment = os.environ | {"PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1"}
    return float(subprocess.check_output(script, cwd=tree, env=environment, text=True))


def main() -> None:
    with tempfile.TemporaryDirectory() as released:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(released, filter="data")
        print("| Job | Release, CPU-s | Now | Speed-up | Its range |\n|---|--:|--:|--:|--:|")
        for name in sys.argv[1:] or JOBS:
            (label, job), times = JOBS[name], []
            while len(times) < ROUNDS and sum(map(sum, times)) < 200:
                times.append([cpu_seconds(job, tree) for tree in (Path(released), ROOT)])
            then, now = map(median, zip(*times, strict=True))
            ratios = [old / new for old, new in times]
            spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
            print(f"| {label} | {then:.2f} | {now:.2f} | {median(ratios):.2f}× | {spread} |")
            sys.stdout.flush()


if __name__ == "__main__":
    main()
