"""How far each algorithm is from the bound, as the load grows."""

from collections.abc import Callable, Sequence

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure, Trace, figure
from wdmsim.planning.ranking import BASELINE, AlgorithmRanking
from wdmsim.planning.result import Plan

_MOST_RATIO = 3.0  # up to which the axis follows a guarantee


def ratio_chart(rankings: Sequence[AlgorithmRanking], picked: str | None = None) -> Figure:
    """The picked algorithm and its guarantee stand out, with first-fit; the others are faint."""
    names = list(dict.fromkeys(name for ranking in rankings for name in ranking.plans))
    others = [name for name in names if name not in (picked, BASELINE)]
    results: list[Trace] = [
        _line(rankings, name, palette.OUTLINE, 1) | {"name": "The others", "showlegend": index == 0}
        for index, name in enumerate(others)
    ]
    if picked != BASELINE:
        results.append(_line(rankings, BASELINE, palette.NEUTRAL, 2, "dash"))
    promised: list[Trace] = []
    if picked in names:
        results.append(_line(rankings, picked, palette.ACCENT, 3))
        limit = _line(rankings, picked, palette.WARNING, 2, "dot", lambda p: p.guarantee_limit)
        hover = "Guaranteed: %{y:.2f}<extra></extra>"
        promised = [limit | {"name": "Its guarantee", "hovertemplate": hover}] if limit["x"] else []
    top = max([1.2, *(ratio for trace in results for ratio in trace["y"])])
    top = max([top, *(min(ratio, _MOST_RATIO) for trace in promised for ratio in trace["y"])])
    x_axis = {
        "type": "log",
        "title": {"text": "Load: lightpaths on the fullest link"},
        "tickvals": [ranking.load for ranking in rankings],
        "tickformat": ",d",
        "showgrid": False,
        "fixedrange": True,
    }
    y_axis = {
        "title": {"text": "Ratio to the bound"},
        "range": [1 - 0.05 * (top - 1), top + 0.06 * (top - 1)],
        "tickformat": ".2f",
        "nticks": 7,
        "fixedrange": True,
    }
    bound = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 1, "y1": 1, "layer": "below"}
    return figure(
        [*results, *promised],
        xaxis=x_axis,
        yaxis=y_axis,
        shapes=[bound | {"line": {"color": palette.NEEDED, "width": 2}}],
        margin={"l": 8, "r": 8, "t": 28, "b": 8},
        showlegend=True,
        legend={"itemclick": False, "itemdoubleclick": False, "traceorder": "reversed"},
        hovermode="closest",
    )


def _line(
    rankings: Sequence[AlgorithmRanking],
    name: str,
    colour: str,
    width: float,
    dash: str = "solid",
    value_of: Callable[[Plan], float | None] = lambda plan: plan.value,
) -> Trace:
    ratios = {
        ranking.load: ratio
        for ranking in rankings
        if name in ranking.plans
        and (value := value_of(ranking.plans[name])) is not None
        and (ratio := ranking.ratio(value))
    }
    return {
        "x": list(ratios),
        "y": [round(ratio, 4) for ratio in ratios.values()],
        "name": name,
        "mode": "lines+markers",
        "line": {"color": colour, "width": width, "dash": dash},
        "marker": {"size": 2 + 2 * width},
        "hovertemplate": f"<b>{name}</b><br>%{{y:.2f}} at a load of %{{x:,}}<extra></extra>",
    }
