"""One link's line, from its booster to its last amplifier, and the noise that it adds."""

import math
from collections import Counter
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np

from wdmsim.model.bands import bands_of
from wdmsim.model.grid import Band
from wdmsim.model.network import Link, Network
from wdmsim.model.optics import (
    USUAL_NOISE_FIGURES_DB,
    Optics,
    band_by_frequency,
    of_band,
)
from wdmsim.optics.span import Comb, Fiber, Span, decibels, linear, span_noise

_MOST_NOISE = 30.0  # past this no signal is left, and sums along a route would lose their digits


class Basis(StrEnum):
    """What a link's noise rests on."""

    MEASURED = "measured"
    STATED = "stated"  # its spans
    ASSUMED = "assumed"


@dataclass(frozen=True, eq=False)
class LineSystem:
    """A link with every key of its line settled: its own, or else the scenario's."""

    network: Network
    link: Link
    optics: Optics

    @cached_property
    def _own(self) -> dict[str, Any]:
        return self.link.optics.given() if self.link.optics else {}

    @cached_property
    def _bands(self) -> tuple[Band, ...]:
        return bands_of(self.network)

    @cached_property
    def _lit(self) -> list[int]:
        return list(range(len(self._bands)) if self.link.bands is None else self.link.bands)

    @property
    def basis(self) -> Basis:
        if not np.isnan(self._measured[self._lit]).all():
            return Basis.MEASURED
        return Basis.STATED if "spans_km" in self._own else Basis.ASSUMED

    @cached_property
    def spans(self) -> tuple[Span, ...]:
        """The stated spans, or else the fewest equal ones. A link of no known length has none."""
        if (stated := self._own.get("spans_km")) is not None:
            lengths = np.atleast_1d(stated).tolist()
        else:
            km = self.link.km or 0.0
            count = math.ceil(km / self._value("max_span_km") - 1e-9)
            lengths = [km / max(count, 1)] * count
        others = "connector_in_db", "connector_out_db", "launch_dbm"
        return tuple(
            Span(
                km,
                Fiber(*(self._value(key, place) for key in Fiber._fields)),
                *(self._value(key, place) for key in others),
            )
            for place, km in enumerate(lengths)
        )

    @property
    def dispersion_ps_per_nm(self) -> float:
        """At 1550 nm. Fibers of opposite signs are not taken to cancel."""
        return sum(span.km * abs(span.fiber.dispersion_ps_per_nm_km) for span in self.spans)

    @property
    def launch_dbm(self) -> list[float]:
        """The power of a channel of the comb into each span."""
        return self._computed[1]

    @property
    def computed_noise(self) -> np.ndarray:
        """As `noise`, from the spans alone. It is NaN in a lit band if the length is unknown."""
        noise = np.full(len(self._bands), np.inf)
        noise[self._lit] = np.nan if self.link.km is None else self._computed[0]
        return noise

    @cached_property
    def noise(self) -> np.ndarray:
        """The noise on each band's worst channel, which adds along a route. Infinite if unlit."""
        computed = self.computed_noise
        return np.where(np.isnan(self._measured) | np.isinf(computed), computed, self._measured)

    @property
    def gsnr_db(self) -> np.ndarray:
        """The link's own GSNR in each band, as `gsnr_db` would state it."""
        return -decibels(np.expm1(self.noise))

    def noise_figures_db(self, band: int) -> list[float]:
        """Return the noise figure in a band of the booster, and of each span's amplifier."""
        stated, own = self._own.get("noise_figure_db"), self._bands[band]
        by_span = stated if isinstance(stated, tuple) else [stated] * max(len(self.spans), 1)
        names = (
            own.name,
            band_by_frequency(own.first_thz + own.slots * self.network.spacing_ghz / 2000),
        )
        sources = [(self._own.get("booster_noise_figure_db"), by_span[0]), *zip(by_span)]
        return [self._first_figure(each, names) for each in sources]

    def _first_figure(self, stated: tuple[Any, ...], names: tuple[str, ...]) -> float:
        sources = *stated, self.optics.noise_figure_db, USUAL_NOISE_FIGURES_DB
        found = (of_band(source, name) for source in sources for name in names)
        return next(db for db in found if db is not None)

    @cached_property
    def _measured(self) -> np.ndarray:
        stated = [of_band(self._own.get("gsnr_db"), band.name) for band in self._bands]
        return np.log1p(linear(-np.array(stated, dtype=float)))

    @cached_property
    def _comb(self) -> Comb:
        lit, thz = (self._bands[band] for band in self._lit), self.network.spacing_ghz / 1000
        edges = tuple((band.first_thz, band.slots * thz) for band in lit)
        return Comb(edges, self.optics.symbol_rate_gbd, self.optics.spacing_ghz)

    @cached_property
    def _computed(self) -> tuple[np.ndarray, list[float]]:
        """The noise in each lit band, and each span's launch power."""
        if not self._lit:
            return np.zeros(0), []
        comb, stated = self._comb, self._own.get("noise_figure_db")
        by_span = stated if isinstance(stated, tuple) else [None] * len(self.spans)
        usual = stated[0] if isinstance(stated, tuple) else stated
        booster = self._noise_figures(self._own.get("booster_noise_figure_db"), usual)
        noise = booster * comb.quantum_watts / linear(self._value("roadm_output_dbm") - 30)
        stages, powers = list(zip(self.spans, by_span, strict=True)), {}
        for (span, own), count in Counter(stages).items():
            added, powers[span, own] = span_noise(span, comb, self._noise_figures(own, usual))
            noise += count * added
        worst = np.maximum.reduceat(noise, np.cumsum([0, *comb.counts[:-1]]))
        return np.minimum(worst, _MOST_NOISE), [powers[stage] for stage in stages]

    def _noise_figures(self, *stated: Any) -> np.ndarray:
        """Return each channel's, as a ratio, from the first source that has one for its band."""
        names = np.repeat([self._bands[band].name for band in self._lit], self._comb.counts)
        sides = map(band_by_frequency, (self._comb.hz / 1e12).tolist())
        channels = list(zip(names.tolist(), sides, strict=True))
        known = {kind: self._first_figure(stated, kind) for kind in set(channels)}
        return linear(np.array([known[kind] for kind in channels]))

    def _value(self, key: str, span: int = 0) -> Any:
        value = self._own[key] if key in self._own else getattr(self.optics, key)
        return value[span] if isinstance(value, tuple) else value
