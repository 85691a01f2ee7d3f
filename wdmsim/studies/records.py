"""The records under which studies are saved and reported."""

from typing import Any

from wdmsim.model.scenario import Scenario
from wdmsim.store.record import Record
from wdmsim.store.results import record_of
from wdmsim.studies.capacity import Capacity
from wdmsim.studies.compare.result import Comparison
from wdmsim.studies.dimension.result import Dimensioning
from wdmsim.studies.sweep import Sweep


@record_of.register
def _comparison(result: Comparison) -> Record:
    tables = "options", "inputs", "bill", "links", "retuned"
    return _record("compare", result, result.scenarios, {}, tables)


@record_of.register
def _sweep(result: Sweep) -> Record:
    arguments = {"vary": result.vary, "precision": result.precision}
    return _record("sweep", result, (result.scenario,), arguments, ("points",))


@record_of.register
def _capacity(result: Capacity) -> Record:
    arguments = {"blocking": result.target}
    return _record("capacity", result, (result.scenario,), arguments, ("points",))


@record_of.register
def _dimensioning(result: Dimensioning) -> Record:
    arguments = {"blocking": result.target}
    return _record("dimension", result, (result.scenario,), arguments, ("links", "steps"))


def _record(
    kind: str,
    result: Comparison | Sweep | Capacity | Dimensioning,
    scenarios: tuple[Scenario, ...],
    arguments: dict[str, Any],
    tables: tuple[str, ...],
) -> Record:
    return Record(
        kind=kind,
        name=scenarios[0].name,
        scenario=scenarios[0],
        variants=scenarios[1:],
        arguments={key: value for key, value in arguments.items() if value is not None},
        answer=result.answer,
        summary=result.to_dict(),
        tables={name: getattr(result, name) for name in tables},
    )
