"""When each circuit departs, as a tournament tree whose leaves are the circuit rows.

Unlike a heap's, its updates follow a path that is known beforehand, so they involve no branch
that a processor could mispredict.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.hot import inline, pick


class Departures(NamedTuple):
    """Node i holds the earlier of nodes 2i and 2i + 1. The second half of the nodes are leaves."""

    times: np.ndarray
    circuits: np.ndarray


def new_departures() -> Departures:
    return Departures(np.full(2, np.inf), np.zeros(2, dtype=np.int32))


def with_room(departures: Departures, rows: int) -> Departures:
    """Return the same departures, with at least this many leaves."""
    old = len(departures.times) // 2
    level = max(old, 1 << max(rows - 1, 0).bit_length())
    times, circuits = np.full(2 * level, np.inf), np.zeros(2 * level, dtype=np.int32)
    times[level : level + old], circuits[level:] = departures.times[old:], np.arange(level)
    while level := level // 2:
        left = np.arange(2 * level, 4 * level, 2)
        winners = left + (times[left + 1] < times[left])
        times[left // 2], circuits[left // 2] = times[winners], circuits[winners]
    return Departures(times, circuits)


@inline
def next_time(departures: Departures) -> float:
    return departures.times[1]


@inline
def schedule(departures: Departures, circuit: int, time: float) -> None:
    times, circuits = departures.times, departures.circuits
    node = len(times) // 2 + circuit
    times[node] = time
    while node > 1:
        rival = node ^ 1
        circuit = pick(times[rival] < time, circuits[rival], circuit)
        time = min(time, times[rival])
        node >>= 1
        times[node], circuits[node] = time, circuit


@inline
def pop(departures: Departures) -> int:
    """Remove the earliest departure and return its circuit."""
    first = departures.circuits[1]
    schedule(departures, first, np.inf)
    return first
