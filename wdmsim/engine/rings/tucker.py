"""Fewest wavelengths on a ring, after Tucker (1975).

Precondition: a ring with the same number k of fibers on every link; duplex or simplex.
Guarantee: with one fiber, at most 2L colours, and at most ⌈L(l − 1)/(l − 2)⌉ + 1 if it takes
l ≥ 3 paths to cover the ring; exactly L if a link is idle. With k fibers, a k-th of that.
Cost: O(paths · log links + links²).
"""

import numpy as np

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.rings.walk import Walk, walk_round
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import folded
from wdmsim.engine.shapes.ring import Ring, rings_of
from wdmsim.engine.solution import Solution


def ring_tucker(problem: Problem) -> Solution:
    colours = np.zeros(len(problem), dtype=np.int64)
    rings = rings_of(problem)
    for ring in rings:
        walk = walk_round(ring)
        laps = _laps(walk, ring.size) if ring.covered else walk.starts // ring.size
        colours[walk.lightpaths] = laps
    return folded(problem, colours, max(map(_limit, rings), default=0))


def _laps(walk: Walk, size: int) -> np.ndarray:
    """Open a colour whenever a path would reach round to the first one of the current colour."""
    colours, colour, opened_at = [], 0, 0
    for start, end in zip(walk.starts.tolist(), walk.ends.tolist(), strict=True):
        if end > opened_at + size:
            colour, opened_at = colour + 1, start
        colours.append(colour)
    return np.array(colours)


def _limit(ring: Ring) -> int:
    if not ring.covered:
        return ring.load
    cover = int(ring.cover_number)
    if cover <= 2:
        return 2 * ring.load
    return min(2 * ring.load, -(-ring.load * (cover - 1) // (cover - 2)) + 1)


RING_TUCKER = Algorithm(
    name="ring-tucker",
    objectives=(Objective.MIN_WAVELENGTHS,),
    summary="Lays the lightpaths end to end round the ring, with a new wavelength for each lap.",
    condition="A ring with the same number k of fibers on every link",
    guarantee="At most ⌈2L/k⌉ wavelengths; 2L falls to ⌈L(l−1)/(l−2)⌉ + 1 if it takes l ≥ 3 "
    "lightpaths to cover the ring",
    source="Tucker (1975)",
    run=lambda problem, effort: ring_tucker(problem),
    why_not=conditions.needs(conditions.ring, conditions.uniform_fibers),
    remarks="The bound by the cover number l, as Caragiannis and Kaklamanis quote it, is undefined "
    "for l ≤ 2; 2L holds there. A ring with an idle link is a chain, and is coloured exactly.",
    quick=True,
)
