"""The Algorithms page's tables."""

import pandas as pd

from wdmsim.engine.problem import Objective
from wdmsim.planning.catalog import AlgorithmEntry
from wdmsim.planning.comparison import AlgorithmComparison
from wdmsim.planning.goals import GOALS, bound_name
from wdmsim.planning.lineup import Entrant, Lineup
from wdmsim.ui.sheets import Sheet

_REASON = "Why not, or else what it does"


def comparison_sheets(comparison: AlgorithmComparison) -> list[Sheet]:
    lineup, by_load = comparison.lineup, comparison.by_load
    return [
        Sheet("Which apply", lambda: _applying(lineup), widths={_REASON: 820}),
        Sheet("Results", lambda: _results([lineup]), "None has run."),
        Sheet("Results by load", lambda: _results(list(by_load)), "No load has been tried."),
        Sheet("Every algorithm", lambda: pd.DataFrame(map(_entry, comparison.catalog))),
    ]


def _applying(lineup: Lineup) -> pd.DataFrame:
    """For this goal. One that applies but gave no answer says why."""
    applying = [*lineup.ran, *map(Entrant, lineup.waiting)]
    rows = [(entrant.algorithm.name, *_outcome(entrant)) for entrant in applying]
    rows += [(entrant.algorithm.name, "No", entrant.refusal) for entrant in lineup.ruled_out]
    return pd.DataFrame(rows, columns=["Algorithm", "Applies", _REASON])


def _outcome(entrant: Entrant) -> tuple[str, str | None]:
    if entrant.out_of_time:
        return "Yes", "It needs more time here. Raise Time, or take a smaller network."
    return "No answer" if entrant.refusal else "Yes", entrant.refusal or entrant.algorithm.summary


def _results(lineups: list[Lineup]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Algorithm": name,
            "Load": lineup.load,
            "Result": plan.value,
            bound_name(lineup.objective): lineup.best_proof and lineup.best_proof.bound,
            "Guarantee": plan.guarantee_limit,
            "Ratio to the bound": (ratio := lineup.ratio(plan.value)) and round(ratio, 3),
            "Seconds": round(plan.seconds, 3),
        }
        for lineup in lineups
        for name, plan in lineup.plans.items()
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
