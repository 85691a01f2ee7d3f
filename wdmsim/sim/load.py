"""The offered load over time, and the arrival times that make it so.

Gaps are drawn at unit rate and then stretched. So two scenarios with one seed see the same
random numbers, whatever their loads.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wdmsim.model.fields import DAYS_A_YEAR
from wdmsim.model.limits import MAX_DAYS
from wdmsim.model.traffic import HoldingDistribution

_PARETO_SHAPE = 2.5
_MOST_EXPONENT = 300.0

# Days since the load last changed, at which a growing load is tabulated: 0.1% apart.
_KNOTS = 100 * np.expm1(np.arange(0, math.log1p(MAX_DAYS / 100), 0.001))


@dataclass(frozen=True)
class Holding:
    """A distribution of holding times with a mean of 1."""

    draw: Callable[[np.random.Generator, int], np.ndarray]
    settling: int  # the holding times that an empty network takes to reach its steady load


HOLDINGS: dict[HoldingDistribution, Holding] = {
    "exponential": Holding(lambda rng, count: rng.standard_exponential(count), 10),
    "fixed": Holding(lambda rng, count: np.ones(count), 10),
    "lognormal": Holding(lambda rng, count: rng.lognormal(-0.5, 1.0, count), 40),
    "pareto": Holding(
        lambda rng, count: (1 + rng.pareto(_PARETO_SHAPE, count)) * (1 - 1 / _PARETO_SHAPE), 40
    ),
}


def daily_exponent(yearly_growth: np.ndarray) -> np.ndarray:
    """Return the γ for which a load grows as exp(γ × days)."""
    return np.log1p(yearly_growth) / DAYS_A_YEAR


def arrivals_per_erlang(exponent: float, mean_days: float, kind: HoldingDistribution) -> float:
    """Return the arrivals a day that keep one Erlang growing as exp(γt): γ
    (1 − E[exp(−γH)]).
    """
    if exponent == 0 or kind == "exponential":
        return max(1 / mean_days + exponent, 0.0)
    sample = HOLDINGS[kind].draw(np.random.default_rng(0), 50_000)
    holdings = mean_days * sample / sample.mean()
    if exponent < 0:  # for a heavy tail the expectation is infinite: take its first-order term
        return max(1 / mean_days + exponent * float((holdings**2).mean()) / 2 / mean_days**2, 0.0)
    return exponent / -float(np.expm1(-exponent * holdings).mean())


class LoadCurve:
    """Turns expected arrivals into time, for classes of traffic that each grow at their own rate.

    `rates` are the classes' arrivals a day at time 0, and `exponents` their daily γ.
    """

    def __init__(self, rates: np.ndarray, exponents: np.ndarray) -> None:
        self._rates, self._exponents = rates, exponents
        self._anchor(0.0, 0.0, 1.0)

    def scale(self, time: float, factor: float) -> None:
        """From `time` on, arrive at `factor` times the curve's own rate."""
        self._anchor(time, self.arrivals_by(time), factor)

    def _anchor(self, time: float, arrivals: float, factor: float) -> None:
        self._time, self._arrivals, self.factor = time, arrivals, factor
        self._flat_rate = factor * float(self._rates.sum())
        self._table = None
        if self._exponents.any() and self._flat_rate > 0:
            middles = time + (_KNOTS[1:] + _KNOTS[:-1]) / 2
            rates = sum(self.rate_of(kind, middles) for kind in range(len(self._rates)))
            self._table = np.concatenate([[0.0], np.cumsum(factor * rates * np.diff(_KNOTS))])

    def rate_of(self, kind: int, times: np.ndarray) -> np.ndarray:
        """Return one class's own arrivals a day at these times."""
        exponents = self._exponents[kind] * np.minimum(times, MAX_DAYS)
        return self._rates[kind] * np.exp(np.clip(exponents, -_MOST_EXPONENT, _MOST_EXPONENT))

    def arrivals_by(self, time: float) -> float:
        """Return the expected number of arrivals from time 0 to a time since the last change."""
        if self._table is None:
            return self._arrivals + self._flat_rate * (time - self._time)
        return self._arrivals + float(np.interp(time - self._time, _KNOTS, self._table))

    def times_of(self, arrivals: np.ndarray) -> np.ndarray:
        """Return when the expected count reaches each of these values, or infinity."""
        if self._flat_rate == 0:
            return np.full(len(arrivals), np.inf)
        times = arrivals - self._arrivals
        if self._table is None:
            times *= 1 / self._flat_rate
        else:
            times = np.interp(times, self._table, _KNOTS, right=np.inf)
        times += self._time
        return times
