"""The Algorithms page's tables."""

import pandas as pd

from wdmsim.engine.problem import Objective
from wdmsim.planning.catalog import AlgorithmEntry
from wdmsim.planning.comparison import AlgorithmComparison
from wdmsim.planning.goals import GOALS, bound_name
from wdmsim.planning.ranking import AlgorithmRanking, Entrant
from wdmsim.ui.sheets import DownloadSheet

_REASON = "Why not, or else what it does"


def comparison_sheets(comparison: AlgorithmComparison) -> list[DownloadSheet]:
    ranking, by_load = comparison.ranking, comparison.by_load
    return [
        DownloadSheet("Which apply", lambda: _applying(ranking), widths={_REASON: 820}),
        DownloadSheet("Results", lambda: _results([ranking]), "None has run."),
        DownloadSheet(
            "Results by load", lambda: _results(list(by_load)), "No load has been tried."
        ),
        DownloadSheet("Every algorithm", lambda: pd.DataFrame(map(_entry, comparison.catalog))),
    ]


def _applying(ranking: AlgorithmRanking) -> pd.DataFrame:
    """For this goal. One that applies but gave no answer says why."""
    applying = [*ranking.ran, *map(Entrant, ranking.waiting)]
    rows = [(entrant.algorithm.name, *_outcome(entrant)) for entrant in applying]
    rows += [(entrant.algorithm.name, "No", entrant.refusal) for entrant in ranking.ruled_out]
    return pd.DataFrame(rows, columns=["Algorithm", "Applies", _REASON])


def _outcome(entrant: Entrant) -> tuple[str, str | None]:
    if entrant.out_of_time:
        return "Yes", "It needs more time here. Raise Time, or take a smaller network."
    return "No answer" if entrant.refusal else "Yes", entrant.refusal or entrant.algorithm.summary


def _results(rankings: list[AlgorithmRanking]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Algorithm": name,
            "Load": ranking.load,
            "Result": plan.value,
            bound_name(ranking.objective): ranking.best_proof and ranking.best_proof.bound,
            "Guarantee": plan.guarantee_limit,
            "Ratio to the bound": (ratio := ranking.ratio(plan.value)) and round(ratio, 3),
            "Seconds": round(plan.seconds, 3),
            "How the guarantee comes about": plan.solution.guarantee_working,
            "Notes": " ".join(plan.notes),
        }
        for ranking in rankings
        for name, plan in ranking.plans.items()
    )


def _entry(entry: AlgorithmEntry) -> dict[str, str | None]:
    return {
        "Algorithm": entry.name,
        "Applies": "Yes" if entry.applies else "No",
        "Goals": ", ".join(GOALS[Objective(name)] for name in entry.applies_to or entry.objectives),
        "Why not": entry.why_not,
        "Needs": entry.condition,
        "Guarantee": entry.guarantee,
        "Source": entry.source,
    }
