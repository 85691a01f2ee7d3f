"""The Algorithms page's tables."""

from collections.abc import Iterator, Sequence

from wdmsim.engine.problem import Objective
from wdmsim.planning.comparison import AlgorithmComparison
from wdmsim.planning.goals import GOALS, bound_name
from wdmsim.planning.ranking import AlgorithmRanking, AlgorithmRun
from wdmsim.report.parts import Column, Table

REASON = "Why not, or else what it does"

_ALGORITHM = Column("name", "Algorithm")


def comparison_tables(comparison: AlgorithmComparison) -> Iterator[Table]:
    ranking = comparison.ranking
    outcomes = {e: _outcome(e) for e in [*ranking.ran, *map(AlgorithmRun, ranking.waiting)]}
    outcomes |= {entrant: ("No", entrant.refusal) for entrant in ranking.ruled_out}
    rows = [
        {"name": e.algorithm.name, "yes": yes, "why": why} for e, (yes, why) in outcomes.items()
    ]
    yield Table("Which apply", rows, [_ALGORITHM, Column("yes", "Applies"), Column("why", REASON)])
    yield _results("Results", ranking.objective, [ranking], "None has run.")
    yield _results("Results by load", ranking.objective, comparison.by_load, "None has been tried.")
    entries = [
        vars(entry) | {"goals": entry.applies_to or entry.objectives}
        for entry in comparison.catalog
    ]
    columns = [
        *(_ALGORITHM, Column("applies", "Applies", show={True: "Yes", False: "No"}.get)),
        Column("goals", "Goals", show=lambda goals: ", ".join(map(GOALS.__getitem__, goals))),
        *(Column("why_not", "Why not"), Column("condition", "Needs")),
        *(Column("guarantee", "Guarantee"), Column("source", "Source")),
    ]
    yield Table("Every algorithm", entries, columns)


def _outcome(entrant: AlgorithmRun) -> tuple[str, str | None]:
    if entrant.out_of_time:
        return "Yes", "It needs more time here. Raise Time, or take a smaller network."
    return "No answer" if entrant.refusal else "Yes", entrant.refusal or entrant.algorithm.summary


def _results(
    title: str, goal: Objective, rankings: Sequence[AlgorithmRanking], empty: str
) -> Table:
    rows = [
        {"name": name, "plan": plan, "load": ranking.load, "ratio": ranking.ratio(plan.value)}
        | {"bound": ranking.best_proof and ranking.best_proof.bound}
        for ranking in rankings
        for name, plan in ranking.plans.items()
    ]
    columns = [
        *(_ALGORITHM, Column("load", "Load", "lightpaths")),
        Column("plan", "Result", "number", 3, lambda plan: plan.value),
        Column("bound", bound_name(goal), "number", 3),
        Column("plan", "Guarantee", "number", 3, lambda plan: plan.guarantee_limit),
        Column("ratio", "Ratio to the bound", "number", 3),
        Column("plan", "Time", "s", 3, lambda plan: plan.seconds),
        Column(
            "plan", "How the guarantee comes about", show=lambda p: p.solution.guarantee_working
        ),
        Column("plan", "Notes", show=lambda plan: " ".join(plan.notes)),
    ]
    return Table(title, rows, columns, empty=empty)
