"""What each link adds to a signal, and what each mode can bear.

Length, dispersion and noise each add along a route, and a mode has a budget for each. A
regenerator starts all three sums again.
"""

import numpy as np

from wdmsim.errors import InputError
from wdmsim.model.bands import bands_of
from wdmsim.model.routes import Routes
from wdmsim.model.scenario import Scenario
from wdmsim.optics.line import LineSystem
from wdmsim.optics.span import decibels, linear

REFERENCE_GHZ = 12.5  # 0.1 nm
UNLIMITED = 1e300  # a budget that only an unlit band's infinite noise is over


class Budgets:
    """What a scenario's links add and what its modes can bear, as plain arrays.

    Raises an InputError if a link has neither a length nor a measured GSNR.
    """

    def __init__(self, scenario: Scenario) -> None:
        network, optics = scenario.network, scenario.optics
        self.network, self.optics = network, optics
        self.bands, self.modes = bands_of(network), scenario.transceivers.modes
        self.lines = [LineSystem(network, link, optics) for link in network.links]

        # By link. The noise is by [link, band], and infinite where the band is not lit.
        self.cm = network.cm
        self.dispersion = np.array([line.dispersion_ps_per_nm for line in self.lines])
        self.noise = np.array([line.noise for line in self.lines])
        for link in np.flatnonzero(np.isnan(self.noise).any(axis=1))[:1]:
            raise InputError(
                f"Link {network.link_labels[link]} has no length, so its noise is unknown. "
                "Give it km, spans_km or a measured gsnr_db."
            )

        # By mode. A budget for noise is negative if the mode fails even back to back.
        fill, modes = optics.symbol_rate_gbd / optics.spacing_ghz, self.modes
        self.gbd = np.array([mode.gbd or mode.ghz * fill for mode in modes])
        self._needed_db = np.array([mode.osnr_db for mode in modes], float) + optics.margin_db
        own = np.array([mode.transmitter_osnr_db for mode in modes], float)
        self._ends = self._ends_noise(np.where(np.isnan(own), optics.transmitter_osnr_db, own))
        room = (linear(-self._needed_db) - self._ends) * self.gbd / REFERENCE_GHZ
        self.max_cm = scenario.transceivers.reach_cm
        self.max_dispersion = np.array([m.max_dispersion_ps_per_nm or UNLIMITED for m in modes])
        self.max_noise = np.nan_to_num(np.log1p(np.maximum(room, -0.5)), nan=UNLIMITED)
        widths = scenario.transceivers.slots + network.guard_slots
        self.fits_band = widths <= np.array([[band.slots] for band in self.bands])  # [band, mode]

    def gsnr_db(self, noise: np.ndarray) -> np.ndarray:
        """Return the GSNR at a receiver, in the comb's symbol rate, after these sums of noise."""
        ends = self._ends_noise(self.optics.transmitter_osnr_db)
        return -_in_db(noise, ends * self.optics.symbol_rate_gbd / REFERENCE_GHZ)

    def margin_db(self, noise: np.ndarray, modes: np.ndarray | slice = slice(None)) -> np.ndarray:
        """Return the OSNR that these modes have to spare, beyond the system margin.

        It is NaN for a mode that states no OSNR.
        """
        bandwidths = self.gbd[modes] / REFERENCE_GHZ
        gsnr_db = -_in_db(noise, self._ends[modes] * bandwidths)
        return gsnr_db + decibels(bandwidths) - self._needed_db[modes]

    def noise_on(self, routes: Routes) -> np.ndarray:
        """Return the [route, band] sums of noise from end to end."""
        sums = np.zeros((len(routes), len(self.bands)))
        np.add.at(sums, routes.owners, self.noise[routes.arcs >> 1])
        return sums

    def _ends_noise(self, transmitter_osnr_db: np.ndarray | float) -> np.ndarray:
        """Return the noise of transmitter, add and drop, in 0.1 nm. It counts once a segment."""
        return linear(-self.optics.add_drop_osnr_db) + linear(-transmitter_osnr_db)


def _in_db(noise: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Return all the noise over the signal that is left, of which the line turns some to noise."""
    with np.errstate(over="ignore"):
        return decibels(np.expm1(np.where(np.isinf(noise), noise, np.minimum(noise, 30))) + ends)
