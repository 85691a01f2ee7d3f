"""Small random problems with every feature, and their optima by trying every plan."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.model.network import Link, Network, Site
from wdmsim.model.routes import Routes

INTEGRAL = [objective for objective in Objective if objective is not Objective.FRACTIONAL]


def simple_routes(network, a, z, visited=()):
    if a == z:
        yield ()
    for arc in np.flatnonzero(network.tails == a).tolist() if a != z else ():
        if (head := network.heads[arc]) not in visited:
            yield from ((arc, *rest) for rest in simple_routes(network, head, z, (*visited, a)))


def random_network(rng, simplex):
    """Connected, with parallel links, unlit links, reserved channels and a reach now and then."""
    sites, wavelengths = int(rng.integers(3, 6)), int(rng.integers(1, 4))
    ends = [(int(rng.integers(site)), site) for site in range(1, sites)]
    ends += [tuple(rng.choice(sites, 2, replace=False).tolist()) for _ in range(rng.integers(3))]
    reserving = wavelengths > 1 and rng.random() < 0.3
    links = tuple(
        Link(
            a,
            z,
            km=float(rng.integers(1, 5)),
            fibers=int(rng.choice([0, 1, 2], p=[0.05, 0.75, 0.2])),
            reserved=(int(rng.integers(wavelengths)),) if reserving and rng.random() < 0.4 else (),
        )
        for a, z in ends
    )
    reach_km = float(rng.integers(5, 9)) if rng.random() < 0.25 else None
    names = tuple(Site(name) for name in "ABCDE"[:sites])
    return Network(names, links, wavelengths, simplex, reach_km=reach_km)


def random_problem(seed, objective, simplex, routing):
    """`routing` is "fixed", "free" or "mixed"."""
    rng = np.random.default_rng(seed)
    network, count = random_network(rng, simplex), int(rng.integers(3, 7))
    a, z = np.array([rng.choice(len(network.sites), 2, replace=False) for _ in range(count)]).T
    choices = (list(simple_routes(network, *ends)) for ends in zip(a, z, strict=True))
    fixed_share = {"fixed": 1, "free": 0, "mixed": 0.5}[routing]
    routes = [c[rng.integers(len(c))] if rng.random() < fixed_share else () for c in choices]
    pinned = rng.random(count) < rng.choice([0, 0.3])
    varied = rng.random() < 0.5
    return Problem(
        objective,
        network,
        a.astype(np.int32),
        z.astype(np.int32),
        Routes.from_lists(routes),
        pins=np.where(pinned, rng.integers(network.wavelengths, size=count), NONE).astype(np.int32),
        profits=rng.choice([0, 1, 2.5, 7], count) if varied else np.ones(count),
        fibers=network.fibers,
        costs=network.per_resource(
            rng.choice([0, 1, 1.5, 4] if varied else [1.0], len(network.links))
        ),
        fiber_limits=network.fiber_limits,
    )


def with_limits(problem, seed):
    """The same problem with few dark pairs."""
    dark = np.random.default_rng(seed).choice([0, 1, np.inf], len(problem.network.links))
    return replace(problem, fiber_limits=problem.fibers + problem.network.per_resource(dark))


def optimum(problem, leave_out=0):
    """The best value, or None if there is no plan. Up to `leave_out` lightpaths may be dropped."""
    maximising = problem.objective is Objective.MAX_ACCEPTED
    options = [_options(problem, lightpath) for lightpath in range(len(problem))]
    allowed = problem.fiber_limits if "fibers" in problem.objective else problem.fibers
    best = math.inf

    def extend(lightpath, cells, dropped):
        nonlocal best
        loss = _loss(problem, cells, dropped)
        if loss >= best or any(count > allowed[cell[0]] for cell, count in cells.items()):
            return
        if lightpath == len(problem):
            best = loss
            return
        for option in options[lightpath]:
            extend(lightpath + 1, cells + option, dropped)
        if problem.pins[lightpath] == NONE and (maximising or len(dropped) < leave_out):
            extend(lightpath + 1, cells, [*dropped, lightpath])

    extend(0, Counter(), [])
    if best == math.inf:
        return None
    return problem.profits.sum() - best if maximising else best


def _options(problem, lightpath):
    """The cells that each allowed route and wavelength would take, lowest wavelength first."""
    network, pin = problem.network, problem.pins[lightpath]
    routes = [problem.routes[lightpath].tolist()]
    if not routes[0]:
        routes = list(simple_routes(network, problem.a[lightpath], problem.z[lightpath]))
    width = network.wavelengths
    if problem.objective is Objective.MIN_WAVELENGTHS:
        width += len(problem)
    return [
        Counter((arc if network.simplex else arc // 2, wavelength) for arc in route)
        for wavelength in (range(width) if pin == NONE else [pin])
        for route in routes
        if sum(network.links[arc // 2].km for arc in route) <= (network.reach_km or math.inf)
        if all(wavelength not in network.links[arc // 2].reserved for arc in route)
    ]


def _loss(problem, cells, dropped):
    """What is to be minimised. It never falls as a plan is extended."""
    used = Counter()
    for (resource, _), count in cells.items():
        used[resource] = max(used[resource], count)
    match problem.objective:
        case Objective.MAX_ACCEPTED:
            return sum(problem.profits[lightpath] for lightpath in dropped)
        case Objective.MIN_WAVELENGTHS:
            return max((wavelength + 1 for _, wavelength in cells), default=0)
        case Objective.MIN_UNIFORM_FIBERS:
            return max(used.values(), default=0)
        case Objective.MIN_FIBERS:
            return sum(problem.costs[r] * count for r, count in used.items())
        case Objective.MIN_ADDED_FIBERS:
            return sum(problem.costs[r] * max(0, n - problem.fibers[r]) for r, n in used.items())
