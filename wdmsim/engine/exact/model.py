"""The CP-SAT model of a problem, on a given list of wavelengths.

Interchangeable lightpaths share one integer for each wavelength. Free routes are integer flows
over every arc, one for each source site and wavelength, so no route is ruled out. Where a reach
binds, each lightpath has its own flow, whose length is limited. So has each protected one.

Where lightpaths have widths, runs of slots stand in the place of wavelengths. A free lightpath may
take any of its widths, on a route within the budgets of a mode of that width, in the run's band. If
a narrower one would have reached too, the plan that is read out only gains.
"""

from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import CpModel, LinearExpr

from wdmsim.engine.bounds.loads import fiber_floors
from wdmsim.engine.exact.diversity import Flow, Run, keep_apart
from wdmsim.engine.exact.size import flows_alone, reach_binds
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.solution import Solution, fibers_used, value_of
from wdmsim.engine.spectrum import band_ends, ladders
from wdmsim.model.routes import Routes
from wdmsim.optics.reach import NO_BUDGET
from wdmsim.routing.graph import reach_cm

Cell = tuple[int, int]  # a resource and a wavelength

# CP-SAT's presolve loses solutions where the product of two factors would overflow. So a larger
# budget, as of noise, is counted in this many steps, which errs by under 0.00001 dB a link.
_LARGEST, _FINEST = 2**31, 2**24


