"""From the elements of one of GNPy's lines to a link's spans, losses and amplifiers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, NamedTuple

from wdmsim.formats.gnpy_library import (
    EquipmentLibrary,
    Keys,
    first_number,
    number_of,
)
from wdmsim.formats.json_shapes import inner, objects
from wdmsim.formats.optics import DISPERSION, SLOPE, is_sound
from wdmsim.formats.reading import Reading
from wdmsim.model.optics import USUAL_NOISE_FIGURES_DB, Optics

READ = {
    *("loss_coef", "con_in", "con_out", "att_in", "loss", "lumped_losses"),
    *("dispersion", "dispersion_slope", "gamma", "effective_area"),
}
READ_WITH_LIBRARY = {
    *("type_variety", "operational", "gain_target", "delta_p", "out_voa", "in_voa"),
    *("target_pch_out_db", "per_degree_pch_out_db"),
}
GAMMA_TIMES_AREA = 2 * math.pi * 2.6e-20 / 1550e-9  # silica's, at 1550 nm, in m/W

_LONGEST_SPAN_KM = 150  # GNPy splits a longer fiber, unless its library says otherwise
_CONNECTORS = "con_in", "con_out"
_SPLICE_DB = 1.0  # a Fused element's loss, where it states none


class Element(NamedTuple):
    kind: str  # its type, in lower case
    keys: Keys  # as in GNPy's JSON
    km: float | None = None


@dataclass
class _GnpySpan:
    fibers: list[Element] = field(default_factory=list)
    before_db: float = 0.0  # of splices ahead of its first fiber
    within_db: float = 0.0  # of those after it
    amplifier: Keys = field(default_factory=dict)  # that ends it

    @property
    def km(self) -> float:
        return round(sum(fiber.km or 0 for fiber in self.fibers), 6)


class LineReader:
    """Reads lines leniently: a line whose physics cannot be used keeps its length alone."""

    def __init__(self, reading: Reading) -> None:
        self.library = reading.gnpy_equipment()
        self._reading, self._usual = reading, Optics()
        self._types = self.library or EquipmentLibrary({})

    def keys(self, elements: Sequence[Element], roadm: Keys) -> Keys:
        """Return the link's keys for the elements that follow a ROADM, up to the next."""
        booster, spans = _spans(elements)
        if not spans or not all(fiber.km for span in spans for fiber in span.fibers):
            return {}
        if any(element.kind == "ramanfiber" for element in elements):
            self._reading.warn("Raman pumps are not modelled, so their spans seem noisier.")
        longest = self._types.longest_span_km or _LONGEST_SPAN_KM
        if len(elements) == 1 or any(span.km > longest for span in spans):
            keys = self._unsplit(spans)
        else:
            figures = list(map(self._figures, spans))
            keys = {key: self._by_span(key, [own[key] for own in figures]) for key in figures[0]}
            keys["spans_km"] = [span.km for span in spans]
            if self.library:
                keys |= self._amplifiers(booster, spans, figures, roadm)
        keys = {key: value for key, value in keys.items() if value is not None}
        if not is_sound(keys):
            self._reading.warn("where a line's figures are out of range, only its length is kept.")
            return {}
        return keys

    def _unsplit(self, spans: list[_GnpySpan]) -> Keys:
        """Return the fiber of a line whose amplifiers are yet to be placed."""
        whole = _GnpySpan([fiber for span in spans for fiber in span.fibers])
        keys = self._figures(whole, padded=False)
        if spliced := sum(span.before_db + span.within_db for span in spans):
            loss = keys["loss_db_per_km"] or self._usual.loss_db_per_km
            keys["loss_db_per_km"] = round(loss + spliced / whole.km, 9)
        usual = keys["loss_db_per_km"] == self._usual.loss_db_per_km
        return keys | {"loss_db_per_km": None} if usual else keys

    def _figures(self, span: _GnpySpan, padded: bool = True) -> Keys:
        """Return one span's keys. Losses along it count as if they came at its end."""
        rules, lengths = self._types.type_of("Span"), [fiber.km or 0 for fiber in span.fibers]
        params = [inner(fiber.keys, "params") for fiber in span.fibers]
        types = [self._types.type_of("Fiber", f.keys.get("type_variety", "")) for f in span.fibers]
        if self.library and not all(types):
            self._reading.warn("fibers of a type that the library lacks are taken as standard.")

        def mean(values: list[float | None]) -> float | None:
            known = [(v, km) for v, km in zip(values, lengths, strict=True) if v is not None]
            return round(fmean(*zip(*known, strict=True)), 9) if known else None

        ins, outs = ([first_number(p.get(k), rules.get(k)) for p in params] for k in _CONNECTORS)
        pads = [number_of(own.get("att_in")) or 0 for own in params]
        lumps = [number_of(k.get("loss")) for p in params for k in objects(p, "lumped_losses")]
        ageing = number_of(rules.get("EOL"))
        within = sum(
            filter(None, [span.within_db, *ins[1:], *outs[:-1], *pads[1:], *lumps, ageing])
        )
        loss = mean([number_of(own.get("loss_coef")) for own in params])
        if loss is None and any("loss_coef" in own for own in params):
            self._reading.warn("a loss_coef that is not one number is taken as not stated.")
        first = _plus(ins[0], span.before_db + pads[0], self._usual.connector_in_db)
        last = _plus(outs[-1], within, self._usual.connector_out_db)
        if padded and loss and (least := number_of(rules.get("padding"))):
            first = max(first or 0, round(least - loss * span.km - (last or 0), 6))
        both = list(zip(params, types, strict=True))
        dispersions = [first_number(p.get("dispersion"), t.get("dispersion")) for p, t in both]
        return {
            "loss_db_per_km": loss,
            "connector_in_db": first,
            "connector_out_db": last,
            DISPERSION: mean([number_of(own, 1e6) for own in dispersions]),
            SLOPE: mean([number_of(own.get("dispersion_slope"), 1e-3) for own in params]),
            "gamma_per_w_km": mean([_gamma(own) or _gamma(kind) for own, kind in both]),
        }

    def _amplifiers(
        self, booster: Keys, spans: list[_GnpySpan], figures: list[Keys], roadm: Keys
    ) -> Keys:
        """Follow a channel's power down the line, for each amplifier's gain and noise figure."""
        kind = self._types.type_of("Roadm", roadm.get("type_variety"))
        targets = inner(roadm, "params"), kind
        degree = inner(roadm, "params", "per_degree_pch_out_db").get(str(booster.get("uid")))
        power = output = first_number(degree, *(own.get("target_pch_out_db") for own in targets))
        powers, noise = [], []
        losses = [
            span.km * (own["loss_db_per_km"] or self._usual.loss_db_per_km)
            + (own["connector_in_db"] or 0)
            + (own["connector_out_db"] or 0)
            for span, own in zip(spans, figures, strict=True)
        ]
        amplifiers = booster, *(span.amplifier for span in spans)
        for amplifier, loss in zip(amplifiers, [0, *losses], strict=True):
            power, figure = self._amplified(amplifier, None if power is None else power - loss)
            powers.append(power)
            noise.append(figure)
        if None in noise:
            self._reading.warn(
                "an amplifier that states no type or gain, or whose type is not in the library or "
                "has a polynomial for its noise, takes the usual noise figure."
            )
        usual = USUAL_NOISE_FIGURES_DB["C"]
        after = self._by_span("noise_figure_db", [own or usual for own in noise[1:]])
        return {
            "roadm_output_dbm": output,
            "launch_dbm": None if None in powers[:-1] else self._by_span("launch_dbm", powers[:-1]),
            "booster_noise_figure_db": usual if noise[0] is None and any(noise) else noise[0],
            "noise_figure_db": after if any(noise) else None,
        }

    def _amplified(self, keys: Keys, dbm: float | None) -> tuple[float | None, float | None]:
        """Return a channel's power after an amplifier, and its noise figure, where known."""
        kind = self._types.type_of("Edfa", keys.get("type_variety", ""))
        names = "gain_target", "delta_p", "in_voa", "out_voa"
        gain, offset, ahead, behind = (number_of(inner(keys, "operational").get(k)) for k in names)
        reference = number_of(self._types.type_of("SI").get("power_dbm")) or 0
        arriving = None if dbm is None else dbm - (ahead or 0)
        leaving = None if arriving is None or gain is None else arriving + gain
        if offset is not None and self._types.type_of("Span").get("power_mode", True):
            leaving = reference + offset
        if leaving is not None and (most := number_of(kind.get("p_max"))) is not None:
            leaving = min(leaving, most - 10 * math.log10(self._types.channels))
        if leaving is not None and arriving is not None:
            gain = leaving - arriving
        figure = None if gain is None else self._types.noise_figure_db(kind, gain)
        return (
            None if leaving is None else round(leaving - (behind or 0), 3),
            None if figure is None else round(figure + (ahead or 0), 3),
        )

    def _by_span(self, key: str, values: list[float | None]) -> Any:
        """Return one number if the spans agree. A span that states none has the usual one."""
        if all(value is None for value in values):
            return None
        values = [getattr(self._usual, key) or 0 if value is None else value for value in values]
        return values[0] if len(set(values)) == 1 else values


