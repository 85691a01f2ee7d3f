"""A Tuner that knows which modes the noise and dispersion of a route allow."""

from functools import cache

from wdmsim.model.retuning import Tuner
from wdmsim.model.scenario import Scenario
from wdmsim.optics.reach import reach_of


def tuner_of(scenario: Scenario) -> Tuner:
    """Return the scenario's tuner. Noise is worked out only once a leg's mode rests on it."""
    if not scenario.network.limits_quality:
        return Tuner(scenario.transceivers)
    known = cache(lambda: reach_of(scenario))

    @cache
    def works(links: tuple[int, ...], slot: int | None) -> list[bool]:
        reach = known()
        sums = reach.lengths[list(links)].sum(axis=0)
        fits = (sums[:, None] <= reach.budgets).all(axis=-1)
        return list(fits.any(axis=0) if slot is None else fits[reach.band_of[slot]])

    return Tuner(scenario.transceivers, works)
