"""A fractional colouring as stacked weights."""

from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure, figure, literal, row_axis
from wdmsim.engine.colouring import END, Pattern, SitePatterns, WeightedClasses
from wdmsim.model.network import Network
from wdmsim.planning.result import Plan
from wdmsim.text import counted, listed

_ROWS = 16
_MOST_BLOCKS = 150  # in a row; the lightest beyond these are drawn as one
_COLOURS = palette.SERIES[:4]  # they only tell neighbours apart


@dataclass(frozen=True)
class _Stripe:
    start: float
    weight: float
    colour: str
    note: str


def class_weights(plan: Plan) -> Figure:
    """All classes end to end, above those of some lightpaths; or else each site's patterns."""
    colouring = plan.solution.colouring
    if isinstance(colouring, SitePatterns):
        rows = _site_rows(plan.scenario.network, colouring)
    else:
        assert colouring is not None
        rows = _class_rows(plan, colouring)
    placed = [(row, block) for row, (_, blocks) in enumerate(rows) for block in blocks]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [row for row, _ in placed],
        "base": [round(block.start, 5) for _, block in placed],
        "x": [round(block.weight, 5) for _, block in placed],
        "marker": {"color": [block.colour for _, block in placed], "line": {"width": 0}},
        "width": 0.72,
        "hovertext": [block.note for _, block in placed],
        "hoverinfo": "text",
    }
    y_axis = row_axis([label for label, _ in rows], showgrid=True)
    x_axis = {"title": {"text": "Weight, in wavelengths"}, "range": [0, plan.value]}
    return figure([bars], xaxis=x_axis | {"showgrid": False}, yaxis=y_axis, barmode="overlay")


def _class_rows(plan: Plan, classes: WeightedClasses) -> list[tuple[str, list[_Stripe]]]:
    """The lightpaths that are shown range from the least split to the most."""
    order = np.argsort(-classes.weights, kind="stable")
    members = [classes.members[index] for index in order]
    notes = [counted(len(held), "lightpath") for held in members[:_MOST_BLOCKS]]
    stack = _stack(classes.weights[order].tolist(), notes, "Class")
    network, routes = plan.scenario.network, plan.solution.routes
    splits = np.bincount(np.concatenate(members), minlength=len(routes))
    rows = [(f"All {len(members):,} classes" if members[1:] else "The one class", stack)]
    ranks = np.unique(np.linspace(0, len(routes) - 1, _ROWS - 1).astype(int))
    for lightpath in np.argsort(splits, kind="stable")[ranks].tolist():
        sites = network.sites_along(routes[lightpath])
        held = [index for index, those in enumerate(members) if lightpath in those]
        blocks = [stack[index] for index in held if index < _MOST_BLOCKS]
        if light := [index for index in held if index >= _MOST_BLOCKS]:
            weight = float(classes.weights[order[light]].sum())
            note = f"In {len(light):,} of the lighter ones: weight {weight:.3g}"
            blocks.append(replace(stack[-1], weight=weight, note=note))
        rows.append((f"{sites[0]} to {sites[-1]}", blocks))
    return rows


def _site_rows(network: Network, patterns: SitePatterns) -> list[tuple[str, list[_Stripe]]]:
    rows = []
    for site, weights in sorted(patterns.sites.items(), key=lambda item: -len(item[1]))[:_ROWS]:
        heaviest = sorted(weights, key=weights.__getitem__, reverse=True)
        notes = [_turns(network, pattern) for pattern in heaviest[:_MOST_BLOCKS]]
        stack = _stack([weights[pattern] for pattern in heaviest], notes, "Pattern")
        rows.append((f"At {network.site_names[site]}", stack))
    return rows


def _stack(weights: list[float], notes: list[str], kind: str) -> list[_Stripe]:
    """A block for each note, and one for all the weights that have none."""
    starts = [0.0, *accumulate(weights)]
    blocks = [
        _Stripe(
            starts[index],
            weights[index],
            _COLOURS[index % len(_COLOURS)],
            f"<b>{kind} {index + 1}: weight {weights[index]:.3g}</b><br>{literal(note)}",
        )
        for index, note in enumerate(notes)
    ]
    if rest := weights[len(notes) :]:
        note = f"{len(rest):,} lighter ones: weight {sum(rest):.3g}"
        blocks.append(_Stripe(starts[len(notes)], sum(rest), palette.NEUTRAL, note))
    return blocks


def _turns(network: Network, pattern: Pattern) -> str:
    names = network.site_names
    turns = [
        ("here" if arrival == END else names[network.tails[arrival]])
        + "→"
        + ("here" if departure == END else names[network.heads[departure]])
        for arrival, departure in pattern
    ]
    return listed(turns) if turns else "No lightpath"
