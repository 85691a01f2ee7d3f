"""Balanced colouring in whole wavelengths: Auletta et al. (2002); Caragiannis et al. (2003).

Precondition: a binary tree, simplex lightpaths, one fiber.
Guarantee: at most ⌈C⌉ + ⌈5L′/3⌉, where C ≤ 7L/5 (1.367L if locally symmetric) is the balanced
fractional value and L′ the load set aside. The papers show L′ = o(L) at a depth of o(∛L).
Cost: O(sites · L), plus one small LP a site.

The papers recolour at each site until all counts equal their means. This substitute needs no
recolouring: going down the tree, each colour draws its own pattern, so each is distributed exactly
as the fractional colouring is, and only the mismatch in numbers is set aside.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.clock import Stopwatch
from wdmsim.engine.colouring import END, Pattern, Turn
from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.fractional.balanced.balanced_fractional import (
    BALANCED_FRACTIONAL,
    lightest_patterns,
)
from wdmsim.engine.fractional.balanced.sites import PaddedTree, Weights, cost_ratio
from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.demand import rounded_up
from wdmsim.engine.fractional.rounding.steps import as_load_grows, finished
from wdmsim.engine.fractional.turns import Star
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.solution import Solution
from wdmsim.engine.trees.five_thirds import TREE_FIVE_THIRDS

_NEVER_ZERO = 1e-12  # so that an idle colour can always stay idle, rounding errors or not


def colour_balanced(problem: Problem, effort: Effort, budget: WorkLimit) -> Solution:
    """`budget` limits the draws, and `effort` the finisher."""
    watch, tree = Stopwatch(), PaddedTree.of(problem)
    patterns = lightest_patterns(tree, budget)
    palette = rounded_up(sum(patterns.sites[tree.stars[0].site].values()))
    descent = _Descent(tree, palette, np.random.default_rng(effort.seed))
    for star in tree.stars:
        budget.check()
        descent.colour(star, patterns.sites[star.site])
    fitted = first_fit(problem, problem.routes, descent.wavelengths).wavelengths
    wavelengths = np.where(fitted < palette, fitted, NONE)
    finish, rest = TREE_FIVE_THIRDS.run, watch.rest_of(effort)
    solution = finished(problem, wavelengths, palette, finish, rest, "The balanced colouring")
    ratio = f"{cost_ratio(patterns.balance):.3f} to the load, on a shallow tree,"
    return replace(solution, notes=(as_load_grows(ratio),))


class _Descent:
    """The route that each colour holds on the arcs reached so far, padding included."""

    def __init__(self, tree: PaddedTree, palette: int, rng: np.random.Generator) -> None:
        self._tree, self._palette, self._rng = tree, palette, rng
        self._holders: dict[int, dict[int, int]] = defaultdict(dict)  # [arc][colour]
        self.wavelengths = np.full(len(tree.problem), NONE, dtype=np.int32)

    def colour(self, star: Star, weights: Weights) -> None:
        turn_of = {route: turn for turn, routes in star.turns.items() for route in routes}
        inherited: list[list[Turn]] = [[] for _ in range(self._palette)]
        for arc in (2 * star.up_link, 2 * star.up_link + 1) if star.up_link != NONE else ():
            for colour, route in self._holders.pop(arc, {}).items():
                inherited[colour].append(turn := turn_of[route])
                self._hold(sum(turn) - arc, colour, route)
        offered = self._draw_patterns(star, weights, inherited)
        for turn in filter(star.is_top, star.turns):
            self._match(turn, star.turns[turn], offered[turn])

    def _draw_patterns(
        self, star: Star, weights: Weights, inherited: list[list[Turn]]
    ) -> dict[Turn, list[int]]:
        """Draw for each colour a pattern that extends its turns. Returns each turn's colours."""
        idle = max(0.0, self._palette - sum(weights.values())) + _NEVER_ZERO
        options: dict[frozenset[Turn], Weights] = defaultdict(dict)
        for pattern, weight in (weights | {(): weights.get((), 0.0) + idle}).items():
            options[frozenset(turn for turn in pattern if not star.is_top(turn))][pattern] = weight
        alike = defaultdict(list)
        for colour, turns in enumerate(inherited):
            alike[frozenset(turns)].append(colour)
        offered = defaultdict(list)
        for given, colours in alike.items():
            patterns: list[Pattern] = list(options[given])
            chances = np.array(list(options[given].values()))
            drawn = self._rng.choice(len(patterns), len(colours), p=chances / chances.sum())
            for colour, index in zip(colours, drawn.tolist(), strict=True):
                for turn in patterns[index]:
                    offered[turn].append(colour)
        return offered

    def _match(self, turn: Turn, routes: list[int], colours: list[int]) -> None:
        """Surplus lightpaths are set aside. A surplus colour holds a route only to steer draws."""
        real, copies = self._tree.lightpaths, self._tree.copies
        waiting = [(route, copy) for route in routes for copy in range(copies[route])]
        surplus = self._rng.integers(len(waiting), size=max(0, len(colours) - len(waiting)))
        picks = [*self._rng.permutation(len(waiting)).tolist(), *surplus.tolist()]
        for rank, colour in enumerate(self._rng.permutation(colours).tolist()):
            route, copy = waiting[picks[rank]]
            if rank < len(waiting) and route < len(real):
                self.wavelengths[real[route][copy]] = colour
            for arc in turn:
                self._hold(arc, colour, route)

    def _hold(self, arc: int, colour: int, route: int) -> None:
        if arc != END:
            self._holders[arc][colour] = route


BALANCED_COLOUR = Algorithm(
    name="balanced-colour",
    objectives=(Objective.MIN_WAVELENGTHS,),
    summary="Works down a binary tree, mixing the two directions of every link evenly at random.",
    condition=BALANCED_FRACTIONAL.condition,
    guarantee="The value of balanced-fractional rounded up, plus 5/3 of the load that is left. On "
    "shallow trees, as the load grows, that tends to at most 7L/5; 1.367L if the routes are "
    "locally symmetric",
    source="Auletta, Caragiannis, Kaklamanis and Persiano (2002); Caragiannis, Kaklamanis, "
    "Persiano and Sidiropoulos (2003)",
    run=lambda problem, effort: colour_balanced(problem, effort, WorkLimit(effort)),
    why_not=BALANCED_FRACTIONAL.why_not,
    remarks="Substitute step: the papers change a few wavelengths at each site, to keep the mix "
    "exactly even. Here each wavelength draws its own way through each site, and lightpaths that "
    "miss out go to first-fit, and then to tree-five-thirds. That few miss out is measured, not "
    "proven.",
)
