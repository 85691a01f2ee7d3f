"""Traffic as a SimPy process, in two gears that share the requests, the state and the kernel."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator

import simpy

from wdmsim.model.limits import MAX_DAYS
from wdmsim.sim.clock import Clock, Turn
from wdmsim.sim.kernel import by_hand
from wdmsim.sim.kernel.stride import AT_TIME, NEEDS_PAIR, NEEDS_ROUTES, NEEDS_ROWS, stride
from wdmsim.sim.plant import Plant
from wdmsim.sim.policies import Decider
from wdmsim.sim.requests import Requests

Process = Generator[simpy.Event, None, None]

_ROUTES_AHEAD = 512
_ROUTES_AHEAD_OF_A_REPAIR = 16
_END_OF_TIME = 2.0 * MAX_DAYS


class TrafficDriver(ABC):
    """Feeds requests to the kernel, and calls `pause` once `stop_after` have been offered."""

    def __init__(
        self, clock: Clock, plant: Plant, requests: Requests, pause: Callable[[float], None]
    ) -> None:
        self.clock, self.plant, self.requests, self.pause = clock, plant, requests, pause
        self.stop_after = math.inf
        self.process = clock.process(self.run())

    @abstractmethod
    def run(self) -> Process:
        """The traffic's SimPy process."""

    @abstractmethod
    def retimed(self) -> None:
        """The next request's time has changed."""

    @abstractmethod
    def started(self, connection: int) -> None:
        """A connection has been carried or rejected just now, so it has a departure."""

    def handle(self, until: float, stop_after: float) -> float | None:
        """Run the kernel up to `until`. If `stop_after` ends it first, return the time then."""
        plant, requests = self.plant, self.requests
        while True:
            block, start = requests.block, requests.cursor
            stop = int(min(len(block.time), start + stop_after - plant.totals["offered"]))
            protected = block.protected if plant.protects else None
            cursor, reason = stride(
                plant.state, plant.finder, plant.mover, protected, block, start, stop, float(until)
            )
            requests.move_to(cursor)
            if reason == AT_TIME:
                return None
            if reason == NEEDS_ROUTES:
                end = cursor + (_ROUTES_AHEAD_OF_A_REPAIR if plant.down else _ROUTES_AHEAD)
                plant.find_routes(block.a[cursor:end], block.z[cursor:end])
            elif reason == NEEDS_PAIR:
                plant.find_pairs(int(block.a[cursor]), int(block.z[cursor]))
            elif reason == NEEDS_ROWS:
                plant.add_rows()
            elif plant.totals["offered"] == stop_after:
                return float(block.time[cursor - 1])


class StrideDriver(TrafficDriver):
    """The kernel handles all the arrivals and departures up to the next SimPy event."""

    def run(self) -> Process:
        while True:
            until = min(self.clock.peek(), _END_OF_TIME)
            stopped_at = self.handle(until, self.stop_after)
            if stopped_at is not None:
                self.pause(until := stopped_at)
            yield self.clock.at(until, Turn.ARRIVAL)

    def retimed(self) -> None:
        """Each stride reads the times afresh."""

    def started(self, connection: int) -> None:
        """The kernel's own queue holds the departure."""


class EventDriver(TrafficDriver):
    """Each arrival and each departure is a SimPy event. With a decider, Python has a say."""

    decider: Decider | None = None

    def run(self) -> Process:
        while True:
            luck = float(self.requests.block.luck[self.requests.cursor])
            try:
                yield self.clock.at(self.requests.next_time, Turn.ARRIVAL)
            except simpy.Interrupt:
                continue
            self.handle(_END_OF_TIME, self.plant.totals["offered"] + 1)
            connection = int(self.plant.totals["latest"])
            if self.decider:
                self.decider.decide(connection, self.clock.now, luck)
            if self.decider or not self.plant.state.rules.waits:
                self.started(connection)
            if self.plant.totals["offered"] == self.stop_after:
                self.pause(self.clock.now)

    def retimed(self) -> None:
        self.process.interrupt()

    def started(self, connection: int) -> None:
        departure = self.clock.now + float(self.plant.connections[connection]["holding"])
        self.clock.at(departure, Turn.DEPARTURE).callbacks.append(
            lambda _: by_hand.depart_until(self.plant.state, departure)
        )
