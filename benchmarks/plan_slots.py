"""Plans for lightpaths of 4, 6 and 12 slots in the C band's 384, between random pairs of sites.

python -m benchmarks.plan_slots [--routes free] [--objective min-fibers] [--seeds 1 2 3]
"""

import argparse
from dataclasses import replace

import numpy as np

from benchmarks.plan_fibers import random_problem
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.clock import Stopwatch
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.solve import solve
from wdmsim.model.grid import SLOT_GHZ, Band
from wdmsim.model.lightpaths import ANY
from wdmsim.model.modes import Mode
from wdmsim.model.routes import Routes
from wdmsim.model.transceivers import Transceivers
from wdmsim.optics.reach import Reach
from wdmsim.optics.signals import Signals

MODES = Mode("100G", 100, 50), Mode("400G", 400, 75), Mode("800G", 800, 150)
LIT_FOR_PACKING = 3  # pairs on each link, where the objective does not choose them


def mixed_problem(
    topology: str, lightpaths: int, objective: Objective, routes: str, seed: int
) -> Problem:
    """Return a problem in which each of the modes' rates is equally likely."""
    band = Band.named("C", SLOT_GHZ)
    problem = random_problem(topology, lightpaths, band.slots, seed)
    network = replace(problem.network, bands=(band,), modes=MODES)
    gbps = np.random.default_rng([seed, 1]).choice([float(m.gbps) for m in MODES], lightpaths)
    return replace(
        problem,
        objective=objective,
        network=network,
        routes=problem.routes if routes == "shortest" else Routes.none(lightpaths),
        fibers=LIT_FOR_PACKING * problem.fibers,
        signals=Signals(Reach.by_km(Transceivers(network, 100)), gbps, np.full(lightpaths, ANY)),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--topology", default="germany50")
    parser.add_argument("--lightpaths", type=int, default=3_000)
    parser.add_argument("--objective", type=Objective, nargs="+", default=[Objective.MIN_FIBERS])
    parser.add_argument("--routes", nargs="+", default=["shortest"])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    options = parser.parse_args()
    print("| Objective | Routes | Seed | Value | Bound | Gap | Time | First-fit |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    for objective in options.objective:
        for routes in options.routes:
            for seed in options.seeds:
                case = options.topology, options.lightpaths, objective, routes, seed
                problem, watch = mixed_problem(*case), Stopwatch()
                plan = solve(problem, "auto", Effort(options.seconds))
                took, first_fit = watch.seconds, solve(problem, "first-fit", Effort(work=0))
                assert plan.bound
                gap = abs(plan.value / plan.bound.value - 1) if plan.bound.value else np.nan
                print(
                    f"| {objective} | {routes} | {seed} | {plan.value:,.0f} "
                    f"| {plan.bound.value:,.0f} | {gap:.1%} | {took:.1f} s "
                    f"| {first_fit.value:,.0f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
