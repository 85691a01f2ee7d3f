"""A whole, checked scenario: it refers to no file and to no other scenario."""

from dataclasses import dataclass, field, fields
from datetime import date, datetime, time, timedelta
from functools import cached_property

import numpy as np

from wdmsim.model.choices import Choices
from wdmsim.model.events import Event, LoadChange
from wdmsim.model.modes import Mode
from wdmsim.model.network import Network
from wdmsim.model.optics import Optics
from wdmsim.model.settings import Build, Engine, Failures, Policy, Run
from wdmsim.model.traffic import Service, Traffic
from wdmsim.model.transceivers import Transceivers

FORMAT = 2  # the newest; a scenario is written in the oldest format that has all its keys


class Caveat(str):
    """A warning that something stated was left out or changed, and that answers may be wrong."""


@dataclass(frozen=True, repr=False)
class Scenario:
    """A network, its traffic and how to run it. Make one with `wdmsim.load`."""

    name: str
    network: Network
    traffic: Traffic
    policy: Policy = field(default_factory=Policy)
    engine: Engine = field(default_factory=Engine)
    build: Build = field(default_factory=Build)
    run: Run = field(default_factory=Run)
    failures: Failures = field(default_factory=Failures)
    optics: Optics = field(default_factory=Optics)
    events: tuple[Event, ...] = ()  # in order of time
    description: str = ""
    warnings: tuple[str, ...] = ()  # what was merged, dropped or assumed in reading it
    # The links that state no fiber count, and so follow `network.fibers` if that is overridden.
    default_fiber_links: tuple[int, ...] = field(default=(), compare=False)
    choices: Choices = field(default_factory=Choices, compare=False)

    def __repr__(self) -> str:
        sites, links = len(self.network.sites), len(self.network.links)
        return f"<Scenario {self.name!r}: {sites} sites, {links} links>"

    def __getstate__(self) -> dict[str, object]:
        """Leave the cached properties out of a pickle, since another thread may be filling them.

        `start` goes along, so that a copy opened after midnight still agrees on what today is.
        """
        return {name: getattr(self, name) for name in ["start", *(f.name for f in fields(self))]}

    @property
    def caveats(self) -> tuple[str, ...]:
        """The warnings that could change an answer, and so belong beside its headline."""
        return tuple(warning for warning in self.warnings if isinstance(warning, Caveat))

    @cached_property
    def pair_costs(self) -> np.ndarray:
        """What one more pair costs on each link, with all the bands that the link has lit."""
        fixed, per_km = self.build.pair_fixed, self.build.pair_per_km
        links = self.network.links
        own = [
            fixed + per_km * (link.km or 0) if link.cost is None else link.cost for link in links
        ]
        return own + np.maximum(self.bands_lit - 1, 0) * self.band_costs

    @cached_property
    def band_costs(self) -> np.ndarray:
        """What one more band on one pair costs on each link."""
        return self.build.band_fixed + self.build.band_per_km * np.nan_to_num(self.network.km)

    def end_cost(self, mode: Mode) -> float:
        """Return what one carrier of a mode costs at one end."""
        return self.build.transponder if mode.cost is None else mode.cost

    @cached_property
    def bands_lit(self) -> np.ndarray:
        """How many bands each link has lit. A fixed grid counts as one."""
        every, links = max(len(self.network.bands), 1), self.network.links
        return np.array([every if link.bands is None else len(link.bands) for link in links])

    @cached_property
    def transceivers(self) -> Transceivers:
        return Transceivers(self.network, self.traffic.line_rate_gbps)

    @cached_property
    def is_flexible(self) -> bool:
        """Whether there are modes, regenerators, several rates, or lightpaths of several slots."""
        traffic, line_rate = self.traffic, self.traffic.line_rate_gbps
        stated = {service.circuit_gbps or line_rate for service in traffic.services}
        mixed = bool({*stated, *traffic.mix[0].tolist()} - {line_rate})
        mixed |= bool(self.network.modes) or self.network.regenerates
        return bool(mixed or self.transceivers.widths(line_rate, 0) > 1)

    @property
    def has_spectrum(self) -> bool:
        """Whether lightpaths are best seen as blocks of spectrum, and not as cells of channels."""
        return bool(self.network.bands) or self.is_flexible

    def circuit_gbps(self, service: Service) -> float:
        """Return the rate of each of a service's circuits."""
        return service.circuit_gbps or self.transceivers.circuit_gbps(service.gbps, service.mode)

    @property
    def engine_period(self) -> float:
        """The days between two engine calls."""
        return self.engine.every or self.traffic.holding_days / 10

    @property
    def is_steady(self) -> bool:
        """Whether the load stays the same throughout, so that one part of a run is like another."""
        stepped = any(isinstance(e, LoadChange) and e.factor != 1 for e in self.events)
        return not (stepped or self.traffic.grows or self.traffic.trace is not None)

    @cached_property
    def start(self) -> datetime:
        """The moment of time 0: the stated date, or today."""
        return datetime.combine(self.run.start or date.today(), time())

    def moment(self, days: float) -> datetime | None:
        """Return the calendar time of a simulated one, or None where the calendar has run out."""
        try:
            return self.start + timedelta(days=days)
        except OverflowError:
            return None
