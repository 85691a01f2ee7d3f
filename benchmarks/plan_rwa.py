"""Fewest wavelengths on free routes, against the best known values of the min-RWA benchmarks.

python -m benchmarks.plan_rwa [--seconds 60] [NAME or SET ...]
"""

import argparse
import sys

from benchmarks.rwa import instances
from wdmsim.engine.algorithm import Effort, Progress
from wdmsim.engine.clock import Stopwatch
from wdmsim.engine.solve import solve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="instances, or the sets W, Y and Z; default: all")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    chosen = [i for i in instances() if not options.names or {i.name, i.family} & {*options.names}]
    if not chosen:
        print("No such instances under $WDMSIM_TEST_DATA/rwa.", file=sys.stderr)
        return
    print("| Instance | Lightpaths | Value | Bound | Best known | Found after | Time |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for instance in chosen:
        problem, watch = instance.problem(), Stopwatch()
        news: list[Progress] = []
        solution = solve(
            problem, "auto", Effort(options.seconds, seed=options.seed, report=news.append)
        )
        found = next(step for step in news if step.value == solution.value)
        value = f"{solution.value:g}"
        print(
            f"| {instance.name} | {len(problem):,} "
            f"| {f'**{value}**' if solution.value < instance.best_known else value} "
            f"| {news[-1].bound:g} | {instance.best_known} "
            f"| {found.seconds:.1f} s | {watch.seconds:.1f} s |",
            flush=True,
        )


if __name__ == "__main__":
    main()
