import pytest

import wdmsim
from tests.store.samples import busy_ring
from wdmsim.api import rerun
from wdmsim.live.messages import TakeResult
from wdmsim.live.player import Player
from wdmsim.live.run import LiveRun
from wdmsim.model.events import AddFiber, LoadChange
from wdmsim.report import page, simulation, workbook

pytestmark = pytest.mark.usefixtures("empty_home")


@pytest.mark.parametrize(("steps", "actions"), [(0, ["size"]), (60, ["size", "repack"]), (60, [])])
def test_a_saved_live_run_is_replayed_with_the_changes_made_by_hand(steps, actions):
    scenario = wdmsim.load(busy_ring(engine={"actions": actions}))
    player = Player(scenario, lambda share: None)
    for change in LoadChange(0, 2.0), AddFiber(0, 1):
        player.obey(change)
        for _ in range(steps):
            player.obey("step")
    player.obey(TakeResult())
    run = wdmsim.open_run(wdmsim.save(player.snapshot().result))
    assert player.snapshot().result is None
    assert (run.summary["offered"], len(run.scenario.events)) == (2 * steps, 2)
    replay = rerun(run)
    assert replay.answer == run.answer
    assert replay.lightpaths.equals(run.tables["lightpaths"])
    for column in "fibers", "needed":
        assert replay.links[column].equals(run.tables["links"][column])
    assert replay.to_dict()["fibers"] == run.summary["fibers"]
    assert run.answer in page.write(run).decode()
    assert workbook.write(run).startswith(b"PK")


@pytest.mark.parametrize("repaired", [False, True])
def test_a_saved_map_shows_a_link_that_is_still_cut(repaired):
    events = [{"at": 1, "cut": ["1", "2"]}, {"at": 2, "repair": ["1", "2"]}][: 1 + repaired]
    source = {"base": "ring:4", "traffic": {"erlangs": 3}, "run": {"duration": 9}, "events": events}
    run = wdmsim.open_run(wdmsim.save(wdmsim.simulate(source)))
    traces = next(simulation.charts(run)).figure["data"]
    assert any(trace.get("name") == "Cut" for trace in traces) != repaired


def test_a_worker_that_cannot_answer_gives_a_message_and_no_result():
    run = LiveRun(wdmsim.load(busy_ring()))
    run.stop()
    with pytest.raises(wdmsim.InputError, match="nothing was saved"):
        run.result()
