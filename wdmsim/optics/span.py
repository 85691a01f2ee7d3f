"""The noise that one span and its amplifier add to each channel of a full comb.

Nonlinear noise follows the closed form of the incoherent Gaussian noise model. Every noise is a
ratio to the channel's signal, in its symbol rate.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from wdmsim.model.optics import NM_THZ, REFERENCE_NM

PLANCK = 6.62607015e-34  # J s
AMPLIFIER_LIMIT_DBM = 23.0  # of all of a band's channels together

_RAMAN_SLOPE = 2.8e-17  # of the gain, per W, m and Hz
_WIDEST_UNTILTED_THZ = 6.0
_GAMMA_EXPONENT = 2.5  # of the frequency
_BACK_OFFS_DB = np.arange(-0.5, 8, 0.05)  # from the best power without tilt


def linear(db: np.ndarray | float) -> np.ndarray:
    return np.power(10.0, np.asarray(db) / 10)


def decibels(ratio: np.ndarray | float) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return 10 * np.log10(ratio)


@dataclass(frozen=True)
class Comb:
    """Evenly spaced channels that fill some bands, each given as its lower edge and its width."""

    edges_thz: tuple[tuple[float, float], ...]
    gbd: float
    spacing_ghz: float

    @cached_property
    def counts(self) -> list[int]:
        """The channels in each band."""
        return [max(int(1000 * width / self.spacing_ghz + 1e-6), 1) for _, width in self.edges_thz]

    @cached_property
    def hz(self) -> np.ndarray:
        """Each channel's centre, band after band."""
        bands = zip(self.edges_thz, self.counts, strict=True)
        step = self.spacing_ghz * 1e9
        return np.concatenate([low * 1e12 + (np.arange(n) + 0.5) * step for (low, _), n in bands])

    @cached_property
    def quantum_watts(self) -> np.ndarray:
        """The noise at the input of an amplifier whose noise figure is 0 dB."""
        return PLANCK * self.hz * self.gbd * 1e9

    @property
    def is_tilted(self) -> bool:
        """Whether Raman scattering counts. Within one band, the amplifiers are taken to undo it."""
        return len(self.counts) > 1 or self.edges_thz[0][1] > _WIDEST_UNTILTED_THZ


class Fiber(NamedTuple):
    loss_db_per_km: float
    dispersion_ps_per_nm_km: float
    dispersion_slope_ps_per_nm2_km: float | None
    gamma_per_w_km: float

    @property
    def alpha(self) -> float:
        """The attenuation of power, per metre."""
        return self.loss_db_per_km * np.log(10) / 10_000


class Span(NamedTuple):
    """The fiber between two amplifiers."""

    km: float
    fiber: Fiber
    connector_in_db: float
    connector_out_db: float
    launch_dbm: float | None  # of a channel, before the connector; None: the best

    @property
    def loss_db(self) -> float:
        return self.km * self.fiber.loss_db_per_km + self.connector_in_db + self.connector_out_db


def span_noise(span: Span, comb: Comb, noise_figures: np.ndarray) -> tuple[np.ndarray, float]:
    """Return each channel's noise and the launch power in dBm.

    `noise_figures` are the amplifier's, by channel and as ratios. The best power is that which
    leaves the worst channel the least noise, up to the amplifier's limit.
    """
    alpha, passed = span.fiber.alpha, linear(-span.connector_in_db)
    effective_m = -np.expm1(-alpha * span.km * 1000) / alpha
    amplified = noise_figures * comb.quantum_watts * linear(span.loss_db)
    mixing, scale = _mixing(span.fiber, comb), (effective_m * passed) ** 2
    untilted = scale * mixing.sum(axis=1)
    if span.launch_dbm is None:
        worst = (amplified**2 * untilted).argmax()
        tried = np.cbrt(amplified[worst] / (2 * untilted[worst]))
        tried = tried * linear(-_BACK_OFFS_DB if comb.is_tilted else np.zeros(1))
        watts = np.minimum(tried, linear(AMPLIFIER_LIMIT_DBM - 30) / max(comb.counts))[:, None]
    else:
        watts = linear(np.array([[span.launch_dbm - 30]]))
    if comb.is_tilted:
        offsets = comb.hz - comb.hz.min()
        exponents = _RAMAN_SLOPE * len(offsets) * watts * passed * effective_m * offsets
        tilt = np.exp(-np.minimum(exponents, 100))
        tilt /= tilt.mean(axis=1, keepdims=True)
        noise = amplified / (watts * tilt) + watts**2 * scale * (tilt @ mixing.T)
    else:
        noise = amplified / watts + watts**2 * untilted
    best = noise.max(axis=1).argmin()
    return noise[best], float(decibels(watts[best, 0])) + 30


@lru_cache(maxsize=8)
def _mixing(fiber: Fiber, comb: Comb) -> np.ndarray:
    """Return the noise that channel j causes in channel i, per W² and m² of effective length."""
    hz, baud, slope = comb.hz, comb.gbd * 1e9, fiber.dispersion_slope_ps_per_nm2_km
    nm = np.full(len(hz), REFERENCE_NM) if slope is None else NM_THZ * 1e12 / hz
    dispersion = abs(fiber.dispersion_ps_per_nm_km + (slope or 0) * (nm - REFERENCE_NM))
    beta = dispersion * nm**2 / (2 * np.pi * NM_THZ) * 1e-27  # s² per m
    beta = (beta[:, None] + beta) / 2
    gamma = fiber.gamma_per_w_km / 1000 * (hz * REFERENCE_NM / (NM_THZ * 1e12)) ** _GAMMA_EXPONENT
    apart, k = hz - hz[:, None], np.pi**2 * beta * baud / fiber.alpha
    overlap = np.arcsinh(k * (apart + baud / 2)) - np.arcsinh(k * (apart - baud / 2))
    weights = (32 - 16 * np.eye(len(hz))) / 27
    return weights * gamma[:, None] ** 2 * fiber.alpha * overlap / (4 * np.pi * beta * baud**2)
