"""The multi-commodity flow LP, in which lightpaths may split over any routes and change channel.

Protected pairs between two sites are a flow of their own, of which no arc takes more than half.
Where lightpaths have widths, flows are in slots, and each takes the fewest that it can.

PDLP solves it in short turns. Only its dual values are used, as link prices, so every turn
yields a proven bound, however far the solver still is from the optimum.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from ortools.pdlp import solve_log_pb2, solvers_pb2
from ortools.pdlp.python import pdlp
from scipy import sparse

from wdmsim.engine.bounds.prices import open_arcs
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.record import Budget
from wdmsim.model.routes import Routes

_MOST_ENTRIES = 1_500_000  # of the LP's matrix
_MOST_PAIR_FLOWS = 250_000  # kinds of pairs times arcs; with more, they flow as if unprotected
_TURN_SECONDS = 0.5  # PDLP holds the GIL and cannot be interrupted
_ACCURACY = 1e-5


class Supply(NamedTuple):
    """The columns that give the links their channels, and any rows that bind only them."""

    channels: np.ndarray  # on each resource, whatever the columns do
    gains: Any  # sparse [resource, column]: the channels that a unit of each column adds
    costs: np.ndarray
    least: np.ndarray  # of each column
    rows: Any  # sparse [row, column]; each must reach its entry of `needs`
    needs: np.ndarray


def flow_fits(problem: Problem) -> bool:
    sources = len(np.unique(problem.a[problem.routes.hops == 0]))
    return 3 * sources * len(problem.network.tails) + len(problem.resources) <= _MOST_ENTRIES


def dual_prices(
    problem: Problem, supply: Supply, budget: Budget
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Ever better prices: of a channel on each resource, and of each of the supply's rows."""
    if problem.protects and not problem.routes_fixed:
        # The far smaller LP that knows of no pairs gives good prices early.
        yield from _solve(flow_program(problem, supply, most_pair_flows=0), supply, budget)
    if not budget.spent:
        yield from _solve(flow_program(problem, supply), supply, budget)


def _solve(program: Any, supply: Supply, budget: Budget) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    settings = solvers_pb2.PrimalDualHybridGradientParams()
    accuracy = settings.termination_criteria.simple_optimality_criteria
    accuracy.eps_optimal_absolute = accuracy.eps_optimal_relative = _ACCURACY
    resources, start = len(supply.channels), None
    while not budget.spent:
        settings.termination_criteria.time_sec_limit = min(_TURN_SECONDS, budget.seconds)
        result = pdlp.primal_dual_hybrid_gradient(program, settings, start)
        duals = result.dual_solution
        if len(duals) == 0 or not np.isfinite(duals).all():
            return
        yield (-duals[:resources]).clip(0), duals[resources:][: len(supply.needs)].clip(0)
        if result.solve_log.termination_reason != solve_log_pb2.TERMINATION_REASON_TIME_LIMIT:
            return
        settings.initial_primal_weight = result.solve_log.solution_stats.primal_weight
        start = pdlp.PrimalAndDualSolution()
        start.primal_solution, start.dual_solution = result.primal_solution, duals


def flow_program(problem: Problem, supply: Supply, most_pair_flows: int = _MOST_PAIR_FLOWS) -> Any:
    """Columns: the supply, how much of each demand is carried, and each commodity's arc flows."""
    network, arcs = problem.network, open_arcs(problem)
    demands, counts, required = _demands(problem)
    free = np.flatnonzero(demands.routes.hops == 0)
    source_of, most = _commodities(demands, counts, arcs, most_pair_flows)
    sources = len(most)
    sites, resources = len(network.sites), network.resource_count
    each_arc, shape = np.arange(len(arcs)), (sites, len(arcs))
    arriving = _ones(network.heads[arcs], each_arc, shape) - _ones(
        network.tails[arcs], each_arc, shape
    )
    shape = (sources * sites, len(demands))
    sent = _ones(source_of * sites + demands.a[free], free, shape)
    sent -= _ones(source_of * sites + demands.z[free], free, shape)
    routed = _ones(demands.resources, demands.routes.owners, (resources, len(demands)))
    if problem.signals:
        widths = sparse.diags_array(demands.widths.astype(float))
        sent, routed = sent @ widths, routed @ widths
    flowing = _ones(network.resources_of(arcs), each_arc, (resources, len(arcs)))
    each_tie, ties = np.arange(len(demands.ties)), (len(demands.ties), len(demands))
    together = _ones(each_tie, demands.ties[:, 0], ties) - _ones(each_tie, demands.ties[:, 1], ties)
    blocks = [
        [-supply.gains, routed, sparse.kron(np.ones((1, sources)), flowing, "coo")],
        [supply.rows, None, None],
        [None, sent, sparse.kron(sparse.eye_array(sources), arriving, "coo")],
        [None, together, None],
    ]
    flows, balance = np.zeros(most.size), np.zeros(shape[0] + ties[0])
    earned = demands.profits * (problem.objective is Objective.MAX_ACCEPTED)
    program = pdlp.QuadraticProgram()
    program.constraint_matrix = sparse.csc_matrix(sparse.block_array(blocks), dtype=float)
    program.objective_vector = np.r_[supply.costs, -earned, flows]
    program.variable_lower_bounds = np.r_[supply.least, required, flows]
    program.variable_upper_bounds = np.r_[supply.least + np.inf, counts, most.ravel()]
    program.constraint_lower_bounds = np.r_[supply.channels - np.inf, supply.needs, balance]
    program.constraint_upper_bounds = np.r_[supply.channels, supply.needs + np.inf, balance]
    return program


