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
from wdmsim.engine.shapes.answers import Guarantee, folded, weakest
from wdmsim.engine.shapes.ring import Ring, rings_of
from wdmsim.engine.solution import Solution


def ring_tucker(problem: Problem) -> Solution:
    colours = np.zeros(len(problem), dtype=np.int64)
    rings = rings_of(problem)
    for ring in rings:
        walk = walk_round(ring)
        laps = _laps(walk, ring.size) if ring.covered else walk.starts // ring.size
        colours[walk.lightpaths] = laps
    return folded(problem, colours, weakest(map(_guarantee, rings)))


def _laps(walk: Walk, size: int) -> np.ndarray:
    """Open a colour whenever a path would reach round to the first one of the current colour."""
    colours, colour, opened_at = [], 0, 0
    for start, end in zip(walk.starts.tolist(), walk.ends.tolist(), strict=True):
        if end > opened_at + size:
            colour, opened_at = colour + 1, start
        colours.append(colour)
    return np.array(colours)


def _guarantee(ring: Ring) -> Guarantee:
    load = ring.load
    if not ring.covered:
        return Guarantee(load, f"A link is idle, so it takes only L = {load:,}.")
    cover = int(ring.cover_number)
    given = f"With L = {load:,} and l = {cover},"
    if cover > 2 and (limit := -(-load * (cover - 1) // (cover - 2)) + 1) < 2 * load:
        return Guarantee(limit, f"{given} ⌈L(l−1)/(l−2)⌉ + 1 = {limit:,}.")
    return Guarantee(2 * load, f"{given} 2L = {2 * load:,} applies.")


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
    remarks="Caragiannis and Kaklamanis quote the bound that uses l. It has no meaning where two "
    "lightpaths cover the ring, and there 2L holds. A ring with an idle link is a chain, and gets "
    "the fewest wavelengths.",
    quick=True,
)
