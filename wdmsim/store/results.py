"""The records of simulations and plans."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from wdmsim.planning.result import Plan
from wdmsim.sim.result import SimulationResult
from wdmsim.store.record import Record, record_of

__all__ = ["record_of", "repeatable"]

_SIMULATION_TABLES = ("lightpaths", "links", "series", "rejections", "pairs", "calls", "orders")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RepeatablePlan(Plan):
    """A plan that knows how hard it was looked for, which a rerun needs."""

    effort: Mapping[str, Any]


def repeatable(plan: Plan, time_limit: float, seed: int) -> Plan:
    known = {field.name: getattr(plan, field.name) for field in fields(Plan)}
    return RepeatablePlan(**known, effort={"time_limit": float(time_limit), "seed": int(seed)})


@record_of.register
def _plan(plan: Plan) -> Record:
    summary = plan.to_dict()
    choices = {key: summary[key] for key in ("objective", "algorithm", "routes")}
    return Record(
        kind="plan",
        name=plan.scenario.name,
        scenario=plan.scenario,
        arguments={**choices, **(plan.effort if isinstance(plan, RepeatablePlan) else {})},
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
    scenario = result.scenario
    # Without a stated date, time 0 is today, and the run would shift each day that it is opened.
    dated = scenario.run.model_copy(update={"start": scenario.start.date()})
    return Record(
        kind="simulate",
        name=scenario.name,
        scenario=replace(scenario, run=dated),
        arguments={},
        answer=result.answer,
        summary=result.to_dict(),
        tables={name: getattr(result, name) for name in _SIMULATION_TABLES},
    )
