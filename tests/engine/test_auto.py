"""How the general algorithms spend their effort: budgets, progress, starts and stages."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from threading import Event, get_ident

import numpy as np
import pytest

from tests.engine.brute_force import INTEGRAL
from tests.engine.instances import KNOWN, known_problem, problem_of
from tests.engine.meshes import freed, mesh_problem
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.auto import SMALL
from wdmsim.engine.clock import Stopwatch
from wdmsim.engine.constructions import construct
from wdmsim.engine.exact.whole import model_terms
from wdmsim.engine.families import family_named
from wdmsim.engine.problem import Objective
from wdmsim.engine.record import Budget, Incumbent
from wdmsim.engine.solve import solve
from wdmsim.errors import InputError


@pytest.fixture(scope="module")
def hard():
    """Far from its bound, so that only the effort ends a run."""
    return mesh_problem("min-fibers", "germany50", 1_000, free=True)


@pytest.mark.parametrize("objective", INTEGRAL)
@pytest.mark.parametrize("algorithm", ["auto", "search", "exact", "first-fit"])
def test_no_lightpaths_give_zero(objective, algorithm):
    empty = problem_of(objective, [(0, 1)], [[0, 1]]).take(np.arange(0))
    solution = solve(empty, algorithm)
    assert (solution.value, solution.optimal) == (0, True)


def test_an_algorithm_refuses_an_objective_that_it_does_not_solve():
    with pytest.raises(InputError, match=r"search does not apply: It solves .* not fractional"):
        solve(problem_of("fractional", [(0, 1)], [[0, 1]]), "search")


def test_first_fit_takes_the_lowest_free_channel_in_the_order_given():
    chain = [(0, 1), (1, 2), (2, 3), (3, 4)]
    problem = problem_of("min-wavelengths", chain, [[0, 1], [3, 4], [2, 3, 4], [0, 1, 2, 3]])
    assert solve(problem, "first-fit").wavelengths.tolist() == [0, 0, 1, 2]
    assert solve(problem, "auto").value == 2


@pytest.mark.parametrize("objective", INTEGRAL)
@pytest.mark.parametrize("free", [False, True])
def test_a_run_on_a_work_budget_repeats_exactly_and_beats_first_fit(objective, free):
    problem = mesh_problem(objective, "germany50", 400, free=free, wavelengths=4)
    first, again = (solve(problem, "auto", Effort(work=20_000, seed=7)) for _ in range(2))
    assert np.array_equal(first.wavelengths, again.wavelengths)
    assert np.array_equal(first.routes.arcs, again.routes.arcs)
    gain = solve(problem, "first-fit", Effort(work=0)).value - first.value
    gain *= -1 if objective is Objective.MAX_ACCEPTED else 1
    assert gain > 0 or (gain == 0 and first.optimal)


def test_a_run_on_a_work_budget_loads_no_solver_library():
    script = (
        "import sys; from tests.engine.meshes import mesh_problem\n"
        "from wdmsim.engine.algorithm import Effort; from wdmsim.engine.solve import solve\n"
        "solve(mesh_problem('max-accepted', 'nobel-us', 900), 'auto', Effort(work=5000))\n"
        "print(sorted({'ortools', 'pandas', 'networkx'} & sys.modules.keys()))"
    )
    root = Path(__file__).parents[2]
    assert subprocess.check_output([sys.executable, "-c", script], cwd=root).strip() == b"[]"


@pytest.mark.parametrize("algorithm", ["auto", "search", "exact"])
def test_the_time_limit_is_kept_to_within_a_second(hard, algorithm):
    import ortools.sat.python.cp_model  # noqa: F401  (on a busy computer, this alone takes a second)

    watch = Stopwatch()
    solve(hard, algorithm, Effort(seconds=1))
    assert 1 <= watch.seconds <= 2


def test_progress_closes_in_on_the_callers_thread_and_ends_at_the_answer(hard):
    news, threads = [], set()

    def report(progress):
        news.append(progress)
        threads.add(get_ident())

    solution = solve(hard, "auto", Effort(seconds=1, report=report))
    values, bounds = [step.value for step in news], [step.bound for step in news]
    assert values == sorted(values, reverse=True) and values[0] > values[-1] == solution.value
    assert bounds == sorted(bounds) and bounds[-1] == solution.bound.value
    assert threads == {get_ident()}


@pytest.mark.parametrize("algorithm", ["auto", "search", "exact"])
def test_cancelling_returns_the_best_so_far(hard, algorithm):
    cancel, news = Event(), []

    def report(progress):
        news.append(progress)
        if len(news) == 2:
            cancel.set()

    solution = solve(hard, algorithm, Effort(seconds=3_600, cancel=cancel, report=report))
    assert solution.value <= news[1].value < news[0].value


def test_ctrl_c_stops_every_thread(hard):
    record = Incumbent(hard, Effort(seconds=3_600))
    budget = Budget.of(record)

    def interrupt(**_):
        raise KeyboardInterrupt

    def spin():
        while not budget.spent:
            pass

    record.report = interrupt
    with pytest.raises(KeyboardInterrupt):
        budget.run_on_threads(spin, spin)
    assert budget.spent


def test_a_start_is_never_made_worse(hard):
    good = solve(hard, "search", Effort(work=50_000))
    assert solve(hard, "search", Effort(work=1)).value > good.value
    assert solve(hard, "search", Effort(work=1, start=good)).value <= good.value


def test_a_start_that_breaks_every_rule_is_repaired():
    problem = mesh_problem("min-fibers", "nobel-us", 300, wavelengths=8)
    plan = solve(problem, "auto")
    for wavelength in (0, 99):
        start = replace(plan, wavelengths=np.full_like(plan.wavelengths, wavelength))
        assert solve(problem, "auto", Effort(work=20_000, start=start)).value == plan.value


def test_auto_is_offered_the_papers_constructions():
    instance = next(k for k in KNOWN if k["name"] == "chain-min-fibers")
    record = Incumbent(freed(known_problem(instance)), Effort())
    construct(Budget.of(record))
    assert record.value == instance["optimum"]


def test_auto_proves_an_optimum_above_the_load_that_is_too_large_for_cp_sat():
    ring = [(site, (site + 1) % 5) for site in range(5)]
    paths = [[site, (site + 1) % 5, (site + 2) % 5] for site in range(5)] * 1_000
    problem = problem_of("min-wavelengths", ring, paths)
    solution = solve(problem, "auto", Effort(seconds=10))
    assert model_terms(problem, solution) > SMALL
    assert (problem.loads.max(), solution.value, solution.optimal) == (2_000, 2_500, True)


def test_auto_inherits_a_papers_guarantee_on_a_work_budget_too():
    problem = family_named("chain").problem(64, sites=60, wavelengths=16)
    assert not solve(problem, "search", Effort(work=100)).optimal
    assert solve(problem, "auto", Effort(work=100)).optimal
