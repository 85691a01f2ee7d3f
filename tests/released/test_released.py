"""What scripts and files made with the release of format 1 can rely on."""

from collections import defaultdict

import pytest

import wdmsim
from tests.released.cases import EXACT, EXAMPLES, HERE, SHAPED, json_of, records
from wdmsim.formats.scenario_writer import to_document

RECORDED = records()
# These runs end during a cut, and the release left out the traffic that was dropped or cut off.
CORRECTED = {
    EXACT[case]: {".fibers.needed": pairs, ".fibers.bound": pairs}
    for case, pairs in {15: 24, 21: 16, 33: 43}.items()
}


def types_by_path(value, path="", found=None):
    """For example {".links[].fibers": {"number"}}."""
    found = defaultdict(set) if found is None else found
    kind = "number" if type(value) in (int, float) else type(value).__name__
    found[path].add(kind)
    if isinstance(value, dict):
        for key, inner in value.items():
            types_by_path(inner, f"{path}.{key}", found)
    elif isinstance(value, list):
        for inner in value:
            types_by_path(inner, f"{path}[]", found)
    return found


def figures_in(value, path=""):
    """Every value that is not a sentence, by its place."""
    if isinstance(value, dict | list):
        entries = value.items() if isinstance(value, dict) else enumerate(value)
        for key, inner in entries:
            if key != "warnings":
                yield from figures_in(inner, f"{path}.{key}")
    else:
        yield path, value


@pytest.mark.parametrize("command", EXACT)
def test_a_seed_gives_the_released_figures(command):
    then, now = dict(figures_in(RECORDED[command])), dict(figures_in(json_of(command)))
    for path, value in (then | CORRECTED.get(command, {})).items():
        assert now[path] == (pytest.approx(value, rel=1e-9) if type(value) is float else value), (
            path
        )


@pytest.mark.parametrize("command", SHAPED)
def test_the_released_keys_keep_their_types(command):
    then, now = types_by_path(RECORDED[command]), types_by_path(json_of(command))
    for path, kinds in then.items():
        parent = path.removesuffix("[]") if path.endswith("[]") else path.rpartition(".")[0]
        if "dict" in now.get(parent, ()) and path:
            assert path in now
        if path in now and (stated := kinds - {"NoneType"}):
            assert now[path] - {"NoneType"} <= stated, path


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_shipped_example_has_the_inputs_that_were_released(name):
    released, shipped = wdmsim.load(HERE / "scenarios" / f"{name}.toml"), wdmsim.load(name)
    words = {"description": ""}
    assert to_document(shipped) | words == to_document(released) | words
    assert to_document(released)["format"] == 1
