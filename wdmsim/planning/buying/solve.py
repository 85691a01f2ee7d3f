"""Decides what to buy: the steps, in their order."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from wdmsim.engine.verify import BrokenSolutionError
from wdmsim.planning.buying.allowance import WorkAllowance
from wdmsim.planning.buying.balancing import LoadBalancer
from wdmsim.planning.buying.bands import harmless_bands
from wdmsim.planning.buying.enumeration import every_choice
from wdmsim.planning.buying.exact import MOST_TERMS, ExactPlan, ExactProgram, TooLargeError
from wdmsim.planning.buying.filling import first_schedule, on_exact_plan
from wdmsim.planning.buying.inequalities import Inequalities
from wdmsim.planning.buying.large import balanced
from wdmsim.planning.buying.margins import filled
from wdmsim.planning.buying.options import Outfitter
from wdmsim.planning.buying.schedule import BuySchedule
from wdmsim.planning.buying.sizing import Sizing
from wdmsim.planning.buying.ways import Ways
from wdmsim.planning.buying.workload import Workload

_MOST_CHAINS = 4_000  # for the exact program
_MOST_KINDS = 2_500  # for the routing program, which would take minutes on more
_CLOSE = 1e-6

_EQUIPMENT = "Each circuit needs at least the cheapest equipment that works on any {}."
_CAPACITY = (
    "On {}, in any modes and bands and with any regenerators, the circuits need this much "
    "equipment and capacity, even if they could change slots at every site."
)
_EXACT = (
    "An integer program tried every choice of {}, regenerator sites, modes, bands and purchases."
)


@dataclass(frozen=True)
class Purchases:
    """The best schedule found, and a cost below which no plan goes that serves as well."""

    schedule: BuySchedule
    bound: float
    reason: str
    serves_most: bool  # whether it is proven that no plan carries more

    @property
    def optimal(self) -> bool:
        return self.serves_most and self.bound >= self.schedule.present_cost * (1 - _CLOSE)


def buy(
    workload: Workload,
    allowance: WorkAllowance,
    shortest: bool = False,
    seed: int = 1,
    report: Callable[[Purchases], None] | None = None,
) -> Purchases:
    """Return the plan that carries most, then is least overdue, then costs least.

    With `shortest`, each circuit keeps to its first route. `report` is told of each improvement.
    """
    return _Buyer(workload, allowance, Ways(workload, shortest), seed, report).purchases()


class _Buyer:
    def __init__(
        self,
        workload: Workload,
        allowance: WorkAllowance,
        ways: Ways,
        seed: int,
        report: Callable[[Purchases], None] | None,
    ) -> None:
        self._workload, self._market, self._allowance = workload, workload.market, allowance
        self._ways, self._seed, self._report = ways, seed, report
        self._every = np.ones_like(self._market.lit)
        # With each link at its least noise, whatever is found holds for every plan.
        self._hopeful = Outfitter(
            workload, self._every, self._market.lengths(self._every, worst=False)
        )
        self._known = Inequalities(self._hopeful, ways, allowance)
        self._exact: ExactPlan | None = None
        self._bounds = np.zeros(self._market.periods), workload.counts()  # by period, and for whom
        today = self._market.lit if self._market.bands_interfere else self._every
        self._best = first_schedule(self._outfitter(today), ways, allowance, seed)

    def purchases(self) -> Purchases:
        market, allowance = self._market, self._allowance
        if market.bands_interfere and self._leaves_out():
            self._offer(
                first_schedule(self._outfitter(self._every), self._ways, allowance, self._seed)
            )
        self._offer(self._best)
        large = len(self._workload.kinds) > _MOST_KINDS
        for step in self._solve_exactly, self._search_large if large else self._search:
            if not (self._is_done() or allowance.past()):
                step()
        return self._outcome()

    def _solve_exactly(self) -> None:
        market, allowance = self._market, self._allowance
        if market.bands_interfere and ((~market.lit).sum(axis=1) > 1).any():
            return  # the noise of two more bands is not the sum of each one's
        if (
            (market.free[-1] > market.free[0])
            & (market.limits < market.free[-1] + len(self._workload.new))
        ).any():
            return  # an event lights nothing once the dark pairs are gone
        worst = market.lengths(self._every)
        most = min(_MOST_CHAINS, MOST_TERMS // (4 * len(np.unique(self._workload.firsts)) + 1))
        if (choices := every_choice(self._hopeful, self._ways, worst, most)) is None:
            return
        with suppress(TooLargeError):
            for slotted in False, True:
                program = ExactProgram(self._hopeful, choices, worst, slotted, self._leaves_out())
                if not (plan := program.solve(allowance, allowance.mark(0.4))):
                    return
                self._exact = plan if plan.proven or not self._exact else self._exact
                if schedule := on_exact_plan(self._hopeful, plan, allowance, self._seed):
                    self._offer(schedule)
                    return

    def _search(self) -> None:
        market, allowance = self._market, self._allowance
        sizing = Sizing(self._hopeful, self._ways, self._known, self._seed)
        end = allowance.mark(0.88 if market.times_matter else 1.0)
        sizing.search(
            allowance.mark(0.2 if market.bands_interfere or sizing.first_margin else 0.27)
        )
        if not market.leases.any():
            self._bounds = (
                np.append(self._bounds[0][:-1], market.holding[-1] * sizing.bound),
                sizing.carried,
            )
        self._offer(self._best)
        for turn, plan in enumerate(plans := self._realistic(sizing)):
            until = allowance.used + (end - allowance.used) / (len(plans) - turn)
            if plan is not sizing and not plan.first_margin:
                plan.search(allowance.used + (until - allowance.used) / 3)
            for schedule in filled(plan, self._seed, until):
                self._offer(schedule)
        if not self._is_done():
            self._bound_periods(sizing)

    def _search_large(self) -> None:
        """Do without the routing program: balance the loads, and improve by ejection."""
        market, allowance, ways = self._market, self._allowance, self._ways
        balancer = LoadBalancer(self._hopeful, ways, allowance, self._seed)
        self._known.add_at(balancer.marginal_prices())
        counts, bounds = self._workload.counts(self._best.starts), np.zeros(market.periods)
        for period in np.flatnonzero((market.holding > 0) | market.leases.any(axis=1)).tolist():
            bounds[period] = self._known.bound(counts, period, 0, 1.0)
        self._bounds = bounds, counts
        self._offer(self._best)
        outfitter = self._outfitter(self._best.lines.bands[-1])
        for schedule in balanced(balancer, outfitter, ways, allowance, self._seed):
            self._offer(schedule)

    def _realistic(self, sizing: Sizing) -> list[Sizing]:
        """Return sizings with the noise of the bands that this one would light, and of today's."""
        market = self._market
        if not market.bands_interfere:
            return [sizing]
        wanted = [market.lit, sizing.found[0].lines.bands, *[self._every] * self._leaves_out()]
        outfitters = {own.allowed.tobytes(): own for own in map(self._outfitter, wanted)}
        return [
            Sizing(own, self._ways, Inequalities(own, self._ways, self._allowance), self._seed)
            for own in outfitters.values()
        ]

    def _bound_periods(self, sizing: Sizing) -> None:
        """Bound each period's part of the cost, for the circuits that the best plan carries."""
        market, allowance = self._market, self._allowance
        counts = self._workload.counts(self._best.starts)
        bounds = self._bounds[0] * np.array_equal(counts, self._bounds[1])
        periods = np.flatnonzero((market.holding > 0) | market.leases.any(axis=1))
        sizing.counts = counts
        for turn, period in enumerate(open_periods := periods[bounds[periods] == 0][::-1].tolist()):
            until = allowance.mark(1 / (len(open_periods) - turn))
            if not allowance.past(until) and turn % 2 == 0:  # its prices serve the next too
                sizing.relax(period)
            nodes = 0 if allowance.past() else 20 if period < market.periods - 1 else 400
            bounds[period] = self._known.bound(counts, period, nodes, until)
        self._bounds = bounds, counts

    def _outfitter(self, wanted: np.ndarray) -> Outfitter:
        allowed = harmless_bands(self._workload, wanted)
        return Outfitter(self._workload, allowed, self._market.lengths(allowed))

    def _offer(self, schedule: BuySchedule) -> None:
        self._best = min(self._best, schedule, key=lambda own: own.score)
        if self._report:
            self._report(self._outcome())

    def _leaves_out(self) -> bool:
        """Return whether the best plan keeps waiting some circuit that has a way."""
        workload, possible = self._workload, np.isfinite(self._known.floors)
        waits = (self._best.starts > workload.firsts)[workload.new]
        return bool((waits & possible[workload.kind_of[workload.new]]).any())

    def _is_done(self) -> bool:
        if self._exact and self._exact.failings == self._best.failings:
            return self._outcome().optimal
        today = self._market.today()
        buys_nothing = all(map(np.array_equal, today, self._best.lines))
        return self._outcome().optimal and (buys_nothing or self._market.periods == 1)

    def _outcome(self) -> Purchases:
        market, best, exact = self._market, self._best, self._exact
        counts, routes = (
            self._workload.counts(best.starts),
            "shortest routes" if self._ways.shortest else "routes",
        )
        least = market.holding * self._known.least_equipment(counts)
        fixed = (
            0.0
            if self._hopeful.chooses
            else market.holding @ replace(best, ahead=()).equipment_values
        )
        bounds = [
            (
                fixed + least.sum(),
                _EQUIPMENT.format("shortest route" if self._ways.shortest else "route"),
            )
        ]
        if np.array_equal(counts, self._bounds[1]):
            where = "shortest routes" if self._ways.shortest else "any routes"
            bounds.append(
                (fixed + np.maximum(least, self._bounds[0]).sum(), _CAPACITY.format(where))
            )
        holds = exact is not None and exact.failings == best.failings
        if exact and holds:
            bounds.append((exact.bound, _EXACT.format(routes)))
        bound, reason = max(bounds, key=lambda own: float(f"{own[0]:.7g}"))
        if bound > best.present_cost * (1 + 1e-4) + 1e-6:
            raise BrokenSolutionError(
                f"The plan costs {best.present_cost:g}, below its bound of {bound:g}."
            )
        bound = best.present_cost if bound >= best.present_cost * (1 - _CLOSE) else float(bound)
        return Purchases(
            best, bound, reason, not self._leaves_out() or bool(exact and holds and exact.proven)
        )
