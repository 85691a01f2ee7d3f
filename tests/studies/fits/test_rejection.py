import pytest

import wdmsim
from tests.studies.forecast.cases import scenario
from wdmsim.model.causes import CAUSES
from wdmsim.model.events import AddFiber, LoadChange
from wdmsim.sim.observation import observe
from wdmsim.sim.simulation import Simulation
from wdmsim.studies.fits.rejection import LoggedRejection, explain, replay

RING = ["AB", "BC", "CD", "DE", "EA"]


def played(document, days, *changes):
    """The scenario as played, with changes made half-way, and what was seen by the end."""
    simulation = Simulation(wdmsim.load(document))
    simulation.warm_up()
    simulation.advance(days / 2)
    for change in changes:
        simulation.intervene(change)
    simulation.advance(days)
    return simulation.as_played(), observe(simulation)


def logged(entry):
    return LoggedRejection(*entry[["request", "time", "a", "z"]].item())


def busy_ring(**tables):
    run, traffic = {"warmup": 50}, {"erlangs": 16, "holding": 2}
    return scenario(RING, [], 4, traffic=traffic, run=run, **tables)


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"network": {"lightpaths": "simplex", "wavelengths": 2}},
        {"engine": {"actions": ["repack"]}},
    ],
)
def test_going_back_finds_the_logged_cause_and_bottleneck_after_interventions_too(tables):
    run, seen = played(busy_ring(**tables), 20, AddFiber(0, 1), LoadChange(0, 1.5))
    assert seen.rejections["time"][0] < 10 < seen.rejections["time"][-1]
    for entry in seen.rejections[:: len(seen.rejections) // 8]:
        fit = explain(run, logged(entry))
        assert (fit.cause, fit.bottleneck) == (CAUSES[entry["cause"]], entry["bottleneck"])


@pytest.mark.parametrize("actions", [[], ["admit"]])
def test_a_replay_with_the_pair_lit_lets_the_request_in(actions):
    run, seen = played(busy_ring(engine={"actions": actions, "every": 0.05}), 6)
    rejection = logged(seen.rejections[len(seen.rejections) // 2])
    fix = explain(run, rejection).fixes[-1]
    result = replay(run, rejection, fix)
    assert result.admitted
    assert (result.before.offered, result.before.rejected) == (seen.offered, seen.rejected)
    assert result.after.offered == seen.offered
    assert result.after.links.lit.sum() == 5 + len(fix.pairs)
    if not actions:
        assert wdmsim.simulate(result.scenario).rejected == result.after.rejected


def test_a_replay_with_moves_allowed_counts_them():
    """The last two arrive together, and only the first of them is helped by a move."""
    orders = [(1, 2, "AB"), (2, 99, "AB"), (4, 99, "BC"), (5, 99, "AC"), (5, 99, "AC")]
    trace = [{"arrival": t, "holding": h, "a": a, "z": z} for t, h, (a, z) in orders]
    run, seen = played(scenario(["AB", "BC"], [], 2, traffic={"trace": trace}), 6)
    first, second = map(logged, seen.rejections)
    fix = explain(run, first).fixes[0]
    assert replay(run, first, fix).answer == (
        "The request gets in, and the run's rejections fall from 2 to 1, for 1 more move."
    )
    assert not replay(run, second, fix).admitted
