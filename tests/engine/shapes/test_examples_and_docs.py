import re
from itertools import product
from pathlib import Path

import pytest

import wdmsim
from wdmsim.engine.families import family_named
from wdmsim.engine.registry import all_algorithms
from wdmsim.engine.solve import solve, why_not
from wdmsim.sim.actions import context

DOC = (Path(__file__).parents[3] / "docs" / "algorithms.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("algorithm", all_algorithms(), ids=lambda algorithm: algorithm.name)
def test_the_docs_have_a_row_for_every_algorithm(algorithm):
    assert f"\n| `{algorithm.name}` | {', '.join(algorithm.objectives)} |" in DOC


@pytest.mark.parametrize(
    ("example", "algorithm"),
    [
        ("forthnet", "separator"),
        ("sago", "even-spider"),
        ("itnet", "star-derandomised"),
        ("hibernia", "ring-tucker"),
    ],
)
def test_an_example_runs_on_its_algorithm_and_rejects_fewer(example, algorithm, monkeypatch):
    names = []

    def recording(problem, name, effort):
        names.append(name)
        return solve(problem, name, effort)

    monkeypatch.setattr(context, "solve", recording)
    idle = {"base": example, "engine": {"actions": [], "algorithm": "auto"}}
    helped, twin = (wdmsim.simulate(wdmsim.load(source)).to_dict() for source in (example, idle))
    assert names.count(algorithm) >= helped["engine"]["calls"] > 100
    assert 0 < helped["rejected"] < 0.8 * twin["rejected"] < 0.2 * twin["offered"]


@pytest.mark.parametrize("algorithm", all_algorithms(), ids=lambda algorithm: algorithm.name)
def test_the_docs_state_every_guarantee_and_departure_as_the_registry_does(algorithm):
    assert f"| {algorithm.guarantee.removesuffix('.')} |" in DOC
    assert not algorithm.remarks or f"- `{algorithm.name}`: {algorithm.remarks}\n" in DOC


@pytest.mark.parametrize(
    "algorithm", [a for a in all_algorithms() if not a.chooses_routes], ids=lambda a: a.name
)
def test_a_guarantees_working_ends_in_its_limit(algorithm):
    shapes = ("tree", "ring", "star", "locally-symmetric", "chain")
    options = {"sites": 6, "wavelengths": 2, "objective": algorithm.objectives[0]}
    problems = (
        family_named(shape).problem(3, simplex=simplex, fibers=fibers, **options)
        for shape, simplex, fibers in product(shapes, (False, True), (2, 1))
    )
    solution = solve(next(p for p in problems if why_not(algorithm, p) is None), algorithm.name)
    if algorithm.guarantee != "None":
        last_figure = re.findall(r"\d+(?:\.\d+)?", solution.guarantee_working)[-1]
        assert float(last_figure) == pytest.approx(solution.guarantee_limit, abs=0.0051)
