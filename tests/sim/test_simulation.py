"""What holds for every scenario."""

from itertools import pairwise

from hypothesis import given, settings

import wdmsim
from tests.sim.scenarios import audit, documents, links, started
from wdmsim.formats.scenario_writer import to_toml
from wdmsim.model.events import AddFiber, LoadChange
from wdmsim.sim.baselines import BaselineRuns
from wdmsim.sim.observation import latest_request, observe
from wdmsim.sim.simulation import Simulation
from wdmsim.state import network_state


def assert_same(one, other):
    assert one.to_dict() == other.to_dict()
    for table in ("rejections", "series", "links", "calls"):
        assert getattr(one, table).equals(getattr(other, table))


@settings(max_examples=40)
@given(documents())
def test_both_gears_give_identical_results(document):
    strides = wdmsim.simulate(document)
    assert_same(strides, wdmsim.simulate(wdmsim.load(document, {"run.stepping": "event"})))
    assert sum(strides.to_dict()["causes"].values()) == strides.rejected <= strides.offered == 60


@given(documents())
def test_no_channel_is_ever_held_twice_and_all_are_free_in_the_end(document):
    simulation = Simulation(wdmsim.load(document, {"run.stepping": "event"}), sample_days=999)
    simulation.warm_up()
    pinned = pins_of(simulation)
    while simulation.offered < 30:
        simulation.advance(max(simulation.clock.peek(), simulation.now + 1e-9))
        audit(simulation)
    simulation.requests.close()
    simulation.advance(simulation.now + 250)
    audit(simulation)
    owners = simulation.state.owners_of(simulation.state.live_lightpaths())
    assert (owners["service"] >= 0).all()
    assert pins_of(simulation) == pinned


def pins_of(simulation):
    context = simulation.engine.context
    live = context.carried(simulation.state.live_lightpaths())
    return [
        (route.tolist(), pin) for route, pin in zip(live.routes, live.pins, strict=True) if pin >= 0
    ]


@settings(max_examples=20)
@given(documents(actions=("repack", "expand")))
def test_stepping_one_request_at_a_time_changes_nothing(document):
    simulation = Simulation(wdmsim.load(document))
    simulation.warm_up()
    for number in range(60):
        assert simulation.step()
        assert latest_request(simulation).request == number
    seen, result = observe(simulation), wdmsim.simulate(document)
    assert (seen.rejected, seen.utilization) == (result.rejected, result.utilization)


def test_a_seed_repeats_exactly_and_another_differs():
    def run(seed):
        overrides = {
            "run.seed": seed,
            "run.duration": 60,
            "run.warmup": 2_000,
            "run.replications": 2,
        }
        return wdmsim.simulate(wdmsim.load("germany", overrides))

    assert_same(run(7), run(7))
    assert run(7).offered != run(8).offered


def test_forgetting_routes_changes_nothing(monkeypatch):
    document = {"network": {"topology": "mesh:80", "wavelengths": 8}, "traffic": {"erlangs": 90}}
    scenario = wdmsim.load(document, {"policy.rearrange": 1, "run.requests": 3_000})
    kept = wdmsim.simulate(scenario)
    monkeypatch.setattr(network_state, "_MOST_STORED_HOPS", 0)
    assert_same(kept, wdmsim.simulate(scenario))


def test_interventions_replay_exactly_from_the_saved_scenario(tmp_path):
    twins = BaselineRuns(wdmsim.load("germany"))
    twins.warm_up()
    for event in (LoadChange(0, 1.7), AddFiber(0, 3), LoadChange(0, 1.2)):
        for _ in range(5):
            twins.carry_on(twins.main.now + 9.3)
        twins.step()
        twins.intervene(event)
    twins.step()
    (tmp_path / "played.toml").write_text(to_toml(twins.main.as_played()), encoding="utf-8")
    live, replay = observe(twins.main), wdmsim.simulate(tmp_path / "played.toml")
    assert (live.offered, live.moves) == (replay.offered, replay.to_dict()["engine"]["moves"])
    assert live.rejections["time"].tolist() == replay.rejections["day"].tolist() != []
    assert live.links.used.tolist() == replay.links["used"].tolist()


def test_twins_see_the_same_requests_and_credit_fibers_and_moves_apart():
    twins = BaselineRuns(wdmsim.load("germany"))
    twins.warm_up()
    while not twins.main.finished:
        twins.proceed(900)
    main, idle, same_fibers = map(observe, (twins.main, twins.idle, twins.same_fibers))
    assert main.offered == idle.offered == same_fibers.offered
    assert main.links.lit.tolist() == same_fibers.links.lit.tolist()
    assert (idle.links.lit.sum(), idle.moves, same_fibers.moves) == (143, 0, 0)
    assert 25 * main.rejected < 10 * same_fibers.rejected < 2 * idle.rejected


def test_there_is_no_twin_where_nothing_could_differ():
    simulation = started({"links": links("AB")}, {"erlangs": 1}, engine={"actions": ["size"]})
    twins = BaselineRuns(simulation.scenario)
    assert twins.idle is twins.same_fibers is None


@settings(max_examples=15)
@given(documents(actions=("repack", "retune")))
def test_the_final_channel_plan_gives_each_lightpath_its_own_fiber(document):
    result = wdmsim.simulate(document)
    lit = {(row.a, row.z): row.fibers for row in result.links.itertuples()}
    held = []
    for row in result.lightpaths.itertuples():
        for hop, fiber in zip(pairwise(row.route.split(" – ")), row.fibers.split(","), strict=True):
            link = hop if hop in lit else hop[::-1]
            assert 1 <= int(fiber) <= lit[link]
            held.append((link, int(fiber), row.channel))
    assert len(set(held)) == len(held) == result.links["used"].sum()
