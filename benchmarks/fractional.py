"""Fractional colouring and its rounding: speed, practical sizes and ratios.

Run as `python -m benchmarks.fractional`. It prints Markdown tables. Times are CPU seconds.
"""

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from random import Random
from statistics import mean
from typing import Any

import networkx as nx

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.drawing import Links
from wdmsim.engine.families import family_named, problem_on
from wdmsim.engine.fractional.bound import fractional_bound
from wdmsim.engine.fractional.rounding.randomised_rounding import finisher_for
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.registry import algorithm_named
from wdmsim.engine.solution import Solution
from wdmsim.engine.solve import solve, why_not
from wdmsim.errors import InputError

LIMIT_SECONDS = 30
LOADS = (16, 64, 256)
SEEDS = (1, 2, 3)
BINARY_TREE = [((site - 1) // 2, site) for site in range(1, 31)]
RING = [(site, (site + 1) % 16) for site in range(16)]

Row = list[object]
Options = dict[str, Any]  # of Family.problem


def timed(problem: Problem, name: str, seed: int = 1) -> tuple[Solution, float]:
    problem = replace(problem, objective=algorithm_named(name).objectives[0])
    began = time.process_time()
    solution = solve(problem, name, Effort(seconds=LIMIT_SECONDS, seed=seed))
    return solution, time.process_time() - began


def random_pairs(
    links: Links, lightpaths: int, simplex: bool, fibers: int = 1, one_way: bool = False
) -> Problem:
    """On shortest routes or, with `one_way`, always along the links as they are listed."""
    rng, graph = Random(1), (nx.DiGraph if one_way else nx.Graph)(links)
    paths = [nx.shortest_path(graph, *rng.sample(list(graph), 2)) for _ in range(lightpaths)]
    objective = Objective.FRACTIONAL
    return problem_on(objective, links, paths, simplex=simplex, wavelengths=1, fibers=fibers)


def column_generation_rows() -> Iterator[Row]:
    mesh = list(nx.connected_watts_strogatz_graph(200, 4, 0.2, seed=1).edges)
    full = family_named("binary-tree")
    cases = {
        "31-site binary tree, simplex": random_pairs(BINARY_TREE, 500, True),
        "31-site binary tree, duplex": random_pairs(BINARY_TREE, 500, False),
        "31-site binary tree, simplex, 3 fibers": random_pairs(BINARY_TREE, 500, True, 3),
        "31-site binary tree, every arc full": full.problem(34, sites=31),
        "16-site ring, shortest routes": random_pairs(RING, 500, False),
        "16-site ring, all routes clockwise": random_pairs(RING, 500, False, one_way=True),
        "16-site ring, every link full": family_named("ring").problem(250, sites=16),
        "200-site mesh, 2 fibers": random_pairs(mesh, 10_000, False, 2),
        "200-site binary tree, every arc full": full.problem(100, sites=200),
    }
    yield ["Instance", "Lightpaths", "Load per fiber", "Value", "Bound", "Seconds"]
    for name, problem in cases.items():
        solution, seconds = timed(problem, "column-generation")
        load, bound = (problem.loads / problem.fibers).max(), bound_of(solution)
        yield [name, f"{len(problem):,}", load, solution.value, bound, f"{seconds:.2f}"]


def size_rows() -> Iterator[Row]:
    """The highest load, doubling from 2 to 256, that each method accepts."""
    cases = [
        ("trace-lp", "binary-tree", 31, 1),
        ("reduced-trace-lp", "binary-tree", 31, 1),
        ("tree-k-checker", "binary-tree", 31, 1),
        ("tree-k-checker", "binary-tree", 15, 2),
        ("ring-k-checker", "ring", 16, 1),
        ("ring-k-checker", "ring", 16, 2),
        ("treewidth-lp", "ring", 10, 1),
        ("treewidth-lp", "binary-tree", 31, 1),
        ("integral-trace", "binary-tree", 31, 1),
        ("branch-and-bound", "binary-tree", 31, 1),
        ("balanced-fractional", "binary-tree", 200, 1),
        ("fract-color", "locally-symmetric", 200, 1),
    ]
    yield [
        "Algorithm",
        "Family",
        "Sites",
        "Fibers",
        "Load",
        "Lightpaths",
        "Value",
        "Bound",
        "Seconds",
    ]
    for name, family, sites, fibers in cases:
        problem = largest_accepted(name, family, sites, fibers)
        outcome: Row = ["none", "", f"over {LIMIT_SECONDS}"]
        with suppress(InputError):
            solution, seconds = timed(problem, name)
            outcome = [solution.value, bound_of(solution), f"{seconds:.1f}"]
        yield [name, family, sites, fibers, problem.loads.max(), f"{len(problem):,}", *outcome]


def largest_accepted(name: str, family: str, sites: int, fibers: int) -> Problem:
    algorithm = algorithm_named(name)
    options: Options = {"sites": sites, "fibers": fibers, "objective": algorithm.objectives[0]}
    problems = (family_named(family).problem(2**power, **options) for power in range(1, 9))
    return list(takewhile(lambda problem: why_not(algorithm, problem) is None, problems))[-1]


def ratio_rows() -> Iterator[Row]:
    """Each value over the best bound known: the load, or the fractional optimum rounded up."""
    cases: list[tuple[str, str, Options, float | None]] = [
        ("randomised-rounding", "tree", {"simplex": True}, None),
        ("randomised-rounding", "binary-tree", {"sites": 7}, None),
        ("randomised-rounding", "binary-tree", {"sites": 7, "fibers": 2}, None),
        ("randomised-rounding", "ring", {}, None),
        ("randomised-rounding", "ring", {"fibers": 2}, None),
        ("randomised-rounding", "tree", {}, None),
        ("independent-rounding", "tree", {"simplex": True}, 1 + 5 / (3 * math.e)),
        ("lp-round-up", "tree", {"simplex": True}, 1.0),
        ("balanced-colour", "binary-tree", {}, 7 / 5),
        ("balanced-colour", "locally-symmetric", {}, 1.367),
        ("balanced-fractional", "binary-tree", {}, 7 / 5),
        ("fract-color", "locally-symmetric", {}, 1.367),
    ]
    yield ["Algorithm", "Family", "Finisher", "Paper", *(f"L = {load}" for load in LOADS)]
    for name, family, options, paper in cases:
        ratios = []
        for load in LOADS:
            problems = [family_named(family).problem(load, seed, **options) for seed in SEEDS]
            runs = [timed(p, name, seed)[0] for p, seed in zip(problems, SEEDS, strict=True)]
            each = [run.value / bound_of(run) for run in runs]
            ratios.append(f"{mean(each):.3f} ({max(each):.3f})")
        finisher = finisher_for(problems[0])
        model = "simplex" if problems[0].network.simplex else "duplex"
        shown = f"{family}, {model}, k = {problems[0].fibers[0]}"
        promise = f"{paper or 1 + math.log(finisher.beta):.3f}"
        yield [name, shown, "" if paper else finisher.name, promise, *ratios]


def bound_rows() -> Iterator[Row]:
    """Instances whose optimum lies above the load."""
    cases = {
        "tree-five-cycle, 40 copies": family_named("tree-five-cycle").problem(40),
        "ring-all-clash": family_named("ring-all-clash").problem(40),
        "31-site binary tree, duplex": random_pairs(BINARY_TREE, 500, False),
        "16-site ring, every link full": family_named("ring").problem(250, sites=16),
    }
    yield ["Instance", "Load", "Fractional bound", "Seconds", "auto", "branch-and-bound"]
    for name, posed in cases.items():
        problem = replace(posed, objective=Objective.MIN_WAVELENGTHS)
        began = time.process_time()
        bound = fractional_bound(problem, Effort(seconds=LIMIT_SECONDS))
        row: Row = [name, problem.loads.max(), bound and bound.value]
        row.append(f"{time.process_time() - began:.2f}")
        for algorithm in ("auto", "branch-and-bound"):
            solution = solve(problem, algorithm, Effort(seconds=LIMIT_SECONDS))
            row.append(f"{solution.value:g}, {'' if solution.optimal else 'not '}proven")
        yield row


def bound_of(solution: Solution) -> float:
    return solution.bound.value if solution.bound else math.nan


def print_table(title: str, rows: Iterable[Row]) -> None:
    print(f"\n### {title}\n")
    for index, row in enumerate(rows):
        cells = (f"{round(cell, 3):g}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
        if index == 0:
            print("|---" * len(row) + "|")


def warm_up() -> None:
    """Load the solvers and the compiled code, which no time should include."""
    for name in ("column-generation", "integral-trace", "search"):
        timed(family_named("tree-five-cycle").problem(), name)


if __name__ == "__main__":
    warm_up()
    print_table("Column generation", column_generation_rows())
    print_table("The fractional bound", bound_rows())
    print_table("Largest accepted load", size_rows())
    print_table("Ratios: mean (worst)", ratio_rows())
