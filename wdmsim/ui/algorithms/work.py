"""What the Algorithms page asks for, and the job that works it out."""

from dataclasses import dataclass

import streamlit as st

from wdmsim.engine.families import FAMILIES, Family, family_named
from wdmsim.engine.problem import Objective
from wdmsim.live.jobs import Job
from wdmsim.model.scenario import Scenario
from wdmsim.planning.comparison import AlgorithmComparison, compare_algorithms
from wdmsim.planning.goals import GOALS, goal_title
from wdmsim.planning.instances import Recipe, is_mesh
from wdmsim.ui.settings import menu, number, toggle

OWN = "this scenario"

_SHOWCASE = "binary-tree"  # the shape that the most algorithms take
_SECONDS = (1, 3, 10, 30)
_SITES, _WAVELENGTHS, _FIBERS = range(4, 201), range(1, 97), range(1, 17)
_SEEDS = range(1, 1_000)
_USUAL = 16, 16  # sites, and load
_SMALLER = {
    _SHOWCASE: (10, 8),  # for the exact algorithms to finish in the least time
    "star": (7, 8),  # for the lightpaths through a hub to be told apart
    "spider": (10, 8),
    "tree": (12, 8),
}
_TITLES = {
    "locally-symmetric": "random symmetric tree",
    "k4": "hard star, of K4s",
    "star-triangle": "hard star, a triangle",
    "tree-five-cycle": "hard tree, a five-cycle",
    "symmetric-five-cycle": "hard symmetric tree",
    "ring-five-cycle": "hard ring, a five-cycle",
    "ring-all-clash": "hard ring, all clash",
}


@dataclass(frozen=True)
class AlgorithmsRequest:
    recipe: Recipe | None  # None: the current scenario
    objective: Objective
    seconds: int


def ask(scenario: Scenario) -> AlgorithmsRequest:
    """Few of the algorithms take a mesh or a pin, so then the page opens on a generated tree."""
    sources = [OWN, *(family.name for family in FAMILIES)]
    pinned = any(service.pinned for service in scenario.traffic.services)
    opening = _SHOWCASE if pinned or is_mesh(scenario.network) else OWN
    source = menu("Network", sources, _title, key="algorithms_on", default=opening, width=255)
    family = None if source == OWN else family_named(source)
    usual = family.objective if family else Objective.MIN_WAVELENGTHS
    key = f"algorithms_goal_{source}"
    titles = GOALS if family else {goal: goal_title(scenario, goal) for goal in GOALS}
    objective = menu("Goal", list(GOALS), titles.__getitem__, key=key, default=usual, width=265)
    with st.popover("Adjust", icon=":material/tune:", disabled=family is None):
        recipe = _recipe(family) if family else None
    words = "{} s each".format
    seconds = menu("Time", _SECONDS, words, key="algorithms_time", default=1, width=150)
    return AlgorithmsRequest(recipe, objective, seconds)


def work_out(
    scenario: Scenario, request: AlgorithmsRequest, job: Job[AlgorithmComparison]
) -> AlgorithmComparison:
    source = request.recipe or scenario
    job.tell("Seeing which apply", 0)
    for step in compare_algorithms(source, request.objective, request.seconds, job.cancel):
        job.show(step.comparison)
        job.tell(step.next_up, step.share)
    return step.comparison


def _title(source: str) -> str:
    if source == OWN or source in _TITLES:
        return _TITLES.get(source, source)
    return ("random " if family_named(source).random else "") + source.replace("-", " ")


def _recipe(family: Family) -> Recipe:
    def ask_for(label: str, allowed: range, usual: int) -> int:
        return number(label, allowed, key=f"algorithms_{family.name}_{label}", default=usual)

    sites, load = _SMALLER.get(family.name, _USUAL)
    usual_size = load if family.random else family.usual_size
    size = ask_for(family.size_means.capitalize(), family.sizes, usual_size)
    sites = ask_for("Sites", _SITES, sites) if family.random else sites
    fibers = ask_for("Fibers a link", _FIBERS, family.fibers)
    wavelengths = ask_for("Channels a fiber", _WAVELENGTHS, family.wavelengths)
    seed = ask_for("Seed", _SEEDS, 1) if family.random else 1
    key = f"algorithms_{family.name}_simplex"
    simplex = toggle("Simplex (one-way) lightpaths", key=key, default=family.simplex)
    return Recipe(family.name, size, sites, simplex, wavelengths, fibers, seed)
