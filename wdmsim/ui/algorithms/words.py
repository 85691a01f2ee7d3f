"""What the Algorithms page says: who did best, and what one algorithm is."""

from wdmsim.engine.problem import Objective
from wdmsim.engine.registry import algorithm_named
from wdmsim.engine.wording import counted, figure
from wdmsim.planning.comparison import Comparison
from wdmsim.planning.goals import amount, bound_name
from wdmsim.planning.lineup import BASELINE, GENERAL, Lineup
from wdmsim.planning.result import Plan
from wdmsim.ui.text import Tile

_SHARING = (
    "Shared means that lightpaths may take turns on a wavelength. No network runs so, but it "
    "bounds what whole wavelengths can do."
)


def best_paper(lineup: Lineup) -> Plan | None:
    return next((plan for name, plan in lineup.plans.items() if name not in GENERAL), None)


def answer(lineup: Lineup) -> str:
    if not lineup.plans:
        return "No algorithm has an answer yet" if lineup.waiting else "No algorithm has an answer"
    best, paper = next(iter(lineup.plans.values())), best_paper(lineup)
    maximising = lineup.objective is Objective.MAX_ACCEPTED
    text = f"{_amount(lineup, best.value)} {'so far' if lineup.waiting else 'at best'}"
    if (ratio := lineup.ratio(best.value)) and ratio < 1 + 1e-6:
        text = f"{_amount(lineup, best.value)}, proven {'maximal' if maximising else 'minimal'}"
    rivals = ("the papers' best", paper), (BASELINE, lineup.plans.get(BASELINE))
    verb = "gets" if maximising else "needs"
    scores = ", ".join(f"{who} {verb} {figure(plan.value)}" for who, plan in rivals if plan)
    return "; ".join(filter(None, [text, scores]))


def instance(comparison: Comparison, generated: bool) -> str:
    lineup = comparison.lineup
    if not generated:
        return f"{lineup.scenario.name}, on shortest routes. {comparison.origin}"
    network, lightpaths = lineup.scenario.network, len(lineup.scenario.traffic.services)
    kind = "simplex lightpath" if network.simplex else "lightpath"
    sizes = f"{counted(len(network.sites), 'site')} and {counted(lightpaths, kind)}"
    return f"A generated example of {sizes}, not your scenario. {comparison.origin}"


def figures(lineup: Lineup) -> list[Tile]:
    proof, paper = lineup.best_proof, best_paper(lineup)
    applying = len(lineup.ran) + len(lineup.waiting) - len(GENERAL)
    bound_tip = f"No plan on these routes can be better. {proof.bound_reason if proof else ''}"
    return [
        Tile(
            bound_name(lineup.objective),
            _amount(lineup, proof.bound) if proof else "–",
            f"{counted(lineup.load, 'lightpath')} on the fullest link",
            bound_tip + f" {_SHARING}" * (lineup.objective is Objective.FRACTIONAL),
        ),
        Tile(
            "The papers' best",
            _amount(lineup, paper.value) if paper else "–",
            paper.algorithm if paper else "",
            "The best result of a published algorithm by itself, with no search behind it.",
        ),
        _first_fit(lineup),
        Tile(
            "Papers' algorithms that apply",
            f"{applying} of {applying + len(lineup.ruled_out)}",
            "the table below says why",
            "Of those for this goal. Most are made for one shape of network, such as a tree, a "
            "star or a ring, and that is what lets them give a guarantee.",
        ),
    ]


def about(lineup: Lineup, name: str) -> list[tuple[str, str]]:
    algorithm, plan = algorithm_named(name), lineup.plans[name]
    here = f"{_amount(lineup, plan.value)}"
    if plan.guarantee_limit is not None:
        here += f", where its guarantee comes to {figure(plan.guarantee_limit)}"
    return [
        ("What it does.", algorithm.summary),
        ("What it needs.", algorithm.condition),
        ("What it guarantees.", algorithm.guarantee),
        ("Here.", " ".join([f"{here}.", *plan.notes])),
        ("Source.", algorithm.source),
        ("Remarks.", algorithm.remarks),
        ("", "L is the load on the fullest link, W the channels a fiber, and k the fibers a link."),
    ]


def _first_fit(lineup: Lineup) -> Tile:
    tip = algorithm_named(BASELINE).summary
    if (plan := lineup.plans.get(BASELINE)) is None:
        return Tile("First-fit", "–", "", tip)
    detail = ""
    if lineup.best_proof and (bound := lineup.best_proof.bound):
        side = "above" if plan.value > bound else "below"
        share = abs(plan.value - bound) / bound
        detail = f"{share:.1%} {side} the bound" if share else "meets the bound"
    return Tile("First-fit", _amount(lineup, plan.value), detail, tip)


def _amount(lineup: Lineup, value: float) -> str:
    return amount(lineup.scenario, lineup.objective, value)
