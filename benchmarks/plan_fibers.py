"""Fewest fibers on shortest routes, for random pairs of sites, against first-fit and plain CP-SAT.

python -m benchmarks.plan_fibers [--cp-sat 30] [TOPOLOGY ...]
"""

import argparse
import resource
import sys
from collections import defaultdict
from typing import Any

import numpy as np

import wdmsim
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.clock import Stopwatch
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.solve import solve
from wdmsim.routing.shortest import shortest_routes

# The topology, the lightpaths, each W, and the time limit.
CASES = (
    ("germany50", 3_000, (8, 40, 96), 10),
    ("ring:24", 2_000, (8, 40, 96), 10),
    ("star:30", 3_000, (8, 40, 96), 10),
    ("tree:200", 10_000, (40,), 10),
    ("mesh:500:1000", 100_000, (40,), 60),
)
MOST_FOR_CP_SAT = 3_000  # lightpaths


def random_problem(topology: str, lightpaths: int, wavelengths: int, seed: int) -> Problem:
    network = wdmsim.load({"network": {"topology": topology, "wavelengths": wavelengths}}).network
    rng, sites = np.random.default_rng(seed), len(network.sites)
    a = rng.integers(sites, size=lightpaths)
    z = (a + rng.integers(1, sites, size=lightpaths)) % sites
    return Problem.on_routes(Objective.MIN_FIBERS, network, shortest_routes(network, a, z, "km"))


def plain_cp_sat(problem: Problem, seconds: float) -> str:
    """The textbook model: a Boolean for each lightpath and wavelength, and a count a link."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    fibers = [
        model.new_int_var(-(-load // problem.wavelengths), load, "")
        for load in problem.loads.tolist()
    ]
    users: dict[tuple[int, int], list[Any]] = defaultdict(list)
    for route in problem.routes:
        choices = [model.new_bool_var("") for _ in range(problem.wavelengths)]
        model.add_exactly_one(choices)
        for link in problem.network.resources_of(route).tolist():
            for wavelength, choice in enumerate(choices):
                users[link, wavelength].append(choice)
    for (link, _), sharing in users.items():
        model.add(sum(sharing) <= fibers[link])
    model.minimize(sum(fibers))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.catch_sigint_signal = False
    solved = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return f"{solver.objective_value:,.0f}" if solved else "none"


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topologies", nargs="*", help="default: all")
    parser.add_argument("--cp-sat", type=float, default=30, help="its seconds; 0 leaves it out")
    parser.add_argument("--seconds", type=float, help="in place of each case's time limit")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    rows = []
    for topology, lightpaths, widths, seconds in CASES:
        for wavelengths in widths if topology in (options.topologies or [topology]) else ():
            problem = random_problem(topology, lightpaths, wavelengths, options.seed)
            watch = Stopwatch()
            plan = solve(problem, "auto", Effort(options.seconds or seconds))
            took, first_fit = watch.seconds, solve(problem, "first-fit")
            assert plan.bound
            row = (
                f"| {topology} | {lightpaths:,} | {wavelengths} | {plan.value:,.0f} "
                f"| {plan.bound.value:,.0f} | {took:.3f} s | {peak_megabytes():,.0f} MB "
                f"| {first_fit.value:,.0f}"
            )
            rows.append((problem, row))
    # CP-SAT runs last, so that the peak memory above is the engine's own.
    print("| Network | Lightpaths | W | Value | Bound | Time | Peak memory | First-fit | CP-SAT |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|--:|")
    for problem, row in rows:
        compared = options.cp_sat and len(problem) <= MOST_FOR_CP_SAT
        print(f"{row} | {plain_cp_sat(problem, options.cp_sat) if compared else ''} |", flush=True)


if __name__ == "__main__":
    main()
