"""The blocking probability and its 95% interval."""

import math
from dataclasses import dataclass
from functools import cache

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
    """Return the requests offered and rejected, in batches that are nearly independent.

    `fine_counts[i]` counts the rejections among requests i << shift up to (i + 1) << shift.
    """
    wanted = np.clip(offered // (_HOLDING_TIMES_A_BATCH * erlangs), _FEWEST_BATCHES, _MOST_BATCHES)
    fine = ((offered - 1) >> shift) + 1
    edges = np.unique(np.linspace(0, fine, int(wanted) + 1).round().astype(np.int64))
    running = np.concatenate([[0], np.cumsum(fine_counts)])
    rejected = np.diff(running[np.minimum(edges, len(fine_counts))])
    return np.diff(np.minimum(edges << shift, offered)), rejected


@cache
def student_95(degrees: int) -> float:
    """Return the t within ± which Student's distribution has 95% of its weight.

    SciPy's takes longer to import than a small run takes. With t = √degrees × tan θ, the density
    of θ is a power of its cosine, which Newton's method climbs from 0 without overshooting.
    """
    nodes, weights = np.polynomial.legendre.leggauss(20)
    scale = 2 * math.exp(math.lgamma((degrees + 1) / 2) - math.lgamma(degrees / 2)) / math.pi**0.5
    angle = 0.0
    for _ in range(12):
        held = angle / 2 * float(weights @ np.cos(angle / 2 * (nodes + 1)) ** (degrees - 1))
        angle += (0.95 / scale - held) / math.cos(angle) ** (degrees - 1)
    return math.sqrt(degrees) * math.tan(angle)


def estimate(offered: np.ndarray, rejected: np.ndarray) -> Estimate:
    """Return Wilson's interval on the effective size of independent batches or replications."""
    total, count = int(offered.sum()), len(offered)
    failures = min(float(rejected.sum()), total)
    mean = failures / total if total else 0.0
    if count < 2 or total == 0:
        return Estimate(mean)
    if failures in (0, total):
        margin = 1 - 0.05 ** (_USUAL_BURST / total)
        return Estimate(1.0, 1 - margin, 1.0) if failures else Estimate(0.0, 0.0, margin)
    variance = float(((rejected - mean * offered) ** 2).sum()) * count / (count - 1) / total**2
    measured = variance * total / (mean * (1 - mean))
    burst = (measured * failures + _USUAL_BURST * _PRIOR_REJECTIONS) / (
        failures + _PRIOR_REJECTIONS
    )
    spread = student_95(count - 1) ** 2 * max(burst, 1.0) / total
    centre = (mean + spread / 2) / (1 + spread)
    half = math.sqrt(spread * mean * (1 - mean) + spread**2 / 4) / (1 + spread)
    return Estimate(mean, max(centre - half, 0.0), min(centre + half, 1.0))
