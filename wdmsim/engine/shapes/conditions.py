"""Preconditions. Each returns the sentence that says how a problem fails it, or None.

Each looks only at the links that the routes use, and holds for every subset of routes that pass
it. A simulation relies on that: it checks once, on all the routes that its traffic can take.
"""

from collections.abc import Callable

import numpy as np

from wdmsim.engine.problem import NONE, Problem
from wdmsim.engine.shapes.forest import degrees, forest_under, tree_paths, used_links, visits
from wdmsim.model.network import Network

Condition = Callable[[Problem], str | None]


def needs(*conditions: Condition) -> Condition:
    """The first of `conditions` that fails, or else the free choice that every theorem assumes."""

    def why_not(problem: Problem) -> str | None:
        failures = (condition(problem) for condition in (*conditions, free_choice))
        return next(filter(None, failures), None)

    return why_not


def free_choice(problem: Problem) -> str | None:
    if problem.network.has_reserved:
        unlit = " or unlit" if problem.network.bands else ""
        return f"It needs every channel to be usable, but some are reserved{unlit}."
    if (problem.pins != NONE).any():
        return "It needs to choose every wavelength itself, but some lightpaths are pinned."
    return None


def duplex(problem: Problem) -> str | None:
    return "It needs duplex lightpaths, but these are simplex." if problem.network.simplex else None


def simplex(problem: Problem) -> str | None:
    return None if problem.network.simplex else "It needs simplex lightpaths, but these are duplex."


def tree(problem: Problem) -> str | None:
    return _loop(problem, "a tree")


def chain(problem: Problem) -> str | None:
    return _loop(problem, "a chain") or _branch(problem, "a chain", most=2)


def binary_tree(problem: Problem) -> str | None:
    shape = "a binary tree (at most 3 links at a site)"
    return _loop(problem, shape) or _branch(problem, shape, most=3)


def spider(problem: Problem) -> str | None:
    shape = "a spider (chains that meet at one site)"
    return _loop(problem, shape) or _second_hub(problem, shape, least=3)


def star(problem: Problem) -> str | None:
    shape = "a star (links that all meet at one site)"
    return _loop(problem, shape) or _second_hub(problem, shape, least=2)


def ring(problem: Problem) -> str | None:
    network = problem.network
    if branch := _branch(problem, "a ring", most=2):
        return branch
    if len(problem) and _closing_link(network, np.arange(len(network.links))) is None:
        return "It needs a ring, but the network has no loop."
    return None


def centered(problem: Problem) -> str | None:
    """In each tree, one site is touched by every route."""
    if loop := tree(problem):
        return loop
    paths = tree_paths(problem.network, problem.routes, visits)
    astray = np.flatnonzero(paths.forest.depth[paths.top] > 0)
    if len(astray) == 0:
        return None
    names, path = problem.network.site_names, astray[0]
    return (
        "It needs one site that every route touches, but the route from "
        f"{names[paths.a[path]]} to {names[paths.z[path]]} misses the busiest, "
        f"{names[paths.forest.root[paths.a[path]]]}."
    )


def even_fibers(problem: Problem) -> str | None:
    return _fibers_fail(problem, problem.fibers % 2 == 1, "an even number of fibers on each link")


def uniform_fibers(problem: Problem) -> str | None:
    used = np.flatnonzero(problem.loads)
    if len(used) == 0:
        return None
    usual = used[0]
    wanted = "the same number of fibers on every link in use"
    other = f" and {problem.network.resource_label(usual)} has {problem.fibers[usual]}"
    return _fibers_fail(problem, problem.fibers != problem.fibers[usual], wanted, other)


def equal_profits(problem: Problem) -> str | None:
    if len(problem) == 0 or (low := problem.profits.min()) == (high := problem.profits.max()):
        return None
    return f"It needs equal profits, but they run from {low:g} to {high:g}."


def at_most_routes(most: int) -> Condition:
    """For a method whose time grows with the different routes, however many copies each has."""

    def why_not(problem: Problem) -> str | None:
        if len(problem) <= most:
            return None
        marks = np.random.default_rng(0).integers(2**63, size=len(problem.loads), dtype=np.uint64)
        count = len(
            np.unique(np.add.reduceat(marks[problem.resources], problem.routes.starts[:-1]))
        )
        if count <= most:
            return None
        return (
            f'It takes at most {most:,} different routes, not {count:,}. "auto" takes any number.'
        )

    return why_not


def _fibers_fail(problem: Problem, fails: np.ndarray, wanted: str, other: str = "") -> str | None:
    failing = np.flatnonzero(fails & (problem.loads > 0))
    if len(failing) == 0:
        return None
    label = problem.network.resource_label(failing[0])
    return f"It needs {wanted}, but {label} has {problem.fibers[failing[0]]}{other}."


def _loop(problem: Problem, shape: str) -> str | None:
    network = problem.network
    link = _closing_link(network, used_links(network, problem.routes))
    if link is None:
        return None
    return (
        f"It needs {shape}, but the links in use form a loop through {network.link_labels[link]}."
    )


def _branch(problem: Problem, shape: str, most: int) -> str | None:
    meeting = degrees(problem.network, problem.routes)
    if meeting.max(initial=0) <= most:
        return None
    name = problem.network.site_names[meeting.argmax()]
    return f"It needs {shape}, but {meeting.max()} links in use meet at {name}."


def _second_hub(problem: Problem, shape: str, least: int) -> str | None:
    """Names a site, besides its tree's centre, at which `least` links meet."""
    forest = forest_under(problem.network, problem.routes)
    hubs = np.flatnonzero((degrees(problem.network, problem.routes) >= least) & (forest.depth > 0))
    if len(hubs) == 0:
        return None
    centre, hub = (problem.network.site_names[site] for site in (forest.root[hubs[0]], hubs[0]))
    return f"It needs {shape}, but {least} or more links in use meet at both {centre} and {hub}."


def _closing_link(network: Network, links: np.ndarray) -> int | None:
    """The first of `links` that closes a loop with those before it."""
    leader = list(range(len(network.sites)))

    def find(site: int) -> int:
        while leader[site] != site:
            leader[site] = leader[leader[site]]
            site = leader[site]
        return site

    for link in links.tolist():
        a, z = find(network.links[link].a), find(network.links[link].z)
        if a == z:
            return link
        leader[a] = z
    return None
