"""Plans with signal quality and regenerators, against trying every route, mode and site."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from tests.engine.brute_force import INTEGRAL, bears, optimum, simple_routes
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.problem import Objective
from wdmsim.engine.solve import solve
from wdmsim.errors import InputError
from wdmsim.model.assignment import Assignment
from wdmsim.model.lightpaths import Lightpaths
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.listing import numbered
from wdmsim.provision.packing import verify_assignment
from wdmsim.provision.posing import pose
from wdmsim.provision.standing import standing

SITES = "ABCDE"
BANDS = [
    {"name": "C", "first_thz": 191.325, "slots": 3},
    {"name": "L", "first_thz": 187, "slots": 2},
]
MODES = [
    {"name": "near", "gbps": 100, "ghz": 12.5, "gbd": 12.5, "osnr_db": 15.5},
    {"name": "far", "gbps": 100, "ghz": 25, "gbd": 12.5, "osnr_db": 13, "reach_km": 260},
]


def random_scenario(seed, services, protected=0.0):
    rng = np.random.default_rng(seed)
    ends = [*pairwise(SITES + "A"), *[("B", "D")] * int(rng.integers(2))]
    links = [
        {"a": a, "z": z, "km": 80 + 2**index, "dispersion_ps_per_nm_km": 17}
        | {"gsnr_db": {"C": float(rng.choice([16, 18, 21])), "L": float(rng.choice([16, 18]))}}
        for index, (a, z) in enumerate(ends)
    ]
    sites = [{"name": name, "regenerators": int(rng.choice([0, 1, 4]))} for name in SITES]
    wanted = [
        dict(zip("az", rng.choice(list(SITES), 2, replace=False).tolist(), strict=True))
        | {"profit": int(rng.integers(1, 4))}
        | {"protection": "1+1" if rng.random() < protected else "none"}
        for _ in range(services)
    ]
    network = {"sites": sites, "links": links, "bands": BANDS}
    return wdmsim.load(
        {"network": network, "equipment": {"modes": MODES}, "traffic": {"services": wanted}}
    )


def ways(network, route):
    """Yield the regenerators and the mode of every way to light a route."""
    allowed = [
        h for h in range(1, len(route)) if network.sites[network.tails[route[h]]].regenerators
    ]
    for index, mode in enumerate(network.modes):
        for hops in (own for n in range(len(route)) for own in combinations(allowed, n)):
            parts = [route[start:end] for start, end in pairwise([0, *hops, len(route)])]
            if all(any(bears(network, mode, part, band) for band in (0, 1)) for part in parts):
                yield len(hops), index


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_a_leg_takes_the_shortest_route_that_works_and_there_the_fewest_regenerators(seed):
    inventory = Inventory(scenario := random_scenario(seed, 1))
    posing = pose(inventory, inventory.circuits(), Objective.MAX_ACCEPTED)
    network, (service,) = scenario.network, scenario.traffic.services
    options = [
        (sum(network.km[arc // 2] for arc in route), *way, route)
        for route in simple_routes(network, service.a, service.z)
        for way in ways(network, route)
    ]
    assert posing.possible().tolist() == [bool(options)]
    if options and all(regenerators for _, regenerators, *_ in options):
        _, regenerators, mode, route = min(options)
        assert posing.chained.modes.tolist() == [mode] * (regenerators + 1)
        assert posing.chained.leg_by_leg().routes.as_tuples() == [route]
    else:
        assert not posing.chained


@pytest.mark.parametrize("objective", INTEGRAL)
@settings(max_examples=4)
@given(seed=st.integers(0, 10**6))
def test_plans_pass_the_verifier_and_are_the_best_for_their_regenerators(objective, seed):
    inventory = Inventory(random_scenario(seed + INTEGRAL.index(objective), 3, protected=0.25))
    circuits = inventory.circuits()
    circuits = circuits[pose(inventory, circuits, objective).possible()]
    posing, network = pose(inventory, circuits, objective), inventory.scenario.network
    if optimum(posing.problem) is None:  # only the last band grows, and it may be too noisy
        with pytest.raises(InputError, match="too noisy"):
            solve(posing.problem, "exact", Effort(work=10**6))
        return
    solution = solve(posing.problem, "exact", Effort(work=10**6))
    assert solution.value == pytest.approx(optimum(posing.problem))
    if objective is not Objective.MIN_WAVELENGTHS:
        lightpaths = numbered(network, posing.lightpaths(solution))
        fibers = network.fibers + 9 * objective.counts_fibers
        verify_assignment(inventory, Assignment(circuits, lightpaths, fibers))
        again = pose(inventory, circuits, objective, present=lightpaths)
        assert not lightpaths.differ_from(again.lightpaths(again.start(lightpaths))).any()


@settings(max_examples=6)
@given(st.integers(0, 10**6))
def test_a_plan_carries_no_less_than_stands_and_a_forecast_keeps_every_rule(seed):
    scenario = random_scenario(seed, 9, protected=0.2)
    today, plan = (
        standing(scenario).assignment,
        wdmsim.plan(scenario, "max-accepted", "search", time_limit=0.02),
    )
    verify_assignment(inventory := Inventory(scenario), plan.assignment)
    assert plan.value >= inventory.profits[today.circuits["service"]] @ today.carried
    growing = replace(scenario, traffic=replace(scenario.traffic, growth=1.0))
    periods = wdmsim.forecast(growing, years=1).to_dict()["reoptimised"]["periods"]
    assert periods[-1]["waves"] >= periods[0]["waves"] >= today.carried.sum()


def line(services, regenerators=2, modes=None, **network):
    """A, B and C, 100 km apart. Each link leaves 27.1 dB in the C band, and 24.1 in the L band."""
    sites = [{"name": "A"}, {"name": "B", "regenerators": regenerators}, {"name": "C"}]
    links = [
        {"a": a, "z": z, "km": 100, "gsnr_db": {"C": 27.8, "L": 24.5}} for a, z in ("AB", "BC")
    ]
    return wdmsim.load(
        {
            "network": {"sites": sites, "links": links, "bands": BANDS, **network},
            "equipment": {
                "modes": modes or [{"name": "hop", "gbps": 100, "ghz": 12.5, "reach_km": 150}]
            },
            "traffic": {"services": services},
        }
    )


ACROSS = {"a": "A", "z": "C"}
NOISY = [{**MODES[0], "osnr_db": 21}, {**MODES[1], "osnr_db": 17}]


def test_a_lightpath_is_wider_in_the_noisier_band():
    plan = wdmsim.plan(line([{**ACROSS, "count": 4}], 0, NOISY), "min-fibers")
    rows = sorted((row["wavelength"], row["mode"]) for row in plan.to_dict()["lightpaths"])
    assert rows == [(1, "near"), (2, "near"), (3, "near"), (4, "far")]
    assert (plan.value, plan.optimal) == (2, True)


def test_a_plan_says_what_its_bound_leaves_out():
    plan = wdmsim.plan(line([{**ACROSS, "count": 2}]), "min-fibers")
    assert [row["segment"] for row in plan.to_dict()["lightpaths"]] == [0, 1, 0, 1]
    assert "proven minimal for this choice of regenerators" in plan.answer
    assert "fixed beforehand for 2 circuits" in plan.notes[-1]


def test_segments_of_one_slot_have_a_fractional_colouring():
    scenario = line([{**ACROSS, "count": 2}, {"a": "A", "z": "B"}], bands=BANDS[:1])
    assert wdmsim.plan(scenario, "fractional").value == 3


def test_stated_regenerators_keep_their_sites_pins_and_modes():
    stop = {"site": "B", "wavelength": 4, "mode": "far"}
    stated = {**ACROSS, "route": list("ABC"), "wavelength": 2, "pinned": True}
    plan = wdmsim.plan(line([{**stated, "regenerators": [stop]}], 1, NOISY), "min-fibers")
    rows = [(row["wavelength"], row["mode"]) for row in plan.to_dict()["lightpaths"]]
    assert rows == [(2, "near"), (4, "far")]


def test_a_present_lightpath_keeps_a_mode_that_is_not_the_narrowest():
    inventory = Inventory(line([ACROSS], 0, NOISY))
    present = replace(Lightpaths.listed([(0, 0, (0, 2), 0)]), modes=np.array([1]))
    posing = pose(inventory, inventory.circuits(), Objective.MIN_FIBERS, present=present)
    assert posing.lightpaths(solve(posing.problem)).widths.tolist() == [2]


def test_the_search_carries_a_chain_only_where_it_is_worth_all_that_it_displaces():
    short = [{"a": a, "z": z, "count": 5, "profit": 2} for a, z in ("AB", "BC")]
    long = [{**ACROSS, "count": 2, "profit": 5}, {**ACROSS, "count": 3, "profit": 3}]
    inventory = Inventory(line(long + short, "any"))
    problem = pose(inventory, inventory.circuits(), Objective.MAX_ACCEPTED).problem
    assert solve(problem, "search", Effort(work=3_000)).value == 2 * 5 + 6 * 2


def test_what_a_plan_leaves_out_has_its_cause():
    short = wdmsim.plan(line([{**ACROSS, "count": 3}]), "max-accepted")
    noisy = wdmsim.plan(line([ACROSS], 0, [{**MODES[0], "osnr_db": 24}]), "max-accepted")
    left = [(r.count, r.cause) for plan in (short, noisy) for r in plan.rejections]
    assert left == [(1, "no-regenerator"), (1, "quality")]


REFUSALS = {
    "regenerators to spare": line([{**ACROSS, "count": 3}]),
    "noise and dispersion on any route": line([ACROSS], 0, [{**MODES[0], "osnr_db": 24}]),
    'in band "L", which its pin is in: at best it lacks 1.7 dB': line(
        [{**ACROSS, "route": list("ABC"), "wavelength": 4, "pinned": True}], 0, NOISY[:1]
    ),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_what_cannot_be_lit_is_refused_with_its_cause(message):
    with pytest.raises(InputError, match=message):
        wdmsim.plan(REFUSALS[message], "min-fibers")
