"""The search for a cheap design: grow, prune, and then try all cheaper ones or trade pairs."""

import math
from collections import deque
from collections.abc import Collection, Iterator
from itertools import islice

import numpy as np

from wdmsim.studies.dimension.trials import Design, Trials, added_pairs, minus, plus
from wdmsim.studies.running.task import usual_seconds

_SECONDS = 25  # of usual running time, for trying every cheaper design or for trading
_MOST_TRIALS = 3_000  # for the same
_MOST_SINGLE_STEPS = 60  # further from the target than this, pairs are added many at a time
_TABU = 3  # trades for which a pair that came or went stays so
_PATIENCE = 25  # trades without a gain
_BATCH = 32


class DesignSearch:
    """Seeks a cheap design that passes: its interval is under the target on every set of seeds.

    The first set steers. `limits` are the most pairs that each link may gain.
    """

    def __init__(self, trials: Trials, target: float, limits: np.ndarray) -> None:
        self.sets, self._trials, self._target, self._limits = [trials], trials, target, limits
        scenario = trials.scenario
        self._costs = scenario.pair_costs
        # A pair that costs nothing is the best buy, but not infinitely so.
        self._prices = np.maximum(self._costs, 1e-9 * (self._costs.max() or 1))
        self._lit = scenario.network.fibers[:: scenario.network.resources_per_link]
        seconds = usual_seconds(scenario) * len(trials.replications)
        self._budget = min(int(_SECONDS / seconds), _MOST_TRIALS)
        self._breadth = int(np.clip(self._budget // 60, 2, 6))  # the links tried at each step

    def cost(self, design: Design) -> float:
        return math.fsum(self._costs[list(design)])

    def passes(self, design: Design) -> bool:
        return all(trials[design].upper <= self._target for trials in self.sets)

    def grown(self, design: Design) -> Design:
        """Add the best buys until the design passes. It must do so with every link at its limit."""
        while not self.passes(design):
            many = self._shortfall(design) - _MOST_SINGLE_STEPS
            design = self._with_many(design, many // 2 + 1) if many > 0 else self._with_best(design)
        return design

    def pruned(self, design: Design) -> Design:
        """Drop pairs, the dearest first, until the design needs every one that is left."""
        while True:
            links = sorted(set(design))
            trials = self._trials.of([minus(design, link) for link in links])
            order = sorted(zip(-self._costs[links], (t.upper for t in trials), links, strict=True))
            before = design
            for _, upper, link in order:
                if upper <= self._target and self.passes(minus(design, link)):
                    design = minus(design, link)
            if design == before:
                return design

    def cheapest(self, design: Design) -> Design | None:
        """Return the cheapest design that passes, or None if there are too many to try."""
        rivals = list(islice(self._cheaper_than(design), self._budget + 1))
        if len(rivals) > self._budget:
            return None
        rivals.sort(key=lambda rival: (self.cost(rival), len(rival), rival))
        for first in range(0, len(rivals), _BATCH):
            self._trials.of(batch := rivals[first : first + _BATCH])
            if (found := next(filter(self.passes, batch), None)) is not None:
                return found
        return design

    def traded(self, best: Design) -> Design:
        """Tabu search among cheaper designs: drop the pair that is missed least, add the best."""
        design, stalls, last = best, 0, len(self._trials) + self._budget
        came: deque[int] = deque(maxlen=_TABU)
        went: deque[int] = deque(maxlen=_TABU)
        while stalls < _PATIENCE and len(self._trials) < last and self.cost(best) > 0:
            stalls += 1
            while not self._is_cheaper(design, best):
                went.append(link := self._least_missed(design, came))
                design = minus(design, link)
            if not self.passes(design):
                came.append(link := self._best_buy(design, self._limits, went))
                design = plus(design, [link])
            if self._is_cheaper(design, best) and self.passes(design):
                design = best = self.pruned(design)
                stalls = 0
        return best

    def in_order(self, final: Design) -> list[Design]:
        """Return the steps from nothing to a design, each the one that gains most for its cost."""
        limits, stride = self._added(final), math.ceil(len(final) / _MOST_SINGLE_STEPS)
        designs: list[Design] = [()]
        while (design := designs[-1]) != final:
            if stride == 1:
                designs.append(plus(design, [self._best_buy(design, limits)]))
            else:
                designs.append(plus(design, self._promising(design, limits)[:stride]))
        return designs

    def _added(self, design: Design) -> np.ndarray:
        return added_pairs(design, len(self._costs))

    def _is_cheaper(self, design: Design, than: Design) -> bool:
        return self.cost(design) < self.cost(than) * (1 - 1e-12)

    def _promising(self, design: Design, limits: np.ndarray) -> list[int]:
        """Return the links with a dark pair: the most blamed for their price, then the fullest."""
        trial = self._trials[design]
        order = np.lexsort((-trial.fill, -trial.blame / self._prices))
        return order[(self._added(design) < limits)[order]].tolist()

    def _best_buy(self, design: Design, limits: np.ndarray, barred: Collection[int] = ()) -> int:
        """Return the link where a pair gains most, of those most blamed and the fullest."""
        trial, links = self._trials[design], self._promising(design, limits)
        links = [link for link in links if link not in barred] or links
        fullest = max(links, key=lambda link: trial.fill[link])
        links = list(dict.fromkeys([*links[: self._breadth - 1], fullest]))
        if len(links) == 1:
            return links[0]
        after = self._trials.of([plus(design, [link]) for link in links])
        gains = np.array([trial.blocking.mean - other.blocking.mean for other in after])
        return links[int(np.argmax(np.maximum(gains, 0) / self._prices[links]))]

    def _with_best(self, design: Design) -> Design:
        return plus(design, [self._best_buy(design, self._limits)])

    def _least_missed(self, design: Design, barred: Collection[int]) -> int:
        trial, pairs = self._trials[design], self._lit + self._added(design)
        links = sorted(set(design) - set(barred)) or sorted(set(design))
        crowding = trial.fill * pairs / np.maximum(pairs - 1, 0.5) / np.sqrt(self._prices)
        links = sorted(links, key=lambda link: crowding[link])[: 2 * self._breadth]
        after = self._trials.of([minus(design, link) for link in links])
        losses = np.array([other.blocking.mean - trial.blocking.mean for other in after])
        return links[int(np.argmin(losses / self._prices[links]))]

    def _shortfall(self, design: Design) -> int:
        """Return roughly how many pairs the rejected traffic would fill."""
        trial, network = self._trials[design], self._trials.scenario.network
        in_use = float(trial.fill @ (self._lit + self._added(design)))
        excess = max(trial.blocking.mean - self._target, 0)
        by_use = in_use * excess / max(1 - trial.blocking.mean, 0.05)
        by_load = excess * self._trials.scenario.traffic.erlangs / network.wavelengths
        return int(max(by_use, by_load))

    def _with_many(self, design: Design, count: int) -> Design:
        """Share pairs out by blame."""
        room = self._limits - self._added(design)
        blame = self._trials[design].blame * (room > 0)
        shares = np.minimum(np.round(count * blame / (blame.sum() or 1)), room).astype(np.int64)
        if shares.sum() < count / 2:
            return plus(design, self._promising(design, self._limits)[: count // 2 + 1])
        return plus(design, np.repeat(np.arange(len(room)), shares).tolist())

    def _cheaper_than(self, design: Design) -> Iterator[Design]:
        waiting: deque[Design] = deque([()] if self._is_cheaper((), design) else [])
        yield from waiting.copy()
        while waiting:
            rival = waiting.popleft()
            for link in range(rival[-1] if rival else 0, len(self._costs)):
                larger = (*rival, link)
                if rival.count(link) < self._limits[link] and self._is_cheaper(larger, design):
                    waiting.append(larger)
                    yield larger
