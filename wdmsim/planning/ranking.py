"""Algorithms side by side, on the same services and the same routes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from threading import Event

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.fractional.budget import NO_ANSWER_YET
from wdmsim.engine.obstacles import carriable
from wdmsim.engine.problem import Objective
from wdmsim.engine.registry import all_algorithms
from wdmsim.engine.solve import why_not
from wdmsim.errors import InputError
from wdmsim.model.scenario import Scenario
from wdmsim.planning.plan import make_plan, problem_of
from wdmsim.planning.result import Plan

BASELINE = "first-fit"
GENERAL = (BASELINE, "search", "exact")  # from no paper, and for any network


@dataclass(frozen=True, eq=False)
class AlgorithmRun:
    """An algorithm and its plan, or why it has none."""

    algorithm: Algorithm
    plan: Plan | None = None
    refusal: str | None = None

    @property
    def out_of_time(self) -> bool:
        return self.refusal == NO_ANSWER_YET


@dataclass(frozen=True, eq=False)
class AlgorithmRanking:
    scenario: Scenario
    objective: Objective
    load: int  # the channels, or the slots, that the routes take of the fullest link
    waiting: tuple[Algorithm, ...]  # those that apply and have yet to run
    ran: tuple[AlgorithmRun, ...] = ()
    ruled_out: tuple[AlgorithmRun, ...] = ()  # those that solve the objective, but not here

    @cached_property
    def plans(self) -> dict[str, Plan]:
        """The plans by the name of their algorithm, best first."""
        sign = -1 if self.objective is Objective.MAX_ACCEPTED else 1
        plans = [run.plan for run in self.ran if run.plan]
        plans.sort(key=lambda plan: round(sign * plan.value, 6))
        return {plan.algorithm: plan for plan in plans}

    @cached_property
    def best_proof(self) -> Plan | None:
        """The plan with the tightest bound, which holds for all the others too."""
        sign = -1 if self.objective is Objective.MAX_ACCEPTED else 1
        posed = [plan for plan in self.plans.values() if plan.objective is self.objective]
        return max(posed, key=lambda plan: sign * plan.bound, default=None)

    def ratio(self, value: float) -> float | None:
        """Return how many times worse than the bound a value is: 1 is optimal."""
        if (proof := self.best_proof) is None:
            return None
        low, high = sorted((value, proof.bound))
        return high / low if low else None if high else 1.0


def new_ranking(scenario: Scenario, objective: Objective) -> AlgorithmRanking:
    """Return a ranking in which none has run yet. Dark pairs set no limit, as in the theorems."""
    links = tuple(replace(link, dark_pairs=None) for link in scenario.network.links)
    scenario = replace(scenario, network=replace(scenario.network, links=links))
    problem = problem_of(scenario, objective, "shortest")
    carriable(problem)  # refuses what no algorithm could plan, such as a service with no route
    general = {entry.name: entry for entry in all_algorithms() if entry.name in GENERAL}
    judged = [
        AlgorithmRun(entry, refusal=why_not(entry, problem))
        for entry in all_algorithms()
        if objective in entry.objectives and entry.name not in (*GENERAL, "auto")
    ]
    papers = [run.algorithm for run in judged if run.refusal is None]
    first, *last = (general[name] for name in GENERAL)
    ruled_out = tuple(run for run in judged if run.refusal)
    load = int(problem.loads.max(initial=0))
    return AlgorithmRanking(scenario, objective, load, (first, *papers, *last), ruled_out=ruled_out)


def run_in_turn(
    ranking: AlgorithmRanking, seconds: float, cancel: Event
) -> Iterator[AlgorithmRanking]:
    """Yield the ranking at first and after each algorithm. One that is cancelled has not run."""
    yield ranking
    while ranking.waiting:
        run = _run(ranking, ranking.waiting[0], seconds, cancel)
        if cancel.is_set():
            return
        ranking = replace(ranking, waiting=ranking.waiting[1:], ran=(*ranking.ran, run))
        yield ranking


def _run(
    ranking: AlgorithmRanking, algorithm: Algorithm, seconds: float, cancel: Event
) -> AlgorithmRun:
    """Run one algorithm. For a fractional objective, a general one plans whole wavelengths."""
    solves = ranking.objective in algorithm.objectives
    objective = ranking.objective if solves else Objective.MIN_WAVELENGTHS
    try:
        choices = objective, algorithm.name, "shortest", seconds
        return AlgorithmRun(algorithm, make_plan(ranking.scenario, *choices, cancel=cancel))
    except InputError as error:
        return AlgorithmRun(algorithm, refusal=str(error))
