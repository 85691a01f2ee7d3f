"""Whether and how long a scenario's services play, and what they then follow."""

from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from wdmsim.model.assignment import Assignment
from wdmsim.model.events import AddFiber
from wdmsim.model.fields import DAYS_A_YEAR
from wdmsim.model.lightpaths import Lightpaths
from wdmsim.model.network import Network
from wdmsim.model.scenario import Scenario
from wdmsim.model.settings import Engine, Failures
from wdmsim.provision.growth import MAX_YEARS, quarter_dates, states_a_future
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.services import place_services, rejections
from wdmsim.provision.standing import ANYWHERE
from wdmsim.provision.timeline import Timeline
from wdmsim.state.network_state import NetworkState

GROWTH_YEARS = 5  # how long growth plays if nothing else ends the run


class LinkUpgrade(NamedTuple):
    """The day on which a link gets another band or, where the band is NOBODY, is built."""

    day: int
    link: int
    band: int


@dataclass(frozen=True, eq=False)
class Schedule:
    """A plan for a run to follow: where each circuit goes, and when each thing is lit."""

    timeline: Timeline
    lightpaths: Lightpaths | None = None  # of the timeline's circuits; one with none is placed
    pairs: tuple[tuple[int, int], ...] = ()  # the day and the link of each, in order of time
    unbuilt: Network | None = None  # today's network, if the timeline's has more bands or links
    upgrades: tuple[LinkUpgrade, ...] = ()  # of those bands and links, in order of time
    due: np.ndarray | None = None  # by circuit: the first day on which the plan carries it

    @property
    def scenario(self) -> Scenario:
        """The timeline's scenario for as long as the plan, with no requests and no engine."""
        own = self.timeline.inventory.scenario
        ending = {"requests": None, "duration": None, "warmup": None, "paused_after": None}
        run = own.run.model_copy(
            update=ending | {"start": self.timeline.quarters[0], "play_services": True}
        )
        policy, traffic = (
            own.policy.model_copy(update={"rearrange": 0}),
            own.traffic.without_requests(),
        )
        events = tuple(event for event in own.events if isinstance(event, AddFiber))
        quiet = replace(own, engine=Engine(), failures=Failures(), events=events)
        return replace(quiet, traffic=traffic, policy=policy, run=run)

    def usable_on(self, day: float) -> np.ndarray:
        """Return the [resource, wavelength] table of the slots that are lit by a day."""
        network = self.timeline.inventory.scenario.network
        usable = network.usable()
        by_link = usable.reshape(len(network.links), -1, network.wavelengths)
        for later in (own for own in self.upgrades if own.day > day):
            by_link[later.link][:, network.band_of() == later.band] = False
        return usable

    def are_due(self, circuits: np.ndarray, day: float) -> np.ndarray:
        """Return which of these circuits may be placed by a day."""
        return np.ones(len(circuits), bool) if self.due is None else self.due[circuits] <= day

    def opening(self, inventory: Inventory) -> Assignment:
        """Return the network on day 0, with the pairs that the plan lights at once."""
        assert self.lightpaths is not None
        state, today = NetworkState(inventory.scenario), self.timeline.starting(0)
        state.light(np.array([link for day, link in self.pairs if day <= 0], dtype=np.int64))
        state.set_usable(self.usable_on(0))
        rows, due = state.open(self.timeline.circuits[today]), self.are_due(today, 0)
        state.move(rows[due], self.lightpaths.of(today[due]))
        place_services(state, inventory, rows[due & ~state.holds(rows)], ANYWHERE)
        return replace(state.assignment(rows), rejections=rejections(state, inventory, rows))

    def without_the_plan(self) -> "Schedule":
        return Schedule(self.timeline)


def can_grow(scenario: Scenario) -> bool:
    """Return whether some service has a growth rate."""
    traffic = scenario.traffic
    rates = (own.growth for own in traffic.services if not own.by_year)
    return any(traffic.grows if rate is None else rate for rate in rates)


def days_to_play(scenario: Scenario) -> int:
    """Return for how many days services go on starting or ceasing; 0 if none ever does.

    Growth never stops, so it counts as `GROWTH_YEARS`, and later ceases then do not count.
    """
    services, today = scenario.traffic.services, scenario.start.date()
    dated = [own for own in services if states_a_future(own)]
    days = [own.start for own in dated] + [date(y, 1, 1) for own in dated for y, _ in own.by_year]
    if scenario.run.play_services and can_grow(scenario):
        days.append(quarter_dates(today, GROWTH_YEARS)[-1])
    else:
        days += [own.end for own in dated]
    ahead = ((day - today).days for day in days if day)
    return max((day for day in ahead if 0 < day < MAX_YEARS * DAYS_A_YEAR), default=0)


def as_today(scenario: Scenario) -> Scenario:
    """Return the scenario with the services that are live at its start, which then stay so."""
    if not days_to_play(scenario):
        return scenario
    inventory, services = Inventory(scenario), []
    sizes = np.where(inventory.sizes.live_on(0), inventory.sizes.own, 0).tolist()
    for own, size, gbps in zip(inventory.services, sizes, inventory.gbps.tolist(), strict=True):
        if own.by_year:
            rate = own.circuit_gbps if own.client_gbps else gbps
            own = replace(own, count=size, gbps=None, circuit_gbps=rate, by_year=())
        services += [replace(own, start=None, end=None)] * (size > 0)
    return replace(
        scenario,
        traffic=replace(scenario.traffic, services=tuple(services)),
        run=scenario.run.model_copy(update={"play_services": False}),
    )
