"""`priced` routing beside the published policies, and the flexible grid's speed and `repack`.

Run as `python -m benchmarks.flexgrid [loads] [speed] [repack]`. It prints Markdown tables. The
published settings are read from `$WDMSIM_TEST_DATA/flexgrid`.
"""

import csv
import math
import os
import sys
import time
from functools import cache
from pathlib import Path
from statistics import mean, median

import wdmsim

FOLDER = Path(os.environ.get("WDMSIM_TEST_DATA", "missing"), "flexgrid")
BLOCKING, MOST_MOVES = 0.001, 0.1
REQUESTS, SEED, STEP = 400_000, 2025, 1.04
ROUNDS = 9
FIFTY = {"policy.k": 50, "policy.metric": "hops"}
PRICED = FIFTY | {"policy.routing": "priced"}


@cache
def run(setting: str, erlangs: float, rearrange: int) -> tuple[float, float]:
    """Return the blocking and the moves a request."""
    load = {"traffic.erlangs": erlangs, "run.requests": REQUESTS, "run.seed": SEED}
    settings = PRICED | load | {"policy.rearrange": rearrange}
    result = wdmsim.simulate(wdmsim.load(FOLDER / f"{setting}.toml", settings))
    return max(result.rejected, 0.5) / REQUESTS, result.to_dict()["engine"]["moves"] / REQUESTS


def most_load(setting: str, published: float, rearrange: int) -> tuple[float, float]:
    """Return the load at which blocking or moves reach their limit, and the moves there.

    Both are interpolated between two runs, a step apart and on either side of the limit.
    """

    def excess(step: int) -> float:
        blocking, moves = run(setting, published * STEP**step, rearrange)
        return math.log(max(blocking / BLOCKING, moves / MOST_MOVES))

    step = 2
    while excess(step) > 0:
        step -= 1
    while excess(step + 1) <= 0:
        step += 1
    part = excess(step) / (excess(step) - excess(step + 1))
    low, high = (run(setting, published * STEP**own, rearrange)[1] for own in (step, step + 1))
    return published * STEP ** (step + part), low ** (1 - part) * high**part


def loads() -> None:
    print(
        "| Setting | Best learned | `priced` | Gain | Defragmentation estimate "
        "| With `rearrange = 3` | Gain | Moves a request |"
    )
    print("|---|" + "--:|" * 7)
    gains = []
    for row in csv.DictReader((FOLDER / "figures.csv").read_text().splitlines()):
        name, learned = row["setting"], float(row["erlangs_best_learned"])
        estimate = float(row["erlangs_defragmentation_estimate"])
        still, (moving, moves) = most_load(name, learned, 0)[0], most_load(name, estimate, 3)
        gains.append((still / learned - 1, moving / estimate - 1))
        print(
            f"| {name} | {learned:.0f} | {still:.0f} | {gains[-1][0]:+.1%} | {estimate:.0f} "
            f"| {moving:.0f} | {gains[-1][1]:+.1%} | {moves:.3f} |",
            flush=True,
        )
    still, moving = map(mean, zip(*gains, strict=True))
    print(f"| Mean | | | {still:+.1%} | | | {moving:+.1%} | |")


def speed() -> None:
    """Time the jobs in turn, and compare each with its yardstick within a round."""
    nsfnet, busy = FOLDER / "deeprmsa-nsfnet.toml", {"traffic.erlangs": 145}
    jobs = [  # a name, a scenario, its settings, its requests and the job to compare it with
        ("nobel-us, fixed grid, 230 Erlang", "nobel-us", {"traffic.erlangs": 230}, 2_000_000, 0),
        ("deeprmsa-nsfnet, first-fit", nsfnet, {}, 1_000_000, 0),
        ("The same at 145 Erlang, k = 50 by hops", nsfnet, FIFTY | busy, 1_000_000, 1),
        ("The same, `priced`", nsfnet, PRICED | busy, 200_000, 2),
    ]
    rates: list[list[float]] = [[] for _ in jobs]
    for _ in range(ROUNDS + 1):  # the first compiles
        for own, (_, source, settings, requests, _) in zip(rates, jobs, strict=True):
            scenario = wdmsim.load(source, settings | {"run.requests": requests})
            began = time.process_time()
            wdmsim.simulate(scenario)
            own.append(requests / (time.process_time() - began))
    print("| Job | Requests/CPU-s | Share of the row above |\n|---|--:|--:|")
    for own, (name, *_, other) in zip(rates, jobs, strict=True):
        share = median(a / b for a, b in zip(own[1:], rates[other][1:], strict=True))
        shown = "" if own is rates[other] else f"{share:.0%}"
        print(f"| {name} | {median(own[1:]):,.0f} | {shown} |")


def repack() -> None:
    """Print blocking by rate on 384 slots, with and without defragmentation."""
    widths = {100: 50, 400: 75, 800: 150}
    modes = [{"name": f"{gbps}G", "gbps": gbps, "ghz": ghz} for gbps, ghz in widths.items()]
    print("| Network | Policy | 100G | 400G | 800G | Moves a request |\n|---|---|--:|--:|--:|--:|")
    for topology, erlangs in [("nobel-us", 270), ("germany50", 350)]:
        document = {
            "network": {"topology": topology, "bands": [{"name": "C", "slots": 384}]},
            "equipment": {"modes": modes},
            "traffic": {"erlangs": erlangs, "rates": list(widths)},
            "run": {"requests": 200_000},
        }
        for name, settings in [
            ("First-fit", {}),
            ("With `repack`", {"engine.actions": ["repack"], "engine.max_moves": 10}),
            ("`priced`, no moves", {"policy.routing": "priced"}),
        ]:
            result = wdmsim.simulate(wdmsim.load(document, settings))
            shares = " | ".join(f"{share:.2%}" for share in result.by_rate["blocking"])
            moves = result.to_dict()["engine"]["moves"] / result.offered
            print(f"| {topology}, {erlangs} Erlang | {name} | {shares} | {moves:.2f} |", flush=True)


def main() -> None:
    tables = {"loads": loads, "speed": speed, "repack": repack}
    for name in sys.argv[1:] or tables:
        if name != "repack" and not FOLDER.exists():
            print(f"Skipped {name}: set WDMSIM_TEST_DATA to the folder that holds flexgrid.")
        else:
            tables[name]()
        print()


if __name__ == "__main__":
    main()
