import math
from collections import Counter
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.instances import problem_of
from tests.engine.shapes.cases import BOTH_MODELS, SEEDS, random_problem, wavelength_floor
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.families import family_named
from wdmsim.engine.shapes.forest import tree_paths
from wdmsim.engine.solve import solve
from wdmsim.engine.trees import five_thirds, five_thirds_step
from wdmsim.engine.trees.five_thirds_step import Invariants, by_solver
from wdmsim.engine.trees.top_down import TreeStep

FIBERS = st.sampled_from([1, 1, 2, 3])


@given(SEEDS, BOTH_MODELS)
def test_chain_exact_meets_the_floor_with_any_fiber_counts(seed, directed):
    problem = random_problem("chain", "min-wavelengths", seed, directed=directed, fibers=(1, 2, 5))
    solution = solve(problem, "chain-exact")
    assert solution.value == solution.guarantee_limit == wavelength_floor(problem)


@given(SEEDS, BOTH_MODELS)
def test_bin_colour_is_within_four_times_the_floor_with_any_fiber_counts(seed, directed):
    problem = random_problem(
        "tree", "min-wavelengths", seed, directed=directed, fibers=(2, 3, 7), load=30
    )
    solution = solve(problem, "bin-colour")
    assert solution.value <= solution.guarantee_limit == 4 * wavelength_floor(problem) - 3


@settings(max_examples=150)
@given(SEEDS, FIBERS, st.sampled_from(["tree", "star", "spider"]))
def test_three_halves_keeps_to_its_palette(seed, fibers, shape):
    problem = random_problem(shape, "min-wavelengths", seed, fibers=(fibers,), load=6)
    solution = solve(problem, "tree-three-halves")
    limit = math.ceil(3 * problem.loads.max() // 2 / fibers)
    assert solution.value <= solution.guarantee_limit == limit


@pytest.mark.parametrize("seed", range(20))
def test_three_halves_keeps_to_its_palette_when_every_site_is_coloured_afresh(seed, monkeypatch):
    monkeypatch.setattr(TreeStep, "first_fit", lambda step: [10**6])
    solution = solve(
        family_named("tree").problem(3 + seed % 4, seed, sites=30), "tree-three-halves"
    )
    assert solution.value <= solution.guarantee_limit


def test_three_halves_recolours_a_star_on_which_first_fit_takes_two_l_less_one():
    # Link 1 fills the low colours, and links 3 to 7 push link 2 onto the high ones.
    paths = [[0, 1]] * 5
    paths += [path for site in range(3, 8) for path in [[0, site]] * 5 + [[site, 0, 2]]]
    problem = problem_of("min-wavelengths", [(0, s) for s in range(1, 8)], [*paths, [1, 0, 2]])
    assert solve(problem, "first-fit").value == 11
    assert solve(problem, "tree-three-halves").value <= 9


@pytest.mark.parametrize("copies", [1, 2, 7])
def test_three_halves_is_tight_on_the_star_triangle(copies):
    solution = solve(family_named("star-triangle").problem(copies), "tree-three-halves")
    assert solution.value == solution.guarantee_limit == 3 * copies


@settings(max_examples=100)
@given(SEEDS, FIBERS)
def test_five_thirds_keeps_to_its_palette(seed, fibers):
    problem = random_problem(
        "tree", "min-wavelengths", seed, directed=True, fibers=(fibers,), sites=40
    )
    solution = solve(problem, "tree-five-thirds")
    limit = math.ceil(math.ceil(5 * problem.loads.max() / 3) / fibers)
    assert solution.value <= solution.guarantee_limit == limit


@pytest.mark.parametrize("seed", range(4))
def test_five_thirds_keeps_to_its_palette_by_the_solver_alone(seed, monkeypatch):
    monkeypatch.setattr(five_thirds, "complete", by_solver)
    solution = solve(family_named("binary-tree").problem(6, seed), "tree-five-thirds")
    assert solution.value <= solution.guarantee_limit == 10


def full_step(seed, load, children):
    """A site with every arc full, below a link that carries as many colours as it may."""
    rng, palette = Random(seed), range(math.ceil(5 * load / 3))
    present = rng.sample(palette, math.ceil(4 * load / 3))
    from_parent, to_parent = rng.sample(present[:load], load), rng.sample(present[-load:], load)
    taken, uses = dict.fromkeys(range(2 * children), 0), []
    # Link i is entered by arc 2i and left by arc 2i + 1. The last link leads to the parent.
    for _ in range(load):
        for start, end in enumerate(rng.sample(range(children + 1), children + 1)):
            if start == end != children:
                uses += [(2 * start,), (2 * end + 1,)]
            elif start == children != end:
                taken[2 * end + 1] |= 1 << from_parent.pop()
            elif end == children != start:
                taken[2 * start] |= 1 << to_parent.pop()
            elif start != end:
                uses.append((2 * start, 2 * end + 1))
    return TreeStep(list(range(len(uses))), uses, taken)


@pytest.mark.parametrize("method", [by_solver, five_thirds_step.complete])
@given(SEEDS, st.integers(1, 7), st.integers(2, 4))
def test_a_step_keeps_both_invariants_from_any_parent_colouring(method, seed, load, children):
    step = full_step(seed, load, children)
    palette, per_link = math.ceil(5 * load / 3), math.ceil(4 * load / 3)
    colours = method(step, Invariants(palette, per_link, set(range(children))), Effort())
    held = Counter(
        (arc, colour) for uses, colour in zip(step.uses, colours, strict=True) for arc in uses
    )
    held.update((arc, c) for arc, taken in step.taken.items() for c in range(20) if taken >> c & 1)
    assert set(held.values()) == {1}
    assert max(colours) < palette
    for link in range(children):
        assert len({colour for arc, colour in held if arc // 2 == link}) <= per_link


def test_five_thirds_never_claims_a_limit_that_a_stopped_run_passed(monkeypatch):
    monkeypatch.setattr(five_thirds, "complete", lambda *_: None)
    problems = (family_named("binary-tree").problem(3, seed, sites=80) for seed in range(20))
    tripled = (problem.take(np.repeat(np.arange(len(problem)), 3)) for problem in problems)
    solutions = [solve(problem, "tree-five-thirds") for problem in tripled]
    assert {solution.guarantee_limit for solution in solutions} <= {15, None}
    for solution in solutions:
        assert (solution.value > 15) == (solution.guarantee_limit is None) == bool(solution.notes)


@pytest.mark.parametrize("seed", range(5))
def test_five_thirds_keeps_to_four_thirds_on_each_link_with_work_below_it(seed, monkeypatch):
    def wasteful(step):
        """Stand in for first-fit, with colours that the opposite arcs lack where there are any."""
        taken, colours = dict(step.taken), []
        for uses in step.uses:
            free = [c for c in range(10) if not any(taken[arc] >> c & 1 for arc in uses)]
            unshared = [c for c in free if not any(taken[arc ^ 1] >> c & 1 for arc in uses)]
            colours.append(max(unshared or free or [99]))
            taken |= {arc: taken[arc] | 1 << colours[-1] for arc in uses}
        return colours

    monkeypatch.setattr(TreeStep, "first_fit", wasteful)
    problem = family_named("binary-tree").problem(6, seed, sites=20)
    on_hops = solve(problem, "tree-five-thirds").wavelengths[problem.routes.owners]
    paths = tree_paths(problem.network, problem.routes)
    for arc in paths.forest.up_arc[paths.top[paths.forest.depth[paths.top] > 0]]:
        assert len(set(on_hops[problem.routes.arcs >> 1 == arc >> 1])) <= 8
