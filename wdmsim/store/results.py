"""The records of simulations and plans."""

from dataclasses import replace

from wdmsim.planning.result import Plan
from wdmsim.sim.result import SimulationResult
from wdmsim.store.record import LazyTables, Record, dated, record_of, recorded


@record_of.register
def _plan(plan: Plan) -> Record:
    tables = LazyTables(
        plan, "lightpaths", "rejected", links=lambda plan: plan.links.assign(fibers=plan.fibers)
    )
    choices = {"objective": str(plan.objective), "algorithm": plan.algorithm, "routes": plan.routes}
    record = recorded("plan", plan, tables, **choices, time_limit=plan.time_limit, seed=plan.seed)
    return replace(record, long_lists=("lightpaths", "classes"))


@record_of.register
def _simulation(result: SimulationResult) -> Record:
    names = "lightpaths", "links", "series", "rejections", "pairs", "calls", "orders"
    return recorded("simulate", result, LazyTables(result, *names), dated(result.scenario))
