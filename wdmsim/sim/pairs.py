"""Draws each request's two sites from the traffic matrix, by Walker's alias method."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from wdmsim.compiled.hot import lean, pick
from wdmsim.model.scenario import Scenario
from wdmsim.sim.load import LoadCurve, daily_exponent


class PairSampler:
    """Draws pairs of sites: first a class of pairs that grow at one rate, then a pair in it."""

    def __init__(self, scenario: Scenario) -> None:
        traffic, sites = scenario.traffic, len(scenario.network.sites)
        matrix = traffic.pairs(sites, scenario.network.simplex)
        growth = traffic.growth_between(matrix.a, matrix.z, sites)
        order = np.argsort(growth, kind="stable")
        self._a, self._z, weights = matrix.a[order], matrix.z[order], matrix.weight[order]
        rates, firsts = np.unique(growth[order], return_index=True)
        self.exponents = daily_exponent(rates)
        self.shares = np.add.reduceat(weights, firsts) / weights.sum()
        self._bounds = np.append(firsts, len(order))
        self._weights = weights

    @cached_property
    def _table(self) -> tuple[np.ndarray, np.ndarray]:
        """Each pair's odds of being kept, and its alias. Only drawing waits for the compiler."""
        weights = self._weights
        keep, alias = np.empty(len(weights)), np.arange(len(weights), dtype=np.int32)
        for first, end in pairwise(self._bounds):
            keep[first:end] = weights[first:end] / weights[first:end].mean()
            _pair_off(keep[first:end], alias[first:end], first)
        return keep, alias

    def draw(
        self, numbers: np.ndarray, times: np.ndarray, curve: LoadCurve
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the pair that each uniform number stands for, at its request's time."""
        kinds = np.zeros(len(numbers), dtype=np.int32)
        if len(self.shares) > 1:
            kinds, numbers = self._classes(numbers, times, curve)
        a, z = np.empty((2, len(numbers)), dtype=np.int32)
        _look_up(*self._table, self._bounds, self._a, self._z, kinds, numbers, a, z)
        return a, z

    def _classes(
        self, numbers: np.ndarray, times: np.ndarray, curve: LoadCurve
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return each request's class, and what is left of its number once that is chosen."""
        every = range(len(self.shares))
        left = numbers * sum(curve.rate_of(kind, times) for kind in every)
        kinds, rests = np.zeros(len(numbers), dtype=np.int32), np.zeros(len(numbers))
        for kind in every:
            rate = curve.rate_of(kind, times)
            here = (left >= 0) & (left < rate)
            kinds[here], rests[here] = kind, left[here] / rate[here]
            left -= rate
        return kinds, rests


@lean
def _pair_off(keep: np.ndarray, alias: np.ndarray, first: int) -> None:
    """Top each weight below 1 up from one above 1, in one sweep."""
    heavy = 0
    for scanned in range(len(keep)):
        light = scanned
        while light <= scanned and keep[light] < 1 and alias[light] == first + light:
            while heavy < len(keep) and keep[heavy] <= 1:
                heavy += 1
            if heavy == len(keep):
                return
            alias[light] = first + heavy
            keep[heavy] -= 1 - keep[light]
            light = heavy


@lean
def _look_up(
    keep: np.ndarray,
    alias: np.ndarray,
    bounds: np.ndarray,
    pair_a: np.ndarray,
    pair_z: np.ndarray,
    kinds: np.ndarray,
    numbers: np.ndarray,
    a: np.ndarray,
    z: np.ndarray,
) -> None:
    for index in range(len(numbers)):
        first, end = bounds[kinds[index]], bounds[kinds[index] + 1]
        scaled = numbers[index] * (end - first)
        pair = min(first + int(scaled), end - 1)
        pair = pick(scaled - int(scaled) < keep[pair], pair, alias[pair])
        a[index], z[index] = pair_a[pair], pair_z[pair]
