"""The registry as planners see it: each algorithm, and whether it applies to a scenario."""

from dataclasses import asdict, dataclass, replace
from functools import cache
from itertools import compress
from typing import Any

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.registry import all_algorithms
from wdmsim.engine.solve import why_not
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Service
from wdmsim.planning.demand import with_services
from wdmsim.planning.plan import problem_of


@dataclass(frozen=True)
class AlgorithmEntry:
    """One algorithm. `applies`, `applies_to` and `why_not` are None without a scenario."""

    name: str
    objectives: tuple[str, ...]
    summary: str
    condition: str
    guarantee: str
    source: str
    remarks: str
    applies: bool | None = None  # under at least one objective
    applies_to: tuple[str, ...] | None = None  # those objectives
    why_not: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return one entry of the JSON of `wdmsim algorithms`."""
        entry = {key: list(v) if isinstance(v, tuple) else v for key, v in asdict(self).items()}
        if self.applies is None:
            del entry["applies"], entry["applies_to"], entry["why_not"]
        return entry


def list_algorithms(scenario: Scenario | None = None) -> list[AlgorithmEntry]:
    if scenario is None:
        return list(map(_entry, all_algorithms()))
    served = scenario if scenario.traffic.services else _with_a_service_a_link(scenario)

    @cache
    def problem(objective: Objective, free: bool) -> Problem:
        return problem_of(served, objective, "free" if free else "shortest")

    def judged(algorithm: Algorithm) -> AlgorithmEntry:
        free = algorithm.chooses_routes
        refusals = {str(o): why_not(algorithm, problem(o, free)) for o in algorithm.objectives}
        applies_to = tuple(objective for objective, refusal in refusals.items() if refusal is None)
        reason = None if applies_to else next(iter(refusals.values()))
        return replace(
            _entry(algorithm), applies=bool(applies_to), applies_to=applies_to, why_not=reason
        )

    return list(map(judged, all_algorithms()))


def _with_a_service_a_link(scenario: Scenario) -> Scenario:
    """Return the scenario with a service of each rate on each usable link, to judge conditions."""
    usable = ~problem_of(scenario, Objective.MAX_ACCEPTED).closed[
        :: scenario.network.resources_per_link
    ]
    links = compress(scenario.network.links, usable)
    rates = scenario.traffic.mix[0].tolist() if scenario.is_flexible else [None]
    services = tuple(Service(link.a, link.z, circuit_gbps=gbps) for link in links for gbps in rates)
    return with_services(scenario, services)


def _entry(algorithm: Algorithm) -> AlgorithmEntry:
    return AlgorithmEntry(
        algorithm.name,
        tuple(map(str, algorithm.objectives)),
        algorithm.summary,
        algorithm.condition,
        algorithm.guarantee,
        algorithm.source,
        algorithm.remarks,
    )
