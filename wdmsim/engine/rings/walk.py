"""Tucker's walk: all the paths of a ring laid end to end, round and round."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from wdmsim.engine.shapes.forest import grouped
from wdmsim.engine.shapes.ring import Ring


@dataclass(frozen=True, eq=False)
class Walk:
    """Paths in the order walked. Positions count from 0 and do not wrap."""

    lightpaths: np.ndarray
    starts: np.ndarray
    ends: np.ndarray


def walk_round(ring: Ring) -> Walk:
    """Always take the unused path that starts soonest after the last one ends.

    The walk ends within L + 1 laps. It sets out just after the emptiest link, so if that is idle
    no path straddles two laps, and there are exactly L.
    """
    waiting = grouped(ring.starts, ring.size)
    stops = [position for position, paths in enumerate(waiting) if paths]
    hops = ring.hops.tolist()
    order, starts = [], []
    position = int(ring.loads.argmin()) + 1
    while stops:
        index = bisect_left(stops, position % ring.size) % len(stops)
        stop = stops[index]
        position += (stop - position) % ring.size
        order.append(path := waiting[stop].pop())
        starts.append(position)
        position += hops[path]
        if not waiting[stop]:
            del stops[index]
    from_first = np.array(starts) - starts[0]
    return Walk(ring.lightpaths[order], from_first, from_first + ring.hops[order])