class Model:
    """`hint` is where the solver starts. It may leave lightpaths out."""

    def __init__(self, problem: Problem, wavelengths: list[int], hint: Solution) -> None:
        self.cp = CpModel()
        self._problem, self._wavelengths, self._hint = problem, wavelengths, hint
        self._usable = (
            problem.network.usable(max(wavelengths) + 1) & (problem.fibers_allowed > 0)[:, None]
        )
        self._band_ends = band_ends(problem.network.band_of(max(wavelengths) + 1)).tolist()
        self._bands = problem.bands_of(np.arange(max(wavelengths) + 1)).tolist()
        self._kinds = _kinds(problem)
        self._reach_binds = reach_binds(problem)
        self._ladders = ladders(problem.signals) if problem.signals else []
        widths = problem.widths_on(hint.routes, hint.wavelengths).tolist()
        self._hinted_runs = list(zip(hint.wavelengths.tolist(), widths, strict=True))
        self._users: dict[Cell, list[Any]] = defaultdict(list)
        self._counts = [self._add_kind(kind) for kind in self._kinds]  # by run
        self._flows = [self._add_flow(kinds) for kinds in self._commodities()]
        if len(problem.ties):
            self._add_ties()
        self._add_objective()

    def solution(self, value: Callable[[Any], int]) -> Solution:
        """Read a solution, given a way to read a variable."""
        problem = self._problem
        wavelengths = np.full(len(problem), NONE, dtype=np.int32)
        runs: dict[int, Run] = {}
        for kind, counts in zip(self._kinds, self._counts, strict=True):
            taken = [run for run, count in counts.items() for _ in range(value(count))]
            wavelengths[kind[: len(taken)]] = [first for first, _ in taken]
            runs.update(zip(kind.tolist(), taken, strict=False))
        routes: list[Any] = list(problem.routes)
        for lightpaths, flows in self._flows:
            left = {key: value(flow) for key, flow in flows.items()}
            for lightpath in lightpaths[wavelengths[lightpaths] != NONE]:
                routes[lightpath] = self._peel_route(left, lightpath, runs[lightpath])
        chosen = problem.routes if problem.routes_fixed else Routes.from_lists(routes)
        return Solution(chosen, wavelengths, value_of(problem, chosen, wavelengths))

    def _integer(self, least: float, most: float, hint: float) -> Any:
        variable = self.cp.new_int_var(int(least), int(most), "")
        self.cp.add_hint(variable, int(min(most, max(least, hint))))
        return variable

    def _runs(self, lightpath: int) -> list[Run]:
        """Return the runs that a lightpath's widths allow, band by band."""
        problem, least = self._problem, self._problem.least_widths[lightpath].tolist()
        floors = [(first, least[self._bands[first]]) for first in self._wavelengths]
        if not (problem.signals and self._reach_binds) or problem.routes.hops[lightpath]:
            return [(first, width) for first, width in floors if width]
        widths = sorted({rung.width for rung in self._ladders[problem.signals.kinds[1][lightpath]]})
        return [(first, width) for width in widths for first, floor in floors if 0 < floor <= width]

    def _use(self, resource: int, run: Run, amount: Any) -> None:
        for slot in range(run[0], sum(run)):
            self._users[resource, slot].append(amount)

    def _add_kind(self, kind: np.ndarray) -> dict[Run, Any]:
        """Return how many lightpaths of this kind are on each run that they may use."""
        problem = self._problem
        pin, route = problem.pins[kind[0]], problem.network.resources_of(problem.routes[kind[0]])
        most = problem.fibers_allowed[route].min(initial=len(kind))
        usable = self._usable[route].all(axis=0).tolist()
        hinted = Counter(self._hinted_runs[lightpath] for lightpath in kind.tolist())
        counts = {
            (first, width): self._integer(0, most, hinted[first, width])
            for first, width in self._runs(kind[0])
            if pin in (NONE, first) and first + width <= self._band_ends[first]
            if all(usable[first : first + width])
        }
        for run, count in counts.items():
            for resource in route.tolist():
                self._use(resource, run, count)
        optional = problem.objective is Objective.MAX_ACCEPTED and not problem.required[kind[0]]
        carried = LinearExpr.sum(list(counts.values()))
        self.cp.add_linear_constraint(carried, 0 if optional else len(kind), len(kind))
        return counts

    def _commodities(self) -> list[list[int]]:
        """The kinds whose routes are free, in groups that can share a flow."""
        problem, groups = self._problem, defaultdict(list)
        apart = flows_alone(problem)
        for index, kind in enumerate(self._kinds):
            if problem.routes.hops[kind[0]] == 0:
                groups[~index if apart[kind[0]] else problem.a[kind[0]]].append(index)
        return list(groups.values())

    def _add_flow(self, kinds: list[int]) -> tuple[np.ndarray, Flow]:
        """Return the lightpaths of these kinds, and their flow by arc and run."""
        problem, network, hint = self._problem, self._problem.network, self._hint
        lightpaths = np.concatenate([self._kinds[kind] for kind in kinds])
        source = problem.a[lightpaths[0]]
        hinted = Counter((arc, self._hinted_runs[i]) for i in lightpaths for arc in hint.routes[i])
        arcs = np.flatnonzero(network.heads != source)
        ends = (arcs, network.resources_of(arcs), network.tails[arcs], network.heads[arcs])
        steps = list(zip(*(column.tolist() for column in ends), strict=True))
        most = np.minimum(problem.fibers_allowed, len(lightpaths)).tolist()
        flows = {}
        for run in sorted({run for kind in kinds for run in self._counts[kind]}):
            usable = self._usable[:, run[0] : sum(run)].all(axis=1).tolist()
            arriving, leaving = defaultdict(list), defaultdict(list)
            for arc, resource, tail, head in steps:
                if usable[resource]:
                    flow = flows[arc, run] = self._integer(0, most[resource], hinted[arc, run])
                    self._use(resource, run, flow)
                    arriving[head].append(flow)
                    leaving[tail].append(flow)
            for kind in kinds:
                leaving[problem.z[self._kinds[kind][0]]].append(self._counts[kind].get(run, 0))
            for site in sorted({*arriving, *leaving} - {source}):
                self.cp.add(LinearExpr.sum(arriving[site]) == LinearExpr.sum(leaving[site]))
        if self._reach_binds:
            self._keep_within_reach(lightpaths[0], flows)
        return lightpaths, flows

    def _keep_within_reach(self, lightpath: int, flows: Flow) -> None:
        """Whatever width and band the lightpath takes, some mode of that width must work there."""
        network, signals = self._problem.network, self._problem.signals
        keys = defaultdict(list)
        for arc, (first, width) in flows:
            keys[width, self._bands[first]].append((arc, (first, width)))
        for (width, band), own in keys.items():
            links, amounts = [arc >> 1 for arc, _ in own], [flows[key] for key in own]
            added, budgets = network.cm[links, None], np.array([[reach_cm(network)]])
            if signals:
                rungs = self._ladders[signals.kinds[1][lightpath]]
                added = signals.reach.lengths[links, band]
                budgets = signals.reach.budgets[[r.mode for r in rungs if r.width == width]]
            chosen = [self.cp.new_bool_var("") for _ in budgets] if len(budgets) > 1 else [True]
            self.cp.add_bool_or(chosen)
            for choice, limits in zip(chosen, budgets.clip(0).tolist(), strict=True):
                for lengths, limit in zip(added.T, limits, strict=True):
                    if limit < NO_BUDGET:
                        unit = 1 + limit // _FINEST if limit > _LARGEST else 1
                        factors = -(-lengths.clip(0, limit + 1) // unit)
                        total = LinearExpr.weighted_sum(amounts, factors.tolist())
                        self.cp.add(total <= limit // unit).only_enforce_if(choice)

    def _add_ties(self) -> None:
        """A kind carries as many as its partners' kind, whose members are in the same order."""
        problem = self._problem
        carried = {
            kind[0]: LinearExpr.sum(list(counts.values()))
            for kind, counts in zip(self._kinds, self._counts, strict=True)
        }
        for one, other in problem.ties.tolist():
            if one in carried:
                self.cp.add(carried[one] == carried[other])
        keep_apart(self.cp, problem, {int(own[0]): flows for own, flows in self._flows})

    def _add_objective(self) -> None:
        problem = self._problem
        if problem.objective is Objective.MAX_ACCEPTED:
            self._limit_cells(lambda resource, wavelength: int(problem.fibers[resource]))
            profits = (float(problem.profits[kind[0]]) for kind in self._kinds)
            carried = (LinearExpr.sum(list(counts.values())) for counts in self._counts)
            self.cp.maximize(LinearExpr.weighted_sum(list(carried), list(profits)))
        elif problem.objective is Objective.MIN_WAVELENGTHS:
            lit = [self._integer(0, 1, 1) for _ in self._wavelengths]
            for lower, higher in pairwise(lit):
                self.cp.add(lower >= higher)
            self._limit_cells(lambda resource, w: int(problem.fibers[resource]) * lit[w])
            self.cp.minimize(LinearExpr.sum(lit))
        else:
            self._minimise_fibers()

    def _minimise_fibers(self) -> None:
        problem, paid = self._problem, self._problem.paid_fibers
        least = np.maximum(fiber_floors(problem), paid)
        most = np.maximum(least, np.minimum(problem.fiber_limits, len(problem)))
        hinted = fibers_used(problem, self._hint.routes, self._hint.wavelengths)
        fibers = [self._integer(*bounds) for bounds in zip(least, most, hinted, strict=True)]
        self._limit_cells(lambda resource, wavelength: fibers[resource])
        if problem.objective.prices_fibers:
            cost = LinearExpr.weighted_sum(fibers, problem.costs.tolist())
            self.cp.minimize(cost - float(problem.costs @ paid))
        else:
            fullest = self._integer(least.max(), most.max(), hinted.max())
            for count in fibers:
                self.cp.add(count <= fullest)
            self.cp.minimize(fullest)

    def _limit_cells(self, fibers: Callable[[int, int], Any]) -> None:
        for cell, users in self._users.items():
            self.cp.add(LinearExpr.sum(users) <= fibers(*cell))

    def _peel_route(self, flows: Flow, lightpath: int, run: Run) -> list[int]:
        """Take one route out of the flow, walking back from its end and dropping any loop."""
        network = self._problem.network
        sites, arcs = [self._problem.z[lightpath]], []
        while sites[-1] != self._problem.a[lightpath]:
            entering = np.flatnonzero(network.heads == sites[-1]).tolist()
            arc = next(arc for arc in entering if flows.get((arc, run)))
            flows[arc, run] -= 1
            arcs.append(arc)
            sites.append(network.tails[arc])
            first_visit = sites.index(sites[-1])
            del sites[first_visit + 1 :], arcs[first_visit:]
        return arcs[::-1]


def _kinds(problem: Problem) -> list[np.ndarray]:
    """The lightpaths of each kind."""
    _, kind_of = problem.kinds
    alone = problem.with_partners(flows_alone(problem))
    kind_of = np.where(alone, len(problem) + np.arange(len(problem)), kind_of)
    order = np.argsort(kind_of, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(kind_of[order], prepend=-1)))[1:]
