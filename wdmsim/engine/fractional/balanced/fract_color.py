"""FRACT-COLOR, the closed form of Caragiannis, Kaklamanis, Persiano and Sidiropoulos (2003).

Precondition: a binary tree, locally symmetric simplex lightpaths, one fiber.
Guarantee: at most (4D² − 4D + 4)L/(3D) < 1.367L, where D = (2 + √2)/4.
Cost: constant for each site, once the turns are counted.

At each site, lightpaths that end are joined to ones that start until only one link, p, has loose
ends. The paper's Scenario I is that p leads to the parent. It omits Scenario II, but the weights
come out balanced on all three links, so the same formulas serve whichever link p is.
"""

import math
from collections import defaultdict
from itertools import product

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.colouring import END, Pattern, Turn
from wdmsim.engine.fractional.balanced.sites import (
    SYMMETRIC_BALANCE,
    PaddedTree,
    Weights,
    arrivals,
    link_weights,
    locally_symmetric,
    weights_across,
)
from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.conditions import listable, one_fiber
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.solution import Solution

_MISSING = -4  # an arc that stands in for the third link of a site with two

# The paper's types: 1 p→l, 2 l→p, 3 p→r, 4 r→p, 5 l→r, 6 r→l, 7 p→stop, 8 start→p.
Types = tuple[int, ...]
Makeup = list[tuple[float, Pattern]]  # how many lightpaths of a type are made of which real turns


def fract_color(problem: Problem, effort: Effort) -> Solution:
    budget = WorkLimit(effort)
    tree = PaddedTree.of(problem)
    return tree.solution(tree.patterns(_site_weights, SYMMETRIC_BALANCE, budget))


def _site_weights(counts: dict[Turn, int], load: int, balance: float) -> Weights:
    arcs = arrivals(counts)
    if len(arcs) == 1:
        return weights_across(arcs[0], counts, load, balance)
    makeup = _joined(counts, arcs, load)
    sizes = {kind: sum(count for count, _ in parts) for kind, parts in makeup.items()}
    weights: Weights = defaultdict(float)
    for kinds, weight in _closed_form(sizes, load, balance).items():
        for parts in product(*([part for part in makeup[kind] if part[0]] for kind in kinds)):
            share = math.prod(count for count, _ in parts) / math.prod(sizes[k] for k in kinds)
            turns = (turn for _, real in parts for turn in real if max(turn) > END)
            weights[tuple(sorted(turns))] += weight * share
    return weights


def _joined(counts: dict[Turn, int], arcs: list[int], load: int) -> dict[int, Makeup]:
    """Normalise a site. Links are named by the arcs that enter it; halves may be joined too."""
    ends = {arc: counts.get((arc, END), 0) for arc in arcs}
    if len(ends) == 2:
        ends[_MISSING] = load
    left, right, p = sorted(ends, key=lambda arc: ends[arc])
    across = max(0, ends[left] + ends[right] - ends[p]) / 2
    to_left, to_right = ends[left] - across, ends[right] - across
    loose = ends[p] - to_left - to_right

    def passing(a: int, z: int, joined: float) -> Makeup:
        return [(counts.get((a, z ^ 1), 0), ((a, z ^ 1),)), (joined, ((a, END), (END, z ^ 1)))]

    return {
        1: passing(p, left, to_left),
        2: passing(left, p, to_left),
        3: passing(p, right, to_right),
        4: passing(right, p, to_right),
        5: passing(left, right, across),
        6: passing(right, left, across),
        7: [(loose, ((p, END),))],
        8: [(loose, ((END, p ^ 1),))],
    }


def _closed_form(sizes: dict[int, float], load: int, d: float) -> dict[Types, float]:
    """Start from the balanced weights on p, and add types 5 and 6. `d` is the balance."""
    m = sizes[1] / load
    if m >= (1 - d) / d:
        alpha, beta, gamma = 1.0, (1 - m) * (d * m - 1 + d) / (d * m * m), (1 - d) / (d * m)
    else:
        alpha, beta, gamma = d * m / (1 - d), 0.0, 1.0
    inward, outward = ({kind: sizes[kind] for kind in way} for way in ((1, 3, 7), (2, 4, 8)))
    weights = link_weights(inward, outward, load, d)
    for new, fraction, hosts in (
        (5, alpha, [(1,), (4,)]),
        (6, alpha, [(2,), (3,)]),
        (5, beta, [(1, 4)]),
        (6, beta, [(3, 2)]),
        (5, gamma, [(1, 8), (7, 4)]),
        (6, gamma, [(7, 2), (3, 8)]),
    ):
        for host in hosts:
            weights[(*host, new)] = fraction * weights[host]
            weights[host] *= 1 - fraction
    alone = max(0.0, 1 - d - d * m) * sizes[5]
    guests: dict[Types, float] = {(5,): alone, (6,): alone, (5, 6): d * sizes[5] ** 2 / load}
    free: dict[Types, float] = {host: weights.pop(host) for host in ((7,), (8,), (7, 8))}
    return weights | _seated(guests, free)


def _seated(guests: dict[Types, float], hosts: dict[Types, float]) -> dict[Types, float]:
    """Place the guests on the hosts in proportion, and open new sets for any excess."""
    room = max(sum(guests.values()), sum(hosts.values()))
    guests, hosts = (side | {(): room - sum(side.values())} for side in (guests, hosts))
    return {host + guest: hosts[host] * guests[guest] / room for host in hosts for guest in guests}


FRACT_COLOR = Algorithm(
    name="fract-color",
    objectives=(Objective.FRACTIONAL,),
    summary="Mixes the two directions of every link evenly, by a formula for each site.",
    condition="A binary tree with locally symmetric simplex lightpaths and one fiber",
    guarantee="At most 1.367L",
    source="Caragiannis, Kaklamanis, Persiano and Sidiropoulos (2003)",
    run=fract_color,
    why_not=conditions.needs(
        conditions.binary_tree, conditions.simplex, one_fiber, listable, locally_symmetric
    ),
    remarks="The paper works out a site where lightpaths end on the link towards the root, and "
    "omits one where they end on another link. The same formulas serve there, with the links "
    "renamed. Large colourings come as each site's pattern weights.",
)
