"""What the Algorithms page says: who did best, and what one algorithm is."""

import re
from collections.abc import Iterator

from wdmsim.engine.fractional.rounding.steps import NOTHING_TO_ROUND
from wdmsim.engine.problem import Objective
from wdmsim.engine.registry import algorithm_named
from wdmsim.planning.comparison import AlgorithmComparison
from wdmsim.planning.goals import amount, bound_name
from wdmsim.planning.ranking import BASELINE, GENERAL, AlgorithmRanking
from wdmsim.planning.result import Plan
from wdmsim.text import counted, figure
from wdmsim.ui.text import Tile

_SYMBOLS = {
    "L": "L is the most lightpaths on any link.",
    "W": "W is the number of channels on a fiber.",
    "k": "k is the number of fibers on a link.",
    "⌈": "⌈ ⌉ rounds up.",
    "⌊": "⌊ ⌋ rounds down.",
}
_SHARING = (
    "Shared means that lightpaths may take turns on a wavelength. No network runs so, but it "
    "bounds what whole wavelengths can do."
)


def best_paper(ranking: AlgorithmRanking) -> Plan | None:
    """Return the best plan that a paper's own steps made."""
    return next((plan for plan in _earned(ranking) if plan.algorithm not in GENERAL), None)


def _earned(ranking: AlgorithmRanking) -> Iterator[Plan]:
    """Yield the plans, best first, but for those that a rounding only passed on."""
    return (plan for plan in ranking.plans.values() if NOTHING_TO_ROUND not in plan.notes)


def answer(ranking: AlgorithmRanking) -> str:
    if not ranking.plans:
        return "No algorithm has an answer yet" if ranking.waiting else "No algorithm has an answer"
    best, paper = next(iter(ranking.plans.values())), best_paper(ranking)
    best = next((plan for plan in _earned(ranking) if plan.value == best.value), best)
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
    symbols = [
        meaning
        for symbol, meaning in _SYMBOLS.items()
        if re.search(rf"(?<![a-zA-Z]){symbol}(?![a-zA-Z])|(?=[⌈⌊]){symbol}", algorithm.guarantee)
    ]
    result = f"{_amount(ranking, plan.value)}{_against_bound(ranking, plan.value)}."
    worked_out = ""
    if (limit := plan.guarantee_limit) is not None:
        promise = f"{_amount(ranking, limit)}{_against_bound(ranking, limit)}."
        worked_out = f"{promise} {plan.solution.guarantee_working}"
    return [
        ("What it does.", algorithm.summary),
        ("Its result here.", " ".join([result, *plan.notes])),
        ("What it guarantees.", " ".join([algorithm.guarantee.removesuffix(".") + ".", *symbols])),
        ("Its guarantee here.", worked_out),
        ("What it needs.", algorithm.condition.removesuffix(".") + "."),
        ("Source.", algorithm.source),
        ("Remarks.", algorithm.remarks),
    ]


def _against_bound(ranking: AlgorithmRanking, value: float) -> str:
    """Return a clause that gives the ratio as the chart of loads draws it."""
    if not (ranking.best_proof and (ratio := ranking.ratio(value))):
        return ""
    bound = f"the {bound_name(ranking.objective).lower()} of {figure(ranking.best_proof.bound)}"
    if abs(ratio - 1) < 1e-6:
        return f", which meets {bound}"
    if ranking.objective is Objective.MAX_ACCEPTED:
        return f", or 1/{ratio:.2f} of {bound}"
    return f", or {ratio:.2f} times {bound}"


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
