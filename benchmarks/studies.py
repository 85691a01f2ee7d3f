"""How long the simulated studies take on germany50, and what a second worker buys.

Run as `python -m benchmarks.studies`. It prints a Markdown table. `benchmarks.forecast` times
the forecast.
"""

import os
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import wdmsim
from wdmsim.model.scenario import Scenario
from wdmsim.studies.steady import with_interval
from wdmsim.text import percent

TARGET = 0.01
LOADS = {"traffic.erlangs": list(range(150, 601, 50))}
LONG_SWEEP = 10_000_000  # requests a point

T = TypeVar("T")


def germany50(requests: int | None = None) -> Scenario:
    """One pair a link, W=40 and 600 Erlang of uniform traffic, with the engine off."""
    network = {"topology": "germany50", "wavelengths": 40, "fibers": 1}
    run = {"requests": requests} if requests else {}
    return wdmsim.load({"network": network, "traffic": {"erlangs": 600}, "run": run})


def timed(work: Callable[[], T]) -> tuple[T, float, float]:
    """The result, the seconds that it took, and the CPU seconds with those of worker processes."""
    began, used = time.perf_counter(), sum(os.times()[:4])
    result = work()
    return result, time.perf_counter() - began, sum(os.times()[:4]) - used


def row(study: str, found: str, seconds: float, cpu: float) -> None:
    print(f"| {study} | {found} | {seconds:.1f} | {cpu:.1f} |", flush=True)


def main() -> None:
    wdmsim.capacity({"network": {"topology": "ring:4", "wavelengths": 4}}, 0.1)  # compiles
    print("| Study | Result | Seconds | CPU s |")
    print("|---|---|---|---|")

    sweep, *times = timed(lambda: wdmsim.sweep(germany50(1_000_000), LOADS))
    low, *_, high = map(percent, sweep.points["blocking"])
    row("Sweep, 10 × 1,000,000 requests", f"{low} to {high} blocking", *times)

    capacity, *times = timed(lambda: wdmsim.capacity(germany50(), TARGET))
    row("Capacity", f"{capacity.erlangs.mean:.0f} Erlang", *times)

    # On geant, the last pair is saved only after many trades that gain nothing.
    geant = {"network": {"topology": "geant", "wavelengths": 40}, "traffic": {"erlangs": 800}}
    for name, source in ("Dimension", germany50()), ("The same on geant, 800 Erlang", geant):
        design, *times = timed(partial(wdmsim.dimension, source, TARGET))
        found = f"{design.links['added'].sum()} pairs, {with_interval(design.blocking)}"
        row(name, found, *times)

    long, name = germany50(LONG_SWEEP), f"Sweep, 10 × {LONG_SWEEP:,} requests"
    alone, one, cpu = timed(lambda: wdmsim.sweep(long, LOADS, workers=1))
    row(f"{name}, one worker", "", one, cpu)
    shared, two, cpu = timed(lambda: wdmsim.sweep(long, LOADS, workers=2))
    same = "the same figures" if shared.to_dict() == alone.to_dict() else "OTHER FIGURES"
    row("The same, two workers", f"{one / two:.2f}× as fast, {same}", two, cpu)


if __name__ == "__main__":
    main()
