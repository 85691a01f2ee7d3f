"""Plays a scenario and its twins against the wall clock, and obeys commands."""

import math
import secrets
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wdmsim.errors import InputError
from wdmsim.live.messages import Command, Look, SetSpeed, Snapshot, State, TakeResult
from wdmsim.live.speeds import usual_speed
from wdmsim.model.events import Event, LoadChange
from wdmsim.model.limits import MAX_DAYS, MAX_WAVELENGTHS
from wdmsim.model.resources import resources_on
from wdmsim.model.scenario import Scenario
from wdmsim.provision.caveats import service_caveats
from wdmsim.sim.actions.size import size_if_possible
from wdmsim.sim.baselines import BaselineRuns
from wdmsim.sim.horizon import horizon_of
from wdmsim.sim.observation import (
    Circuit,
    Observation,
    circuits_on,
    gaps_by_resource,
    latest_request,
    observe,
    runs_on,
)
from wdmsim.sim.playing import Schedule
from wdmsim.sim.result import SimulationResult, result_of
from wdmsim.sim.run import check_runnable

_TICK_SECONDS = 0.1
_MOST_CIRCUITS = 16 * MAX_WAVELENGTHS  # listed for one resource: its first 16 fibers at least
_MOST_SECONDS_OWED = 1.0  # a run that falls further behind does not race to catch up
_SAMPLES_A_SECOND = 6
_SIZING_SHARE = 0.1  # of the time, at most, while the run plays


