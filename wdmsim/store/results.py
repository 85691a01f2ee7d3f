"""The records of simulations and plans."""

from wdmsim.planning.result import Plan
from wdmsim.sim.result import SimulationResult
from wdmsim.store.record import Record, dated, record_of

_SIMULATION_TABLES = ("lightpaths", "links", "series", "rejections", "pairs", "calls", "orders")


@record_of.register
def _plan(plan: Plan) -> Record:
    summary = plan.to_dict()
    choices = {key: summary[key] for key in ("objective", "algorithm", "routes")}
    return Record(
        kind="plan",
        name=plan.scenario.name,
        scenario=plan.scenario,
        arguments={**choices, "time_limit": plan.time_limit, "seed": plan.seed},
        answer=plan.answer,
        summary=summary,
        tables={
            "lightpaths": plan.lightpaths,
            "links": plan.links.assign(fibers=plan.fibers),
            "rejected": plan.rejected,
        },
        long_lists=("lightpaths", "classes"),
    )


@record_of.register
def _simulation(result: SimulationResult) -> Record:
    return Record(
        kind="simulate",
        name=result.scenario.name,
        scenario=dated(result.scenario),
        arguments={},
        answer=result.answer,
        summary=result.to_dict(),
        tables={name: getattr(result, name) for name in _SIMULATION_TABLES},
    )
