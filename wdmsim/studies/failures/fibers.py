"""The cheapest extra pairs with which every cut that leaves the network connected is restored."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from wdmsim.model.assignment import Assignment
from wdmsim.model.limits import MAX_FIBERS
from wdmsim.model.risks import Risk
from wdmsim.model.scenario import Scenario
from wdmsim.provision.as_built import as_built, with_pairs
from wdmsim.provision.bill import bill, total
from wdmsim.provision.standing import standing
from wdmsim.studies.failures.bound import proposals
from wdmsim.studies.failures.cutting import Cutter, Outcome, survivable_cuts

_MOST_PROPOSALS, _MOST_GROWN = 150, 8
_FEW_PAIRS = 10  # that are also made to suffice with the services placed anew
# Work is counted in searches for a detour. On more than so many sites, each counts for more.
_USUAL_SITES = 50
_REGENERATED = 6  # what a search counts as on a network with regenerators
_PROPOSING_UNTIL = 500_000
_SWAPPING_UNTIL = 700_000
_REARRANGING = 20_000  # what it counts as when the engine tries to fit services that are left over
_MOST_THINNING = 100_000  # in taking pairs away from one set
_MOST_USERS = 6  # cuts that are tried for one pair; a full pass follows
_MOST_ROUNDS = 30  # of placing the services anew
_USUAL_PASSES = 4  # over all cuts, in one stage of the search
_CABLE_TOLL = 1_000  # times the dearest pair
_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class ExtraFibers:
    """The pairs to light so that cuts are restored. Its arrays are by link."""

    added: np.ndarray
    cost: float
    bound: float | None  # None: the dark pairs do not suffice
    cuts: int  # that were run again
    remaining: tuple[tuple[Risk, int, int], ...]  # still lost: for want of channels, of a route
    to_build: np.ndarray  # pairs past the dark ones that the former would take
    in_place: Scenario | None = None  # the services pinned as they stand, if the pairs rely on it

    @property
    def pairs(self) -> int:
        return int(self.added.sum())

    @property
    def confirmed(self) -> bool:
        return not self.remaining

    @property
    def optimal(self) -> bool:
        return self.bound is not None and _within(self.cost, self.bound)


@dataclass(frozen=True, eq=False)
class _TriedPairs:
    pairs: np.ndarray
    short: int  # units lost for want of channels, over all cuts
    cost: float

    @property
    def rank(self) -> tuple[int, float, int]:
        return self.short, self.cost, int(self.pairs.sum())


def extra_fibers(
    cutter: Cutter, cuts: Sequence[Risk], tell: Callable[[float], None], may_pin: bool
) -> ExtraFibers:
    """Return pairs that restore these cuts. If many are needed, that is with the services pinned.

    Placed anew, services would move onto the new pairs and use up what is meant to be spare.
    """
    search = FiberSearch(cutter, cuts, tell)
    if not may_pin or search.first_count() <= _FEW_PAIRS:
        return search.run()
    return spare_pairs(cutter.scenario, cutter.assignment, cuts=cuts, tell=tell)


def spare_pairs(
    scenario: Scenario,
    assignment: Assignment,
    everything: bool = True,
    cuts: Sequence[Risk] | None = None,
    tell: Callable[[float], None] = lambda share: None,
    effort: float = 1.0,
    preferred: np.ndarray | None = None,
) -> ExtraFibers:
    """Return the pairs to add to an assignment's, with which each cut is restored, and a bound.

    Its circuits stay in place. Unless it is to restore `everything`, only `restored` services
    count, and others compete as the policy says. The cuts are by default those of every link and
    duct that leave the network connected. `effort` scales the work; at 0 nothing is improved or
    proven. Links are lit past their `preferred` number of pairs only if that is not enough.
    """
    pinned = as_built(scenario, assignment)
    cuts = survivable_cuts(pinned.network) if cuts is None else cuts
    restoration = everything or scenario.policy.restoration == "reroute"
    cutter = Cutter(pinned, standing(pinned).assignment, restoration, everything)
    search = FiberSearch(cutter, cuts, tell, not cutter.assignment.carried.all(), effort, preferred)
    return replace(search.run(), in_place=pinned)


class FiberSearch:
    """Seeks pairs that restore every cut, with the services in place and perhaps placed `anew`.

    The first is what happens in the field. The second is what a planner sees who enters the
    pairs in the scenario and asks again.
    """

    def __init__(
        self,
        cutter: Cutter,
        cuts: Sequence[Risk],
        tell: Callable[[float], None],
        anew: bool = True,
        effort: float = 1.0,
        preferred: np.ndarray | None = None,
    ) -> None:
        self._kept, self._scenario, self._cuts = cutter, cutter.scenario, cuts
        self._lit, self._limits = cutter.state.pairs, cutter.state.limits.copy()
        self._placed = {self._lit.tobytes(): cutter.assignment}
        cutter.searches = 0
        self._tell, self._places_anew, self._preferred = tell, anew, preferred
        self._effort = effort * min(_USUAL_SITES / len(self._scenario.network.sites), 1) ** 2
        self._effort /= _REGENERATED if self._scenario.network.regenerates else 1
        self._begin_stage(0.0, 0.6)

    def first_count(self) -> int:
        """Return how many pairs the first try lights."""
        return int((self._first.pairs - self._lit).sum())

    @cached_property
    def _first(self) -> _TriedPairs:
        if self._preferred is None:
            return self._grown(self._lit)
        limits = self._kept.state.limits
        limits[:] = self._preferred.clip(self._lit, self._limits)
        within = self._grown(self._lit)
        limits[:] = self._limits
        return self._grown(within.pairs) if within.short else within

    def run(self) -> ExtraFibers:
        lit = self._lit
        best, bound = self._settled(self._first), 0.0
        if self._effort and (best.short or best.cost):
            self._begin_stage(0.6, 0.9)
            best, bound = self._improved(best)
            best = best if _within(best.cost, bound) else self._swapped(best)
        self._begin_stage(0.9, 1.0)
        remaining = self._remaining(best.pairs)
        is_short = any(short for _, short, _ in remaining)
        return ExtraFibers(
            added=best.pairs - lit,
            cost=best.cost,
            bound=None if is_short else min(bound, best.cost),
            cuts=len(self._cuts),
            remaining=remaining,
            to_build=self._to_build(best.pairs) if is_short else np.zeros_like(lit),
        )

    def _improved(self, best: _TriedPairs) -> tuple[_TriedPairs, float]:
        """Try the sets that the bound allows, the cheapest first, and grow the first few."""
        lit, bound = self._lit, 0.0
        for rank, proposal in enumerate(islice(proposals(self._kept, self._cuts), _MOST_PROPOSALS)):
            bound = max(bound, proposal.bound)
            is_proven = not best.short and _within(best.cost, bound)
            if proposal.added is None or is_proven or (rank and self._is_past(_PROPOSING_UNTIL)):
                break
            pairs = lit + proposal.added
            if all(self._holds(cutter, pairs) for cutter in self._cutters(pairs)):
                return min(best, self._trial(pairs, 0), key=lambda trial: trial.rank), bound
            if rank < _MOST_GROWN and (grown := self._grown(pairs)).rank < best.rank:
                best = min(best, self._settled(grown), key=lambda trial: trial.rank)
        return best, bound

    def _swapped(self, best: _TriedPairs) -> _TriedPairs:
        """Do without one of the pairs, and see whether what must replace it costs less."""
        limits, costs = self._kept.state.limits, self._scenario.pair_costs
        for link in np.argsort(-costs, kind="stable").tolist():
            if best.pairs[link] > self._lit[link] and not self._is_past(_SWAPPING_UNTIL):
                pairs = best.pairs.copy()
                pairs[link] = limits[link] = pairs[link] - 1
                other = self._grown(pairs)
                limits[link] = self._limits[link]
                if other.rank < best.rank and (other := self._settled(other)).rank < best.rank:
                    best = other
        return best

    def _grown(self, pairs: np.ndarray) -> _TriedPairs:
        """Light what is lacking, and take away what is then not needed."""
        pairs, outcomes = self._lighted(self._kept, pairs)
        if ((fewer := self._thinned(self._kept, pairs, outcomes, self._lit)) < pairs).any():
            pairs, outcomes = self._lighted(self._kept, fewer)
        return self._trial(pairs, self._short(self._kept, outcomes))

    def _settled(self, trial: _TriedPairs) -> _TriedPairs:
        """Add the pairs that it takes to restore every cut with the services placed anew."""
        if not self._places_anew:
            return trial
        pairs, short = trial.pairs, trial.short
        for _ in range(_MOST_ROUNDS):
            outcomes = self._light_once(anew := self._anew(pairs))
            if ((more := anew.state.pairs) == pairs).all():
                return self._trial(pairs, max(short, self._short(anew, outcomes)))
            # Thinning tries only some cuts. If it took every new pair, the round would repeat.
            fewer = self._thinned(anew, more, outcomes, pairs)
            pairs, outcomes = self._lighted(self._kept, fewer if (fewer > pairs).any() else more)
            short = self._short(self._kept, outcomes)
        return self._trial(pairs, sum(short for _, short, _ in self._remaining(pairs)))

    def _lighted(self, cutter: Cutter, pairs: np.ndarray) -> tuple[np.ndarray, list[Outcome]]:
        """Light what the cuts lack until a pass lights none, since new pairs divert detours."""
        cutter.state.set_pairs(pairs)
        while True:
            outcomes = self._light_once(cutter)
            if (cutter.state.pairs == pairs).all():
                return pairs, outcomes
            pairs = cutter.state.pairs

    def _light_once(self, cutter: Cutter) -> list[Outcome]:
        return [self._cut(cutter, risk, may_light=True) for risk in self._cuts]

    def _thinned(
        self, cutter: Cutter, pairs: np.ndarray, outcomes: list[Outcome], floor: np.ndarray
    ) -> np.ndarray:
        """Take pairs away, the dearest first, while the cuts that strain them most lose no more."""
        pairs, stop = pairs.copy(), cutter.searches + _MOST_THINNING
        strains = [cutter.strain(outcome) for outcome in outcomes]
        for link in np.argsort(-self._scenario.pair_costs, kind="stable").tolist():
            while pairs[link] > floor[link] and cutter.searches < stop:
                pairs[link] -= 1
                cutter.state.set_pairs(pairs)
                users = [cut for cut, strain in enumerate(strains) if link in strain]
                again = {}
                for cut in sorted(users, key=lambda cut: -strains[cut][link])[:_MOST_USERS]:
                    again[cut] = self._cut(cutter, self._cuts[cut])
                    if len(cutter.due(again[cut])) > len(cutter.due(outcomes[cut])):
                        break
                else:
                    for cut, outcome in again.items():
                        strains[cut] = cutter.strain(outcome)
                    continue
                pairs[link] += 1
                break
        return pairs

    def _holds(self, cutter: Cutter, pairs: np.ndarray) -> bool:
        cutter.state.set_pairs(pairs)
        return not any(cutter.short(risk, self._cut(cutter, risk)) for risk in self._cuts)

    def _remaining(self, pairs: np.ndarray) -> tuple[tuple[Risk, int, int], ...]:
        """Run every cut again, both ways, and keep the worse."""
        self._kept.state.set_pairs(pairs)
        cutters, remaining = list(self._cutters(pairs)), []
        for risk in self._cuts:
            runs = [(cutter, self._cut(cutter, risk)) for cutter in cutters]
            short, lost = max((c.short(risk, outcome), len(c.due(outcome))) for c, outcome in runs)
            if lost:
                remaining.append((risk, short, lost - short))
        return tuple(sorted(remaining, key=lambda entry: -entry[1] - entry[2]))

    def _to_build(self, pairs: np.ndarray) -> np.ndarray:
        limits, most = self._limits, np.zeros_like(pairs)
        for cutter in (self._cutter(self._kept.assignment), *islice(self._cutters(pairs), 1, None)):
            cutter.state.tolls[pairs >= limits] = _CABLE_TOLL * cutter.state.tolls.max()
            cutter.state.limits[limits > 0] = MAX_FIBERS
            more, outcomes = self._lighted(cutter, pairs)
            most = np.maximum(most, self._thinned(cutter, more, outcomes, limits) - limits)
        return most

    def _anew(self, pairs: np.ndarray) -> Cutter:
        if (key := pairs.tobytes()) not in self._placed:
            self._placed[key] = standing(with_pairs(self._scenario, pairs)).assignment
            self._kept.searches += _REARRANGING * bool(self._placed[key].rejections)
        return self._cutter(self._placed[key])

    def _cutters(self, pairs: np.ndarray) -> Iterator[Cutter]:
        yield self._kept
        if self._places_anew:
            yield self._anew(pairs)

    def _cutter(self, assignment: Assignment) -> Cutter:
        return Cutter(self._scenario, assignment, *self._kept.terms)

    def _is_past(self, searches: int) -> bool:
        return self._kept.searches > searches * self._effort

    def _begin_stage(self, since: float, until: float) -> None:
        self._since, self._until, self._passes = since, until, 0.0

    def _cut(self, cutter: Cutter, risk: Risk, may_light: bool = False) -> Outcome:
        """Try one cut and report progress, which slows since the number of passes is not known."""
        self._passes += 1 / len(self._cuts)
        done = self._passes / (self._passes + _USUAL_PASSES)
        self._tell(self._since + (self._until - self._since) * done)
        return cutter.cut(risk, may_light)

    def _short(self, cutter: Cutter, outcomes: list[Outcome]) -> int:
        return sum(map(cutter.short, self._cuts, outcomes))

    def _trial(self, pairs: np.ndarray, short: int) -> _TriedPairs:
        added = pairs - self._lit
        return _TriedPairs(pairs, short, total(bill(self._scenario, added)))


def _within(cost: float, bound: float) -> bool:
    return cost <= bound + _TOLERANCE * max(1.0, cost)
