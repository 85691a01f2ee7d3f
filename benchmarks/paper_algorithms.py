"""Every registered algorithm: how near it comes to the bound, and its time on a large instance.

Run as `python -m benchmarks.paper_algorithms`. It prints Markdown, and with `--write` puts that
between the marks in docs/algorithms.md. Times are CPU seconds.
"""

import argparse
import math
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path
from random import Random
from statistics import mean
from threading import Thread

import networkx as nx

from wdmsim.engine import drawing, families
from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.clock import Stopwatch
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.registry import all_algorithms
from wdmsim.engine.solution import Solution
from wdmsim.engine.solve import solve, why_not
from wdmsim.errors import InputError

DOC = Path(__file__).resolve().parent.parent / "docs" / "algorithms.md"
BEGIN, END = "<!-- Made by benchmarks.paper_algorithms -->\n", "<!-- End of the made part -->\n"
SMALL_SECONDS, LARGE_SECONDS = 0.25, 10
SITES, LIGHTPATHS = 200, 10_000
SHAPES = (
    drawing.tree_links,
    drawing.ring_links,
    drawing.binary_tree_links,
    drawing.spider_links,
    drawing.star_links,
    drawing.chain_links,
)


def run_within(
    algorithm: Algorithm, problem: Problem, limit: float
) -> tuple[Solution | None, float]:
    """The answer, if there is one within so much CPU time, and the time, infinite if it ran out."""
    # The searches share out a wall time among their stages; the others need only be stopped.
    effort = Effort(seconds=limit if algorithm.chooses_routes else None)
    watch, began, solution = Stopwatch(), time.process_time(), None

    def stop_at_limit() -> None:
        while not effort.cancel.wait(0.02):
            if time.process_time() - began > limit:
                effort.cancel.set()

    Thread(target=stop_at_limit, daemon=True).start()
    with suppress(InputError):  # it has no answer in time
        solution = solve(problem, algorithm.name, effort)
    ran_out = effort.cancel.is_set() or watch.seconds > 0.95 * (effort.seconds or math.inf)
    effort.cancel.set()
    return solution, math.inf if ran_out else time.process_time() - began


def warm_up() -> None:
    """Compile and import, outside any time limit."""
    for objective, simplex in product(Objective, (False, True)):
        family = families.family_named("star-triangle")
        problem = family.problem(1, objective=objective, simplex=simplex, wavelengths=2)
        for algorithm in all_algorithms():
            if why_not(algorithm, problem) is None:
                solve(problem, algorithm.name, Effort(seconds=1))


def small_instances(objective: Objective) -> Iterator[Problem]:
    """Each family at two sizes, on one fiber and on 2 of 2 channels; random ones in both models."""
    settings = ({}, {"fibers": 2, "wavelengths": 2})
    for family, simplex, setting in product(families.FAMILIES, (False, True), settings):
        if simplex != family.simplex and not family.random:
            continue
        smaller = max(family.sizes[0], family.usual_size // 3)
        for size, sites in ((smaller, 7), (family.usual_size, 12)):
            options = {"fibers": 1, "sites": sites, "objective": objective, "simplex": simplex}
            yield family.problem(size, **options | setting)


def ratios_to_the_bound() -> dict[str, list[float]]:
    """On one instance, all algorithms are held to the best bound that any of them proved."""
    ratios = defaultdict(list)
    for objective in Objective:
        if objective is Objective.MIN_ADDED_FIBERS:  # its bound is often 0
            continue
        for problem in small_instances(objective):
            solutions = {}
            for algorithm in all_algorithms():
                applies = why_not(algorithm, problem) is None
                if applies and (found := run_within(algorithm, problem, SMALL_SECONDS)[0]):
                    solutions[algorithm.name] = found
            bounds = [solution.bound.value for solution in solutions.values()]
            for name, solution in solutions.items():
                if solution.value == 0:  # it was stopped before it had placed anything
                    continue
                if objective is Objective.MAX_ACCEPTED:
                    ratios[name].append(min(bounds) / solution.value)
                else:
                    ratios[name].append(solution.value / max(bounds))
    return ratios


def large_instances() -> list[list[Problem]]:
    """Random pairs on each shape and in each model, with the settings to try in turn."""
    instances = []
    for links_of, simplex in product(SHAPES, (False, True)):
        rng = Random(1)
        graph = nx.Graph(links := links_of(SITES, rng))
        paths = [nx.shortest_path(graph, *rng.sample(range(SITES), 2)) for _ in range(LIGHTPATHS)]
        options = {"simplex": simplex, "wavelengths": 40, "fibers": 1}
        problem = families.problem_on(Objective.MIN_FIBERS, links, paths, **options)
        two_fibers = replace(problem, fibers=2 * problem.fibers)
        two_channels = replace(problem, network=replace(problem.network, wavelengths=2))
        instances.append([problem, two_fibers, two_channels])
    return instances


def slowest_time(algorithm: Algorithm, instances: list[list[Problem]]) -> str:
    """Over the large instances that it takes, for its first objective."""
    seconds = []
    for settings in instances:
        posed = (replace(problem, objective=algorithm.objectives[0]) for problem in settings)
        problem = next((p for p in posed if why_not(algorithm, p) is None), None)
        if problem is None:
            continue
        seconds.append(run_within(algorithm, problem, LARGE_SECONDS)[1])
        if math.isinf(seconds[-1]):
            return "time limit"
    if not seconds:
        return "refuses"
    return f"{max(seconds):.1f} s" if max(seconds) >= 0.05 else "< 0.1 s"


def markdown() -> str:
    warm_up()
    ratios, large = ratios_to_the_bound(), large_instances()
    rows = [
        ["Name", "Problem", "Condition", "Guarantee", "Source", "Worst", "Mean", "Runs", "Large"]
    ]
    rows.append(["---"] * 5 + ["--:"] * 4)
    for algorithm in all_algorithms():
        seen = ratios[algorithm.name]
        texts = (algorithm.condition, algorithm.guarantee, algorithm.source)
        rows.append(
            [
                f"`{algorithm.name}`",
                ", ".join(algorithm.objectives),
                *(text.removesuffix(".") for text in texts),
                *((f"{max(seen):.2f}", f"{mean(seen):.2f}") if seen else ("–", "–")),
                str(len(seen)),
                slowest_time(algorithm, large),
            ]
        )
    table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    notes = "".join(f"- `{a.name}`: {a.remarks}\n" for a in all_algorithms() if a.remarks)
    return f"{table}\n## Substitute steps, corrections and sizes\n\n{notes}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="update docs/algorithms.md")
    write = parser.parse_args().write
    print(made := markdown())
    if write:
        before, rest = DOC.read_text(encoding="utf-8").split(BEGIN)
        DOC.write_text(f"{before}{BEGIN}\n{made}\n{END}{rest.split(END)[1]}", encoding="utf-8")


if __name__ == "__main__":
    main()
