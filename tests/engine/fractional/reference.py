"""Small random problems, and answers by brute force that use none of the engine's solvers."""

from dataclasses import replace
from itertools import pairwise
from random import Random

import networkx as nx
import numpy as np
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, milp

from tests.engine.instances import problem_of
from wdmsim.engine.problem import Objective

SEEDS = st.integers(0, 10**6)


def links_of(shape, rng):
    sites = rng.randint(4, 8)
    if shape == "ring":
        return [(site, (site + 1) % sites)[:: rng.choice((1, -1))] for site in range(sites)]
    if shape == "binary":
        return [(max(0, site // 2 - 1), site) for site in range(1, sites)]
    tree = [(rng.randrange(site), site) for site in range(1, sites)]
    if shape == "tree":
        return tree
    return tree + rng.sample(sorted(nx.complement(nx.Graph(tree)).edges), 2)


def small_problem(seed, shape, *, directed=None, fibers=None, objective="fractional"):
    """Long routes are favoured, since short ones seldom need more than the load."""
    rng = Random(seed)
    links = links_of(shape, rng)
    graph = nx.Graph(links)
    paths = []
    for _ in range(rng.randint(4, 9)):
        ends = (rng.sample(sorted(graph), 2) for _ in range(2))
        paths.append(max((rng.choice(list(nx.all_simple_paths(graph, *e))) for e in ends), key=len))
    paths += rng.choices(paths, k=rng.randint(0, 2))
    if fibers is None:
        fibers = rng.choice([1, 2, [rng.randint(1, 3) for _ in links]])
    directed = rng.random() < 0.5 if directed is None else directed
    return problem_of(objective, links, paths, directed=directed, fibers=fibers)


def mycielski_problem(order):
    """Lightpaths that clash as Mycielski's graph does: `order` wavelengths at a load of 2."""
    return problem_with_clashes(nx.mycielski_graph(order))


def problem_with_clashes(graph):
    """One shared link for each edge of the graph, and one lightpath for each vertex."""
    links = [(2 * edge, 2 * edge + 1) for edge in range(len(graph.edges))]
    paths, spare = [], 2 * len(links)
    for vertex in graph:
        own = [links[edge] for edge, ends in enumerate(graph.edges) if vertex in ends]
        path = []
        for link in own:
            path += [spare, *link]
            spare += 1
        paths.append(path or [spare, spare + 1])
        spare += 2
    links = sorted({tuple(sorted(hop)) for path in paths for hop in pairwise(path)})
    return problem_of("min-wavelengths", links, paths)


def fractional(problem):
    return replace(problem, objective=Objective.FRACTIONAL)


def integral(problem):
    return replace(problem, objective=Objective.MIN_WAVELENGTHS)


def all_classes(problem):
    """One row of 0s and 1s for each set of lightpaths that fits on a wavelength."""
    uses = np.zeros((len(problem), len(problem.fibers)), dtype=int)
    uses[problem.routes.owners, problem.resources] = 1
    subsets = np.arange(2 ** len(problem))[:, None] >> np.arange(len(problem)) & 1
    return subsets[(subsets @ uses <= problem.fibers).all(axis=1)]


def optimum(problem):
    """The least cover by maximal classes, with whole weights unless the problem is fractional."""
    classes = all_classes(problem)
    masks = set((classes @ (1 << np.arange(len(problem)))).tolist())
    bits = [1 << lightpath for lightpath in range(len(problem))]
    maximal = [m for m in masks if all(m & bit or m | bit not in masks for bit in bits)]
    covers = np.array([[mask & bit > 0 for mask in maximal] for bit in bits], dtype=float)
    whole = problem.objective is not Objective.FRACTIONAL
    costs = np.ones(len(maximal))
    return milp(costs, constraints=LinearConstraint(covers, lb=1), integrality=costs * whole).fun
