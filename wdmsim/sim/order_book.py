"""What has become of the services' orders. Each client or circuit that starts counts as one."""

from collections import Counter, deque
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from wdmsim.model.causes import CAUSES, Cause
from wdmsim.model.lightpaths import NOBODY
from wdmsim.sim.kernel.tally import LOGGED_REJECTIONS, REJECTION, Tally


class RejectedOrder(NamedTuple):
    """The clients or circuits of one service that found no room on one day."""

    number: int  # from 1
    day: int
    name: str
    service: int
    a: int
    z: int
    gbps: float  # of each
    size: int  # how many they are
    cause: Cause
    bottleneck: int | None  # a resource
    circuit: int  # in the timeline: the first of them, or its wave


@dataclass
class OrderBook:
    """In the log that orders share with requests, an order's `request` is minus its number."""

    on_spare_room: int = 0  # clients that took no new wave
    ceased: int = 0
    waiting: int = 0  # of the rejected, those that still have no room
    offered: Counter[tuple[int, int, float]] = field(default_factory=Counter)  # by ends and rate
    rejected: Counter[tuple[int, int, float]] = field(default_factory=Counter)
    blame: Counter[tuple[Cause, int | None]] = field(default_factory=Counter)
    log: deque[RejectedOrder] = field(default_factory=lambda: deque(maxlen=LOGGED_REJECTIONS))

    def copy(self) -> "OrderBook":
        counts = self.offered.copy(), self.rejected.copy(), self.blame.copy()
        return OrderBook(self.on_spare_room, self.ceased, self.waiting, *counts, self.log.copy())

    def reject(self, order: RejectedOrder) -> None:
        self.log.append(order._replace(number=self.log[-1].number + 1 if self.log else 1))
        self.rejected[order.a, order.z, order.gbps] += order.size
        self.blame[order.cause, order.bottleneck] += order.size

    def logged(self, request: int) -> RejectedOrder:
        """Return the order that stands under this `request` in the shared log."""
        return self.log[-request - self.log[0].number]

    def records(self) -> np.ndarray:
        """Return the log as REJECTION records."""
        rows = [
            (o.day, -o.number, o.a, o.z, CAUSES.index(o.cause), _or_nobody(o.bottleneck), o.gbps)
            for o in self.log
        ]
        return np.array(rows, dtype=REJECTION)

    def by_rate(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the rates, and the orders offered, in [rate, 0], and rejected, in [rate, 1]."""
        rates = np.unique([gbps for *_, gbps in self.offered])
        counts = np.zeros((len(rates), 2), dtype=np.int64)
        for column, counted in enumerate((self.offered, self.rejected)):
            np.add.at(
                counts[:, column],
                rates.searchsorted([k[2] for k in counted]),
                [*counted.values()] or 0,
            )
        return rates, counts

    def added_to(self, tally: Tally) -> Tally:
        """Return a tally of requests with these orders among its causes, pairs and bottlenecks."""
        causes, links, pairs = (
            tally.by_cause.copy(),
            tally.by_bottleneck.copy(),
            tally.by_pair.copy(),
        )
        for (cause, resource), count in self.blame.items():
            causes[CAUSES.index(cause)] += count
            if resource is not None:
                links[resource, CAUSES.index(cause)] += count
        for column, counted in enumerate((self.offered, self.rejected)):
            for (a, z, _), count in counted.items():
                pairs[a, z, column] += count
        return tally._replace(by_cause=causes, by_bottleneck=links, by_pair=pairs)


def _or_nobody(resource: int | None) -> int:
    return NOBODY if resource is None else resource
