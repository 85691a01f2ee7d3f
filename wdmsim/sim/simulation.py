"""One run: the SimPy processes wired together, and the means to move its clock."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wdmsim.errors import InputError
from wdmsim.model.assignment import Assignment, Rejection
from wdmsim.model.events import AddFiber, Cut, Event, LetIn, LoadChange, Repair, can_light
from wdmsim.model.lightpaths import NOBODY
from wdmsim.model.limits import MAX_DAYS
from wdmsim.model.scenario import Scenario
from wdmsim.model.seeds import Seeds, Use
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.standing import standing
from wdmsim.routing.table import RouteTable
from wdmsim.sim.actions.context import Context
from wdmsim.sim.clock import Clock, Turn
from wdmsim.sim.cuts.faults import FaultProcess
from wdmsim.sim.drivers import EventDriver, Process, StrideDriver
from wdmsim.sim.engine_loop import EngineLoop
from wdmsim.sim.fiber_orders import FiberOrders
from wdmsim.sim.horizon import horizon_of
from wdmsim.sim.journal import Journal, Source
from wdmsim.sim.let_in import LetIns
from wdmsim.sim.order_book import OrderBook
from wdmsim.sim.played_services import PlayedServices
from wdmsim.sim.playing import Schedule, days_to_play
from wdmsim.sim.policies import Decider, is_users
from wdmsim.sim.requests import open_requests, warmup_requests
from wdmsim.sim.running_network import RunningNetwork
from wdmsim.sim.series import SAMPLE, Series
from wdmsim.sim.waiting_services import WaitingServices
from wdmsim.state.kernel.tables import CARRIED, VACANT, WAITING

_SLICE_SECONDS = 0.05
_SAMPLES_A_RUN = 200
_NO_ORDERS = OrderBook()


class Simulation:
    """Call `warm_up`, then `proceed` until `finished`, then `finish`.

    How the run is cut into slices and steps never changes what happens in it.
    """

    def __init__(
        self,
        scenario: Scenario,
        replication: int = 0,
        sample_days: float | None = None,
        routes: RouteTable | None = None,
        schedule: Schedule | None = None,
    ) -> None:
        """`routes` is a table for the same links and policy, which an earlier run has filled.

        With a `schedule`, the services follow that in place of their own timeline.
        """
        self.scenario = scenario
        self.horizon = horizon_of(scenario, schedule)
        self.warmup = warmup_requests(scenario)
        seeds = Seeds(scenario.run.seed, replication)
        self.requests = open_requests(scenario, seeds)
        self.clock = Clock(min(self.requests.next_time, 0.0))
        self.journal = Journal()
        self.series = Series(sample_days or self.horizon.expected_days / _SAMPLES_A_RUN or 1.0)
        self.interventions: list[Event] = []

        batched, in_python = "admit" in scenario.engine.actions, is_users(scenario.policy)
        inventory = Inventory(scenario)
        today = standing(scenario).assignment
        if schedule and schedule.lightpaths is not None:
            today = schedule.opening(inventory)
        self.state = RunningNetwork(scenario, self.clock, batched or in_python, routes)
        self.state.totals["offered"] = -self.warmup
        self.state.set_pairs(today.fibers[:: scenario.network.resources_per_link])
        if schedule and schedule.upgrades:
            self.state.set_usable(schedule.usable_on(0))
        rows = self.state.load(today)
        if self.state.mover:
            self.state.find_present_routes()
        self.fiber_orders = FiberOrders(scenario, self.clock, self.state, self.journal)
        self.faults = FaultProcess(scenario, self.clock, self.state, self.journal, seeds)
        recovery = self.faults.recovery
        terms = self.state, inventory, recovery, rows, today.rejections
        self.orders: PlayedServices | None = None
        if schedule or days_to_play(scenario):
            rng = seeds.stream(Use.LUCK, part=3)
            self.orders = orders = PlayedServices(
                *terms, clock=self.clock, journal=self.journal, rng=rng, schedule=schedule
            )
            self.faults.on_mend.append(lambda: orders.after_repair(self.journal))
        self.services = self.orders or WaitingServices(*terms)
        self._plan = schedule
        self.fiber_orders.dark -= self.state.pairs - [
            link.fibers for link in scenario.network.links
        ]
        self.fiber_orders.on_light.append(lambda *_: self._retry_services_soon())
        self.let_ins = LetIns(self.state, self.fiber_orders, self.journal)

        decider = Decider(self.state, scenario.policy, seeds.stream(Use.USER_POLICY))
        by_events = in_python or scenario.run.stepping == "event"
        driver = (EventDriver if by_events else StrideDriver)(
            self.clock, self.state, self.requests, self._pause
        )
        if isinstance(driver, EventDriver) and in_python and not batched:
            driver.decider = decider
        self._driver = driver
        parts = self.state, driver, self.fiber_orders, self.journal, decider, inventory, recovery
        context = Context(scenario, *parts, seeds.stream(Use.ENGINE), self.orders)
        self.engine = EngineLoop(self.clock, context)
        self._paused, self._slice_days = False, scenario.engine_period
        self._load_changes = [e.at for e in scenario.events if isinstance(e, LoadChange)]

    @property
    def now(self) -> float:
        """Days since time 0."""
        return float(self.clock.now)

    @property
    def offered(self) -> int:
        return int(self.state.totals["offered"])

    @property
    def unplaced(self) -> tuple[Rejection, ...]:
        """The services that have found no room so far."""
        return self.services.unplaced

    @property
    def finished(self) -> bool:
        """Whether the scenario's own end has been reached."""
        return self.now >= self.horizon.days and not self._requests_to_come()

    @property
    def progress(self) -> float:
        """The share of the run that is done, warm-up included."""
        horizon = self.horizon
        total = self.warmup + max(horizon.expected_requests, 1)
        if self.offered < 0 or horizon.requests or not horizon.days:
            return min((self.warmup + self.offered) / total, 1.0)
        return min((self.warmup + (total - self.warmup) * self.now / horizon.days) / total, 1.0)

    def warm_up(self, tick: Callable[[], None] = lambda: None) -> None:
        """Run up to time 0 and start counting. `tick` is called about twenty times a second."""
        while self.offered < 0:
            self._slice(0.0 if self.requests.next_time < 0 else MAX_DAYS, requests=0)
            tick()
        self.advance(0.0)
        self.engine.start_counting()
        self.state.start_counting()
        self.clock.process(self._timed(self.scenario.events, "scenario"))
        if self._plan:
            self.clock.process(self._building(self._plan))
        if self.orders:
            self.clock.process(self.orders.run())
        self.faults.start_random_cuts()
        self.clock.process(self._sampling())
        self._pause(0.0)
        self._run_clock()

    def proceed(self, until: float = math.inf) -> None:
        """Work for a moment: towards `until`, and not past the scenario's end."""
        if self._requests_to_come():
            # Time does not run on past the last arrival in sight, since that may be the last.
            arrivals = self.requests.block.time[self.requests.cursor :]
            in_sight = arrivals[: np.searchsorted(arrivals, MAX_DAYS, "right")][-1:]
            stop = min([*self._changes_ahead(), *np.nextafter(in_sight, np.inf).tolist()])
            self._slice(min(until, stop), self.horizon.requests)
        else:
            self._slice(min(until, self.horizon.days))

    def carry_on(self, until: float) -> None:
        """As `proceed`, with no regard to the scenario's end."""
        self._slice(min(until, MAX_DAYS))

    def step(self) -> bool:
        """Handle exactly one more request. Return False if none is to come."""
        wanted = self.offered + 1
        while self.offered < wanted and self._can_arrive():
            self._slice(
                min([*self._changes_ahead(), math.nextafter(self.requests.next_time, math.inf)]),
                wanted,
            )
        return self.offered == wanted

    def step_orders(self) -> bool:
        """Go to the next day on which a service starts or ceases. Return False if there is none."""
        if not self.orders or self.orders.next_day == math.inf:
            return False
        self.advance(self.orders.next_day)
        return True

    def play_orders_to(self, day: int) -> None:
        """Stop as soon as this day's orders are answered, before the engine's call of that time."""
        while self.orders and self.orders.day < day and self.clock.peek() <= day:
            self.clock.step()

    def finish(self) -> None:
        """Let the engine answer any request that still waits, and size the final state."""
        if len(self.state.with_status(WAITING)) and not self.scenario.run.ends_paused:
            self.requests.close()
            self._driver.retimed()
            self.advance(self.engine.next_call)
        self.engine.take_stock()

    def advance(self, until: float, requests: float = math.inf) -> None:
        """Run to a time, but stop as soon as `requests` have been offered in all."""
        while until > self.now and self.offered < requests:
            self._driver.stop_after = min(requests, self.let_ins.next_count())
            pause = self.clock.at(until, Turn.PAUSE)
            pause.callbacks.append(self._stop)
            self._run_clock()
            if pause.callbacks:
                pause.callbacks.clear()

    def intervene(self, event: Event) -> Event:
        """Make a change now. Return it as it is recorded, at the next whole second."""
        if isinstance(event, LoadChange) and self.scenario.traffic.erlangs == 0:
            raise InputError("This scenario has no load to change: set traffic.erlangs.")
        if isinstance(event, AddFiber):
            network, planned = self.scenario.network, [*self.scenario.events, *self.interventions]
            label = network.link_labels[event.link]
            if self.fiber_orders.dark[event.link] < 1:
                raise InputError(f"{label} has no dark pair left.")
            if not can_light(network, [*planned, event]):
                raise InputError(f"The scenario's events need all the dark pairs of {label}.")
        if isinstance(event, Cut | Repair) and not self.faults.would_change(event):
            state = "is cut already" if isinstance(event, Cut) else "is not cut"
            raise InputError(f"{event.risk.label[0].upper()}{event.risk.label[1:]} {state}.")
        second = (math.floor(self.now * 86_400) + 1) / 86_400
        event = replace(event, at=max(second, math.nextafter(self.now, math.inf)))
        self.schedule(event)
        self.advance(event.at)
        return event

    def schedule(self, event: Event) -> None:
        """Add an event, later than now, to those of the scenario."""
        self.interventions.append(event)
        if isinstance(event, LoadChange):
            self._load_changes.append(event.at)
        self.clock.process(self._timed((event,), "user"))

    def as_played(self) -> Scenario:
        """A scenario that replays this run exactly, interventions included, up to now."""
        events = sorted([*self.scenario.events, *self.interventions], key=lambda event: event.at)
        traced = self.scenario.traffic.trace is not None and self.requests.next_time < math.inf
        paused = traced or (self.state.circuits["status"] == WAITING).any()
        ending = {
            "requests": None,
            # A trace's next request may come at this very moment.
            "duration": (self.now or None) if traced else math.nextafter(self.now, math.inf),
            "paused_after": self.offered if paused else None,
            "replications": 1,
            "start": self.scenario.start.date(),
        }
        run = self.scenario.run.model_copy(update=ending)
        return replace(self.scenario, events=tuple(events), run=run)

    def assignment(self) -> Assignment:
        """Return the circuits that are up now, and the services that found no place."""
        rows = np.flatnonzero(self.state.circuits["lightpath"] != NOBODY)
        return replace(
            self.state.assignment(rows), rejections=self.unplaced, clients=self.services.clients()
        )

    def sample(self) -> np.ndarray:
        """The figures at this moment, as one SAMPLE record."""
        state, figures = self.state, self.engine.context.figures
        status, resources = state.circuits["status"], state.resources
        book = self.orders.book if self.orders else _NO_ORDERS
        sample = (
            self.now,
            self.offered + book.offered.total(),
            state.totals["rejected"] + book.rejected.total(),
            state.totals["rearranged"] + figures.repacked + figures.retuned,
            self.requests.erlangs_at(self.now),
            np.count_nonzero(status == CARRIED),
            np.count_nonzero(status != VACANT),
            resources["used"].sum(),
            resources["capacity"].sum(),
            resources["fibers"].sum(),
            self.fiber_orders.on_order.sum() * state.network.resources_per_link,
            math.nan if figures.needed is None else figures.needed.sum(),
            math.nan if figures.bound is None else figures.bound,
        )
        return np.array(sample, dtype=SAMPLE)

    def _timed(self, events: tuple[Event, ...], source: Source) -> Process:
        for event in events:
            yield self.clock.at(event.at, Turn.EVENT)
            with self.journal.made_by(source):
                self._make(event)

    def _building(self, plan: Schedule) -> Process:
        """Build the plan's links, and light its bands and pairs. Those of day 0 stand already."""
        network = self.scenario.network
        for day, link, *band in sorted([*plan.upgrades, *plan.pairs], key=lambda own: own[0]):
            yield self.clock.at(day, Turn.EVENT)
            label = network.link_labels[link]
            with self.journal.made_by("plan"):
                if band == [NOBODY]:
                    self.journal.note(day, "lit", f"{label}: new link built", link)
                elif band:
                    self.state.set_usable(plan.usable_on(day))
                    self.journal.note(
                        day, "lit", f"{label}: {network.bands[band[0]].name} band lit", link
                    )
                    self._retry_services_soon()
                elif day > 0:
                    self.fiber_orders.add_pair(link)
                else:
                    self.journal.note(day, "lit", f"{label}: pair lit", link)

    def _make(self, event: Event) -> None:
        match event:
            case AddFiber():
                self.fiber_orders.add_pair(event.link)
            case Cut():
                self.faults.cut(event.risk)
            case Repair():
                self.faults.repair(event.risk)
                if not self.orders:
                    self.services.after_repair(self.journal)
            case LetIn():
                self._let_in_at(event.at)
            case LoadChange():
                self.requests.scale(event.at, event.factor)
                self._driver.retimed()
                text = f"Load set to {event.factor:.0%} of the scenario's own"
                self.journal.note(event.at, "load", text)

    def _let_in_at(self, at: float) -> None:
        """This follows any engine call at that time, which may be the one that rejects."""
        self.clock.at(at, Turn.SAMPLE).callbacks.append(lambda _: self.let_ins.make_due())

    def _retry_services_soon(self) -> None:
        """The change that lights a pair is completed first, since it may have a use for it."""
        source = self.journal.source

        def retry(_: object) -> None:
            with self.journal.made_by(source):
                self.services.after_lighting(self.journal)

        self.clock.at(self.now, Turn.EVENT).callbacks.append(retry)

    def _sampling(self) -> Process:
        while True:
            yield self.clock.at(self.series.next_time, Turn.SAMPLE)
            self.series.add(self.sample())

    def _requests_to_come(self) -> bool:
        return self.offered < self.horizon.requests and self._can_arrive()

    def _can_arrive(self) -> bool:
        return self.requests.next_time <= MAX_DAYS or bool(self._changes_ahead())

    def _changes_ahead(self) -> list[float]:
        """When the load is still to change, which moves the arrivals after that."""
        return [at for at in self._load_changes if at > self.now]

    def _slice(self, until: float, requests: float = math.inf) -> None:
        """Advance by as many days as should take a moment, going by the last slice."""
        began, start = time.perf_counter(), self.now
        self.advance(
            min(until, max(start + self._slice_days, math.nextafter(start, until))), requests
        )
        speed = (self.now - start) / max(time.perf_counter() - began, 1e-6)
        if self.now < until and speed > 0:
            self._slice_days = min(speed * _SLICE_SECONDS, 4 * self._slice_days)

    def _pause(self, at: float) -> None:
        self._let_in_at(at)
        self.clock.at(at, Turn.PAUSE).callbacks.append(self._stop)

    def _stop(self, _: object) -> None:
        self._paused = True

    def _run_clock(self) -> None:
        self._paused = False
        while not self._paused:
            self.clock.step()
