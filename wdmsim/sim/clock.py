"""SimPy's clock, with events at exact times and in a fixed order where times are equal."""

from enum import IntEnum
from heapq import heappush

import simpy


class Turn(IntEnum):
    """The order at equal times. SimPy's own bookkeeping takes 0 and 1."""

    DEPARTURE = 2
    EVENT = 3
    ORDER = 4  # services that start or cease
    ENGINE = 5
    SAMPLE = 6
    PAUSE = 7
    ARRIVAL = 8


class Clock(simpy.Environment):
    def at(self, time: float, turn: Turn) -> simpy.Event:
        """Return an event at exactly `time`, which a timeout could miss by a rounding."""
        event = self.event()
        event._ok, event._value = True, None
        heappush(self._queue, (time, simpy.events.EventPriority(turn), next(self._eid), event))
        return event
