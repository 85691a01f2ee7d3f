"""The simulator's speed beside a plain SimPy one, its memory, and how soon it starts.

Run as `python -m benchmarks.simulator`. It prints Markdown tables.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from statistics import median

import wdmsim
from benchmarks.plain_simpy import PlainSimulator

ROUNDS = 3
PLAIN_REQUESTS, REQUESTS = 200_000, 10_000_000


def speed(topology: str, erlangs: float) -> str:
    """Both simulators in turn, with the plain one's routes found beforehand and ours included."""
    document = {"network": {"topology": topology}, "traffic": {"erlangs": erlangs}}
    scenario = wdmsim.load(document, {"run.requests": REQUESTS})
    plain = PlainSimulator(scenario.network, scenario.policy.k)
    wdmsim.simulate(document)
    theirs, ours = [], []
    for _ in range(ROUNDS):
        began = time.process_time()
        plain_blocking = plain.run(erlangs, PLAIN_REQUESTS)
        theirs.append(PLAIN_REQUESTS / (time.process_time() - began))
        began = time.process_time()
        blocking = wdmsim.simulate(scenario).blocking.mean
        ours.append(REQUESTS / (time.process_time() - began))
    return (
        f"| {topology}, {erlangs} Erlang | {median(theirs):,.0f} | {median(ours):,.0f} "
        f"| {median(ours) / median(theirs):.0f}× | {plain_blocking:.2%}, {blocking:.2%} |"
    )


def with_cuts(label: str, overrides: dict[str, object]) -> str:
    """germany50 at 300 Erlang, with its routes included. The first run finds the diverse pairs."""
    scenario = wdmsim.load("germany50", {"traffic.erlangs": 300, "run.requests": 10**6} | overrides)
    wdmsim.simulate(wdmsim.load(scenario, {"run.requests": 10_000}))
    began = time.process_time()
    cuts = wdmsim.simulate(scenario).to_dict()["cuts"]
    return f"| {label} | {cuts:,} | {10**6 / (time.process_time() - began):,.0f} |"


def command(*arguments: str, **environment: str) -> tuple[float, float, str]:
    """The wall seconds, peak megabytes and output of one whole `wdmsim` command."""
    run = subprocess.run(
        [sys.executable, "-m", "benchmarks.launcher", sys.executable, "-m", "wdmsim", *arguments],
        capture_output=True,
        check=True,
        text=True,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | environment,  # as once installed
    )
    output, _, figures = run.stdout.rstrip().rpartition("\n")
    seconds, megabytes = map(float, figures.split())
    return seconds, megabytes, output


def simulate(label: str, topology: str, *settings: str) -> str:
    options = [part for setting in settings for part in ("--set", setting)]
    seconds, megabytes, output = command("simulate", topology, *options, "--json")
    blocking = json.loads(output)["blocking"]["mean"]
    return f"| {label} | {seconds:.1f} | {megabytes:.0f} | {blocking:.2%} |"


def main() -> None:
    print("| Network | Plain SimPy, requests/CPU-s | wdmsim | Ratio | Blocking of each |")
    print("|---|--:|--:|--:|--:|")
    for topology, erlangs in [("nobel-us", 230), ("germany50", 300)]:
        print(speed(topology, erlangs), flush=True)

    print("\n| germany50, 1,000,000 requests | Cuts | Requests/CPU-s |\n|---|--:|--:|")
    print(with_cuts("Neither cuts nor protection", {}))
    print(with_cuts("30% protected", {"traffic.protected_share": 0.3}))
    random_cuts = {"failures.cuts_per_1000_km_year": 2, "policy.restoration": "reroute"}
    print(with_cuts("Random cuts, with restoration", random_cuts))

    print("\n| Command | Seconds | Peak MB | Blocking |\n|---|--:|--:|--:|")
    large = "network.wavelengths=96", "traffic.erlangs=720", "run.requests=1000000"
    print(simulate("500 sites, 1,000 links, W=96, 1,000,000 requests", "mesh:500:1000", *large))
    for requests in (10**7, 10**8):
        settings = "traffic.erlangs=300", f"run.requests={requests}"
        print(simulate(f"germany50, {requests:,} requests", "germany50", *settings), flush=True)

    print("\n| Start | Seconds |\n|---|--:|")
    for arguments in (
        ["--help"],
        *(["simulate", name] for name in ("poland", "nsfnet", "germany")),
    ):
        seconds = median(command(*arguments)[0] for _ in range(5))
        print(f"| `wdmsim {' '.join(arguments)}` | {seconds:.2f} |", flush=True)
    with tempfile.TemporaryDirectory() as empty:
        seconds = command("simulate", "nsfnet", NUMBA_CACHE_DIR=empty)[0]
    print(f"| `wdmsim simulate nsfnet`, compiling | {seconds:.0f} |")


if __name__ == "__main__":
    main()
