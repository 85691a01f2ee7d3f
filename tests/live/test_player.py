import math
import tomllib

import pytest

import wdmsim
from wdmsim.formats.scenario_writer import to_toml
from wdmsim.live.messages import Look, SetSpeed
from wdmsim.live.player import Player
from wdmsim.live.speeds import speed_label, speeds_around, usual_speed
from wdmsim.model.events import AddFiber, LoadChange

RING = {
    "network": {"topology": "ring:6", "wavelengths": 8},
    "traffic": {"erlangs": 20, "growth": 0.3},
    "run": {"duration": "2 y", "warmup": 200},
}


def player_of(**overrides):
    scenario = wdmsim.load(RING, {key.replace("_", ".", 1): v for key, v in overrides.items()})
    return scenario, Player(scenario, lambda share: None)


def play_out(player):
    player.obey(SetSpeed(math.inf))
    player.obey("start")
    while player.state == "running":
        player.play()
    return player.snapshot()


@pytest.mark.parametrize("actions", [[], ["repack", "expand"], ["size", "retune"]])
def test_a_run_played_to_its_end_has_the_figures_of_simulate(actions):
    scenario, player = player_of(engine_actions=actions)
    seen, result = play_out(player).main, wdmsim.simulate(scenario).to_dict()
    assert player.state == "finished"
    assert (seen.offered, seen.rejected) == (result["offered"], result["rejected"])
    assert seen.moves == result["engine"]["moves"]
    assert seen.latest["needed"] >= 6


def test_the_downloaded_scenario_replays_changes_made_by_hand():
    scenario, player = player_of(engine_actions=["repack", "expand"])
    for change in LoadChange(0, 2.0), AddFiber(0, 1), LoadChange(0, 0.75):
        for _ in range(40):
            player.obey("step")
        player.obey(change)
    last = play_out(player)
    replay = wdmsim.simulate(tomllib.loads(to_toml(last.as_played(scenario))))
    assert last.load_factor == 0.75
    assert (replay.offered, replay.rejected) == (last.main.offered, last.main.rejected)
    assert replay.links["used"].tolist() == last.main.links.used.tolist()
    assert replay.rejected != wdmsim.simulate(scenario).rejected


def test_step_handles_one_request_and_reset_starts_the_same_run_again():
    _, player = player_of()
    player.obey("step")
    first = player.snapshot()
    assert (first.state, first.main.offered, first.stepped.request) == ("paused", 1, 0)
    player.obey(LoadChange(0, 3.0))
    player.obey("reset")
    assert (player.snapshot().main.time, player.snapshot().load_factor) == (0, 1)
    player.obey("step")
    assert player.snapshot().stepped == first.stepped


def test_a_load_that_is_already_set_is_not_recorded_again():
    _, player = player_of()
    for factor in 1.0, 2.0, 2.0:
        player.obey(LoadChange(0, factor))
    assert [event.factor for event in player.snapshot().events] == [2.0]


def test_start_after_the_end_plays_one_more_length():
    _, player = player_of()
    assert [play_out(player).main.time for _ in range(2)] == [730, 1_460]


def test_a_change_that_cannot_be_made_is_refused_and_the_run_goes_on():
    _, player = player_of(network_changes=[{"a": "1", "z": "2", "dark_pairs": 0}])
    player.obey(AddFiber(0, 0))
    assert "no dark pair" in player.snapshot().refusal
    assert player.state == "running"


def test_details_agree_with_the_link_figures():
    _, player = player_of(network_lightpaths="simplex")
    player.obey(Look(link=2, channel_rows=12))
    snapshot = player.snapshot()
    used = snapshot.main.links.used
    assert {r: len(on) for r, on in snapshot.circuits.items()} == {4: used[4], 5: used[5]}
    assert [snapshot.channels[r].sum() for r in range(12)] == used.tolist()


@pytest.mark.parametrize(
    ("holding", "label"), [("3 min", "3 min/s"), ("1 d", "1 day/s"), ("10 y", "10 years/s")]
)
def test_a_long_steady_run_plays_a_holding_time_a_second(holding, label):
    scenario = wdmsim.load(RING, {"traffic.holding": holding, "traffic.growth": 0})
    speed = usual_speed(scenario, 10_000 * scenario.traffic.holding_days)
    assert speed_label(speed) == label
    assert min(speeds_around(speed)) < speed / 50


def test_the_default_example_takes_half_a_minute():
    assert usual_speed(wdmsim.load("germany"), 900) == 30
