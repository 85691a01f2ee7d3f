"""The cheapest fibers on free routes: the search alone, and with the program over whole fibers.

It runs on one thread, and its limits are CPU seconds, so other work on the machine changes little.

python -m benchmarks.plan_free_routes [--seconds 60] [--algorithms auto]
"""

import argparse
import time
from dataclasses import replace
from itertools import product
from types import SimpleNamespace
from unittest.mock import patch

import wdmsim
from benchmarks.plan_fibers import random_problem
from benchmarks.plan_slots import mixed_problem
from wdmsim.engine import clock
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.problem import Objective
from wdmsim.engine.search import threads
from wdmsim.engine.solve import solve
from wdmsim.model.routes import Routes
from wdmsim.planning.plan import problem_of


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, help="in place of each case's time limit")
    parser.add_argument("--algorithms", nargs="+", default=["search", "auto"])
    options = parser.parse_args()
    channels = random_problem("germany50", 3_000, 40, 1)
    cases = (
        ("`europe`", problem_of(wdmsim.load("europe"), Objective.MIN_FIBERS), 30),
        ("germany50, W = 40", replace(channels, routes=Routes.none(len(channels))), 10),
        (
            "germany50, slots",
            mixed_problem("germany50", 3_000, Objective.MIN_FIBERS, "free", 1),
            10,
        ),
    )
    print("| Case | Algorithm | Limit | Value | Bound | Gap |")
    print("|---|---|--:|--:|--:|--:|")
    for (name, problem, usual), algorithm in product(cases, options.algorithms):
        with (
            patch.object(clock, "time", SimpleNamespace(perf_counter=time.process_time)),
            patch.object(threads, "cores", lambda: 1),
        ):
            plan = solve(problem, algorithm, Effort(seconds := options.seconds or usual))
        assert plan.bound
        print(
            f"| {name} | {algorithm} | {seconds:g} s | {plan.value:,.0f} "
            f"| {plan.bound.value:,.0f} | {1 - plan.bound.value / plan.value:.1%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
