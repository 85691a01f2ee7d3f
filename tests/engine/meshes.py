"""Problems of realistic size, between random pairs of sites."""

from dataclasses import replace

import numpy as np

import wdmsim
from wdmsim.engine.problem import Objective, Problem
from wdmsim.model.routes import Routes
from wdmsim.routing.shortest import shortest_routes


def mesh_problem(objective, topology, count, *, free=False, seed=1, **network_keys):
    network = wdmsim.load({"network": {"topology": topology, **network_keys}}).network
    rng, sites = np.random.default_rng(seed), len(network.sites)
    a = rng.integers(sites, size=count)
    z = (a + rng.integers(1, sites, size=count)) % sites
    problem = Problem.on_routes(Objective(objective), network, shortest_routes(network, a, z, "km"))
    return freed(problem) if free else problem


def freed(problem):
    """The same lightpaths, with their routes for the engine to choose."""
    return replace(problem, routes=Routes.none(len(problem)))
