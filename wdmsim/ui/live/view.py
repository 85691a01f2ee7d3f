"""What a Live page has to show, and the words in which all four say it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wdmsim.live.messages import Snapshot
from wdmsim.live.speeds import SHOW_SECONDS, usual_speed
from wdmsim.model.bands import channel_word
from wdmsim.model.causes import CAUSES
from wdmsim.model.lightpaths import NOBODY
from wdmsim.model.network import Network
from wdmsim.model.resources import resources_on
from wdmsim.model.scenario import Scenario
from wdmsim.planning.goals import in_grid_words
from wdmsim.sim.observation import LinkFigures, Observation
from wdmsim.sim.result import asked_word
from wdmsim.text import counted

_UNITS = ((365.0, "year"), (1.0, "day"), (1 / 24, "hour"), (1 / 1_440, "minute"))


@dataclass(frozen=True, eq=False)
class View:
    scenario: Scenario
    snapshot: Snapshot
    link: int | None = None  # the one that the user has picked

    @property
    def network(self) -> Network:
        return self.scenario.network

    @property
    def seen(self) -> Observation:
        return self.snapshot.main

    @property
    def links(self) -> LinkFigures:
        return self.snapshot.main.links

    @property
    def usable(self) -> np.ndarray:
        """The [resource, wavelength] table of what is lit by now, and not reserved."""
        return self.network.usable() if self.snapshot.usable is None else self.snapshot.usable

    @property
    def fiber_word(self) -> str:
        """What is counted on a link: pairs, or with simplex lightpaths each direction's fibers."""
        return "fiber" if self.network.simplex else "pair"

    @property
    def channel_word(self) -> str:
        return channel_word(self.network)

    def worded(self, text: str) -> str:
        """Return one of the pages' own texts, with slots for its channels if there are bands."""
        return in_grid_words(self.network, text)

    @property
    def still(self) -> bool:
        """Whether there are only standing services, and no time passes."""
        return not (self.snapshot.run_days or self.scenario.traffic.has_requests)

    @property
    def has_arrivals(self) -> bool:
        """Whether anything can be offered and rejected: requests, or the services' orders."""
        return self.scenario.traffic.has_requests or self.seen.book is not None

    @property
    def asked(self) -> str:
        """What is offered and rejected: a request, an order, or an arrival of either kind."""
        return asked_word(self.scenario, self.seen)

    @cached_property
    def usual_speed(self) -> float:
        return usual_speed(self.scenario, self.snapshot.run_days)

    @cached_property
    def last_day(self) -> float:
        """Where the time axis ends. It doubles when the run gets there, and so seldom moves."""
        last, whole = self.usual_speed * SHOW_SECONDS, self.snapshot.run_days
        while last < self.seen.time:
            last *= 2
        ends_soon = (
            0 < whole < 2 * last or self.asked == "order"
        ) and self.seen.time <= 1.05 * whole
        return max(whole, self.seen.time) if ends_soon else last

    @cached_property
    def fullest(self) -> int | None:
        """The resource with the largest share of its channels in use, of those that are not cut."""
        return self.links.fullest

    @property
    def shown_link(self) -> int:
        """The link whose details show: the user's, or else the fullest."""
        return self.snapshot.link if self.link is None else self.link

    @property
    def circuits_down(self) -> int:
        """How many circuits of the standing services cuts keep down now."""
        return sum(self.seen.down_services.values())

    def resources_of(self, link: int) -> range:
        return resources_on(self.network, link)

    def fibers(self, count: float) -> str:
        return counted(count, self.fiber_word)

    def reason(self, rejection: np.void) -> str:
        """The cause of a logged rejection, and its bottleneck if it has one."""
        cause, resource = CAUSES[rejection["cause"]], int(rejection["bottleneck"])
        return (
            cause if resource == NOBODY else f"{cause} on {self.network.resource_label(resource)}"
        )

    def date(self, days: float) -> str:
        """A moment, as finely as this run's time scale calls for."""
        if (moment := self.scenario.moment(days)) is None:
            return f"Day {days:,.0f}"
        if self.usual_speed >= 1 or self.still:
            return f"{moment.day} {moment:%b %Y}"
        return f"{moment.day} {moment:%b, %H:%M}" + f":{moment:%S}" * (self.usual_speed < 1 / 24)

    def period(self) -> str:
        """The present, to open a headline."""
        moment = self.scenario.moment(self.seen.time)
        return f"{moment:%B %Y}" if moment and self.usual_speed >= 10 else self.date(self.seen.time)


def duration(days: float) -> str:
    """A span of time in the largest unit of which it holds two."""
    size, unit = next((u for u in _UNITS if days >= 2 * u[0]), (1 / 86_400, "second"))
    return counted(round(days / size, 1 if days < 10 * size else 0), unit)


def share(part: float, whole: float) -> str:
    """A percentage that never rounds a few down to none, nor most up to all."""
    percent = 100 * part / whole if whole else 0.0
    if 99.5 <= percent < 100:
        return f"{min(percent, 99.9):.1f}%"
    if percent == 0 or percent >= 10:
        return f"{percent:.0f}%"
    return f"{np.format_float_positional(percent, 2, fractional=False, trim='-')}%"
