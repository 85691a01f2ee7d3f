"""The cheapest pairs that give every border enough channels for the detours that must cross it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from wdmsim.engine.solvers import repeatable_cp_sat
from wdmsim.model.lightpaths import WORKING
from wdmsim.model.risks import Risk
from wdmsim.optics.signals import Signals
from wdmsim.routing.graph import build_graph, costs_from
from wdmsim.studies.failures.cutting import Cutter

_FEW_SITES = 10  # up to here, every border is tried
_MOST_BORDERS = 60  # of one cut
_MOST_ROWS = 1_500
_WORK = 0.15  # deterministic seconds, over all proposals


@dataclass(frozen=True, eq=False)
class Proposal:
    bound: float  # no set that has not been proposed before, and restores every cut, costs less
    added: np.ndarray | None  # by link


def proposals(cutter: Cutter, cuts: Sequence[Risk]) -> Iterator[Proposal]:
    """Yield each set of pairs that the borders allow, the cheapest first."""
    from ortools.sat.python import cp_model

    state, scenario, model = cutter.state, cutter.scenario, cp_model.CpModel()
    state.set_pairs(scenario.network.fibers[:: scenario.network.resources_per_link])
    units = len(cutter.assignment.circuits)
    # With a pair for every unit a link never fills, so more would change nothing.
    most = np.minimum(state.limits - state.pairs, units).tolist()
    added = [model.new_int_var(0, limit, "") for limit in most]
    for (links, channels), lack in _rows(cutter, cuts):
        unit = int(np.gcd.reduce(channels))
        weights = [count // unit for count in channels]
        crossing = cp_model.LinearExpr.weighted_sum([added[link] for link in links], weights)
        model.add(crossing >= -(-lack // unit))
    costs = scenario.pair_costs
    model.minimize(cp_model.LinearExpr.weighted_sum(added, costs.tolist()))
    solver = repeatable_cp_sat(_WORK)
    solver.parameters.absolute_gap_limit = 0
    while (status := solver.solve(model)) == cp_model.OPTIMAL:
        found = np.array([solver.value(pairs) for pairs in added])
        yield Proposal(float(costs @ found), found)
        model.add_forbidden_assignments(added, [found.tolist()])
        solver.parameters.max_deterministic_time -= solver.deterministic_time
        if solver.parameters.max_deterministic_time <= 0:
            return
    if status == cp_model.INFEASIBLE:
        yield Proposal(np.inf, None)
    elif status == cp_model.FEASIBLE:
        yield Proposal(solver.best_objective_bound, np.array([solver.value(x) for x in added]))


def _rows(cutter: Cutter, cuts: Sequence[Risk]) -> list[tuple[tuple[tuple, tuple], int]]:
    """Return each short border's links, their channels a pair, and the channels lacking."""
    network, rows = cutter.scenario.network, dict[tuple[tuple, tuple], int]()
    channels = cutter.state.usable.sum(axis=1)
    resources = network.resources_of(np.arange(len(network.tails)))
    intact = cutter.state.resources["capacity"] - cutter.state.resources["used"]
    widths = Signals.of(cutter.scenario, cutter.assignment.circuits, WORKING).narrowest
    for risk in cuts:
        if len((outcome := cutter.cut(risk)).lost) == 0:
            continue
        damage = outcome.damage
        down = damage.rows[damage.down][cutter.routable(risk, damage.rows[damage.down])]
        spare = (intact + damage.lightpaths.of(np.flatnonzero(damage.down)).loads(network))[
            resources
        ]
        inside = _regions(cutter, risk)
        leaves = inside[:, network.tails] & ~inside[:, network.heads] & (channels[resources] > 0)
        leaves[:, [2 * link + way for link in risk.links for way in (0, 1)]] = False
        (a, z), pairs = np.unique([cutter.a[down], cutter.z[down]], axis=1, return_inverse=True)
        counts = np.bincount(pairs.ravel(), widths[down]).astype(np.int64)
        crosses = inside[:, a] & ~inside[:, z] if network.simplex else inside[:, a] ^ inside[:, z]
        lack = crosses @ counts - leaves @ spare
        for region in np.argsort(-lack, kind="stable")[: min((lack > 0).sum(), _MOST_BORDERS)]:
            arcs = np.flatnonzero(leaves[region])
            key = tuple((arcs >> 1).tolist()), tuple(channels[resources[arcs]].tolist())
            rows[key] = max(rows.get(key, 0), int(lack[region]))
    return sorted(rows.items(), key=lambda row: -row[1] / len(row[0][0]))[:_MOST_ROWS]


def _regions(cutter: Cutter, risk: Risk) -> np.ndarray:
    """Return a Boolean [region, site] table of the sites around either end of a cut link."""
    network = cutter.scenario.network
    sites = len(network.sites)
    if sites <= _FEW_SITES:
        return np.arange(1, 2**sites - 1)[:, None] >> np.arange(sites) & 1 == 1
    link = network.links[risk.links[0]]
    from_a, from_z = costs_from(
        build_graph(network, cutter.scenario.policy.metric), [link.a, link.z]
    )
    orders = from_a, from_z, from_a - from_z
    sizes = np.unique(np.geomspace(1, sites - 1, 64).round())[:, None]
    inside = np.vstack([order.argsort(kind="stable").argsort() < sizes for order in orders])
    return np.vstack([inside, ~inside]) if network.simplex else inside