def routes_along(problem: Problem, values: np.ndarray, most_pair_flows: int) -> Routes:
    """Return routes that follow a solution of `flow_program`. Fixed ones are left empty.

    Each lightpath in turn, the widest first, walks back from its end along the most flow left.
    """
    network, arcs, (demands, counts, _) = problem.network, open_arcs(problem), _demands(problem)
    commodity_of, most = _commodities(demands, counts, arcs, most_pair_flows)
    flows = values[len(values) - most.size :].reshape(most.shape).tolist()
    rows = np.cumsum(demands.routes.hops == 0)[problem.kinds[1]] - 1
    into = [np.flatnonzero(network.heads[arcs] == s).tolist() for s in range(len(network.sites))]
    tails, routes = network.tails[arcs].tolist(), [arcs[:0]] * len(problem)
    free = np.flatnonzero(problem.routes.hops == 0)
    for lightpath in free[np.argsort(-problem.widths[free], kind="stable")].tolist():
        left, sites, steps = flows[commodity_of[rows[lightpath]]], [problem.z[lightpath]], []
        while sites[-1] != problem.a[lightpath]:
            if not (onward := [step for step in into[sites[-1]] if tails[step] not in sites]):
                break
            steps.append(max(onward, key=left.__getitem__))
            sites.append(tails[steps[-1]])
        else:
            for step in steps:
                left[step] -= problem.widths[lightpath]
            routes[lightpath] = arcs[steps[::-1]]
    return Routes.from_lists(routes)


def _commodities(
    demands: Problem, counts: np.ndarray, arcs: np.ndarray, most_pair_flows: int
) -> tuple[np.ndarray, np.ndarray]:
    """The commodity of each free demand, and the most of each commodity on each of the arcs."""
    free, sites = demands.routes.hops == 0, len(demands.network.sites)
    pairs = demands.pairs[free[demands.pairs[:, 1]]]
    if len(pairs) * len(arcs) > most_pair_flows:
        pairs = pairs[:0]
    keys = demands.a.astype(np.int64)
    keys[pairs] = sites + np.arange(len(pairs))[:, None]
    distinct, commodity_of = np.unique(keys[free], return_inverse=True)
    most = np.full((len(distinct), len(arcs)), np.inf)
    if len(pairs):
        diversity = demands.diversity()
        for row, working in enumerate(pairs[:, 0].tolist(), len(distinct) - len(pairs)):
            barred = diversity.barred_by(tuple(demands.routes[working].tolist()))
            slots = counts[working] * demands.widths[[working, demands.partners[working]]].max()
            most[row] = np.where(np.isin(arcs >> 1, list(barred)), 0, slots)
    return commodity_of, most


def _demands(problem: Problem) -> tuple[Problem, np.ndarray, np.ndarray]:
    """One lightpath of each kind, how many are like it, and how many of those must be carried."""
    firsts, kind_of = problem.kinds
    demands, counts = problem.take(firsts), np.bincount(kind_of)
    optional = ~demands.required & (problem.objective is Objective.MAX_ACCEPTED)
    return demands, counts, np.where(optional, 0, counts)


def _ones(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> Any:
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)
