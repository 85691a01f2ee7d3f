"""Problems written as the papers write them: links, and paths as lists of sites."""

import json
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from wdmsim.engine.problem import Objective, Problem
from wdmsim.model.network import Link, Network, Site
from wdmsim.model.routes import Routes

KNOWN = json.loads((Path(__file__).parent.parent / "data" / "known-instances.json").read_text())


def network_of(links, *, directed=False, wavelengths=1, fibers=1):
    """`fibers` is one count for all links, or a list in their order."""
    counts = [fibers] * len(links) if isinstance(fibers, int) else fibers
    sites = tuple(Site(str(site)) for site in range(1 + max(max(link) for link in links)))
    joined = tuple(Link(a, z, fibers=count) for (a, z), count in zip(links, counts, strict=True))
    return Network(sites, joined, wavelengths=wavelengths, simplex=directed)


def problem_of(objective, links, paths, *, costs=None, profits=None, **network_options):
    """`costs` has one entry a link, and `profits` one a path."""
    network = network_of(links, **network_options)
    arcs = ([network.arcs_between(a, z)[0] for a, z in pairwise(path)] for path in paths)
    problem = Problem.on_routes(Objective(objective), network, Routes.from_lists(arcs))
    if costs is not None:
        problem = replace(problem, costs=network.per_resource(np.array(costs, dtype=float)))
    if profits is not None:
        problem = replace(problem, profits=np.array(profits, dtype=float))
    return problem


def known_problem(instance):
    """The problem of one entry of KNOWN."""
    return problem_of(
        instance["objective"],
        instance["links"],
        instance["paths"],
        directed=instance["directed"],
        wavelengths=instance["wavelengths"] or 1,
        fibers=instance["fibers"] or 1,
    )
