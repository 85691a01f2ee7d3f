"""The requests of a run, in blocks. They depend on the seed alone, never on the network's state."""

import math
from collections.abc import Iterator

import numpy as np

from wdmsim.model.scenario import Scenario
from wdmsim.model.seeds import Seeds, Use
from wdmsim.model.traffic import Trace, Traffic
from wdmsim.sim.kernel.stride import Block
from wdmsim.sim.load import HOLDINGS, LoadCurve, arrivals_per_erlang
from wdmsim.sim.pairs import PairSampler

_BLOCK = 16_384
_AMPLE_WARMUP_REQUESTS = 1_000
_AMPLE_HOLDING_TIMES = 100
_COUNTED, _WARMUP = 0, 1


def warmup_requests(scenario: Scenario) -> int:
    """Return the stated warm-up, or enough requests to fill an empty network to its steady load."""
    traffic = scenario.traffic
    if not traffic.has_requests:
        return 0
    if scenario.run.warmup is not None or traffic.trace is not None:
        return scenario.run.warmup or 0
    settling = HOLDINGS[traffic.holding_distribution].settling
    ample = min(_AMPLE_WARMUP_REQUESTS, _AMPLE_HOLDING_TIMES * traffic.erlangs)
    return math.ceil(max(ample, settling * traffic.erlangs))


class Requests:
    """A source of requests. The next ones are in `block`, from `cursor`; its last never arrives."""

    def __init__(self, blocks: Iterator[Block]) -> None:
        self._blocks = blocks
        self.block, self.cursor = next(blocks, _never()), 0

    @property
    def next_time(self) -> float:
        return float(self.block.time[self.cursor])

    def move_to(self, cursor: int) -> None:
        self.cursor = cursor
        if cursor == len(self.block.time):
            self.block, self.cursor = next(self._blocks, _never()), 0

    def close(self) -> None:
        """Let no more arrive."""
        self._blocks = iter(())
        self.move_to(len(self.block.time))

    def scale(self, time: float, factor: float) -> None:
        """Change the load. Recorded requests have none to change."""

    def erlangs_at(self, time: float) -> float:
        """Return the load that arrivals aim for; NaN where it is not known."""
        return math.nan


def _never() -> Block:
    nowhere = np.zeros(1, dtype=np.int32)
    ends, plain = (nowhere, nowhere), np.zeros(1, bool)
    return Block(np.full(1, np.inf), np.zeros(1), *ends, np.zeros(1), plain, nowhere)


def open_requests(scenario: Scenario, seeds: Seeds) -> Requests:
    traffic, warmup = scenario.traffic, warmup_requests(scenario)
    if traffic.trace is not None:
        return Requests(iter([_replayed(traffic.trace, traffic, warmup, seeds)]))
    return DrawnRequests(scenario, seeds, warmup) if traffic.erlangs else Requests(iter(()))


def _replayed(trace: Trace, traffic: Traffic, warmup: int, seeds: Seeds) -> Block:
    times = trace.arrival - (trace.arrival[warmup] if warmup else 0.0)
    luck = seeds.stream(Use.LUCK).random(len(times))
    protected = _protected(seeds.stream(Use.PROTECTION), traffic.protected_share, len(times))
    if trace.gbps is None:
        rates = _rates(seeds.stream(Use.RATES), traffic, len(times))
    else:
        rates = traffic.mix[0].searchsorted(trace.gbps).astype(np.int32)
    return Block(times, trace.holding, trace.a, trace.z, luck, protected, rates)


def _rates(rng: np.random.Generator, traffic: Traffic, size: int) -> np.ndarray:
    """Return an index into the traffic's mix for each request."""
    shares = traffic.mix[1]
    if len(shares) == 1:
        return np.zeros(size, dtype=np.int32)
    if (shares == shares[0]).all():
        return (rng.random(size) * len(shares)).astype(np.int32)
    return shares[:-1].cumsum().searchsorted(rng.random(size), "right").astype(np.int32)


def _protected(rng: np.random.Generator, share: float, size: int) -> np.ndarray:
    return rng.random(size) < share if share else np.zeros(size, dtype=bool)


def counted_curve(traffic: Traffic, sampler: PairSampler) -> LoadCurve:
    """Return the arrival rate from time 0 on, before any change of load."""
    per_erlang = [
        arrivals_per_erlang(exponent, traffic.holding_days, traffic.holding_distribution)
        for exponent in sampler.exponents
    ]
    return LoadCurve(traffic.erlangs * sampler.shares * per_erlang, sampler.exponents)


class DrawnRequests(Requests):
    """Poisson arrivals. The warm-up has streams of its own, so its length changes no later draw."""

    def __init__(self, scenario: Scenario, seeds: Seeds, warmup: int) -> None:
        self._traffic, self._seeds = scenario.traffic, seeds
        self._needs_luck = scenario.policy.wavelength != "first-fit"
        self._sampler = PairSampler(scenario)
        self.curve = counted_curve(self._traffic, self._sampler)
        super().__init__(self._all_blocks(warmup))

    def scale(self, time: float, factor: float) -> None:
        self.curve.scale(time, factor)
        if self.block.time is self._timed:
            rest = slice(self.cursor, None)
            times = np.maximum(self.curve.times_of(self._counts[rest]), time)
            a, z = self._sampler.draw(self._numbers[rest], times, self.curve)
            self.block.time[rest], self.block.a[rest], self.block.z[rest] = times, a, z

    def erlangs_at(self, time: float) -> float:
        growth = np.exp(np.minimum(self._sampler.exponents * max(time, 0.0), 300))
        return self._traffic.erlangs * self.curve.factor * float(self._sampler.shares @ growth)

    def _all_blocks(self, warmup: int) -> Iterator[Block]:
        rates = self._traffic.erlangs / self._traffic.holding_days * self._sampler.shares
        flat = LoadCurve(rates, np.zeros(len(rates)))
        gaps = self._seeds.stream(Use.GAPS, _WARMUP)
        # One gap more than the warm-up has requests, so that time 0 falls between two arrivals.
        span = sum(gaps.standard_exponential(size).sum() for size in _sizes(warmup + 1))
        yield from self._draw(_WARMUP, flat, -float(span), _sizes(warmup))
        yield from self._draw(_COUNTED, self.curve, 0.0, _sizes(math.inf))

    def _draw(
        self, part: int, curve: LoadCurve, count: float, sizes: Iterator[int]
    ) -> Iterator[Block]:
        uses = (Use.GAPS, Use.PAIRS, Use.HOLDING, Use.LUCK, Use.PROTECTION, Use.RATES)
        gaps, pairs, holdings, luck, guards, mix = (self._seeds.stream(use, part) for use in uses)
        draw_holding = HOLDINGS[self._traffic.holding_distribution].draw
        for size in sizes:
            counts = gaps.standard_exponential(size)
            counts[0] += count
            self._counts, self._numbers = np.cumsum(counts, out=counts), pairs.random(size)
            self._timed, count = curve.times_of(counts), counts[-1]
            holding = draw_holding(holdings, size)
            holding *= self._traffic.holding_days
            a, z = self._sampler.draw(self._numbers, self._timed, curve)
            lucks = luck.random(size) if self._needs_luck else holding
            protected = _protected(guards, self._traffic.protected_share, size)
            rates = _rates(mix, self._traffic, size)
            yield Block(self._timed, holding, a, z, lucks, protected, rates)


def _sizes(total: float) -> Iterator[int]:
    while total > 0:
        yield int(min(total, _BLOCK))
        total -= _BLOCK
