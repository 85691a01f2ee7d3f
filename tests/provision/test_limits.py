"""`via`, `avoid` and `max_latency_ms` bind every route, in every command."""

import random
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import wdmsim
from tests.studies.failures.cases import RING
from tests.studies.forecast.cases import on, scenario, service
from wdmsim.engine.problem import Objective
from wdmsim.engine.verify import BrokenSolutionError
from wdmsim.model.legs import legs_of
from wdmsim.planning.demand import with_services
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.packing import verify_assignment
from wdmsim.provision.standing import standing
from wdmsim.sim.simulation import Simulation

SITES = "ABCDEFG"
LINKS = ["AB", "BC", "CD", "DE", "EF", "FG", "GA", "AC", "BD", "CF", "DG", "BF", "EA"]
SEEDS = range(4)  # the last has regenerators


def keeps(row, sites, km):
    return (
        [site for site in sites if site in row.get("via", ())] == row.get("via", [])
        and not set(sites) & set(row.get("avoid", ()))
        and 0.0049 * sum(km[frozenset(hop)] for hop in pairwise(sites))
        <= row.get("max_latency_ms", np.inf) + 1e-9
        and len(set(sites)) == len(sites)
    )


class Case:
    """A crowded mesh, on which each service has limits that some route keeps."""

    def __init__(self, seed, **tables):
        rng = random.Random(seed)
        self.km = {frozenset(ends): rng.choice([100, 200, 400]) for ends in LINKS}
        self.graph, self.rows, self.checked = nx.Graph(map(tuple, LINKS)), [], 0
        while len(self.rows) < 9:
            a, z, one, other, last = rng.sample(SITES, 5)
            limits = [{"via": [one]}, {"via": [one, other]}, {"avoid": [last]}, {}]
            row = service(a + z, rng.randint(1, 2), **rng.choice(limits))
            row |= {"protection": rng.choice(["none", "restored", "1+1"])}
            row |= rng.choice([{}, {"max_latency_ms": rng.choice([2, 3, 5])}])
            row |= {"client_gbps": 40} if seed % 3 == 2 else {}
            if len(self.routes(row)) > (row["protection"] == "1+1") * 3:
                self.rows.append(row)
        links = [(ends, {"km": self.km[frozenset(ends)], "dark_pairs": 3}) for ends in LINKS]
        links[0][1]["ducts"] = links[7][1]["ducts"] = ["x"]
        policy = {"metric": ["km", "hops"][seed % 2], "site_disjoint": seed % 4 == 1, "k": 2}
        tables["policy"] = policy | tables.get("policy", {})
        if seed % 6 == 3:
            tables["network"] = {"reach_km": 500, "regenerators": "any"}
        self.scenario = wdmsim.load(scenario(links, self.rows, 3, 0.4, **tables))

    def routes(self, row):
        found = nx.all_simple_paths(self.graph, row["a"], row["z"])
        return [sites for sites in found if keeps(row, sites, self.km)]

    def check_route(self, index, sites):
        row = self.rows[index]
        assert keeps(row, sites if sites[0] == row["a"] else sites[::-1], self.km), (row, sites)
        self.checked += 1

    def check(self, assignment):
        legs, network = assignment.lightpaths.leg_by_leg(), self.scenario.network
        for circuit, arcs in zip(assignment.circuits[legs.circuits], legs.routes, strict=True):
            if circuit["service"] >= 0:
                self.check_route(circuit["service"], network.sites_along(arcs))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_placement_every_plan_and_the_forecast_keep_the_limits(seed, monkeypatch):
    monkeypatch.setattr("wdmsim.planning.buying.exact._NODES", 30)  # no optimum is checked here
    case = Case(seed)
    case.check(today := standing(case.scenario).assignment)
    assert case.checked >= 5
    for objective in Objective:
        try:
            plan = wdmsim.plan(case.scenario, objective.value, time_limit=0.02)
        except wdmsim.InputError as error:
            refusals = "too few routes keep its via", "fractional"
            assert objective is not Objective.MAX_ACCEPTED
            assert any(text in str(error) for text in refusals)
            continue
        case.check(plan.assignment)
        assert any("via, avoid or latency limit" in note for note in plan.notes)
        if objective is Objective.MAX_ACCEPTED:
            assert plan.assignment.carried.sum() >= today.carried.sum() or seed % 3 == 2
    forecast = wdmsim.forecast(case.scenario, 2)
    for plan in forecast.kept, forecast.reoptimised, forecast.planned:
        for quarter in plan.quarters:
            case.check(quarter.assignment)


