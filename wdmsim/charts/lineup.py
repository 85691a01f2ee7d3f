"""Algorithms side by side: each one's value, between the bound and its guarantee."""

from typing import Any

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure, Trace, figure, literal
from wdmsim.engine.problem import Objective
from wdmsim.engine.wording import figure as number
from wdmsim.planning.goals import amount, bound_name, elapsed
from wdmsim.planning.lineup import BASELINE, Lineup
from wdmsim.planning.result import Plan

_REACH = 2.2  # how far the axis follows a guarantee, in gaps between the bound and the worst value
_FEWEST_ROWS = 7  # so that a few rows do not drift apart


def lineup_chart(lineup: Lineup, picked: str | None = None) -> Figure:
    """A row an algorithm, best first. A guarantee that is far off is cut short, and says so."""
    plans = list(lineup.plans.values())
    idle = [(entrant.algorithm.name, "no answer") for entrant in lineup.ran if entrant.refusal]
    idle += [(entry.name, "not run yet") for entry in lineup.waiting]
    names = [*lineup.plans, *(name for name, _ in idle)]
    bound = lineup.best_proof.bound if lineup.best_proof else 0.0
    sign = -1 if lineup.objective is Objective.MAX_ACCEPTED else 1
    reach = _reach(plans, bound)
    labels = [_label(0.12, row, why) for row, (_, why) in enumerate(idle, len(plans))]
    labels += [_label(1, row, elapsed(plan.seconds), 6) for row, plan in enumerate(plans)]
    labels += [_badge(row, plan) for row, plan in enumerate(plans)]
    ends = sorted((bound - sign * 0.1 * reach, bound + sign * 1.2 * reach))
    x_axis = {"range": ends, "tickformat": ",", "nticks": 7, "fixedrange": True}
    y_axis = {
        "tickvals": list(range(len(names))),
        "ticktext": [f"<b>{name}</b>" if name == picked else name for name in names],
        "tickfont": {"size": 12},
        "ticklabelstandoff": 8,
        "range": [max(len(names), _FEWEST_ROWS) - 0.5, -0.5],
        "showgrid": False,
        "automargin": False,
        "fixedrange": True,
    }
    traces = [_bound(lineup, bound, len(names)), *_guarantees(plans, bound, sign, reach)]
    return figure(
        [*traces, _values(lineup, plans)],
        xaxis=x_axis | {"dtick": 1 if reach < 6 else None},
        yaxis=y_axis,
        annotations=labels,
        shapes=[_highlight(names.index(picked))] if picked in names else [],
        margin={"l": 150, "r": 56, "t": 28, "b": 24},
        showlegend=True,
        legend={"itemclick": False, "itemdoubleclick": False},
        hovermode="closest",
    )


def _reach(plans: list[Plan], bound: float) -> float:
    worst = max((abs(plan.value - bound) for plan in plans), default=0)
    limits = (abs(p.guarantee_limit - bound) for p in plans if p.guarantee_limit is not None)
    return max(worst, min(max(limits, default=0), max(_REACH * worst, 0.7 * bound)), 2)


def _bound(lineup: Lineup, bound: float, rows: int) -> Trace:
    value = amount(lineup.scenario, lineup.objective, bound)
    return {
        "x": [bound, bound],
        "y": [-0.5, rows - 0.5],
        "mode": "lines",
        "line": {"color": palette.NEEDED, "width": 2},
        "name": literal(f"{bound_name(lineup.objective)}: {value}"),
        "hoverinfo": "skip",
        "visible": lineup.best_proof is not None,
    }


def _guarantees(plans: list[Plan], bound: float, sign: int, reach: float) -> list[Trace]:
    """A band from the bound to each guarantee, and the guarantee's figure at its end."""
    limits = {row: p.guarantee_limit for row, p in enumerate(plans)}
    gaps = {row: sign * (limit - bound) for row, limit in limits.items() if limit is not None}
    lengths = [sign * min(gap, reach) for gap in gaps.values()]
    cut = "{} →" if sign > 0 else "← {}"
    texts = [
        # Next to the value's own figure, it would not be legible.
        ""
        if gap - sign * (plans[row].value - bound) < 0.09 * reach
        else (cut if gap > reach else "{}").format(number(bound + sign * gap))
        for row, gap in gaps.items()
    ]
    band = {
        "type": "bar",
        "orientation": "h",
        "base": bound,
        "x": lengths,
        "y": list(gaps),
        "width": 0.36,
        "marker": {"color": palette.translucent(palette.WARNING, 0.35)},
        "name": "Guaranteed range",
        "text": texts,
        "textposition": "outside",
        "textfont": {"color": palette.WARNING, "size": 11},
        "constraintext": "none",
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    return [band] if gaps else []


def _values(lineup: Lineup, plans: list[Plan]) -> Trace:
    return {
        "x": [plan.value for plan in plans],
        "y": list(range(len(plans))),
        "mode": "markers",
        "marker": {"size": 11, "symbol": "square", "color": palette.ACCENT},
        "name": "Result",
        "hovertext": [_hover(lineup, plan) for plan in plans],
        "hoverinfo": "text",
    }


def _hover(lineup: Lineup, plan: Plan) -> str:
    lines = [f"{amount(lineup.scenario, lineup.objective, plan.value)} in {elapsed(plan.seconds)}"]
    if plan.guarantee_limit is not None:
        lines.append(f"Guaranteed: {number(plan.guarantee_limit)}")
    if ratio := lineup.ratio(plan.value):
        lines.append(f"Ratio to the bound: {ratio:.2f}")
    return "<br>".join([f"<b>{plan.algorithm}</b>", *map(literal, lines)])


def _badge(row: int, plan: Plan) -> dict[str, Any]:
    colour = palette.NEUTRAL if plan.algorithm == BASELINE else palette.ACCENT
    style = {"bgcolor": colour, "borderpad": 2, "font": {"color": "#ffffff", "size": 12}}
    text = f"<b> {number(plan.value)} </b>"
    return {"text": text, "x": plan.value, "y": row, "showarrow": False, **style}


def _label(x: float, row: int, text: str, shift: int = 0) -> dict[str, Any]:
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
