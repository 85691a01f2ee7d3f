"""The spare-capacity program: the cheapest pairs that leave room for every cut's detours.

Each row is a border that some detours must cross, and asks for the channels that it lacks. The cuts
share the pairs. Rows are added as a solution breaks them (Benders, 1962), and a minimum cut finds
them. A detour keeps its channel, so each channel may have a border of its own, which asks far more.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from wdmsim.engine.bounds import borders
from wdmsim.engine.program import Program, values_of
from wdmsim.engine.solvers import repeatable_cp_sat
from wdmsim.model.lightpaths import WORKING
from wdmsim.model.network import Network
from wdmsim.model.risks import Risk
from wdmsim.model.scenario import Scenario
from wdmsim.optics.signals import Signals
from wdmsim.provision import restore
from wdmsim.routing.graph import build_graph, costs_from
from wdmsim.studies.failures.cutting import Cutter

_FEW_SITES = 10  # up to here, every border is tried
_MOST_SITES_GROWN = 100  # up to here, borders are also grown from every site
_MOST_BORDERS = 6  # of one cut in one round
_MOST_CELLS = 20_000  # resources times wavelengths, up to which channels have their own borders
_MOST_ROWS = 1_500  # in the integer program
_MOST_ROUNDS = 10  # of the relaxation
_MOST_ARCS = 30_000_000  # in all the minimum cuts together
_WORK, _WORK_A_SOLVE = 3.0, 1.5  # deterministic seconds, for the first proposals
_FIRST_PROPOSALS, _LATER_WORK = 8, 0.15
_FINEST = 1_000  # parts of a channel, in a minimum cut

Row = tuple[tuple[int, ...], int]
Rows = dict[tuple[int, ...], int]  # by the factor of each link's pairs: the least sum


@dataclass(frozen=True, eq=False)
class Proposal:
    bound: float  # no set that has not been proposed before, and restores every cut, costs less
    added: np.ndarray | None  # by link


def proposals(cutter: Cutter, cuts: Sequence[Risk]) -> Iterator[Proposal]:
    """Yield sets of pairs that the borders allow, the cheapest first, and none twice."""
    from ortools.sat.python import cp_model

    state, scenario, model = cutter.state, cutter.scenario, cp_model.CpModel()
    state.set_pairs(scenario.network.fibers[:: scenario.network.resources_per_link])
    # With a pair for every circuit a link never fills, so more would change nothing.
    most = np.minimum(state.limits - state.pairs, len(cutter.assignment.circuits)).tolist()
    costs, shortages = scenario.pair_costs, _shortages_in_place(cutter, cuts)
    added = [model.new_int_var(0, limit, "") for limit in most]
    model.minimize(cp_model.LinearExpr.weighted_sum(added, costs.tolist()))
    solver, (bound, rows) = repeatable_cp_sat(_WORK), _relaxed(shortages, costs, most)
    solver.parameters.absolute_gap_limit, work, made = 0, _WORK, 0
    while work > 0:
        for factors, need in rows.items():
            model.add(cp_model.LinearExpr.weighted_sum(added, factors) >= need)
        solver.parameters.max_deterministic_time = min(work, _WORK_A_SOLVE)
        if (status := solver.solve(model)) == cp_model.INFEASIBLE:
            yield Proposal(np.inf, None)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            break
        found = np.array([solver.value(pairs) for pairs in added])
        least = costs @ found if status == cp_model.OPTIMAL else solver.best_objective_bound
        yield Proposal(bound := max(bound, float(least)), found)
        if not (rows := shortages.broken_by(found)):
            model.add_forbidden_assignments(added, [found.tolist()])
        work, made = work - solver.deterministic_time, made + 1
        work = min(work, _LATER_WORK) if made == _FIRST_PROPOSALS else work
    yield Proposal(bound, None)


def least_on_any_routes(
    scenario: Scenario, circuits: np.ndarray, pairs: np.ndarray, cuts: Sequence[Risk]
) -> float:
    """Return a bound on the cost of more pairs, with which these circuits outlive each cut.

    It holds wherever they stand, since after a cut they must all fit into what is left.
    """
    network, widths = scenario.network, Signals.of(scenario, circuits, WORKING).narrowest
    gains, ends = network.usable().sum(axis=1)[None], np.array([circuits["a"], circuits["z"]])
    free = gains * network.per_resource(pairs)
    detours = [_detours(network, scenario.policy.metric, risk, ends, widths, free) for risk in cuts]
    limits = network.fiber_limits[:: network.resources_per_link]
    most = np.minimum(limits - pairs, len(circuits)).tolist()
    return _relaxed(_Shortages(network, gains, detours, True), scenario.pair_costs, most)[0]


def _relaxed(shortages: "_Shortages", costs: np.ndarray, most: list[int]) -> tuple[float, Rows]:
    """Return the bound with parts of pairs, and the rows that come nearest to binding there."""
    program, added, bound, rows = Program(whole=False), np.zeros(len(most)), 0.0, Rows()
    variables, unit = [program.variable(0, limit) for limit in most], costs.mean() or 1.0
    program.aim(zip(variables, costs / unit, strict=True))
    for _ in range(_MOST_ROUNDS):
        for factors, need in (broken := shortages.broken_by(added)).items():
            program.require(zip(variables, factors, strict=True), least=need)
        rows |= broken
        if not (broken and (result := program.solve(bool)).proven and result.found):
            break
        added, bound = values_of(variables), result.bound * unit * (1 - 1e-6)
    spare = {row: (np.dot(row, added) - need) / max(1, *row) for row, need in rows.items()}
    nearest = sorted((row for row in rows if spare[row] < 1), key=spare.__getitem__)
    return bound, {row: rows[row] for row in nearest[:_MOST_ROWS]}


@dataclass(frozen=True, eq=False)
class _SpareRoutes:
    """The circuits that one cut leaves to be restored, and the room that it leaves them."""

    a: np.ndarray
    z: np.ndarray
    widths: np.ndarray
    free: np.ndarray  # [layer, resource]: a layer is one wavelength, or all of them
    up: np.ndarray  # bool, by resource
    regions: np.ndarray  # bool [region, site]: likely ones


class _Shortages:
    """Finds the borders that lack channels in some cut, with so many pairs added."""

    def __init__(
        self,
        network: Network,
        gains: np.ndarray,
        detours: list[_SpareRoutes],
        suspects_all: bool = False,
    ) -> None:
        """`gains` has by [layer, resource] the channels that one more pair gives."""
        self._network, self._gains, self._detours = network, gains, detours
        self._suspects = detours * suspects_all
        self._arcs_left, self._rounds = _MOST_ARCS, 0

    def broken_by(self, added: np.ndarray) -> Rows:
        """Return rows that these pairs break. Once its work is spent, it finds none.

        The cuts that were short before are tried first, and the others only if those are not.
        """
        added, rows, short = self._network.per_resource(added), Rows(), []
        for group in self._suspects, self._detours:
            for detours in group if self._arcs_left > 0 and not rows else ():
                found = list(self._broken_in(detours, added, group is self._suspects))
                short += [detours] * bool(found)
                for factors, need in found:
                    rows[factors] = max(rows.get(factors, 0), need)
        self._rounds += 1
        if self._rounds > 2:  # at first, nearly all are short
            self._suspects = [*dict.fromkeys(self._suspects + short)]
        return rows

    def _broken_in(self, detours: _SpareRoutes, added: np.ndarray, closely: bool) -> Iterator[Row]:
        network, gains = self._network, self._gains * detours.up
        free, gain = (own.sum(axis=0, keepdims=True) for own in (detours.free, gains))
        regions = [detours.regions, *self._minimum_cuts(detours, room := free + gain * added)]
        if closely and _FEW_SITES < len(network.sites) <= _MOST_SITES_GROWN:
            spare = borders.between_sites(network, *borders.resource_ends(network), room[0])
            wanted = borders.between_sites(network, detours.a, detours.z, detours.widths)
            regions.append(borders.grown_regions(network, spare - wanted))
        yield from self._rows(detours, np.vstack(regions)[:, None], free, gain, added)
        if len(gains) > 1 and (
            sides := [*self._minimum_cuts(detours, detours.free + gains * added)]
        ):
            yield from self._rows(detours, np.array(sides), detours.free, gains, added)

    def _rows(
        self,
        detours: _SpareRoutes,
        sides: np.ndarray,
        free: np.ndarray,
        gains: np.ndarray,
        added: np.ndarray,
    ) -> Iterator[Row]:
        """Yield the rows that are broken most, of those for Boolean [border, layer, site] sides."""
        network, a, z = self._network, sides[..., detours.a], sides[..., detours.z]
        crossing = borders.crossing(network, sides.reshape(-1, sides.shape[-1]))
        crossing = crossing.reshape(*sides.shape[:2], -1)
        must_cross = (a > z if network.simplex else a != z).all(axis=1) @ detours.widths
        lack = must_cross - (crossing * free).sum(axis=(1, 2))
        lack, factors = lack[lack > 0], (crossing[lack > 0] * gains).sum(axis=1)
        units = np.gcd.reduce(factors, axis=1).clip(1)
        needs = -(-lack // units)
        factors = np.minimum(factors // units[:, None], needs[:, None].clip(0))
        short = (needs - factors @ added) / factors.max(axis=1).clip(1)
        for row in np.argsort(-short, kind="stable")[: min((short > 1e-3).sum(), _MOST_BORDERS)]:
            by_link = factors[row].reshape(len(network.links), -1).sum(axis=1)
            yield tuple(by_link.tolist()), int(needs[row])

    def _minimum_cuts(self, detours: _SpareRoutes, room: np.ndarray) -> Iterator[np.ndarray]:
        """Yield the [layer, site] sides of minimum cuts, if the `a`s cannot feed the `z`s."""
        from ortools.graph.python.max_flow import SimpleMaxFlow

        network, flow = self._network, SimpleMaxFlow()
        sites, layers = len(network.sites), np.arange(len(room))[:, None] * len(network.sites)
        source, sink = (nodes := len(room) * sites) + 2 * sites, nodes + 2 * sites + 1

        def join(tails: np.ndarray | int, heads: np.ndarray | int, amounts: np.ndarray) -> None:
            arcs = np.broadcast_arrays(tails, heads, (amounts * _FINEST).round().astype(np.int64))
            flow.add_arcs_with_capacity(*(column.ravel() for column in arcs))

        resources, total = network.resources_of(np.arange(len(network.tails))), detours.widths.sum()
        join(layers + network.tails, layers + network.heads, room[:, resources])
        (a, z), ends = map(np.unique, (detours.a, detours.z)), (detours.a, detours.z)
        sent, received = (np.bincount(own, detours.widths) for own in ends)
        join(source, nodes + a, sent[a])
        join(nodes + a, layers + a, total)
        join(layers + z, nodes + sites + z, total)
        join(nodes + sites + z, sink, received[z])
        flow.solve(source, sink)
        self._arcs_left -= flow.num_arcs()
        if flow.optimal_flow() < total * _FINEST:
            inside = np.arange(nodes).reshape(-1, sites)
            yield np.isin(inside, flow.get_source_side_min_cut())
            yield ~np.isin(inside, flow.get_sink_side_min_cut())


def _shortages_in_place(cutter: Cutter, cuts: Sequence[Risk]) -> _Shortages:
    """Return those of the circuits that each cut takes down, while the others stay."""
    scenario, network, state = cutter.scenario, cutter.scenario.network, cutter.state
    layered = state.usable.size <= _MOST_CELLS and not network.regenerates
    gains = state.usable.T.astype(np.int64) if layered else state.usable.sum(axis=1)[None]
    widths, detours = Signals.of(scenario, cutter.assignment.circuits, WORKING).narrowest, []
    for risk in (risk for risk in cuts if cutter.short(risk, cutter.cut(risk))):
        with state.trial():
            damage = restore.cut(state, frozenset(risk.links))
            state.release(down := damage.rows[damage.down & cutter.restores[damage.rows]])
            held = state.occupancy().T if layered else state.resources["used"]
            free = gains * state.fibers - held
        down = down[cutter.routable(risk, down) & cutter.owed[down]]
        ends = np.array([cutter.a[down], cutter.z[down]])
        detours.append(_detours(network, scenario.policy.metric, risk, ends, widths[down], free))
    return _Shortages(network, gains, detours)


def _detours(
    network: Network,
    metric: str,
    risk: Risk,
    ends: np.ndarray,
    widths: np.ndarray,
    free: np.ndarray,
) -> _SpareRoutes:
    link, graph = network.links[risk.links[0]], build_graph(network, metric)
    up = network.per_resource(~np.isin(np.arange(len(network.links)), risk.links))
    from_a, from_z = costs_from(graph, [link.a, link.z])
    if not network.simplex:  # so that all flow the same way round the cut
        ends = np.take_along_axis(ends, (from_a - from_z)[ends].argsort(0, "stable"), 0)
    (a, z), like = np.unique(ends, axis=1, return_inverse=True)
    widths = np.bincount(like.ravel(), widths).astype(np.int64)
    return _SpareRoutes(a, z, widths, free * up, up, _regions(network, from_a, from_z))


def _regions(network: Network, from_a: np.ndarray, from_z: np.ndarray) -> np.ndarray:
    """Return a Boolean [region, site] table of the sites around either end of a cut link."""
    sites = len(network.sites)
    if sites <= _FEW_SITES:
        return np.arange(1, 2**sites - 1)[:, None] >> np.arange(sites) & 1 == 1
    orders = from_a, from_z, from_a - from_z
    sizes = np.unique(np.geomspace(1, sites - 1, 64).round())[:, None]
    inside = np.vstack([order.argsort(kind="stable").argsort() < sizes for order in orders])
    return np.vstack([inside, ~inside]) if network.simplex else inside
