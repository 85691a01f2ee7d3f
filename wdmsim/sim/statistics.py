"""The blocking probability and its 95% interval."""

import math
from dataclasses import dataclass

import numpy as np

# Rejections come in bursts, which makes a run worth fewer independent requests than it has.
# Until enough have been seen to measure that, the variance is taken to be this many times more.
_USUAL_BURST = 3.0
_PRIOR_REJECTIONS = 5

_FEWEST_BATCHES, _MOST_BATCHES = 4, 32
_HOLDING_TIMES_A_BATCH = 5


@dataclass(frozen=True)
class Estimate:
    """A fraction with its 95% interval. The ends are None where the run supports none."""

    mean: float
    low: float | None = None
    high: float | None = None


def batches(
    fine_counts: np.ndarray, shift: int, offered: int, erlangs: float
) -> tuple[np.ndarray, np.ndarray]:
    """Requests offered and rejected in batches long enough to be nearly independent.

    `fine_counts[i]` counts the rejections among requests i << shift up to (i + 1) << shift.
    """
    wanted = np.clip(offered // (_HOLDING_TIMES_A_BATCH * erlangs), _FEWEST_BATCHES, _MOST_BATCHES)
    fine = ((offered - 1) >> shift) + 1
    edges = np.unique(np.linspace(0, fine, int(wanted) + 1).round().astype(np.int64))
    running = np.concatenate([[0], np.cumsum(fine_counts)])
    rejected = np.diff(running[np.minimum(edges, len(fine_counts))])
    return np.diff(np.minimum(edges << shift, offered)), rejected


def estimate(offered: np.ndarray, rejected: np.ndarray) -> Estimate:
    """From independent batches or replications: Wilson's interval on the effective sample size."""
    total, failures, count = int(offered.sum()), int(rejected.sum()), len(offered)
    mean = failures / total if total else 0.0
    if count < 2 or total == 0:
        return Estimate(mean)
    if failures in (0, total):
        margin = 1 - 0.05 ** (_USUAL_BURST / total)
        return Estimate(1.0, 1 - margin, 1.0) if failures else Estimate(0.0, 0.0, margin)
    from scipy.special import stdtrit

    variance = float(((rejected - mean * offered) ** 2).sum()) * count / (count - 1) / total**2
    measured = variance * total / (mean * (1 - mean))
    burst = (measured * failures + _USUAL_BURST * _PRIOR_REJECTIONS) / (
        failures + _PRIOR_REJECTIONS
    )
    spread = float(stdtrit(count - 1, 0.975)) ** 2 * max(burst, 1.0) / total
    centre = (mean + spread / 2) / (1 + spread)
    half = math.sqrt(spread * mean * (1 - mean) + spread**2 / 4) / (1 + spread)
    return Estimate(mean, max(centre - half, 0.0), min(centre + half, 1.0))