@pytest.mark.parametrize("seed", SEEDS[1:3])
def test_restored_routes_keep_the_limits_with_and_without_extra_fibers(seed):
    case = Case(seed, policy={"restoration": "reroute"})
    study = wdmsim.failures(case.scenario, "link")
    assert all(row["misses"] in ([], ["not-carried"]) for row in study.to_dict()["promises"])
    for own in (study, wdmsim.failures(study.design, "link", extra_fibers=False)):
        for ends in LINKS[::2]:
            for hit in own.hits("–".join(ends)).itertuples():
                row = case.rows[hit.service]
                left = [r for r in case.routes(row) if set(ends) not in map(set, pairwise(r))]
                if hit.fate != "lost":
                    case.check_route(hit.service, hit.route.split(" – "))
                elif "client_gbps" not in row:
                    assert bool(left) == (hit.cause not in ("latency", "no-route"))
    assert case.checked >= 5


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_a_simulation_keeps_the_limits_through_cuts_moves_and_every_action(seed):
    actions = ["size", "repack", "retune", "admit", "expand"]
    case = Case(
        seed,
        traffic={"erlangs": 6, "holding": 10},
        policy={"rearrange": 2, "restoration": ["none", "reroute"][seed % 2]},
        engine={"actions": actions if seed < 2 else actions[1::3], "every": 10},
        failures={"cuts_per_1000_km_year": 20, "repair_time": 6},
        build={"lead_time": 30},
        run={"warmup": 20, "duration": 80},
    )
    simulation = Simulation(case.scenario)
    simulation.warm_up(lambda: None)
    for day in range(2, 80, 2):
        simulation.advance(day)
        case.check(simulation.assignment())
    assert simulation.faults.cuts > 3


def test_a_design_for_a_blocking_target_keeps_the_limits():
    case = Case(0, traffic={"erlangs": 5, "growth": 0}, run={"requests": 2_000})
    case.check(wdmsim.simulate(wdmsim.dimension(case.scenario, 0.1, workers=1).design).assignment)
    assert case.checked >= 5


def causes(document):
    return [left.cause.value for left in standing(wdmsim.load(document)).assignment.rejections]


def test_the_cause_is_latency_only_where_nothing_else_stands_in_the_way():
    quick = service("AB", max_latency_ms=1)
    assert causes(scenario(RING, [on("AB", 1), quick], 1)) == ["latency"]
    assert causes(scenario(RING, [on("AB", 1), on("CD", 1), quick], 1)) == ["capacity"]
    assert causes(scenario(RING, [quick | {"protection": "1+1"}])) == ["latency"]
    assert causes(scenario(RING, [service("AB", via=["C"], protection="1+1")])) == [
        "no-diverse-pair"
    ]
    assert causes(scenario(RING, [service("AB", via=["C", "D"])])) == ["no-route"]
    study = wdmsim.failures(scenario(RING, [quick | {"protection": "restored"}]))
    assert study.hits("A–B")["cause"].tolist() == ["latency"]


def test_both_legs_pass_a_via_site_and_may_share_it_though_sites_must_differ():
    bow_tie = ["AB", "BV", "AC", "CV", "VD", "DZ", "VE", "EZ", "AZ"]
    row = service("AZ", via=["V"], protection="1+1")
    study = wdmsim.failures(scenario(bow_tie, [row], policy={"site_disjoint": True}))
    assert [route.split(" – ")[2] for route in study.lightpaths["route"]] == ["V", "V"]
    assert study.failures.query("lost_transit > 0")["name"].tolist() == ["V"]


def test_fitted_fibers_go_where_the_limits_send_the_services():
    document = scenario(RING, [service("AB", 25, via=["C"])], network={"fibers": "fit"})
    assert wdmsim.load(document).network.fibers.tolist() == [1, 3, 3, 3]


@pytest.mark.parametrize("limit", [{"via": (2,)}, {"avoid": (3,)}, {"max_latency_ms": 1.4}])
def test_the_verifier_refuses_a_route_that_breaks_a_limit(limit):
    route = list("AB" if "via" in limit else "ADCB")
    stood = wdmsim.load(scenario(RING, [service("AB", route=route)]))
    limited = with_services(stood, (replace(stood.traffic.services[0], route=(), **limit),))
    with pytest.raises(BrokenSolutionError, match=r"via sites|to avoid|latency limit"):
        verify_assignment(Inventory(limited), standing(stood).assignment)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_order_and_its_fixes_keep_its_limits(seed):
    case = Case(seed)
    for index, row in enumerate(case.rows[:4]):
        limits = {key: row[key] for key in ("via", "avoid", "max_latency_ms") if key in row}
        order = case.scenario, row["a"], row["z"], 2
        fit = wdmsim.fits(*order, protected=row["protection"] == "1+1", **limits)
        for positions in (fit.placed, *(fix.positions for fix in fit.fixes)):
            for leg in legs_of(case.scenario.network, positions):
                arcs = np.concatenate([place.route for place in leg])
                case.check_route(index, case.scenario.network.sites_along(arcs))
        assert fit.positions or fit.protected
    assert case.checked >= 4


def test_an_order_is_told_what_its_limits_cost_it():
    ring = scenario(RING, [on("AB", 1)], 1)
    assert wdmsim.fits(ring, "A", "B", max_latency_ms=1.5).answer.endswith("D, C, in 1.47 ms.")
    assert wdmsim.fits(ring, "A", "B", max_latency_ms=1).answer == (
        "No: A–B has no room, and the routes that have take over 1 ms; the cheapest fix is to "
        "light a pair on A–B, at a cost of 1."
    )
    slow = wdmsim.fits(ring, "A", "B", via="C", max_latency_ms=1)
    assert (slow.cause, slow.remedy) == (
        "latency",
        "it needs a limit of 1.47 ms, or a shorter link",
    )
    assert wdmsim.rerun(wdmsim.save(slow)).to_dict() == slow.to_dict()
    assert wdmsim.fits(ring, "A", "C", avoid=["B", "D"]).why == "no route keeps its limits"
    with pytest.raises(wdmsim.InputError, match='"B" stands twice'):
        wdmsim.fits(ring, "A", "B", avoid="B")
