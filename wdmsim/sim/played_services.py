"""Services that start and cease on their days, as a SimPy process that follows the timeline."""

import math
from collections import Counter
from datetime import date

import numpy as np

from wdmsim.model.assignment import Rejection
from wdmsim.model.causes import Cause
from wdmsim.model.clients import NO_CLIENTS, riders_by_lead
from wdmsim.model.fields import DAYS_A_YEAR
from wdmsim.model.lightpaths import NOBODY
from wdmsim.provision.growth import MAX_YEARS
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.services import place_services, rejections
from wdmsim.provision.standing import ANYWHERE
from wdmsim.provision.timeline import Timeline, timeline
from wdmsim.sim.clock import Clock, Turn
from wdmsim.sim.cuts.recovery import Recovery
from wdmsim.sim.drivers import Process
from wdmsim.sim.journal import Journal
from wdmsim.sim.order_book import OrderBook, RejectedOrder
from wdmsim.sim.playing import Schedule, can_grow
from wdmsim.sim.running_network import RunningNetwork
from wdmsim.sim.waiting_services import WaitingServices
from wdmsim.state.kernel.tables import REJECTED
from wdmsim.state.needs import Scope
from wdmsim.text import capitalised, counted, listed

Why = tuple[Cause, int | None]  # with the bottleneck


