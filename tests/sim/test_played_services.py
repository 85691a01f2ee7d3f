"""Services that start, grow and cease as a run goes on."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from wdmsim.formats.scenario_writer import to_document
from wdmsim.live.opening import for_live_pages
from wdmsim.model.clients import waves_of
from wdmsim.model.lightpaths import Lightpaths
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.packing import verify_assignment
from wdmsim.provision.timeline import timeline
from wdmsim.sim.baselines import BaselineRuns
from wdmsim.sim.observation import observe
from wdmsim.sim.playing import Schedule, as_today
from wdmsim.sim.result import result_of
from wdmsim.sim.run import play
from wdmsim.sim.simulation import Simulation
from wdmsim.studies.fits.rejection import LoggedRejection, explain, replay

START = np.datetime64("2027-01-01")


def scenario(services, links=("AB",), wavelengths=1, traffic=None, run=None, **tables):
    links = [{"a": a, "z": z, "km": 100} for a, z in links]
    return wdmsim.load(
        {
            "network": {"links": links, "wavelengths": wavelengths},
            "traffic": {"services": services, "line_rate_gbps": 400, **(traffic or {})},
            "run": {"start": str(START), **(run or {})},
            **tables,
        }
    )


def order(name, gbps=400, start=None, end=None, ends="AB", **keys):
    days = {key: str(START + day) for key, day in (("start", start), ("end", end)) if day}
    return {"name": name, "a": ends[0], "z": ends[1], "client_gbps": gbps, **days, **keys}


FULL_BY_MARCH = [order("old", 300), order("small", 100, 30), order("bank", 10, 200, count=2)]


def test_an_order_takes_spare_room_and_one_that_finds_none_is_named():
    result = wdmsim.simulate(scenario(FULL_BY_MARCH))
    assert (result.offered, result.rejected, result.to_dict()["days"]) == (3, 2, 200)
    assert result.rejections[["order", "count", "cause", "bottleneck"]].values.tolist() == [
        ["bank", 2, "capacity", "A–B"]
    ]
    assert "first bank on 20 Jul 2027; 2 still waiting" in result.answer
    assert result.waves["used_gbps"].tolist() == [400]
    assert result.to_dict()["service_orders"]["on_spare_room"] == 1


def test_a_rejected_order_gets_in_when_a_cease_makes_room():
    result = wdmsim.simulate(scenario([order("old", end=50), order("new", start=20)]))
    assert (result.rejected, result.to_dict()["unplaced"]) == (1, [])
    assert result.lightpaths["circuit"].tolist() == ["new"]


@pytest.mark.parametrize(("old_ends", "pairs"), [(None, 1), (201, 1), (200, 0)])
def test_the_engine_orders_a_lead_time_ahead_unless_a_cease_makes_room(old_ends, pairs):
    rows = [order("old", end=old_ends), order("new", start=200)]
    build, engine = {"lead_time": "90 d", "order_at": 1}, {"actions": ["expand"], "every": "10 d"}
    runs = BaselineRuns(scenario(rows, build=build, engine=engine))
    runs.warm_up()
    while not runs.main.finished:
        runs.proceed(1e9)
    seen, idle = observe(runs.main), observe(runs.idle)
    assert (seen.rejected, seen.pairs_ordered, idle.rejected) == (0, pairs, pairs)
    assert all(190 <= own.lights <= 200 for own in seen.orders)


def test_growth_plays_only_when_asked_and_reaches_the_forecasts_figure():
    still = scenario([{"a": "A", "z": "B", "count": 10}], wavelengths=80, traffic={"growth": 0.3})
    assert wdmsim.simulate(still).to_dict()["days"] == 0
    shown = for_live_pages(still)
    assert to_document(shown)["run"]["play_services"]
    assert len(wdmsim.simulate(shown).lightpaths) == round(10 * 1.3**5)


def test_a_service_that_ceases_during_a_cut_ends_its_outage_and_frees_its_channel():
    rows = [order("old", end=30), order("new", start=35), order("last", start=50, ends="BC")]
    events = [{"at": "20 d", "cut": "A–B"}, {"at": "40 d", "repair": "A–B"}]
    result = wdmsim.simulate(scenario(rows, ("AB", "BC"), events=events))
    [account] = result.to_dict()["service_classes"]
    assert (account["down_days"], account["availability"]) == (10, 1 - 10 / (30 + 10))
    assert result.rejections["cause"].tolist() == ["cut"]
    assert result.lightpaths["circuit"].tolist() == ["new", "last"]


rows_in_time = st.builds(
    lambda gbps, ends, start, days, protection: order(
        None, gbps, start, days and start + days, ends, protection=protection
    ),
    st.sampled_from([100, 400]),
    st.sampled_from(["AB", "AC", "DB"]),
    st.sampled_from([0, 10, 40, 100]),
    st.sampled_from([None, 15, 30, 120]),
    st.sampled_from(["none", "none", "1+1"]),
)


@settings(max_examples=6)
@given(st.lists(rows_in_time, min_size=3, max_size=12), st.integers(0, 99))
def test_with_requests_cuts_and_growth_no_client_is_lost_and_a_run_replays_exactly(rows, seed):
    loaded = scenario(
        [{key: own for key, own in row.items() if own} for row in rows],
        ("AB", "BC", "CD", "DA"),
        3,
        {"erlangs": 2, "holding": "10 d", "growth": 0.5},
        {"seed": seed, "duration": "800 d", "play_services": True},
        failures={"cuts_per_1000_km_year": 20, "repair_time": "12 d"},
        policy={"restoration": "reroute"},
        engine={"actions": ["repack"], "every": "40 d"},
    )
    run, ahead = Simulation(loaded), timeline(Inventory(loaded), 3, live=True)
    run.warm_up()
    for day in 10, 45, 100, 170, 700:
        run.advance(day)
        now, waves = run.assignment(), ahead.circuits[ahead.live(day)]
        assert now.clients.tolist() == ahead.clients_on(day).tolist()
        loads = np.bincount(waves_of(now.clients, waves), now.clients["gbps"], len(waves))
        assert ((loads > 0) & (loads <= 400)).all()
        seen, services = observe(run), run.state.circuits[run.state.circuits["status"] > 0]
        standing = services[services["service"] >= 0][["service", "unit"]].tolist()
        assert sorted(standing) == sorted(waves[["service", "unit"]].tolist())
        assert seen.latest["used"] == now.loads(loaded.network).sum()
        assert sum(seen.causes.values()) == seen.rejected
    played = result_of(run)
    again = wdmsim.simulate(wdmsim.load(to_document(played.scenario)))
    assert again.rejections.equals(played.rejections)
    assert again.lightpaths.equals(played.lightpaths)


def test_a_rejected_order_is_looked_into_and_gets_in_with_its_fix():
    rows = [row | {"route": ["A", "B"]} for row in FULL_BY_MARCH]
    loaded = scenario(rows, ("AB", "BC", "AC"), run={"duration": "300 d"})
    rejection = LoggedRejection(-1, 200.0, 0, 1, service=2)
    fit = explain(loaded, rejection)
    assert (fit.count, fit.cause, fit.fixes[0].pairs) == (1, "capacity", {0: 1})
    replayed = replay(loaded, rejection, fit.fixes[0])
    assert replayed.answer == "The order gets in, and the run's rejections fall from 2 to 0."


def test_a_schedule_gives_the_places_and_the_pairs_and_its_twin_gets_neither():
    rows = [
        order("a"),
        order("b"),
        order("c", start=30),
        order("d", start=60),
        order("e", start=90),
    ]
    inventory = Inventory(scenario(rows, ("AB", "BC", "AC"), wavelengths=2))
    ahead, direct, round_about = timeline(inventory, 1), (0,), (4, 3)
    places = [(direct, 1), (round_about, 1), (direct, 1), (direct, 0), (direct, 1)]
    lightpaths = Lightpaths.listed((index, 0, *place) for index, place in enumerate(places))
    schedule = pickle.loads(pickle.dumps(Schedule(ahead, lightpaths, ((30, 0), (90, 0)))))
    runs = BaselineRuns(schedule.scenario, schedule=schedule)
    runs.warm_up()
    while not runs.main.finished:
        runs.proceed(1e9)
    verify_assignment(inventory, end := runs.main.assignment().as_listed())
    assert [place[:2] for place in end.lightpaths.positions()] == places
    assert (observe(runs.main).rejected, observe(runs.idle).rejected) == (0, 1)


def test_a_steady_study_takes_the_services_as_they_are_today():
    loaded = scenario([order("old", end=9), order("new", start=5, ends="BC")], ("AB", "BC"))
    today = replace(as_today(loaded), run=loaded.run.model_copy(update={"duration": 20.0}))
    run = play(Simulation(today), lambda share: None)
    assert result_of(run).lightpaths["circuit"].tolist() == ["old"]