class Player:
    """Starts at time 0, playing. It pauses at the scenario's end, and can be started again."""

    def __init__(
        self, scenario: Scenario, warming: Callable[[float], None], schedule: Schedule | None = None
    ) -> None:
        check_runnable(scenario)
        self._schedule = schedule
        self._scenario, self._warming = scenario, warming
        self._run_days = horizon_of(scenario, schedule).expected_days
        self._speed = self._usual_speed = usual_speed(scenario, self._run_days)
        self._look = Look()
        self.state: State = "paused"
        self._refusal: str | None = None
        self._result: SimulationResult | None = None
        self._due = self._paced_at = 0.0  # the day that was due at that moment of the wall clock
        self._reset()
        if self.state == "paused":
            self._start()

    def obey(self, command: Command) -> None:
        if isinstance(command, Look):
            self._look = command
            return
        self._refusal = None
        match command:
            case "start":
                self._start()
            case "pause":
                self._halt()
            case "step":
                self._step()
            case "reset":
                self._reset()
            case TakeResult():
                self._size()
                self._result = replace(result_of(self._runs.main), sized=True)
            case SetSpeed():
                self._speed = command.days_a_second
                self._set_pace()
            case LoadChange() if command.factor == self._load_factor:
                pass  # no change, so nothing for the replay to record
            case _:
                self._intervene(command)

    def play(self) -> float:
        """Work for a moment. Return the seconds until there is more to do."""
        main, moment = self._runs.main, time.monotonic()
        most_due = main.now + self._speed * _MOST_SECONDS_OWED
        due = self._due + self._speed * max(moment - self._paced_at, 1e-6)
        self._due, self._paced_at = min(due, most_due), moment
        if self._encore_ends is None:
            self._runs.proceed(self._due)
        else:
            self._runs.carry_on(min(self._due, self._encore_ends))
        self._lagging = main.now < self._due - self._speed * _MOST_SECONDS_OWED / 2
        if self._at_end:
            self._halt()
        elif moment >= self._next_sizing:
            self._size()
        return _TICK_SECONDS if main.now >= self._due else 0.0

    def snapshot(self) -> Snapshot:
        runs, main = self._runs, self._runs.main
        seen, played = observe(main), main.as_played()
        result, self._result = self._result, None
        link = self._look.link
        if link is None:
            link = (seen.links.fullest or 0) // self._scenario.network.resources_per_link
        idle, same_fibers = (
            replace(observe(twin), entries=()) if twin else None
            for twin in (runs.idle, runs.same_fibers)
        )
        refusals = filter(None, [seen.engine.refusal])
        shown, as_blocks = self._shown(seen, link), self._scenario.has_spectrum
        return Snapshot(
            run_id=self._run_id,
            state=self.state,
            run_days=self._run_days,
            speed=self._speed,
            lagging=self._lagging,
            load_factor=self._load_factor,
            main=seen,
            idle=idle,
            same_fibers=same_fibers,
            dark=main.fiber_orders.dark.copy(),
            link=link,
            caveats=(*self._service_caveats, *self._scenario.caveats, *seen.warnings, *refusals),
            events=played.events,
            run_so_far=played.run,
            stepped=self._stepped,
            refusal=self._refusal,
            circuits=self._circuits(link),
            channels={} if as_blocks else self._channels(shown),
            runs={resource: runs_on(main, resource) for resource in shown if as_blocks},
            gaps=gaps_by_resource(main) if shown and as_blocks else (),
            result=result,
            follows_plan=self._schedule is not None,
            usable=main.state.usable.copy() if self._schedule and self._schedule.upgrades else None,
        )

    @property
    def _load_factor(self) -> float:
        main = self._runs.main
        past = (event for event in main.as_played().events if event.at <= main.now)
        return [1.0, *(event.factor for event in past if isinstance(event, LoadChange))][-1]

    @property
    def _at_end(self) -> bool:
        main = self._runs.main
        return main.finished if self._encore_ends is None else main.now >= self._encore_ends

    def _reset(self) -> None:
        sample_days = min(self._usual_speed / _SAMPLES_A_SECOND, self._run_days / 100 or math.inf)
        self._runs = runs = BaselineRuns(self._scenario, sample_days, self._schedule)
        main = runs.main
        runs.warm_up(lambda: self._warming(1 + main.offered / max(main.warmup, 1)))
        self._run_id = secrets.token_hex(8)
        self._encore_ends: float | None = None
        self._stepped: Circuit | None = None
        self._halt()

    def _start(self) -> None:
        if self._at_end:
            # One more run's length at a time, since a growing load would otherwise never stop.
            self._encore_ends = min(self._runs.main.now + self._run_days, MAX_DAYS)
        self.state = "running"
        self._stepped = None
        self._set_pace()

    def _set_pace(self) -> None:
        self._due, self._paced_at = self._runs.main.now, time.monotonic()

    def _halt(self) -> None:
        self.state, self._lagging = "finished" if self._at_end else "paused", False
        self._size()

    def _step(self) -> None:
        if self._runs.main.orders and not self._scenario.traffic.has_requests:
            self._refusal = None if self._runs.step_orders() else "No order is left to come."
            self._halt()
            return
        stepped = self._runs.step()
        self._stepped = latest_request(self._runs.main) if stepped else None
        self._refusal = None if stepped else "No request is left to come."
        self._halt()

    def _intervene(self, event: Event) -> None:
        try:
            self._runs.intervene(event)
        except InputError as error:
            self._refusal = str(error)
            return
        self._stepped = None  # the change may have hit it
        if self.state == "running":
            self._size()
        else:
            self._halt()

    def _size(self) -> None:
        """Bring the fibers needed and the caveats up to date, which changes nothing in the run."""
        main, began = self._runs.main, time.monotonic()
        size_if_possible(main.engine.context)
        now = main.assignment() if self._scenario.traffic.services else None
        if now and main.orders:  # the pages lead with these, as rejections
            now = replace(now, rejections=())
        self._service_caveats = service_caveats(self._scenario, now)
        self._next_sizing = began + (time.monotonic() - began) / _SIZING_SHARE

    def _circuits(self, link: int) -> dict[int, list[Circuit]]:
        resources = resources_on(self._scenario.network, link)
        return {r: circuits_on(self._runs.main, r)[:_MOST_CIRCUITS] for r in resources}

    def _channels(self, shown: list[int]) -> dict[int, np.ndarray]:
        if not shown:
            return {}
        return dict(zip(shown, self._runs.main.state.occupancy()[shown], strict=True))

    def _shown(self, seen: Observation, link: int) -> list[int]:
        """The links that the page names come first: the fullest, the one shown, and those cut."""
        if not (rows := self._look.channel_rows):
            return []
        links = seen.links
        named = [links.fullest or 0, *resources_on(self._scenario.network, link)]
        busiest = np.lexsort((-links.utilization, ~links.cut))[:rows].tolist()
        return list(dict.fromkeys([*named, *busiest]))[:rows]
