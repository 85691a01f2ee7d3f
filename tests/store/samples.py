"""Small scenarios whose plans can be worked out by hand, and a home for their runs."""

import shutil
from pathlib import Path

import pytest

import wdmsim
from wdmsim.store.library import runs_folder

FORMAT_1 = Path(__file__).with_name("format-1")
STORED = sorted(path.name for path in FORMAT_1.iterdir() if path.is_dir())
AWKWARD = ("=1+1", "<b>x</b>", "</script>", "[a](b)", "<r>r</r>", "007")


def chain(sites=("A", "B", "C"), **network):
    """Two links at 10 and 25 EUR a pair, with 2 channels. Their loads are 5 and 3."""
    a, b, c = sites
    links = [{"a": a, "z": b, "km": 100, "cost": 10}, {"a": b, "z": c, "km": 50, "cost": 25}]
    services = [{"name": "Through", "a": c, "z": a, "count": 3}, {"a": a, "z": b, "count": 2}]
    return {
        "name": "Chain",
        "network": {"links": links, "wavelengths": 2, **network},
        "traffic": {"services": services},
        "build": {"currency": "EUR", "transponder": 2},
    }


def busy_ring(sites=AWKWARD, **tables):
    links = [{"a": a, "z": z, "km": 10} for a, z in zip(sites, (*sites[1:], sites[0]), strict=True)]
    return {
        "name": sites[1],
        "network": {"links": links, "wavelengths": 4},
        "traffic": {"erlangs": 14},
        "run": {"requests": 600},
        **tables,
    }


def chain_plan(objective="min-fibers", **network):
    return wdmsim.plan(chain(**network), objective, time_limit=5)


def stored(prefix):
    return next(run_id for run_id in STORED if run_id.startswith(prefix))


@pytest.fixture
def empty_home(tmp_path, monkeypatch):
    """The runs folder of a new home."""
    monkeypatch.setenv("WDMSIM_HOME", str(tmp_path / "home"))
    return runs_folder()


@pytest.fixture
def stocked_home(empty_home):
    """The same, with the runs of format 1 in it."""
    return shutil.copytree(FORMAT_1, empty_home)
