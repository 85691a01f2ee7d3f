"""What the Design page asks for, and the job that works it out."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

from wdmsim.engine.problem import Objective
from wdmsim.live.jobs import Job
from wdmsim.model.limits import MAX_NAME_LENGTH
from wdmsim.model.scenario import Scenario
from wdmsim.planning.demand import Demand, demand_of
from wdmsim.planning.design import Stage, design_stages, routings_of
from wdmsim.planning.goals import EVERY_GOAL, CostObjective, Goal, goal_title
from wdmsim.planning.result import Plan
from wdmsim.store.record import Record, record_of
from wdmsim.text import counted
from wdmsim.ui.settings import menu, switch

ROUTES = {"shortest": "Shortest routes", "free": "Free routes"}

_PLANNED = ", as planned"
_YEARS = (0, 1, 2, 3, 5, 10)
_SECONDS = (2, 10, 30, 120, 600)
_INTEGRAL = [objective for objective in EVERY_GOAL if objective is not Objective.FRACTIONAL]


@dataclass(frozen=True)
class DesignRequest:
    objective: Goal
    years: int
    seconds: int


@dataclass(frozen=True, eq=False)
class Design:
    demand: Demand
    objective: Goal
    routings: tuple[str, ...]  # those that there are to try
    stages: dict[str, Stage]  # those that have begun

    @property
    def plans(self) -> dict[str, Plan]:
        return {routes: stage.plan for routes, stage in self.stages.items() if stage.plan}

    @cached_property
    def records(self) -> dict[Plan, Record]:
        return {plan: record_of(plan) for plan in self.plans.values()}


def ask(scenario: Scenario) -> DesignRequest:
    traffic, years = scenario.traffic, 0
    words = partial(goal_title, scenario)
    stands = traffic.services or (scenario.pair_costs != 1).any()  # lit pairs have been paid for
    usual = Objective.MIN_ADDED_FIBERS if stands else Objective.MIN_FIBERS
    objective = menu("Goal", _INTEGRAL, words, key="design_goal", default=usual, width=250)
    if traffic.erlangs and traffic.grows and not traffic.services:
        years = menu("Load", _YEARS, _when, key="design_years", default=0, width=160)
    seconds = menu("Time", _SECONDS, "{} s".format, key="design_time", default=10, width=120)
    return DesignRequest(objective, years, seconds)


def planned_name(scenario: Scenario) -> str:
    return scenario.name.removesuffix(_PLANNED)[: MAX_NAME_LENGTH - len(_PLANNED)] + _PLANNED


def planned_network(scenario: Scenario, plan: Plan) -> Scenario:
    """Return a plan for this scenario as a scenario. Services that stand for a load replace it."""
    built = plan.design
    traffic = built.traffic if scenario.traffic.services else built.traffic.without_requests()
    return replace(built, name=planned_name(scenario), traffic=traffic)


def ask_routes(objective: Goal) -> str:
    """Which plan to show. What is to be bought opens on free routes, where it is least."""
    buys = objective in (CostObjective.MIN_COST, Objective.MIN_ADDED_FIBERS)
    usual = "shortest" if objective.counts_fibers and not buys else "free"
    return switch("Routes", ROUTES, key=f"design_routes_{objective}", default=usual)


def work_out(scenario: Scenario, request: DesignRequest, job: Job[Design]) -> Design:
    demand = demand_of(scenario, request.years)
    routings = routings_of(demand.scenario)
    for stages in design_stages(demand.scenario, request.objective, request.seconds, job.cancel):
        design = Design(demand, request.objective, routings, {s.routes: s for s in stages})
        job.show(design)
        if stages[-1].at_work:
            job.tell(f"Trying {stages[-1].routes} routes", 0, until=1, seconds=request.seconds)
    return design


def _when(years: int) -> str:
    return f"in {counted(years, 'year')}" if years else "today"
