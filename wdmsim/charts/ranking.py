"""Algorithms side by side: each one's value, between the bound and its guarantee."""

from typing import Any

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure, Trace, figure, literal, row_axis
from wdmsim.engine.problem import Objective
from wdmsim.planning.goals import amount, bound_name, elapsed
from wdmsim.planning.ranking import BASELINE, AlgorithmRanking
from wdmsim.planning.result import Plan
from wdmsim.text import figure as number

Label = dict[str, Any]

_REACH = 1.6  # how far the axis follows a guarantee, in gaps between the bound and the worst value
_FEWEST_ROWS = 7  # so that a few rows do not drift apart


def ranking_chart(ranking: AlgorithmRanking, picked: str | None = None) -> Figure:
    """A row an algorithm, best first. A guarantee that is far off is cut short, and says so."""
    plans = list(ranking.plans.values())
    failed = [entrant for entrant in ranking.ran if entrant.refusal]
    idle = [(e.algorithm.name, "needs more time" if e.out_of_time else "no answer") for e in failed]
    idle += [(entry.name, "not run yet") for entry in ranking.waiting]
    names = [*ranking.plans, *(name for name, _ in idle)]
    bound = ranking.best_proof.bound if ranking.best_proof else 0.0
    sign = -1 if ranking.objective is Objective.MAX_ACCEPTED else 1
    reach, rows = _reach(plans, bound), max(len(names), _FEWEST_ROWS)
    labels = [_label(0.12, row, why) for row, (_, why) in enumerate(idle, len(plans))]
    labels += [_label(1, row, elapsed(plan.seconds), 6) for row, plan in enumerate(plans)]
    labels += [_badge(row, plan) for row, plan in enumerate(plans)]
    ends = sorted((bound - sign * 0.1 * reach, bound + sign * 1.2 * reach))
    x_axis = {"range": ends, "tickformat": ",", "showgrid": True, "fixedrange": True}
    texts = [f"<b>{name}</b>" if name == picked else name for name in names]
    y_axis = row_axis(names, rows, ticktext=texts, tickfont={"size": 12}, automargin=False)
    band, limits = _guarantees(plans, bound, reach)
    line = [_bound(bound, rows)] if ranking.best_proof else []
    return figure(
        [band, *line, _values(ranking, plans)],
        xaxis=x_axis | {"dtick": 1 if reach < 6 else None},
        yaxis=y_axis,
        annotations=[*_key(ranking), *limits, *labels],
        shapes=[_highlight(names.index(picked))] if picked in names else [],
        margin={"l": 150, "r": 56, "t": 22, "b": 24},
        hovermode="closest",
    )


def _reach(plans: list[Plan], bound: float) -> float:
    worst = max((abs(plan.value - bound) for plan in plans), default=0)
    limits = (abs(p.guarantee_limit - bound) for p in plans if p.guarantee_limit is not None)
    return max(worst, min(max(limits, default=0), max(_REACH * worst, 0.7 * bound)), 2)


def _bound(bound: float, rows: int) -> Trace:
    return {
        "x": [bound, bound],
        "y": [-0.5, rows - 0.5],
        "mode": "lines",
        "line": {"color": palette.NEEDED, "width": 2},
        "hoverinfo": "skip",
    }


def _guarantees(plans: list[Plan], bound: float, reach: float) -> tuple[Trace, list[Label]]:
    """A band from the bound to each guarantee, and the guarantee's figure at its end."""
    ends, labels = {}, []
    for row, plan in enumerate(plans):
        if (limit := plan.guarantee_limit) is None or number(limit) == number(bound):
            continue
        ends[row] = end = min(max(limit, bound - reach), bound + reach)
        text = ("{}" if end == limit else "{} →" if limit > bound else "← {}").format(number(limit))
        # Close to the result, the figure has to clear its box.
        close = abs(end - plan.value) < 0.1 * reach
        x, shift = (plan.value, 10 + 3.5 * len(number(plan.value))) if close else (end, 2)
        side = {"xanchor": "left", "xshift": shift}
        side = side if limit > bound else {"xanchor": "right", "xshift": -shift}
        font = {"color": palette.WARNING, "size": 11}
        labels.append({"text": text, "x": x, "y": row, "showarrow": False, "font": font, **side})
    band = {
        "type": "bar",
        "orientation": "h",
        "base": bound,
        "x": [end - bound for end in ends.values()],
        "y": list(ends),
        "width": 0.36,
        "marker": {"color": palette.translucent(palette.WARNING, 0.35)},
        "hoverinfo": "skip",
    }
    return band, labels


def _key(ranking: AlgorithmRanking) -> list[Label]:
    bound = number(ranking.best_proof.bound) if ranking.best_proof else "unknown"
    parts = {
        palette.NEEDED: f"{bound_name(ranking.objective)} <b>{bound}</b>",
        palette.ACCENT: "Result",
        palette.WARNING: "Guarantee",
    }
    text = "    ".join(f'<span style="color:{colour}">{s}</span>' for colour, s in parts.items())
    above = {"yref": "paper", "y": 1, "yanchor": "bottom"}
    key = _label(0, 0, text, -90) | {"opacity": 1, "font": {"size": 12}}
    return [key | above, _label(1, 0, "Time", 6) | above]


def _values(ranking: AlgorithmRanking, plans: list[Plan]) -> Trace:
    """Unseen points under the boxes, to hover on."""
    return {
        "x": [plan.value for plan in plans],
        "y": list(range(len(plans))),
        "mode": "markers",
        "marker": {"opacity": 0},
        "hovertext": [_hover(ranking, plan) for plan in plans],
        "hoverinfo": "text",
    }


def _hover(ranking: AlgorithmRanking, plan: Plan) -> str:
    lines = [
        f"{amount(ranking.scenario, ranking.objective, plan.value)} in {elapsed(plan.seconds)}"
    ]
    if plan.guarantee_limit is not None:
        lines.append(f"Guaranteed: {number(plan.guarantee_limit)}")
    if ratio := ranking.ratio(plan.value):
        lines.append(f"Ratio to the bound: {ratio:.2f}")
    return "<br>".join([f"<b>{plan.algorithm}</b>", *map(literal, lines)])


def _badge(row: int, plan: Plan) -> Label:
    colour = palette.NEUTRAL if plan.algorithm == BASELINE else palette.ACCENT
    style = {"bgcolor": colour, "borderpad": 2, "font": {"color": "#ffffff", "size": 12}}
    text = f"<b> {number(plan.value)} </b>"
    return {"text": text, "x": plan.value, "y": row, "showarrow": False, **style}


def _label(x: float, row: int, text: str, shift: int = 0) -> Label:
    place = {"xref": "paper", "x": x, "y": row, "xanchor": "left", "xshift": shift}
    return {"text": text, "showarrow": False, "opacity": 0.72, "font": {"size": 11}, **place}


def _highlight(row: int) -> dict[str, Any]:
    place = {"xref": "paper", "x0": 0, "x1": 1, "y0": row - 0.5, "y1": row + 0.5}
    return {
        "type": "rect",
        "fillcolor": palette.FREE,
        "line": {"width": 0},
        "layer": "below",
    } | place
