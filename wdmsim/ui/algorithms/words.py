"""What the Algorithms page says: who did best, and what one algorithm is."""

import re

from wdmsim.engine.problem import Objective
from wdmsim.engine.registry import algorithm_named
from wdmsim.planning.comparison import AlgorithmComparison
from wdmsim.planning.goals import amount, bound_name
from wdmsim.planning.ranking import BASELINE, GENERAL, AlgorithmRanking
from wdmsim.planning.result import Plan
from wdmsim.text import counted, figure
from wdmsim.ui.text import Tile

_SYMBOLS = {
    "L": "L is the load on the fullest link.",
    "W": "W is the number of channels on a fiber.",
    "k": "k is the number of fibers on a link.",
}
_SHARING = (
    "Shared means that lightpaths may take turns on a wavelength. No network runs so, but it "
    "bounds what whole wavelengths can do."
)


def best_paper(ranking: AlgorithmRanking) -> Plan | None:
    return next((plan for name, plan in ranking.plans.items() if name not in GENERAL), None)


def answer(ranking: AlgorithmRanking) -> str:
    if not ranking.plans:
        return "No algorithm has an answer yet" if ranking.waiting else "No algorithm has an answer"
    best, paper = next(iter(ranking.plans.values())), best_paper(ranking)
    maximising = ranking.objective is Objective.MAX_ACCEPTED
    proof = " so far" if ranking.waiting else ""
    if (ratio := ranking.ratio(best.value)) and ratio < 1 + 1e-6:
        proof = ", proven maximal" if maximising else ", proven minimal"
    text = f"{_amount(ranking, best.value)} by {best.algorithm}{proof}"
    rivals = ("the papers' best", paper), (BASELINE, ranking.plans.get(BASELINE))
    verb = "gets" if maximising else "needs"
    scores = (
        f"{who} matches it"
        if figure(p.value) == figure(best.value)
        else f"{who} {verb} {figure(p.value)}"
        for who, p in rivals
        if p and p is not best
    )
    return "; ".join([text, *scores])


def instance(comparison: AlgorithmComparison, generated: bool) -> str:
    scenario = comparison.ranking.scenario
    what = f"{scenario.name}, on shortest routes."
    if generated:
        kind = "simplex lightpath" if scenario.network.simplex else "lightpath"
        sites = counted(len(scenario.network.sites), "site")
        lightpaths = counted(len(scenario.traffic.services), kind)
        what = f"A generated example, with {sites} and {lightpaths}."
    shared = comparison.ranking.objective is Objective.FRACTIONAL
    return " ".join([what, comparison.origin, *[_SHARING] * shared])


def figures(ranking: AlgorithmRanking) -> list[Tile]:
    proof, paper = ranking.best_proof, best_paper(ranking)
    applying = len(ranking.ran) + len(ranking.waiting) - len(GENERAL)
    return [
        Tile(
            bound_name(ranking.objective),
            _amount(ranking, proof.bound) if proof else "–",
            "no plan on these routes does better",
            proof.bound_reason if proof else "It comes with the first result.",
        ),
        Tile(
            "The papers' best",
            _amount(ranking, paper.value) if paper else "–",
            paper.algorithm if paper else "no answer yet" if applying else "none applies",
            "The best result of a published algorithm by itself, with no search behind it.",
        ),
        _first_fit(ranking),
        Tile(
            "Papers' algorithms that apply",
            f"{applying} of {applying + len(ranking.ruled_out)}",
            "for this goal; the table below says why",
            "Most are made for one shape of network, such as a tree, a "
            "star or a ring, and that is what lets them give a guarantee.",
        ),
    ]


def about(ranking: AlgorithmRanking, name: str) -> list[tuple[str, str]]:
    algorithm, plan = algorithm_named(name), ranking.plans[name]
    here = _amount(ranking, plan.value)
    if plan.guarantee_limit is not None:
        here += f", where its guarantee comes to {figure(plan.guarantee_limit)}"
    symbols = [
        _SYMBOLS[s] for s in _SYMBOLS if re.search(rf"(?<![a-zA-Z]){s}\b", algorithm.guarantee)
    ]
    return [
        ("What it does.", algorithm.summary),
        ("What it needs.", algorithm.condition.removesuffix(".") + "."),
        ("What it guarantees.", " ".join([algorithm.guarantee.removesuffix(".") + ".", *symbols])),
        ("Here.", " ".join([f"{here}.", *plan.notes])),
        ("Source.", algorithm.source),
        ("Remarks.", algorithm.remarks),
    ]


def _first_fit(ranking: AlgorithmRanking) -> Tile:
    tip = algorithm_named(BASELINE).summary
    if (plan := ranking.plans.get(BASELINE)) is None:
        return Tile("First-fit", "–", "", tip)
    detail = ""
    if ranking.best_proof and (bound := ranking.best_proof.bound):
        side = "above" if plan.value > bound else "below"
        share = abs(plan.value - bound) / bound
        detail = f"{share:.1%} {side} the bound" if share else "meets the bound"
    return Tile("First-fit", _amount(ranking, plan.value), detail, tip)


def _amount(ranking: AlgorithmRanking, value: float) -> str:
    return amount(ranking.scenario, ranking.objective, value)
