"""A ranking on one instance, and then on the same kind of instance at growing loads."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from importlib import import_module
from threading import Event

from wdmsim.engine.problem import Objective
from wdmsim.model.scenario import Scenario
from wdmsim.planning.catalog import AlgorithmEntry, list_algorithms
from wdmsim.planning.demand import demand_of
from wdmsim.planning.instances import Recipe, at_growing_loads
from wdmsim.planning.ranking import AlgorithmRanking, new_ranking, run_in_turn

_QUICKER = 4  # how many times less time an algorithm has at each of the growing loads


@dataclass(frozen=True, eq=False)
class AlgorithmComparison:
    origin: str  # what the instance is, in a sentence
    catalog: tuple[AlgorithmEntry, ...]
    ranking: AlgorithmRanking
    by_load: tuple[AlgorithmRanking, ...] = ()  # from the lightest load up


@dataclass(frozen=True)
class LoadStep:
    comparison: AlgorithmComparison  # so far
    next_up: str
    share: float  # of all the work that is done


def compare_algorithms(
    source: Recipe | Scenario, objective: Objective, seconds: float, cancel: Event
) -> Iterator[LoadStep]:
    """Yield the comparison as it grows. An algorithm that fails at one load skips the higher."""
    if isinstance(source, Recipe):
        scenario, origin = source.scenario(), source.family.description
    else:
        demand = demand_of(source)
        source, scenario, origin = demand.scenario, demand.scenario, demand.origin
    _load_solvers()
    ranking = new_ranking(scenario, objective)
    so_far = AlgorithmComparison(origin, tuple(list_algorithms(ranking.scenario)), ranking)
    versions, count = list(at_growing_loads(source)), len(ranking.waiting)
    for state in run_in_turn(ranking, seconds, cancel):
        so_far = replace(so_far, ranking=state)
        if state.waiting:
            yield LoadStep(so_far, f"Running {state.waiting[0].name}", len(state.ran) / count / 2)
    going = {entry.name for entry in ranking.waiting}
    for done, version in enumerate(versions):
        if cancel.is_set():
            break
        ranking = new_ranking(version, objective)
        yield LoadStep(so_far, f"Trying a load of {ranking.load:,}", (1 + done / len(versions)) / 2)
        ranking = replace(ranking, waiting=tuple(e for e in ranking.waiting if e.name in going))
        *_, ranking = run_in_turn(ranking, seconds / _QUICKER, cancel)
        going -= {run.algorithm.name for run in ranking.ran if run.refusal}
        if not ranking.waiting:
            so_far = replace(so_far, by_load=(*so_far.by_load, ranking))
    yield LoadStep(so_far, "Finished", 1.0)


def _load_solvers() -> None:
    """Import the solvers now, so that no algorithm is charged for the time."""
    for library in ("ortools.sat.python.cp_model", "ortools.linear_solver.pywraplp", "networkx"):
        import_module(library)
