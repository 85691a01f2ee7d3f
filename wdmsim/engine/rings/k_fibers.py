"""Fewest wavelengths on a ring of k fibers, after Li and Simha (2001), Margara and Simon (2000).

Precondition: a ring with the same number k of fibers on every link; duplex or simplex.
Guarantee: with G = ⌈(L + 1)/k⌉, at most G + ⌈(G − 1)/k⌉ < (k + 1)L/k² + 2 colours; exactly
⌈L/k⌉ if a link is idle.
Cost: O(paths · log links + links²).
"""

import numpy as np

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.rings.walk import walk_round
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import common_fibers
from wdmsim.engine.shapes.ring import Ring, rings_of
from wdmsim.engine.solution import Solution, coloured


def ring_k_fibers(problem: Problem) -> Solution:
    fibers = common_fibers(problem)
    colours = np.zeros(len(problem), dtype=np.int64)
    rings = rings_of(problem)
    for ring in rings:
        walk = walk_round(ring)
        # A window of k laps passes each link k times, so the paths inside it fit on one colour.
        windows = walk.starts // (fibers * ring.size)
        straddles = (walk.ends - 1) // (fibers * ring.size) > windows
        windows[straddles] = windows[-1] + 1 + np.arange(straddles.sum()) // fibers
        colours[walk.lightpaths] = np.unique(windows, return_inverse=True)[1]
    return coloured(problem, colours, max((_limit(ring, fibers) for ring in rings), default=0))


def _limit(ring: Ring, fibers: int) -> int:
    if not ring.covered:
        return -(-ring.load // fibers)
    windows = -(-(ring.load + 1) // fibers)
    return windows + -(-(windows - 1) // fibers)


RING_K_FIBERS = Algorithm(
    name="ring-k-fibers",
    objectives=(Objective.MIN_WAVELENGTHS,),
    summary="Lays the lightpaths end to end round the ring, with one wavelength for every k laps.",
    condition="A ring with the same number k of fibers on every link",
    guarantee="Fewer than (k+1)L/k² + 2 wavelengths",
    source="Li and Simha (2001); Margara and Simon (2000)",
    run=lambda problem, effort: ring_k_fibers(problem),
    why_not=conditions.needs(conditions.ring, conditions.uniform_fibers),
    remarks="Caragiannis and Kaklamanis cite only the bound. The steps here reach it by cutting "
    "Tucker's walk into windows of k laps.",
    quick=True,
)
