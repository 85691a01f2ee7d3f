"""Random problems of each shape, and answers to compare with that owe nothing to the engine."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from random import Random

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from tests.engine.instances import problem_of
from wdmsim.engine import drawing
from wdmsim.engine.problem import Objective

SHAPES = {
    "chain": drawing.chain_links,
    "star": drawing.star_links,
    "spider": drawing.spider_links,
    "tree": drawing.tree_links,
    "ring": drawing.ring_links,
}
SEEDS = st.integers(0, 2**32)
BOTH_MODELS = st.booleans()


def random_problem(
    shape,
    objective,
    seed,
    *,
    directed=False,
    fibers=(1,),
    wavelengths=(1, 2, 3, 4, 5),
    profits=False,
    sites=14,
    load=12,
    keep=lambda path: True,
):
    """A full load, part of one, or a few routes many times over; with sites and links shuffled.

    Each link draws its own count from `fibers`, and its own cost.
    """
    rng = Random(seed)
    count, load = rng.randint(4, sites), rng.randint(2, load)
    links = SHAPES[shape](count, rng)
    kind = rng.choice(["full", "full", "part", "repeated"])
    if kind == "repeated":
        paths = drawing.full_load(links, 2, directed, rng) * (load // 2)
    else:
        paths = drawing.full_load(links, load, directed, rng)
    paths = [path for path in paths if keep(path)] or [list(links[-1])]
    paths = rng.sample(paths, rng.randint(1, len(paths)) if kind == "part" else len(paths))
    name = rng.sample(range(count), count)
    return problem_of(
        objective,
        [(name[a], name[z])[:: rng.choice([1, -1])] for a, z in rng.sample(links, len(links))],
        [[name[site] for site in path] for path in paths],
        directed=directed,
        wavelengths=rng.choice(wavelengths),
        fibers=[rng.choice(fibers) for _ in links],
        costs=[rng.choice([0, 1, 1, 2.5, 40]) for _ in links],
        profits=[rng.choice([0.3, 1, 2, 7.5, 100]) for _ in paths] if profits else None,
    )


def fibers_taken(problem, solution):
    """By resource, the most lightpaths on one wavelength."""
    sharing = Counter(
        (resource, wavelength)
        for route, wavelength in zip(problem.routes, solution.wavelengths.tolist(), strict=True)
        for resource in problem.network.resources_of(route).tolist()
        if wavelength >= 0
    )
    taken = np.zeros(problem.network.resource_count, dtype=int)
    for (resource, _), count in sharing.items():
        taken[resource] = max(taken[resource], count)
    return taken


def fiber_floor(problem):
    return np.ceil(problem.loads / problem.wavelengths)


def wavelength_floor(problem):
    return np.ceil(problem.loads / problem.fibers).max()


def optimum(problem):
    """Of min-fibers or max-accepted, by the textbook integer program."""
    from ortools.sat.python import cp_model

    model, colours = cp_model.CpModel(), range(problem.wavelengths)
    has = [[model.new_bool_var("") for _ in colours] for _ in range(len(problem))]
    if problem.objective is Objective.MAX_ACCEPTED:
        fibers = problem.fibers.tolist()
        model.maximize(sum(p * sum(row) for p, row in zip(problem.profits, has, strict=True)))
    else:
        fibers = [model.new_int_var(0, len(problem), "") for _ in problem.fibers]
        model.minimize(sum(cost * count for cost, count in zip(problem.costs, fibers, strict=True)))
    for row in has:
        model.add_linear_constraint(sum(row), int(problem.objective.counts_fibers), 1)
    for resource in np.flatnonzero(problem.loads):
        crossing = problem.routes.owners[problem.resources == resource]
        for colour in colours:
            model.add(sum(has[path][colour] for path in crossing) <= fibers[resource])
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.objective_value


def on_wavelengths(problem, wavelengths):
    return replace(problem, network=replace(problem.network, wavelengths=wavelengths))


def shortest_paths(links, ends):
    graph = nx.Graph(links)
    return [nx.shortest_path(graph, a, z) for a, z in ends]


def chain_of(sites):
    return list(pairwise(range(sites)))
