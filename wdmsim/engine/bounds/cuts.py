"""Cuts: sets of links that part the sites in two, with the lightpaths that must cross them."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from wdmsim.engine.bounds.prices import crossing_bound, distances, open_arcs
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.solution import Bound

_FEW_SITES = 11  # up to here, every cut is tried
_MOST_ENTRIES = 4_000_000  # cuts times arcs


class Cuts(NamedTuple):
    resources: csr_array  # Boolean [cut, resource]
    loads: np.ndarray  # the wavelengths that must cross each
    pairs: np.ndarray  # those that the protected pairs among them take with one leg each


def find_cuts(problem: Problem) -> Cuts:
    """The cuts around each site and around likely regions, where some lightpath crosses."""
    network, arcs = problem.network, open_arcs(problem)
    inside = _regions(problem)
    if network.simplex:
        inside = np.vstack([inside, ~inside])
    leaving = _leaving(problem, inside, np.arange(len(problem))[:, None])
    pairs = _leaving(problem, inside, problem.diverse_pairs) if problem.protects else 0 * leaving
    crossed = np.zeros((len(inside), len(network.tails)), dtype=bool)
    crossed[:, arcs] = inside[:, network.tails[arcs]] & ~inside[:, network.heads[arcs]]
    resources = crossed if network.simplex else crossed[:, ::2] | crossed[:, 1::2]
    return Cuts(csr_array(resources[leaving > 0]), leaving[leaving > 0], pairs[leaving > 0])


def _leaving(problem: Problem, inside: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Return the wavelengths that must leave each region, for each row's narrowest lightpath."""
    demand = np.zeros((len(problem.network.sites),) * 2, dtype=np.float32)
    np.add.at(
        demand, (problem.a[rows[:, 0]], problem.z[rows[:, 0]]), problem.widths[rows].min(axis=1)
    )
    if not problem.network.simplex:
        demand += demand.T
    return (inside.astype(np.float32) @ demand).sum(axis=1, where=~inside).astype(np.int64)


def cut_bound(problem: Problem, cuts: Cuts) -> Bound | None:
    """The bound from the tightest cut, for the objectives that put no cost on fibers."""
    if len(cuts.loads) == 0:
        return None
    if problem.objective is Objective.MAX_ACCEPTED:
        strain = cuts.loads - cuts.resources @ (problem.fibers * problem.capacities)
    elif problem.objective is Objective.MIN_WAVELENGTHS:
        strain = cuts.loads / (cuts.resources @ problem.fibers)
    else:
        strain = cuts.loads / (cuts.resources @ problem.capacities).clip(1)
    return crossing_bound(problem, cuts.resources[[strain.argmax()]].toarray()[0])


def _regions(problem: Problem) -> np.ndarray:
    """Boolean [region, site]: single sites, the sites nearer one end of a link, and balls."""
    network = problem.network
    sites, most = len(network.sites), max(16, _MOST_ENTRIES // len(network.tails))
    if sites <= _FEW_SITES:
        return np.arange(1, 2 ** (sites - 1))[:, None] >> np.arange(sites) & 1 == 1
    rng = np.random.default_rng(0)
    km = network.per_resource(network.km) if network.lengths_known else 0
    lengths = km + 1 + rng.random(network.resource_count) / sites
    arcs = rng.permutation(len(network.tails))[: most // 8]
    centres, rows = np.unique([network.tails[arcs], network.heads[arcs]], return_inverse=True)
    far = distances(problem, lengths, centres)
    halves = far[rows[0]] < far[rows[1]]
    centre, rim = np.divmod(rng.permutation(far.size)[:most], sites)
    balls = far[centre] <= far[centre, rim][:, None]
    regions = np.vstack([np.eye(sites, dtype=bool), halves, balls])
    _, distinct = np.unique(
        np.packbits(regions ^ regions[:, :1], axis=1), axis=0, return_index=True
    )
    return regions[np.sort(distinct)]
