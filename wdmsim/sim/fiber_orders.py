"""Lighting fiber pairs: at once, or on order after a lead time."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wdmsim.model.limits import MAX_FIBERS
from wdmsim.model.scenario import Scenario
from wdmsim.sim.clock import Clock, Turn
from wdmsim.sim.drivers import Process
from wdmsim.sim.journal import EntryKind, Journal, pairs
from wdmsim.sim.running_network import RunningNetwork

_KEPT_ORDERS = 10_000


@dataclass(frozen=True)
class FiberOrder:
    link: int
    pairs: int
    cost: float
    ordered: float  # days
    lights: float


class FiberOrders:
    """Keeps every link within its dark pairs, counting those on order."""

    def __init__(
        self, scenario: Scenario, clock: Clock, state: RunningNetwork, journal: Journal
    ) -> None:
        self._scenario, self._clock, self._state, self._journal = scenario, clock, state, journal
        network = scenario.network
        limits = np.minimum(network.fiber_limits, MAX_FIBERS) - network.fibers
        self.dark = limits[:: network.resources_per_link].astype(np.int64)  # by link, not ordered
        self.on_order = np.zeros(len(network.links), dtype=np.int64)
        self.orders: deque[FiberOrder] = deque(maxlen=_KEPT_ORDERS)
        self.pairs_ordered, self.cost = 0, 0.0
        self.needs_build: set[int] = set()
        self.on_light: list[Callable[[float, int, int], None]] = []  # time, link, pairs

    def add_pair(self, link: int) -> None:
        """Light one pair now, if the link has one to spare."""
        if self.dark[link] < 1:
            self.note_exhausted(link)
        else:
            self.dark[link] -= 1
            self.light(link, 1)

    def order(self, link: int, count: int) -> None:
        now, cost = self._clock.now, count * float(self._scenario.pair_costs[link])
        order = FiberOrder(link, count, cost, now, now + self._scenario.build.lead_time)
        self.orders.append(order)
        self.dark[link] -= count
        self.on_order[link] += count
        self.pairs_ordered, self.cost = self.pairs_ordered + count, self.cost + cost
        moment = self._scenario.moment(order.lights)
        when = f"{moment.day} {moment:%b %Y}" if moment else f"on day {order.lights:,.0f}"
        self._note("ordered", link, f"{pairs(count)} ordered, lights {when}")
        self._clock.process(self._deliver(order))

    def note_exhausted(self, link: int) -> None:
        if link not in self.needs_build:
            self.needs_build.add(link)
            self._note("no-dark-pair", link, "no dark pair left; needs new cable")

    def light(self, link: int, count: int) -> None:
        self._state.light([link] * count)
        self._note("lit", link, f"{pairs(count)} lit")
        for listener in self.on_light:
            listener(self._clock.now, link, count)

    def _deliver(self, order: FiberOrder) -> Process:
        yield self._clock.at(order.lights, Turn.EVENT)
        self.on_order[order.link] -= order.pairs
        self.light(order.link, order.pairs)

    def _note(self, kind: EntryKind, link: int, text: str) -> None:
        label = self._scenario.network.link_labels[link]
        self._journal.note(self._clock.now, kind, f"{label}: {text}", link)
