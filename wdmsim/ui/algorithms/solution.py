"""One algorithm's solution: its colouring on the network, or its classes as stacked weights."""

import math

import numpy as np
import streamlit as st

from wdmsim.charts.class_weights import class_weights
from wdmsim.charts.colouring_map import can_show_all, colouring_map, is_tangled
from wdmsim.engine.colouring import SitePatterns, WeightedClasses
from wdmsim.planning.ranking import AlgorithmRanking
from wdmsim.planning.result import Plan
from wdmsim.ui.algorithms.words import best_paper
from wdmsim.ui.chart import chart
from wdmsim.ui.settings import menu
from wdmsim.ui.text import note

_ALL = -1
_HEIGHT = "calc(var(--wdm-tall) - 4.7rem)"  # less the menus and the note
_NOTES = {
    type(None): "A line is a lightpath, from dot to dot, and its colour is its channel.",
    WeightedClasses: "A block is a class: lightpaths that fit on one wavelength. Each lightpath's "
    "blocks add up to 1.",
    SitePatterns: "A block is a pattern: ways through a site that fit on one wavelength together.",
}


def solution_view(ranking: AlgorithmRanking) -> str:
    """Returns the algorithm that is picked."""
    names = [entrant.algorithm.name for entrant in ranking.ran if entrant.plan]
    usual = _most_telling(ranking)
    with st.container(horizontal=True, gap="xsmall"):
        name = menu("Algorithm", names, str, key="algorithms_pick", default=usual, width=260)
        plan = ranking.plans[name]
        colouring = plan.solution.colouring
        figure = class_weights(plan) if colouring else colouring_map(plan, _ask_channel(plan))
    words = _NOTES[type(colouring)]
    note(words.replace("channel", "first slot") if plan.scenario.network.bands else words, lines=1)
    chart(figure, key="algorithms_classes" if colouring else "algorithms_map", height=_HEIGHT)
    return name


def _most_telling(ranking: AlgorithmRanking) -> str:
    """The quick algorithm with the tightest guarantee, which has an answer at every load."""
    ratios = {
        entrant.algorithm.name: ranking.ratio(limit) or math.inf
        for entrant in ranking.ran
        if entrant.algorithm.quick and entrant.plan and (limit := entrant.plan.guarantee_limit)
    }
    best = best_paper(ranking) or next(iter(ranking.plans.values()))
    return min(ratios, key=ratios.__getitem__, default=best.algorithm)


def _ask_channel(plan: Plan) -> int | None:
    used = np.unique(plan.solution.wavelengths[plan.carried]).tolist()
    options = [_ALL, *used] if can_show_all(plan) else used
    thz = plan.scenario.network.frequencies_thz(max(used, default=0) + 1)

    def words(wavelength: int) -> str:
        return "all" if wavelength == _ALL else f"{wavelength + 1} ({thz[wavelength]:.9g} THz)"

    tangled, label = is_tangled(plan), "First slot" if plan.scenario.network.bands else "Channel"
    key, usual = f"algorithms_channel{'_tangled' * tangled}", used[0] if tangled else options[0]
    chosen = menu(label, options, words, key=key, default=usual, width=215)
    return None if chosen == _ALL else chosen