def _spans(elements: Sequence[Element]) -> tuple[Keys, list[_GnpySpan]]:
    """Return the booster and the spans. Two fibers have an amplifier between them unless fused."""
    booster: Keys = {}
    spans, before = [_GnpySpan()], ""
    for element in elements:
        kind, span = "fiber" if element.kind.endswith("fiber") else element.kind, spans[-1]
        if kind == "fused":
            loss = first_number(inner(element.keys, "params").get("loss"), _SPLICE_DB) or 0
            span.within_db += loss * bool(span.fibers)
            span.before_db += loss * (not span.fibers)
        elif kind == "fiber" and before == "fiber":
            spans.append(_GnpySpan([element]))
        elif kind == "fiber":
            span.fibers.append(element)
        elif span.fibers:
            span.amplifier = element.keys
            spans.append(_GnpySpan())
        elif len(spans) == 1:
            booster = element.keys
        before = kind
    return booster, [span for span in spans if span.fibers]


def _plus(stated: float | None, more: float, usual: float) -> float | None:
    return round((usual if stated is None else stated) + more, 6) if more else stated


def _gamma(keys: Keys) -> float | None:
    area = number_of(keys.get("effective_area"), 1e12)
    return round(GAMMA_TIMES_AREA * 1e15 / area, 6) if area else number_of(keys.get("gamma"), 1e3)
