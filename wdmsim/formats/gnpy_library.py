"""What GNPy's equipment library says of modes, amplifiers, fibers and the comb."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from wdmsim.formats.json_shapes import objects
from wdmsim.model.fields import clean
from wdmsim.model.grid import SLOT_GHZ
from wdmsim.model.optics import band_by_frequency

Keys = dict[str, Any]

OWN_TRANSCEIVER = "wdmsim"  # the type in our own export, which is no part of a mode's name

_STAGE_GAP_DB = 5  # by which the first coil's gain falls short of the whole, at full gain


def number_of(value: Any, scale: float = 1.0) -> float | None:
    """Return a number of modest size, which may be written as text, or else None."""
    try:
        number = float(value) * scale
    except (TypeError, ValueError, OverflowError):
        return None
    return float(f"{number:.12g}") if abs(number) < 1e9 and not isinstance(value, bool) else None


def first_number(*values: Any) -> float | None:
    return next((number for number in map(number_of, values) if number is not None), None)


@dataclass
class EquipmentLibrary:
    data: Keys
    widened: dict[str, Keys] = field(default_factory=dict)  # modes at a request's own spacing

    def type_of(self, kind: str, name: Any = None) -> Keys:
        """Return a kind's entry of this type, or with no name its first; empty if there is none."""
        entries = objects(self.data, kind)
        return next((e for e in entries if name in (None, e.get("type_variety", "default"))), {})

    def noise_figure_db(self, amplifier: Keys, gain_db: float) -> float | None:
        """Return an amplifier type's noise figure at a gain, or None if we have no model of it.

        Of two stages, the first runs at its full gain.
        """
        if amplifier.get("type_def") != "dual_stage":
            return _stage_noise_db(amplifier, gain_db)
        names = (amplifier.get(f"{stage}_variety", "") for stage in ("preamp", "booster"))
        first, second = (self.type_of("Edfa", name) for name in names)
        ahead = number_of(first.get("gain_flatmax")) or 0
        own, later = _stage_noise_db(first, ahead), _stage_noise_db(second, gain_db - ahead)
        if own is None or later is None or max(abs(own), abs(later - ahead)) > 100:
            return None
        return 10 * math.log10(10 ** (own / 10) + 10 ** ((later - ahead) / 10))

    @cached_property
    def listed(self) -> list[tuple[str, Keys]]:
        """Each transceiver's modes as GNPy states them, under the names that they take here."""
        return [
            (_name(kind.get("type_variety", ""), mode.get("format", "")), mode)
            for kind in objects(self.data, "Transceiver")
            for mode in objects(kind, "mode")
        ]

    @cached_property
    def modes(self) -> dict[str, Keys]:
        return {name: _mode(name, mode) for name, mode in self.listed}

    def mode_for(self, kind: str | None, mode: str | None, ghz: float | None) -> str | None:
        """Return the name of a request's mode, which is added if its spacing is a wider one."""
        if not (known := self.modes.get(name := _name(kind, mode))):
            return None
        if not ghz or ghz <= known.get("ghz", math.inf):
            return name
        name += f" at {ghz:g} GHz"
        self.widened[name] = known | {"name": name, "ghz": ghz}
        return name

    @cached_property
    def settings(self) -> Keys:
        """The scenario keys for its comb, margin, spans and ROADMs."""
        comb, roadm, span = (self.type_of(kind) for kind in ("SI", "Roadm", "Span"))
        keys: Keys = {
            "optics.symbol_rate_gbd": number_of(comb.get("baud_rate"), 1e-9),
            "optics.spacing_ghz": (ghz := number_of(comb.get("spacing"), 1e-9)),
            "optics.transmitter_osnr_db": number_of(comb.get("tx_osnr")),
            "optics.margin_db": number_of(comb.get("sys_margins")),
            "optics.roadm_output_dbm": number_of(roadm.get("target_pch_out_db")),
            "optics.add_drop_osnr_db": number_of(roadm.get("add_drop_osnr")),
            "optics.max_span_km": self.longest_span_km,
            "optics.connector_in_db": number_of(span.get("con_in")),
            "optics.connector_out_db": number_of(span.get("con_out")),
        }
        low, high = (number_of(comb.get(key), 1e-12) for key in ("f_min", "f_max"))
        if ghz and low and high:
            slots = int((1000 * (high - low) + ghz) / SLOT_GHZ + 1e-6)
            band = {"first_thz": round(low - ghz / 2000, 6), "slots": slots}
            keys["network.bands"] = [{"name": band_by_frequency(high), **band}]
        return {key: value for key, value in keys.items() if value is not None}

    @property
    def longest_span_km(self) -> float | None:
        span = self.type_of("Span")
        return number_of(span.get("max_length"), 1e-3 if span.get("length_units") == "m" else 1)

    @cached_property
    def channels(self) -> int:
        """How many its comb has."""
        slots = sum(band["slots"] for band in self.settings.get("network.bands", ()))
        return max(int(slots * SLOT_GHZ / (self.settings.get("optics.spacing_ghz") or 50)), 1)


def _stage_noise_db(amplifier: Keys, gain_db: float) -> float | None:
    """Return the noise figure of a type of fixed or variable gain, and None for any other.

    A type of variable gain is two coils with an attenuator between them, as in GNPy. Below its
    least gain, any type has an attenuator ahead of it.
    """
    keys = "gain_min", "gain_flatmax", "nf_min", "nf_max", "nf0"
    least, most, best, worst, fixed = (number_of(amplifier.get(key)) for key in keys)
    kind, padding = amplifier.get("type_def", "variable_gain"), max((least or 0) - gain_db, 0)
    if kind == "fixed_gain" and fixed is not None:
        return fixed + padding
    if kind != "variable_gain" or least is None or most is None or best is None or worst is None:
        return None
    if not (0 <= least < most < 100 and 0 < best < worst < 100):
        return None
    ahead, narrowed = 10 ** ((most - _STAGE_GAP_DB) / 10), 10 ** (2 * (most - least) / 10)
    second = (10 ** (worst / 10) - 10 ** (best / 10)) * ahead / (narrowed - 1)
    first = 10 ** (best / 10) - second / ahead
    gain_db = min(gain_db + padding, 100)
    behind = 10 ** ((most - gain_db + max(most - gain_db, 0)) / 10) * second / ahead
    return 10 * math.log10(first + behind) + padding if first > 0 else None


def _name(kind: Any, mode: Any) -> str:
    return clean(f"{'' if kind == OWN_TRANSCEIVER else kind} {mode}")


def _mode(name: str, mode: Keys) -> Keys:
    tolerated = (number_of(row.get("chromatic_dispersion")) for row in objects(mode, "penalties"))
    keys = {
        "name": name,
        "gbps": number_of(mode.get("bit_rate"), 1e-9),
        "ghz": number_of(mode.get("min_spacing"), 1e-9),
        "gbd": number_of(mode.get("baud_rate"), 1e-9),
        "osnr_db": number_of(mode.get("OSNR")),
        "transmitter_osnr_db": number_of(mode.get("tx_osnr")),
        "max_dispersion_ps_per_nm": max(filter(None, tolerated), default=None),
        "cost": number_of(mode.get("cost")),
    }
    for key, theirs in ("osnr_db", "OSNR"), ("gbd", "baud_rate"):
        if keys[key] is None:  # the check reports what stands there
            keys[key] = str(mode.get(theirs, ""))
    return {key: value for key, value in keys.items() if value is not None}
