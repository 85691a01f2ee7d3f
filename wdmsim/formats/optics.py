"""Checks the line system that a scenario and its links state."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from wdmsim.errors import suggest
from wdmsim.formats.mistakes import Mistakes, Place
from wdmsim.formats.schema import LinkEntry
from wdmsim.model import limits
from wdmsim.model.bands import bands_of
from wdmsim.model.fields import fold
from wdmsim.model.network import Link, Network
from wdmsim.model.optics import (
    LINE_KEYS,
    NM_THZ,
    REFERENCE_NM,
    USUAL_NOISE_FIGURES_DB,
    Figures,
    LinkOptics,
    Optics,
    numbers_in,
)
from wdmsim.text import counted, figure

DISPERSION, SLOPE = "dispersion_ps_per_nm_km", "dispersion_slope_ps_per_nm2_km"

_LEAST_DISPERSION = 0.5  # ps/nm/km. The noise model divides by it, as it does by the loss
_SPANS_MAY_DIFFER_KM = 1.0  # from their link's length, as rounding leaves them
_MOST_COMB_CHANNELS = 1_024
_RANGES = {
    "spans_km": (0.001, limits.MAX_SPAN_KM),
    "gsnr_db": (0, 100),
    "max_span_km": (10, limits.MAX_SPAN_KM),
    "loss_db_per_km": (0.1, 2),
    DISPERSION: (-100, 100),
    SLOPE: (-1, 1),
    "gamma_per_w_km": (1e-6, 20),
    "connector_in_db": (0, 40),
    "connector_out_db": (0, 40),
    "noise_figure_db": (-5, 40),
    "booster_noise_figure_db": (-5, 40),
    "launch_dbm": (-30, 20),
    "roadm_output_dbm": (-60, 100),
}


def line_of(entry: LinkEntry) -> LinkOptics | None:
    """Return what a link states of its line, or None if it states nothing."""
    return LinkOptics.model_construct(**given) if (given := entry.given()) else None


def length_of(entry: LinkEntry) -> float | None:
    """Return a link's stated length, or else that of its spans."""
    if entry.km is None and entry.spans_km:
        return round(sum(numbers_in(entry.spans_km)), 6)
    return entry.km


def worst_line(entries: Sequence[LinkEntry]) -> tuple[dict[str, Any], bool]:
    """Return the line of the entries that become one link, and whether theirs differ.

    The one with the lowest measured GSNR counts, or else the longest, or else the one whose
    amplifiers add most noise.
    """
    if not (stating := [entry for entry in entries if entry.given()]):
        return {}, False

    def badness(entry: LinkEntry) -> tuple[float, ...]:
        km, gsnr_db = length_of(entry) or 0, min(numbers_in(entry.gsnr_db or np.inf))
        return -gsnr_db, km, _amplifier_noise(entry.given(), km)

    def from_first_end(entry: LinkEntry) -> dict[str, Figures]:
        step, given = 1 if entry.a == entries[0].a else -1, entry.given().items()
        return {key: own[::step] if isinstance(own, tuple) else own for key, own in given}

    worst, longest = max(stating, key=badness), max(entry.km or 0 for entry in entries)
    kept: Mapping[str, Any] = from_first_end(worst)
    if worst.spans_km and (length_of(worst) or 0) < longest - _SPANS_MAY_DIFFER_KM / 2:
        kept = without_spans(kept)
    differ = any(from_first_end(entry) != kept for entry in stating)
    return {**dict.fromkeys(LINE_KEYS), **kept}, differ


def is_sound(given: Mapping[str, Any]) -> bool:
    """Return whether a link's keys, none of them by band, would pass the check."""
    numbers: dict[str, Any] = {key: np.atleast_1d(figures) for key, figures in given.items()}
    within = (
        len(own) <= limits.MAX_SPANS
        and _RANGES[key][0] <= own.min() <= own.max() <= _RANGES[key][1]
        for key, own in numbers.items()
    )
    return all(within) and bool(np.all(abs(numbers.get(DISPERSION, 1)) >= _LEAST_DISPERSION))


def without_spans(given: Mapping[str, Figures]) -> dict[str, Figures | None]:
    """Return a line's keys for another length: no spans, and the mean of what went by span."""
    means = {k: float(np.mean(own)) if isinstance(own, tuple) else own for k, own in given.items()}
    return {**means, "spans_km": None}


