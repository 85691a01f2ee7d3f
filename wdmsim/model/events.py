"""Changes that happen at a set time in a run. Times are in days from time 0."""

from dataclasses import dataclass

from wdmsim.model.risks import Risk


@dataclass(frozen=True)
class LoadChange:
    """From `at` on, requests arrive at `factor` times the scenario's own rate."""

    at: float
    factor: float


@dataclass(frozen=True)
class AddFiber:
    """One more pair is lit on a link."""

    at: float
    link: int


@dataclass(frozen=True)
class Cut:
    """A link, or a duct with all its links, goes down."""

    at: float
    risk: Risk


@dataclass(frozen=True)
class Repair:
    """A link or a duct is mended."""

    at: float
    risk: Risk


Event = LoadChange | AddFiber | Cut | Repair