class PlayedServices(WaitingServices):
    """On each day, ceases go first. An order that is rejected waits until there is room for it.

    A circuit is known here by its index in the timeline.
    """

    def __init__(
        self,
        state: RunningNetwork,
        inventory: Inventory,
        recovery: Recovery,
        rows: np.ndarray,
        unplaced: tuple[Rejection, ...],
        *,
        clock: Clock,
        journal: Journal,
        rng: np.random.Generator,
        schedule: Schedule | None,
    ) -> None:
        super().__init__(state, inventory, recovery, rows, unplaced)
        self._clock, self._journal, self._rng, self._schedule = clock, journal, rng, schedule
        self.book, self.day = OrderBook(), 0  # the last day that has been played
        scenario = inventory.scenario
        self._grows = scenario.run.play_services and can_grow(scenario)
        self._outlook = scenario.build.lead_time + scenario.engine_period
        self._follow(schedule.timeline if schedule else self._timeline_past(0))
        known = {left.service: (left.cause, left.bottleneck) for left in unplaced}
        left = np.flatnonzero(~state.holds(rows)).tolist()
        self._waiting: dict[int, Why] = {c: known[self._owners[c]] for c in left}

    @property
    def next_day(self) -> float:
        """The next day on which anything starts or ceases, as far as is known."""
        return min(self._days[self._days.searchsorted(self.day, "right") :][:1], default=math.inf)

    def clients(self) -> np.ndarray:
        return self.timeline.clients_on(self.day)

    def outlook(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the rows that cease before a pair ordered now would light, and what starts.

        Those are the CIRCUIT records that need a pair sooner than the next call could order it.
        """
        ahead, now = self.timeline, self._state.now
        stays = ahead.ends > now + self._inventory.scenario.build.lead_time
        coming = stays & (ahead.starts > self.day) & (ahead.starts <= now + self._outlook)
        leaving = self._rows[~stays[: len(self._rows)]]
        return leaving[leaving != NOBODY], ahead.circuits[coming]

    def run(self) -> Process:
        while (day := min(self.next_day, self._extends_on)) < math.inf:
            yield self._clock.at(max(day, self._clock.now), Turn.ORDER)
            if day == self._extends_on:
                self._follow(self._timeline_past(day))
            else:
                self._play(int(day))

    def after_repair(self, journal: Journal) -> None:
        if self._waiting and not self._state.down:
            self._retry(np.array([*self._waiting]), diagnoses=True)

    def after_freeing(self) -> None:
        """Try again those whose bottleneck has room by now."""
        spare = self._state.resources["capacity"] - self._state.resources["used"]
        whys = self._waiting.items()
        hopeful = [c for c, (_, resource) in whys if resource is not None and spare[resource] > 0]
        if hopeful and not self._state.down:
            self._retry(np.array(hopeful), diagnoses=False)

    def _timeline_past(self, day: float) -> Timeline:
        """Growth has no end, so its timeline is made anew as the run goes on. The past stays."""
        years = math.ceil((day + self._outlook) / DAYS_A_YEAR) + 1 if self._grows else MAX_YEARS
        years = min(years, MAX_YEARS, date.max.year - self._inventory.scenario.start.year)
        return timeline(self._inventory, years, grows=self._grows, live=True)

    def _follow(self, ahead: Timeline) -> None:
        self.timeline, self._days = ahead, np.array(ahead.days, dtype=float)
        if self._schedule and (due := self._schedule.due) is not None:
            self._days = np.union1d(self._days, due[due < ahead.ends])
        self._owners: list[int] = ahead.circuits["service"].tolist()
        years, last_day = len(ahead.quarters) // 4, ahead.last_day
        ends = self._schedule or years == MAX_YEARS or ahead.quarters[-1].year == date.max.year
        self._extends_on = math.inf if ends else last_day - self._outlook - 0.5

    def _play(self, day: int) -> None:
        self.day, state = day, self._state
        freed = self._cease(self.timeline.ending(day))
        if freed or state.scenario.traffic.has_requests:
            self.after_freeing()
        due = self._schedule.due if self._schedule else None
        if due is not None and (late := [own for own in self._waiting if due[own] == day]):
            self._retry(np.array(late), diagnoses=True)
        starting = self.timeline.starting(day)
        if len(starting):
            rows = state.open(self.timeline.circuits[starting])
            self._rows = np.append(self._rows, rows)
            self._place(starting)
            self._recovery.enter(rows[state.holds(rows)])
            self._diagnose(starting[~state.holds(rows)])
        self._book(starting)
        if self._waiting or self.unplaced:
            self._take_stock()

    def _cease(self, ending: np.ndarray) -> bool:
        """Release these circuits, and note all that ceases today. Return whether any held room."""
        ahead, state, rows = self.timeline, self._state, self._rows[ending]
        leaving = ahead.clients["service"][ahead.client_ends == self.day].tolist()
        own = [s for s in ahead.circuits["service"][ending].tolist() if not self._has_clients(s)]
        if services := leaving + own:
            self.book.ceased += len(services)
            names = listed([ahead.name_of(service) for service in dict.fromkeys(services)])
            waves = len(ending) - len(own)
            released = f", and {counted(waves, 'wave')} released" * bool(waves)
            self._journal.note(self.day, "ceased", f"{names} ceased{released}")
        if len(ending) == 0:
            return False
        if len(placed := rows[state.circuits["status"][rows] != REJECTED]):
            self._recovery.leave(placed)
        state.close(rows)
        self._rows[ending] = NOBODY
        for circuit in ending.tolist():
            self._waiting.pop(circuit, None)
        if len(placed) and self._recovery.keeps_any_down:
            self._recovery.mend(frozenset())
        return bool(len(placed))

    def _place(self, circuits: np.ndarray) -> None:
        """Give each its place in the schedule, or else a free one, or else one that moves open."""
        if self._schedule:
            circuits = circuits[self._schedule.are_due(circuits, self.day)]
        state, rows = self._state, self._rows[circuits]
        if self._schedule and self._schedule.lightpaths is not None:
            state.move(rows, self._schedule.lightpaths.of(circuits))
        rows = rows[~state.holds(rows)]
        place_services(state, self._inventory, rows, ANYWHERE, self._rng.random(len(rows)))
        if (most := state.scenario.policy.rearrange) and len(rows := rows[~state.holds(rows)]):
            before = state.read(others := np.flatnonzero(state.circuits["lightpath"] != NOBODY))
            place_services(state, self._inventory, rows, Scope(moves=most))
            state.totals["rearranged"] += before.differ_from(state.read(others)).sum()
        if state.mover:
            state.find_present_routes()

    def _retry(self, circuits: np.ndarray, diagnoses: bool) -> None:
        self._place(circuits)
        carried = self._state.holds(self._rows[circuits])
        if len(placed := circuits[carried]):
            self._recovery.enter(self._rows[placed])
            for circuit in placed.tolist():
                del self._waiting[circuit]
            names = listed(self.timeline.orders_of(placed))
            self._journal.note(self._state.now, "placed", f"{names} let in, after waiting")
        if diagnoses:
            self._diagnose(circuits[~carried])
        self._take_stock()

    def _diagnose(self, circuits: np.ndarray) -> None:
        if len(circuits):
            found = rejections(self._state, self._inventory, self._rows[circuits], True, NO_CLIENTS)
            known = {left.service: (left.cause, left.bottleneck) for left in found}
            self._waiting |= {c: known[self._owners[c]] for c in circuits.tolist()}

    def _book(self, starting: np.ndarray) -> None:
        """Count today's orders, and name those that are carried and those that are not."""
        ahead, book, day = self.timeline, self.book, self.day
        arriving = np.arange(*ahead.client_starts.searchsorted([day, day + 1]))
        clients, waves = ahead.clients[arriving], ahead.client_waves[arriving]
        own = ahead.circuits[starting][["service", "gbps"]].tolist()
        orders = [
            *zip(clients[["service", "gbps"]].tolist(), waves.tolist(), strict=True),
            *(
                o
                for o in zip(own, starting.tolist(), strict=True)
                if not self._has_clients(o[0][0])
            ),
        ]
        carried, lost, firsts = dict[str, None](), Counter[tuple[int, float]](), dict[int, int]()
        for (service, gbps), circuit in orders:
            row = self._inventory.services[service]
            book.offered[row.a, row.z, gbps] += 1
            if circuit in self._waiting:
                lost[service, gbps] += 1
                firsts.setdefault(service, circuit)
            else:
                book.on_spare_room += bool(ahead.starts[circuit] < day)
                carried[ahead.order_name(service, day)] = None
        for (service, gbps), size in lost.items():
            row, name = self._inventory.services[service], ahead.order_name(service, day)
            why = self._waiting[circuit := firsts[service]]
            book.reject(
                RejectedOrder(0, day, name, service, row.a, row.z, gbps, size, *why, circuit)
            )
        if carried:
            new = sum(circuit not in self._waiting for circuit in starting.tolist())
            kind = "new wave" if len(arriving) == len(orders) else "new circuit"
            how = f"on {counted(new, kind)}" if new else "on spare room"
            self._journal.note(day, "carried", f"{capitalised(listed([*carried]))} carried, {how}")

    def _take_stock(self) -> None:
        """Bring `unplaced` and the count of waiting orders up to date."""
        ahead, waiting = self.timeline, np.array([*self._waiting], dtype=np.int64)
        live = (ahead.client_starts <= self.day) & (self.day < ahead.client_ends)
        live &= np.isin(ahead.client_waves, waiting)
        riding = riders_by_lead(ahead.clients[live], ahead.circuits[waiting])
        whys = {self._owners[circuit]: why for circuit, why in self._waiting.items()}
        counts = Counter(self._owners[circuit] for circuit in self._waiting)
        self.unplaced = tuple(
            Rejection(service, counts[service], *whys[service], riding.get(service, ()))
            for service in sorted(counts)
        )
        own = self._inventory.client_gbps[ahead.circuits["service"][waiting]] == 0
        late = (ahead.client_starts[live] > 0).sum() + (own & (ahead.starts[waiting] > 0)).sum()
        self.book.waiting = int(late)

    def _has_clients(self, service: int) -> bool:
        return bool(self._inventory.client_gbps[service])

    def _having(self, status: int) -> np.ndarray:
        rows = self._rows[self._rows != NOBODY]
        return rows[self._state.circuits["status"][rows] == status]
