"""The most load that a network carries under a blocking target."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from wdmsim.errors import InputError
from wdmsim.model.limits import MAX_DAYS, MAX_ERLANGS
from wdmsim.model.scenario import Scenario
from wdmsim.model.settings import Policy
from wdmsim.provision.caveats import service_caveats
from wdmsim.sim.result import bandwidth_blocking_over, blocking_over
from wdmsim.sim.statistics import Estimate
from wdmsim.sim.suitable_load import suitable_load
from wdmsim.state import ROAMING_RULES
from wdmsim.studies.frames import frame, spread, spread_columns
from wdmsim.studies.running.runner import Means, Runner, running
from wdmsim.studies.running.task import Task, seconds_a_request
from wdmsim.studies.steady import (
    HOLDING_TIMES_A_RUN,
    checked_target,
    drawn_like,
    held_still,
    with_run,
)
from wdmsim.text import percent

if TYPE_CHECKING:
    import pandas as pd

# A full measurement takes this much usual running time, within limits on the rejections it sees.
_SECONDS, _FEWEST_REJECTIONS, _MOST_REJECTIONS = 1.5, 200, 30_000
_REPLICATIONS = 4
_ROUGH = 0.1  # a rough measurement's share of a full one's requests
_FIRST_STEP, _ROUGH_BRACKET, _FULL_STEP = 1.3, 1.08, 1.025
_MANY_TIMES = 10  # today's load, from which a percentage is hard to read
_LEAST_LOAD = 0.01  # times the target; even one channel carries a hundred times more


@dataclass(frozen=True)
class Point:
    erlangs: float
    blocking: Estimate
    requests: int
    bandwidth_blocking: Estimate


@dataclass(frozen=True, eq=False, repr=False)
class Capacity:
    """The most load that meets a blocking target."""

    scenario: Scenario
    target: float
    erlangs: Estimate  # the load at the target, with its 95% interval
    today: float  # the scenario's own load, in Erlang
    _points: tuple[Point, ...]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Capacity: {self.answer}>"

    @property
    def headroom(self) -> float | None:
        """How much more than today's load fits, as a fraction of it. Negative if less does."""
        return self.erlangs.mean / self.today - 1 if self.today else None

    @property
    def years(self) -> float | None:
        """How long the headroom lasts, where all traffic grows at one rate."""
        traffic, headroom = self.scenario.traffic, self.headroom or 0
        if headroom <= 0 or traffic.growth <= 0 or traffic.site_growth:
            return None
        return math.log1p(headroom) / math.log1p(traffic.growth)

    @property
    def bandwidth_blocking(self) -> float:
        """The fraction of the Gb/s that is rejected at that load. The target counts requests."""
        nearest = min(self._points, key=lambda point: abs(point.erlangs - self.erlangs.mean))
        in_gbps, requests = nearest.bandwidth_blocking.mean, nearest.blocking.mean
        return min(self.target * (in_gbps / requests if requests else 1), 1)

    @property
    def answer(self) -> str:
        """The result in one sentence."""
        load, target = erlangs_text(self.erlangs.mean), percent(self.target)
        text = f"The network carries {load} Erlang at {target} blocking"
        if self.scenario.traffic.is_mixed:
            text += f" ({percent(self.bandwidth_blocking)} in Gb/s)"
        if (headroom := self.headroom) is None:
            return f"{text}."
        today = f"today's {erlangs_text(self.today)}"
        if (self.erlangs.low or 0) <= self.today <= (self.erlangs.high or 0):
            return f"{text}, about the same as {today}."
        if headroom >= _MANY_TIMES - 1:
            return f"{text}, {headroom + 1:,.0f} times {today}."
        share = f"{abs(headroom):,.{int(abs(headroom) < 0.1)}%}"
        return f"{text}, {share} {'more' if headroom > 0 else 'less'} than {today}."

    @property
    def points(self) -> "pd.DataFrame":
        """Every load that was tried, the lowest first."""
        rows = [
            {"erlangs": p.erlangs, "requests": p.requests, **spread("blocking", p.blocking)}
            | spread("bandwidth_blocking", p.bandwidth_blocking)
            for p in self._points
        ]
        in_gbps = spread_columns("bandwidth_blocking") if self.scenario.traffic.is_mixed else ()
        return frame(rows, "erlangs", *spread_columns("blocking"), *in_gbps, "requests")

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON of `wdmsim capacity`."""
        return {
            "scenario": self.scenario.name,
            "answer": self.answer,
            "target": self.target,
            "erlangs": asdict(self.erlangs),
            "bandwidth_blocking": self.bandwidth_blocking,
            "today": self.today,
            "headroom": self.headroom,
            "years": self.years,
            "points": list(map(asdict, self._points)),
            "notes": list(self.notes),
            "warnings": [*self.scenario.warnings, *service_caveats(self.scenario)],
        }


def erlangs_text(erlangs: float) -> str:
    """Return three significant digits, or all before the point."""
    return f"{erlangs:,.0f}" if erlangs >= 100 else f"{erlangs:.3g}"


def find_capacity(scenario: Scenario, blocking: float, means: Means) -> Capacity:
    target = checked_target(blocking)
    still, notes = held_still(scenario)
    if still.traffic.trace is not None:
        traffic = drawn_like(still.traffic, len(still.network.sites))
        still = with_run(replace(still, traffic=traffic), warmup=None)
        notes.append("The trace gave the pairs and the mean holding time of random requests.")
    if still.traffic.services:
        notes.append("The load comes on top of the standing services.")
    with running(means, ("capacity", target), [still]) as runner:
        guess = _first_guess(still, target, runner)
        meter = _Meter(still, target, guess, runner)
        rough = _rough_points(meter, guess)
        full = _full_points(meter, _crossing(rough, target, _mean))
        today = still.traffic.erlangs
        rough += [meter.measure(load, _ROUGH) for load in (0.88 * full[0].erlangs, today) if load]
    mean, low, high = (_crossing(full, target, curve) for curve in (_mean, _high, _low))
    erlangs = Estimate(mean, min(low, mean), max(high, mean))
    apart = [p for p in rough if not full[0].erlangs / 1.03 < p.erlangs < full[-1].erlangs * 1.03]
    return Capacity(scenario, target, erlangs, today, tuple(_by_load(full + apart)), tuple(notes))


class _Meter:
    """Measures blocking at any load, always on the same random numbers."""

    def __init__(self, scenario: Scenario, target: float, guess: float, runner: Runner) -> None:
        self.target, self._scenario, self._runner = target, scenario, runner
        affordable = _SECONDS / seconds_a_request(self._loaded(guess, 1))
        stated = (scenario.run.requests or 0) * scenario.run.replications
        wanted = min(affordable, _MOST_REJECTIONS / target)
        self._requests = max(wanted, _FEWEST_REJECTIONS / target, stated)

    def measure(self, erlangs: float, effort: float = 1.0) -> Point:
        self._check(erlangs)
        count = _REPLICATIONS if effort == 1 else 1
        requests = math.ceil(max(self._requests * effort / count, HOLDING_TIMES_A_RUN * erlangs))
        loaded = self._loaded(erlangs, requests)
        (outcomes,) = self._runner.run([[Task(loaded, n) for n in range(count)]], 0.35 * effort)
        runs = [outcome.seen for outcome in outcomes]
        blocking, in_gbps = blocking_over(runs, loaded), bandwidth_blocking_over(runs, loaded)
        return Point(erlangs, blocking, requests * count, in_gbps)

    def _loaded(self, erlangs: float, requests: int) -> Scenario:
        """Return the scenario at this load. A faint one runs faster, to fit the calendar."""
        scenario = with_run(self._scenario, requests=requests, duration=None)
        traffic, period = scenario.traffic, scenario.engine_period
        days = (requests + (scenario.run.warmup or 1_000)) / erlangs * traffic.holding_days
        speed = max(10 * days / MAX_DAYS, 1)
        return replace(
            scenario,
            traffic=replace(traffic, erlangs=erlangs, holding_days=traffic.holding_days / speed),
            engine=scenario.engine.model_copy(update={"every": period / speed}),
        )

    def _check(self, erlangs: float) -> None:
        if erlangs < _LEAST_LOAD * self.target:
            raise _out_of_reach(self.target, "too many requests are")
        if erlangs > MAX_ERLANGS:
            raise InputError(
                f"Blocking stays under {percent(self.target)} at about the most load that can be "
                f"simulated, {MAX_ERLANGS:,} Erlang. Choose a lower target."
            )


def _out_of_reach(target: float, which: str) -> InputError:
    return InputError(
        f"No load keeps blocking under {percent(target)}: {which} rejected even on an idle "
        "network. Their sites have no route within reach that has a free channel, or no diverse "
        "pair for protection, or the policy declines them. Add links or fibers, or take those "
        "pairs out of traffic.matrix."
    )


def _first_guess(scenario: Scenario, target: float, runner: Runner) -> float:
    policy = Policy(k=scenario.policy.k, metric=scenario.policy.metric)
    adaptive = scenario.policy.routing in ROAMING_RULES
    guess = suitable_load(scenario if adaptive else replace(scenario, policy=policy), runner.tell)
    if guess.hopeless >= target:
        raise _out_of_reach(target, f"about {percent(guess.hopeless)} of requests are")
    return max(guess.erlangs, target)


def _rough_points(meter: _Meter, start: float) -> list[Point]:
    """Bracket the target by short runs in ever larger steps, and then bisect."""
    points, step = [meter.measure(start, _ROUGH)], _FIRST_STEP
    while (pair := _bracket(points, meter.target, _mean)) is None:
        too_much = points[0].blocking.mean > meter.target
        erlangs = points[0].erlangs / step if too_much else points[-1].erlangs * step
        points, step = _by_load([*points, meter.measure(erlangs, _ROUGH)]), min(step**1.5, 3)
    while pair and pair[1].erlangs > pair[0].erlangs * _ROUGH_BRACKET:
        middle = meter.measure(math.sqrt(pair[0].erlangs * pair[1].erlangs), _ROUGH)
        points = _by_load([*points, middle])
        pair = _bracket(points, meter.target, _mean)
    return points


def _full_points(meter: _Meter, centre: float) -> list[Point]:
    """Make long runs: one clearly under the target, one clearly over, and one at the crossing."""
    target, step = meter.target, _FULL_STEP
    points = [meter.measure(centre / step), meter.measure(centre * step)]
    while _high(points[0]) > target or _low(points[-1]) <= target:
        step = min(step**2, 2)
        lower = _high(points[0]) > target
        erlangs = points[0].erlangs / step if lower else points[-1].erlangs * step
        points = _by_load([*points, meter.measure(erlangs)])
    return _by_load([*points, meter.measure(_crossing(points, target, _mean))])


Curve = Callable[[Point], float]


def _mean(point: Point) -> float:
    return point.blocking.mean


def _low(point: Point) -> float:
    return point.blocking.low or 0.0


def _high(point: Point) -> float:
    return point.blocking.high or 1.0


def _by_load(points: list[Point]) -> list[Point]:
    return sorted(points, key=lambda point: point.erlangs)


def _bracket(points: list[Point], target: float, curve: Curve) -> tuple[Point, Point] | None:
    """Return the first two neighbours between which the curve rises past the target."""
    return next(((a, b) for a, b in pairwise(points) if curve(a) <= target < curve(b)), None)


def _crossing(points: list[Point], target: float, curve: Curve) -> float:
    """Return the load at which the curve meets the target, interpolated on log axes."""
    pair = _bracket(points, target, curve)
    assert pair is not None
    under, over = max(curve(pair[0]), target / 100), curve(pair[1])
    share = math.log(target / under) / math.log(over / under)
    return pair[0].erlangs * (pair[1].erlangs / pair[0].erlangs) ** share
