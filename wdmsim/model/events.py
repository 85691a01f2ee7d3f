"""Changes that happen at a set time in a run. Times are in days from time 0."""

from dataclasses import dataclass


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


Event = LoadChange | AddFiber