def check_optics(optics: Optics, network: Network, mistakes: Mistakes, listed: bool) -> None:
    """Note each figure that the noise model cannot take. A link's mistake names the link.

    `listed` is whether the network's links are the scenario's own list, one for one.
    """
    changed = optics.changed()
    if not changed and not any(link.optics for link in network.links):
        return
    shared = {key: value for key, value in changed.items() if key in _RANGES}
    wrong = dict(_wrong_figures(shared, network)) or dict(_no_dispersion(dict(optics), network))
    if optics.symbol_rate_gbd > optics.spacing_ghz:
        spacing = f"{optics.spacing_ghz:g} GHz"
        wrong["symbol_rate_gbd"] = f"should be at most the spacing, {spacing}, or channels overlap."
    if network.wavelengths * network.spacing_ghz / optics.spacing_ghz > _MOST_COMB_CHANNELS:
        wrong["spacing_ghz"] = f"gives over {_MOST_COMB_CHANNELS:,} channels. Widen it."
    for key, message in wrong.items():
        mistakes.add(f"optics.{key}", message)
    for index, link in enumerate(network.links):
        given, label = link.optics.given() if link.optics else {}, network.link_labels[index]
        own = dict(_wrong_figures(given, network)) or dict(_wrong_spans(given, link))
        if not (own or wrong) and given.keys() & {DISPERSION, SLOPE}:
            own = dict(_no_dispersion(dict(optics) | given, network))
        for key, message in own.items():
            if listed:
                mistakes.add(Place(path=("network", "links", index, key)), f"on {label}, {message}")
            else:
                mistakes.add(Place(item=f"link {label}: {key}"), message)


def _wrong_figures(given: Mapping[str, Figures], network: Network) -> Iterator[tuple[str, str]]:
    for key, figures in given.items():
        least, most = _RANGES[key]
        for number in (n for n in numbers_in(figures) if not least <= n <= most):
            should = f"this should be from {least:g} to {most:g}"
            if key == "spans_km":
                should = f"a span runs between two amplifiers, and is over 0 and at most {most} km"
            yield key, f"{should}; found {number:,g}."
        if isinstance(figures, dict):
            known = [*USUAL_NOISE_FIGURES_DB, *(band.name for band in bands_of(network))]
            for name in (name for name in figures if fold(name) not in map(fold, known)):
                yield key, f'there is no band "{name}". {suggest(name, known)}'


def _wrong_spans(given: Mapping[str, Figures], link: Link) -> Iterator[tuple[str, str]]:
    spans = numbers_in(given.get("spans_km", ()))
    if spans and link.km is not None and abs(sum(spans) - link.km) > _SPANS_MAY_DIFFER_KM:
        found = f"the spans add up to {figure(sum(spans))} km, but it is {figure(link.km)} km long"
        yield "spans_km", f"{found}. Mend one, or leave out its length."
    for key, figures in given.items():
        if isinstance(figures, tuple) and len(figures) != len(spans):
            found = f"there are {len(figures)} figures for {counted(len(spans), 'stated span')}"
            yield key, f"{found}. Give one number, or one for each of its spans_km."


def _no_dispersion(keys: Mapping[str, Any], network: Network) -> Iterator[tuple[str, str]]:
    """The dispersion must keep clear of zero from one end of the spectrum to the other."""
    thz = network.frequencies_thz()
    offsets_nm = NM_THZ / np.array([[thz.min()], [thz.max()]]) - REFERENCE_NM
    ends = np.array(keys[DISPERSION]) + np.array(keys[SLOPE] or 0) * offsets_nm
    if (abs(ends) < _LEAST_DISPERSION).any() or (ends[0] * ends[1] < 0).any():
        where = ", with its slope, somewhere in the spectrum" * bool(keys[SLOPE])
        yield (
            DISPERSION,
            f"the dispersion is zero or nearly so{where}, and the noise model needs at least "
            f"{_LEAST_DISPERSION} ps/nm/km. Mend it, or give a measured gsnr_db in its place.",
        )


def _amplifier_noise(given: Mapping[str, Figures], km: float) -> float:
    """Return a rough figure for ranking lines that are equally long, and not yet checked."""

    def spread(key: str, usual: float) -> np.ndarray:
        return np.resize(numbers_in(given.get(key, usual)), len(spans))

    spans, usual = np.array(numbers_in(given.get("spans_km", km))), Optics()
    figure_db = USUAL_NOISE_FIGURES_DB["C"]
    db = spans * spread("loss_db_per_km", usual.loss_db_per_km) - spread("launch_dbm", 0)
    db += spread("connector_in_db", usual.connector_in_db) + spread("noise_figure_db", figure_db)
    db += spread("connector_out_db", usual.connector_out_db)
    output = spread("roadm_output_dbm", usual.roadm_output_dbm)
    booster = spread("booster_noise_figure_db", figure_db) - output
    return float(np.logaddexp.reduce(np.append(db, booster[0]) * np.log(10) / 10))
