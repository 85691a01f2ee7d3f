"""The difference in blocking between two scenarios that ran on the same random numbers."""

import math
from collections.abc import Sequence

import numpy as np

from wdmsim.sim.statistics import Estimate, student_95
from wdmsim.studies.running.task import TaskOutcome


def paired_difference(
    base: Sequence[TaskOutcome],
    other: Sequence[TaskOutcome],
    by_batches: bool,
    in_gbps: bool = False,
) -> Estimate:
    """Return other minus base, with Student's 95% interval over paired batches or runs."""
    parts = [
        _batches(*pair) if by_batches else _whole(*pair) for pair in zip(base, other, strict=True)
    ]
    # Each is [scenario, part].
    offered, rejected, gbps = np.concatenate(parts, axis=2).transpose(1, 0, 2)
    if in_gbps:  # in requests of the mean rate
        asked = np.array([[sum(o.seen.gbps[0] for o in side)] for side in (base, other)])
        rejected = gbps * offered.sum(axis=1, keepdims=True) / np.where(asked > 0, asked, 1)
    totals = np.maximum(offered.sum(axis=1, keepdims=True), 1)
    means = rejected.sum(axis=1, keepdims=True) / totals
    mean, count = float(means[1, 0] - means[0, 0]), offered.shape[1]
    if count < 2:
        return Estimate(mean)
    errors = (rejected - means * offered) / totals
    variance = float(((errors[1] - errors[0]) ** 2).sum()) * count / (count - 1)
    half = student_95(count - 1) * math.sqrt(variance)
    return Estimate(mean, mean - half, mean + half)


def _whole(*pair: TaskOutcome) -> np.ndarray:
    return np.array([[[o.seen.offered], [o.seen.rejected], [o.seen.gbps[1]]] for o in pair])


def _batches(*pair: TaskOutcome) -> np.ndarray:
    """Return both runs cut at the same places, into as many batches as the shorter allows."""
    counts = [len(outcome.seen.batches[0]) if outcome.seen.batches else 1 for outcome in pair]
    return np.array([_cut(outcome, max(min(counts), 1)) for outcome in pair])


def _cut(outcome: TaskOutcome, count: int) -> np.ndarray:
    """Return the requests offered, those rejected and their Gb/s, in `count` batches."""
    offered, fine = outcome.seen.offered, outcome.rejections
    shift = (max(offered - 1, 0) // len(fine)).bit_length()
    edges = np.linspace(0, -(-offered >> shift), count + 1).round().astype(np.int64) << shift
    running = np.vstack([[0, 0], np.cumsum(fine, axis=0)])
    rejected = running[np.minimum(edges >> outcome.shift, len(fine))]
    return np.diff([np.minimum(edges, offered), *rejected.T])
