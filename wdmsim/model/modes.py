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
    gbd: float | None = None  # None: it fills its width as the comb of `Optics` does
    osnr_db: float | None = None  # the least that its receiver needs, in 0.1 nm
    max_dispersion_ps_per_nm: float | None = None
    transmitter_osnr_db: float | None = None  # None: as `Optics` says

    @property
    def limits_quality(self) -> bool:
        """Whether noise or dispersion limits it, and not distance alone."""
        return self.osnr_db is not None or self.max_dispersion_ps_per_nm is not None
