from pathlib import Path

import pytest

import wdmsim
from wdmsim.engine.registry import all_algorithms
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
    names, solve = [], context.solve

    def recording(problem, name, effort):
        names.append(name)
        return solve(problem, name, effort)

    monkeypatch.setattr(context, "solve", recording)
    idle = {"base": example, "engine": {"actions": [], "algorithm": "auto"}}
    helped, twin = (wdmsim.simulate(wdmsim.load(source)).to_dict() for source in (example, idle))
    assert names.count(algorithm) >= helped["engine"]["calls"] > 100
    assert 0 < helped["rejected"] < 0.8 * twin["rejected"] < 0.2 * twin["offered"]
