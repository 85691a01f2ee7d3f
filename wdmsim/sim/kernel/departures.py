"""When each connection departs: a binary heap, earliest first."""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.jit import inline


class Departures(NamedTuple):
    """The heap starts at index 1. Every time past its end is infinite."""

    times: np.ndarray
    connections: np.ndarray
    size: np.ndarray  # one element


def new_departures() -> Departures:
    return Departures(np.array([-np.inf, np.inf]), np.zeros(2, np.int32), np.zeros(1, np.int64))


def with_room(departures: Departures, rows: int) -> Departures:
    added = max(rows + 2 - len(departures.times), 0)
    return departures._replace(
        times=np.pad(departures.times, (0, added), constant_values=np.inf),
        connections=np.pad(departures.connections, (0, added)),
    )


@inline
def next_time(departures: Departures) -> float:
    return departures.times[1]


@inline
def schedule(departures: Departures, connection: int, time: float) -> None:
    departures.size[0] += 1
    _rise(departures, departures.size[0], connection, time)


@inline
def pop(departures: Departures) -> int:
    """Remove the earliest departure and return its connection."""
    times, connections = departures.times, departures.connections
    first, last = connections[1], departures.size[0]
    time, connection = times[last], connections[last]
    times[last] = np.inf
    departures.size[0] = last - 1
    if last > 1:
        # The hole sinks to a leaf with no comparison that a processor could mispredict.
        hole = 1
        while 2 * hole < last:
            child = 2 * hole + (times[2 * hole + 1] < times[2 * hole])
            times[hole], connections[hole] = times[child], connections[child]
            hole = child
        _rise(departures, hole, connection, time)
    return first


@inline
def _rise(departures: Departures, hole: int, connection: int, time: float) -> None:
    times, connections = departures.times, departures.connections
    while times[hole >> 1] > time:
        times[hole], connections[hole] = times[hole >> 1], connections[hole >> 1]
        hole >>= 1
    times[hole], connections[hole] = time, connection
