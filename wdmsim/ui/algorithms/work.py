"""What the Algorithms page asks for, and the job that works it out."""

from dataclasses import dataclass

import streamlit as st

from wdmsim.engine.families import FAMILIES, Family, family_named
from wdmsim.engine.problem import Objective
from wdmsim.live.jobs import Job
from wdmsim.model.scenario import Scenario
from wdmsim.planning.comparison import Comparison, compare_algorithms
from wdmsim.planning.goals import GOALS
from wdmsim.planning.instances import Recipe, is_mesh
from wdmsim.ui.choices import choice, remembered

OWN = "this scenario"

_SHOWCASE = "binary-tree"  # the shape that the most algorithms take
_SECONDS = (1, 3, 10, 30)
_SITES, _WAVELENGTHS, _FIBERS = range(4, 201), range(1, 97), range(1, 17)
_USUAL_SITES, _USUAL_LOAD = 16, 16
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
class Request:
    recipe: Recipe | None  # None: the current scenario
    objective: Objective
    seconds: int


def ask(scenario: Scenario) -> Request:
    """Few of the algorithms take a mesh, so there the page opens on a generated tree."""
    sources = [OWN, *(family.name for family in FAMILIES)]
    opening = _SHOWCASE if is_mesh(scenario.network) else OWN
    source = choice("Network", sources, _title, key="algorithms_on", default=opening, width=255)
    family = None if source == OWN else family_named(source)
    usual = family.objective if family else Objective.MIN_WAVELENGTHS
    key = f"algorithms_goal_{source}"
    objective = choice("Goal", list(GOALS), GOALS.__getitem__, key=key, default=usual, width=265)
    with st.popover("Adjust", icon=":material/tune:", disabled=family is None):
        recipe = _recipe(family) if family else None
    words = "{} s each".format
    seconds = choice("Time", _SECONDS, words, key="algorithms_time", default=1, width=150)
    return Request(recipe, objective, seconds)


def work_out(scenario: Scenario, request: Request, job: Job[Comparison]) -> Comparison:
    source = request.recipe or scenario
    for step in compare_algorithms(source, request.objective, request.seconds, job.cancel):
        job.show(step.comparison)
        job.tell(step.next_up, step.share)
    return step.comparison


def _title(source: str) -> str:
    if source == OWN or source in _TITLES:
        return _TITLES.get(source, source)
    return ("random " if family_named(source).random else "") + source.replace("-", " ")


def _recipe(family: Family) -> Recipe:
    def number(label: str, usual: int, allowed: range) -> int:
        kept = remembered(f"algorithms_{family.name}_{label}", usual, allowed)
        return int(st.number_input(label, allowed[0], allowed[-1], **kept))

    usual_size = _USUAL_LOAD if family.random else family.usual_size
    size = number(family.size_means.capitalize(), usual_size, family.sizes)
    sites = number("Sites", _USUAL_SITES, _SITES) if family.random else _USUAL_SITES
    fibers = number("Fibers a link", family.fibers, _FIBERS)
    wavelengths = number("Channels a fiber", family.wavelengths, _WAVELENGTHS)
    seed = number("Seed", 1, range(1, 1_000)) if family.random else 1
    kept = remembered(f"algorithms_{family.name}_simplex", family.simplex, (False, True))
    simplex = st.toggle("Simplex (one-way) lightpaths", **kept)
    return Recipe(family.name, size, sites, simplex, wavelengths, fibers, seed)
