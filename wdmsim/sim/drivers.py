"""Traffic as a SimPy process. Its two drivers share the requests, the state and the kernel."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator

import simpy

from wdmsim.model.limits import MAX_DAYS
from wdmsim.sim.clock import Clock, Turn
from wdmsim.sim.kernel import by_hand
from wdmsim.sim.kernel.stride import AT_TIME, NEEDS_PAIR, NEEDS_ROUTES, NEEDS_ROWS, stride
from wdmsim.sim.policies import Decider
from wdmsim.sim.requests import Requests
from wdmsim.sim.running_network import RunningNetwork

Process = Generator[simpy.Event, None, None]

_ROUTES_AHEAD = 512
_END_OF_TIME = 2.0 * MAX_DAYS


class TrafficDriver(ABC):
    """Feeds requests to the kernel, and calls `pause` once `stop_after` have been offered."""

    def __init__(
        self,
        clock: Clock,
        state: RunningNetwork,
        requests: Requests,
        pause: Callable[[float], None],
    ) -> None:
        self.clock, self.state, self.requests, self.pause = clock, state, requests, pause
        self.stop_after = math.inf
        self.process = clock.process(self.run())

    @abstractmethod
    def run(self) -> Process:
        """Feed the requests to the kernel, as a SimPy process."""

    @abstractmethod
    def retimed(self) -> None:
        """The next request's time has changed."""

    @abstractmethod
    def started(self, circuit: int) -> None:
        """A circuit has been carried or rejected just now, so it has a departure."""

    def handle(self, until: float, stop_after: float) -> float | None:
        """Run the kernel up to `until`. If `stop_after` ends it first, return the time then."""
        state, requests = self.state, self.requests
        while True:
            block, start = requests.block, requests.cursor
            stop = int(min(len(block.time), start + stop_after - state.totals["offered"]))
            # Only the plainest loop gains from leaving protection out, so others share their code.
            plain = not (state.scenario.traffic.protected_share or state.adaptive or state.mover)
            protected = None if plain else block.protected
            cursor, reason = stride(
                state.running(),
                state.adaptive,
                state.mover,
                protected,
                block,
                start,
                stop,
                float(until),
            )
            requests.move_to(cursor)
            if reason == AT_TIME:
                return None
            if reason == NEEDS_ROUTES:
                end = cursor + _ROUTES_AHEAD
                if state.down:  # these routes may serve only until the next event
                    end = cursor + int(block.time[cursor:end].searchsorted(until))
                state.find_routes(block.a[cursor:end], block.z[cursor:end])
            elif reason == NEEDS_PAIR:
                state.find_pairs(int(block.a[cursor]), int(block.z[cursor]))
            elif reason == NEEDS_ROWS:
                state.add_rows()
            elif state.totals["offered"] == stop_after:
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

    def started(self, circuit: int) -> None:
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
            self.handle(_END_OF_TIME, self.state.totals["offered"] + 1)
            circuit = int(self.state.totals["latest"])
            if self.decider:
                self.decider.decide(circuit, self.clock.now, luck)
            if self.decider or not self.state.rules.waits:
                self.started(circuit)
            if self.state.totals["offered"] == self.stop_after:
                self.pause(self.clock.now)

    def retimed(self) -> None:
        self.process.interrupt()

    def started(self, circuit: int) -> None:
        departure = self.clock.now + float(self.state.circuits[circuit]["holding"])
        self.clock.at(departure, Turn.DEPARTURE).callbacks.append(
            lambda _: by_hand.depart_until(self.state.running(), departure)
        )
