import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.shapes.cases import (
    SEEDS,
    fiber_floor,
    fibers_taken,
    optimum,
    random_problem,
    wavelength_floor,
)
from wdmsim.engine.solve import solve

SPIDERS = st.sampled_from(["spider", "spider", "star", "chain"])


@given(SEEDS, SPIDERS)
def test_directed_spider_meets_the_floor_on_every_arc_at_once(seed, shape):
    problem = random_problem(shape, "min-fibers", seed, directed=True)
    solution = solve(problem, "directed-spider")
    assert (fibers_taken(problem, solution) == fiber_floor(problem)).all()
    assert solution.value == solution.guarantee_limit


@given(SEEDS, SPIDERS)
def test_directed_spider_takes_the_fewest_wavelengths_with_any_fiber_counts(seed, shape):
    problem = random_problem(shape, "min-wavelengths", seed, directed=True, fibers=(1, 2, 3))
    solution = solve(problem, "directed-spider")
    assert solution.value == solution.guarantee_limit == wavelength_floor(problem)


@given(SEEDS, SPIDERS)
def test_directed_spider_earns_the_most_profit(seed, shape):
    problem = random_problem(
        shape,
        "max-accepted",
        seed,
        directed=True,
        fibers=(0, 1, 1, 1, 2, 2),
        wavelengths=(1, 2),
        profits=True,
        sites=8,
        load=6,
    )
    solution = solve(problem, "directed-spider")
    assert solution.value == pytest.approx(optimum(problem))
    assert solution.optimal


@given(SEEDS, SPIDERS)
def test_even_spider_takes_the_fewest_wavelengths(seed, shape):
    problem = random_problem(shape, "min-wavelengths", seed, fibers=(2, 2, 4, 6), load=25)
    solution = solve(problem, "even-spider")
    assert solution.value == solution.guarantee_limit == wavelength_floor(problem)


@settings(max_examples=80)
@given(SEEDS, SPIDERS)
def test_even_spider_max_accepts_the_most(seed, shape):
    problem = random_problem(
        shape, "max-accepted", seed, fibers=(2, 2, 4), wavelengths=(1, 2), sites=9, load=9
    )
    solution = solve(problem, "even-spider-max")
    assert solution.value == solution.guarantee_limit == optimum(problem)
    assert solution.optimal
