"""The plan that carries today's services for the least cost of all that must be bought."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wdmsim.engine.algorithm import Progress
from wdmsim.engine.problem import NONE
from wdmsim.engine.solution import Bound, Solution
from wdmsim.model.assignment import Assignment
from wdmsim.model.lightpaths import ANY
from wdmsim.model.routes import Routes
from wdmsim.model.scenario import Scenario
from wdmsim.planning.buying.allowance import WorkAllowance
from wdmsim.planning.buying.leftovers import explained
from wdmsim.planning.buying.market import LineMarket
from wdmsim.planning.buying.solve import Purchases, buy
from wdmsim.planning.buying.workload import Workload
from wdmsim.planning.goals import CostObjective
from wdmsim.planning.result import Plan
from wdmsim.provision.bill import bill, equipment_for, line_bill, total
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.listing import numbered
from wdmsim.provision.packing import verify_assignment
from wdmsim.provision.services import place_services
from wdmsim.provision.standing import ANYWHERE
from wdmsim.state.kept_routes import kept_routes
from wdmsim.state.network_state import NetworkState


def least_cost_plan(
    scenario: Scenario,
    routes: str,
    allowance: WorkAllowance,
    seed: int,
    start: Plan | None = None,
    report: Callable[[Progress], None] | None = None,
) -> Plan:
    """Return the plan of `min-cost`, or the earlier one to `start` from if that is no worse."""

    def tell(found: Purchases) -> None:
        if report:
            report(Progress(allowance.watch.seconds, found.schedule.present_cost, found.bound))

    workload = _workload(scenario)
    found = buy(workload, allowance, routes == "shortest", seed, tell)
    market, schedule, today = workload.market, found.schedule, workload.market.free[0]
    built, lightpaths = schedule.scenarios[0], numbered(scenario.network, schedule.lightpaths)
    pairs = today.copy()
    np.maximum.at(pairs, lightpaths.routes.arcs >> 1, lightpaths.fibers + 1)
    assignment = Assignment(workload.circuits, lightpaths, scenario.network.per_resource(pairs))
    verify_assignment(inventory := Inventory(built), assignment)
    assignment, to_build = explained(market, inventory, assignment)
    items = line_bill(scenario, built, today, pairs - today)
    items += bill(scenario, equipment=schedule.owned[0] - workload.owned)
    bound = Bound(min(found.bound, value := total(items)), found.reason)
    plan = Plan(
        scenario=scenario,
        objective=CostObjective.MIN_COST,
        score=value,
        assignment=(assignment := assignment.as_listed()),
        to_build=scenario.network.per_resource(to_build),
        algorithm="auto",
        routes=routes,
        solution=_solution(assignment, value, bound, not found.serves_most),
        first_fit=None,
        seconds=allowance.watch.seconds,
        time_limit=allowance.limit,
        seed=seed,
        built=built,
        purchases=tuple(items),
    )
    return _with_start(plan, start) if start else plan


def _workload(scenario: Scenario) -> Workload:
    """Return today's circuits. Those that state their route, slots and mode are installed."""
    inventory = Inventory(scenario)
    circuits = inventory.circuits()
    stated = inventory.stated(circuits)
    whole = (stated.routes.hops > 0) & (stated.wavelengths != ANY)
    named = (circuits["mode"] != ANY) | (not scenario.network.modes)
    chosen = np.flatnonzero(whole[stated.legs == 0] & named)
    state = NetworkState(scenario, routes=kept_routes(scenario))
    place_services(state, inventory, rows := state.open(circuits[chosen]), ANYWHERE)
    owned = equipment_for(scenario, circuits[chosen], standing := state.read(rows))
    installed = replace(standing, circuits=chosen[standing.circuits])
    return Workload(LineMarket(scenario), inventory, circuits, installed, owned)


def _solution(assignment: Assignment, value: float, bound: Bound, may_carry_more: bool) -> Solution:
    """Return an assignment as the engine would give it, with one entry for each leg."""
    legs, sizes = assignment.lightpaths.leg_by_leg(), 1 + assignment.circuits["protected"]
    places = (sizes.cumsum() - sizes)[legs.circuits] + legs.legs
    hops, wavelengths = np.zeros(sizes.sum(), np.int64), np.full(sizes.sum(), NONE, np.int32)
    hops[places], wavelengths[places] = legs.routes.hops, legs.wavelengths
    routes = Routes.from_hops(hops, legs.routes.arcs)
    return Solution(routes, wavelengths, value, bound, may_carry_more=may_carry_more)


def _with_start(plan: Plan, start: Plan) -> Plan:
    """Return the earlier plan with the new one's bound, if it answers the same question better."""
    same = start.objective is plan.objective and start.scenario == plan.scenario
    same = same and np.array_equal(start.assignment.carried, plan.assignment.carried)
    if not (same and start.routes in ("shortest", plan.routes) and start.score < plan.score):
        return plan
    proof = {"bound": plan.solution.bound, "may_carry_more": plan.solution.may_carry_more}
    run = {key: getattr(plan, key) for key in ("routes", "seconds", "time_limit", "seed")}
    return replace(start, solution=replace(start.solution, **proof), **run)  # type: ignore[arg-type]
