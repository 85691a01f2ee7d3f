"""How `auto`, `search`, `exact` and `first-fit` each spend their effort."""

from dataclasses import replace

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.problem import Problem
from wdmsim.engine.record import Budget, Record
from wdmsim.engine.search.threads import search
from wdmsim.engine.solution import Solution


def run_search(problem: Problem, effort: Effort) -> Solution:
    if not problem.routes_fixed:
        effort = replace(effort, work=0)
    record = Record(problem, effort)
    start = first_fit(problem, problem.first_routes, effort.start and effort.start.wavelengths)
    record.offer(start)
    search(Budget.of(record), effort.start or start)
    return replace(record.best or start, bound=record.bound)
