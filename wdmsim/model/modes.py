"""The settings that a transceiver can have."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Mode:
    """What one carrier conveys, how wide it is and how far it goes."""

    name: str
    gbps: float
    ghz: float
    reach_km: float | None = None
    cost: float | None = None  # of one carrier at one end; None: `build.transponder`
    watts: float | None = None
