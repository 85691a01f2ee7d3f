"""The cheapest fibers on free routes: the search alone, and with the program over whole fibers.

python -m benchmarks.plan_free_routes [--seconds 60] [--algorithms auto]
"""

import argparse
import time
from dataclasses import replace

import wdmsim
from benchmarks.plan_fibers import random_problem
from benchmarks.plan_slots import mixed_problem
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.problem import Objective
from wdmsim.engine.solve import solve
from wdmsim.model.routes import Routes
from wdmsim.planning.plan import problem_of


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, help="in place of each case's time limit")
    parser.add_argument("--algorithms", nargs="+", default=["search", "auto"])
    options = parser.parse_args()
    channels = random_problem("germany50", 3_000, 40, 1)
    cases = {
        "`europe`": problem_of(wdmsim.load("europe"), Objective.MIN_FIBERS),
        "germany50, W = 40": replace(channels, routes=Routes.none(len(channels))),
        "germany50, slots": mixed_problem("germany50", 3_000, Objective.MIN_FIBERS, "free", 1),
    }
    print("| Case | Algorithm | Limit | Value | Bound | Gap | CPU time |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for name, problem in cases.items():
        for algorithm in options.algorithms:
            seconds = options.seconds or (60 if name == "`europe`" else 20)
            began, plan = time.process_time(), solve(problem, algorithm, Effort(seconds))
            assert plan.bound
            gap = 1 - plan.bound.value / plan.value
            print(
                f"| {name} | {algorithm} | {seconds:g} s | {plan.value:,.0f} | {plan.bound.value:,.0f} "
                f"| {gap:.1%} | {time.process_time() - began:.0f} s |",
                flush=True,
            )


if __name__ == "__main__":
    main()
