"""The orders for which a plan lights its pairs."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from wdmsim.model.lightpaths import Lightpaths
from wdmsim.provision.timeline import Timeline


@dataclass(frozen=True)
class Trigger:
    """When a link first needs more pairs in a quarter, and for which orders."""

    date: date
    orders: tuple[str, ...]

    def joined_by(self, later: "Trigger") -> "Trigger":
        return Trigger(self.date, tuple(dict.fromkeys(self.orders + later.orders)))


def triggers_of(
    timeline: Timeline,
    day: int,
    circuits: np.ndarray,
    lightpaths: Lightpaths,
    before: np.ndarray,
    after: np.ndarray,
) -> dict[int, Trigger]:
    """Return a trigger for each link whose lit pairs rise from `before` to `after` on a day.

    `circuits` are the timeline's that were placed that day, on these `lightpaths`. The blame goes
    to those on the new pairs, or else to those on the link, or else to all.
    """
    owners, links = lightpaths.circuits[lightpaths.routes.owners], lightpaths.routes.arcs >> 1
    triggers = {}
    for link in np.flatnonzero(after > before).tolist():
        there = links == link
        on_new = there & (lightpaths.fibers >= before[link])
        blamed = owners[on_new if on_new.any() else there if there.any() else ~there]
        orders = timeline.orders_of(circuits[np.unique(blamed)])
        triggers[link] = Trigger(timeline.date_of(day), tuple(orders))
    return triggers
