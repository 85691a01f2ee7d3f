from dataclasses import replace
from threading import Timer

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, linprog, milp

from tests.engine.brute_force import simple_routes
from tests.engine.instances import problem_of
from tests.engine.meshes import freed, mesh_problem
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.bounds.cuts import cut_bound, find_cuts
from wdmsim.engine.bounds.loads import load_bound
from wdmsim.engine.bounds.relaxations import prove_by_flow
from wdmsim.engine.bounds.rounding import attainable
from wdmsim.engine.bounds.whole_fibers import WholeFibers
from wdmsim.engine.record import Budget, Incumbent
from wdmsim.engine.solve import solve

SQUARE = [(0, 1), (1, 2), (2, 3), (3, 0)]


def flow_bound(problem):
    record = Incumbent(problem, Effort(seconds=60))
    prove_by_flow(Budget.of(record))
    return record.bound


def test_the_load_bound_names_the_fullest_link():
    problem = problem_of("min-wavelengths", SQUARE, [[0, 1, 2]] * 4 + [[1, 2]], fibers=2)
    bound = load_bound(problem)
    assert (bound.value, bound.reason) == (3, "5 lightpaths must cross 1–2, which has 2 fibers.")


def test_reserved_channels_raise_the_highest_channel():
    problem = problem_of("min-wavelengths", SQUARE, [[0, 1]] * 4, wavelengths=8)
    problem = replace(problem, network=replace(problem.network, reserved=(0, 2, 7)))
    assert load_bound(problem).value == 6  # channels 2, 4, 5 and 6
    assert flow_bound(freed(problem)).value == 4  # channels 2 and 4, both ways round


def test_a_cut_says_how_many_lightpaths_must_cross_which_links():
    problem = freed(problem_of("min-wavelengths", SQUARE, [[0, 1]] * 3 + [[3, 2]] * 4))
    bound = cut_bound(problem, find_cuts(problem))
    assert bound.value == 4
    assert bound.reason == "7 lightpaths must cross these 2 links (0–1 and 2–3), on 2 fibers."


def test_a_bound_on_shortest_routes_is_not_claimed_for_free_ones():
    problem = problem_of("min-wavelengths", SQUARE, [[0, 1]] * 6)
    on_free_routes = solve(freed(problem), "first-fit")
    assert (on_free_routes.value, on_free_routes.bound.value) == (6, 3)
    assert solve(problem, "first-fit").bound.value == 6


def test_parallel_links_each_add_their_channels():
    problem = freed(problem_of("min-wavelengths", [(0, 1), (0, 1), (1, 0)], [[0, 1]] * 7))
    assert flow_bound(problem).value == 3


def test_sites_that_talk_must_be_joined():
    ring = [(site, (site + 1) % 12) for site in range(12)]
    problem = freed(problem_of("min-fibers", ring, [list(link) for link in ring], wavelengths=40))
    bound = flow_bound(problem)
    assert bound.value == 11
    assert "11 fibers just to join the sites" in bound.reason


@pytest.mark.parametrize("lightpaths", ["duplex", "simplex"])
@pytest.mark.parametrize("objective", ["min-wavelengths", "max-accepted"])
def test_the_flow_bound_equals_the_lp_over_every_route(objective, lightpaths):
    keys = {"wavelengths": 6, "lightpaths": lightpaths}
    problem = mesh_problem(objective, "mesh:12:17", 150, free=True, **keys)
    network, ends = problem.network, zip(problem.a, problem.z, strict=True)
    columns = [(i, r) for i, (a, z) in enumerate(ends) for r in simple_routes(network, a, z)]
    loads, shares = np.zeros((len(problem.fibers), len(columns))), np.zeros((150, len(columns)))
    for column, (lightpath, route) in enumerate(columns):
        loads[network.resources_of(np.array(route)), column] = shares[lightpath, column] = 1
    if objective == "max-accepted":
        limits = [6] * len(loads) + [1] * 150
        expected = np.floor(
            1e-6 - linprog(-np.ones(len(columns)), np.r_[loads, shares], limits).fun
        )
    else:
        rows, sums = np.c_[loads, -problem.fibers], np.c_[shares, np.zeros(150)]
        cost = [0] * len(columns) + [1]
        expected = np.ceil(linprog(cost, rows, 0 * problem.fibers, sums, np.ones(150)).fun - 1e-6)
    assert flow_bound(problem).value == expected


@pytest.mark.parametrize(
    ("costs", "bound", "rounded"),
    [
        ([10, 15], 21, 25),
        ([10, 15], 20 + 1e-9, 20),
        ([0.5, 1.25], 1.1, 1.25),
        ([1, 2**0.5], 1.1, 1.1),
    ],
)
def test_a_bound_is_rounded_up_to_a_cost_that_a_plan_can_have(costs, bound, rounded):
    problem = problem_of("min-fibers", [(0, 1), (1, 2)], [[0, 1]], costs=costs)
    assert attainable(problem, bound) == rounded


def test_whole_fibers_prove_a_plan_that_the_lp_cannot():
    problem = mesh_problem("min-fibers", "mesh:10:16", 120, free=True, wavelengths=16)
    solution = solve(problem, "auto", Effort(seconds=20))
    assert solution.optimal and "change channel at every site" in solution.bound.reason
    assert flow_bound(problem).value < solution.value


@pytest.mark.parametrize("lightpaths", ["duplex", "simplex"])
def test_rows_tighten_the_lp_but_keep_the_optimum_over_every_route(lightpaths):
    problem = mesh_problem(
        "min-fibers", "mesh:8:11", 40, free=True, wavelengths=9, lightpaths=lightpaths
    )
    network, resources = problem.network, len(problem.fibers)
    problem = replace(problem, costs=network.per_resource(np.arange(11) % 4 + 2.0))
    ends = enumerate(zip(problem.a, problem.z, strict=True))
    columns = [(i, route) for i, (a, z) in ends for route in simple_routes(network, a, z)]
    rows = np.zeros((resources + 40, resources + len(columns)))
    rows[:resources, :resources] = -9 * np.eye(resources)
    for column, (lightpath, route) in enumerate(columns, resources):
        rows[[*network.resources_of(np.array(route)), resources + lightpath], column] = 1
    limits = LinearConstraint(rows, [-np.inf] * resources + [1] * 40, [0] * resources + [1] * 40)
    costs = np.pad(problem.costs, (0, len(columns)))
    loose, whole = (
        milp(costs, constraints=limits, integrality=k * (costs > 0)).fun for k in (0, 1)
    )
    budget = Budget.of(record := Incumbent(problem, Effort(seconds=60)))
    (program := WholeFibers(record)).tighten(budget)
    assert loose + 1 < record.bound.value
    while program.branch_on_rows(budget):
        pass
    design = program.rounded(budget, 1.0)
    assert record.bound.value <= round(whole) <= problem.costs @ design.fibers
    assert design.routes.hops.all()
    assert (problem.loads_on(design.routes) - 9 * design.fibers).clip(0).sum() <= 2
    assert problem.costs @ program.branch(budget).fibers == record.bound.value == round(whole)


def test_cancelling_interrupts_the_search_for_whole_fibers():
    problem = mesh_problem("min-fibers", "mesh:22:44", 500, free=True)
    budget = Budget.of(Incumbent(problem, Effort(seconds=60)))
    program = WholeFibers(budget.record)
    Timer(0.3, budget.record.effort.cancel.set).start()
    program.branch(budget)
    assert budget.spent and budget.seconds > 30
