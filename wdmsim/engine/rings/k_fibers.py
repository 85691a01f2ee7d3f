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
from wdmsim.engine.shapes.answers import Guarantee, common_fibers, promising, weakest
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
    guarantee = weakest(_guarantee(ring, fibers) for ring in rings)
    return promising(coloured(problem, colours), guarantee)


def _guarantee(ring: Ring, fibers: int) -> Guarantee:
    given = f"With L = {ring.load:,} and k = {fibers},"
    if not ring.covered:
        limit = -(-ring.load // fibers)
        return Guarantee(limit, f"{given} and a link idle, it takes only ⌈L/k⌉ = {limit:,}.")
    windows = -(-(ring.load + 1) // fibers)
    limit = windows + -(-(windows - 1) // fibers)
    return Guarantee(limit, f"{given} G = {windows:,} and G + ⌈(G − 1)/k⌉ = {limit:,}.")


RING_K_FIBERS = Algorithm(
    name="ring-k-fibers",
    objectives=(Objective.MIN_WAVELENGTHS,),
    summary="Lays the lightpaths end to end round the ring, with one wavelength for every k laps.",
    condition="A ring with the same number k of fibers on every link",
    guarantee="At most G + ⌈(G − 1)/k⌉ wavelengths, where G = ⌈(L + 1)/k⌉, and so fewer than "
    "(k+1)L/k² + 2",
    source="Li and Simha (2001); Margara and Simon (2000)",
    run=lambda problem, effort: ring_k_fibers(problem),
    why_not=conditions.needs(conditions.ring, conditions.uniform_fibers),
    remarks="The guarantee is as Caragiannis and Kaklamanis quote it, with no steps. The steps "
    "here are wdmsim's own, and meet it.",
    quick=True,
)
