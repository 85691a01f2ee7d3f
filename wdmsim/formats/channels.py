"""Reads channel numbers on the grid stated with them, and keeps their frequencies on the last."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from wdmsim.formats.contents import Contents
from wdmsim.formats.layers import grid_keys, laid
from wdmsim.formats.lenient_document import validate_leniently
from wdmsim.formats.mistakes import Mistakes, Place, some
from wdmsim.formats.schema import BandEntry, Document, NetworkTable
from wdmsim.formats.settings import nest
from wdmsim.formats.validation import validate
from wdmsim.model.fields import fold
from wdmsim.model.grid import NAMED_BANDS, SLOT_GHZ, Band, Grid
from wdmsim.model.limits import MAX_SLOTS
from wdmsim.model.network import Network
from wdmsim.model.retuning import ranges_of, slots_touched

_NARROWEST_USUAL_GHZ = 50
_GRID = ("wavelengths", "grid", "bands", "slot_ghz", "guard_slots")
_CHANNEL_PLAN = (*_GRID, "lightpaths", "reach_km", "reserved", "reserved_thz", "regenerators")


def channel_plan(contents: Contents, mistakes: Mistakes) -> Document:
    """Return what a file says of channels and modes, which holds where the scenario is silent."""
    keys = {key: value for key, value in contents.settings.items() if is_of_channel_plan(key)}
    if mistakes.lenient and "equipment.modes" in keys:
        return validate_leniently(nest(keys), mistakes.source, Mistakes(mistakes.source))
    return validate(nest(keys), mistakes.source, mistakes)


def is_of_channel_plan(key: str) -> bool:
    of_network = key.startswith("network.") and key.split(".")[1] in _CHANNEL_PLAN
    return of_network or key == "equipment.modes" or key.startswith("optics.")


def spectrum_of(table: NetworkTable) -> Network:
    """Return a network with no sites, which has the grid or the bands that a table states."""
    if table.bands:
        bands = tuple(_band(entry, table.slot_ghz) for entry in table.bands)
        slots, ghz = sum(band.slots for band in bands), table.slot_ghz
        return Network((), (), slots, bands=bands, slot_ghz=ghz, guard_slots=table.guard_slots)
    grid, usual = None, Grid.usual(table.wavelengths)
    if stated := table.grid:
        grid = Grid(stated.first_thz or usual.first_thz, stated.spacing_ghz or usual.spacing_ghz)
    return Network((), (), table.wavelengths, grid=grid, guard_slots=table.guard_slots)


def on_spectrum(network: Network, spectrum: Network) -> Network:
    """Return the network with the grid, or the bands, of another."""
    return replace(network, **{key: getattr(spectrum, key) for key in _GRID})


def _band(entry: BandEntry, slot_ghz: float) -> Band:
    usual = Band.named(entry.name if entry.name in NAMED_BANDS else "C", slot_ghz)
    return Band(entry.name, entry.first_thz or usual.first_thz, entry.slots or usual.slots)


def check_spectrum(table: NetworkTable, mistakes: Mistakes) -> None:
    """Note what is wrong with a table's grid or bands."""
    if not table.bands:
        _warn_of_fixed_grid(table, mistakes)
        return
    for key in sorted(table.model_fields_set & {"wavelengths", "grid"}):
        mistakes.add(f"network.{key}", f"give `bands` or `{key}`, not both.")
    spectrum, seen = spectrum_of(table), set()
    if spectrum.wavelengths > MAX_SLOTS:
        message = f"they have {spectrum.wavelengths:,} slots in all; the limit is {MAX_SLOTS:,}."
        mistakes.add("network.bands", f"{message} Use fewer or wider slots.")
        raise mistakes.error()
    spans = []
    for index, band in enumerate(spectrum.bands):
        if fold(band.name) in seen:
            message = f'band "{band.name}" is listed twice. Remove or rename one.'
            mistakes.add(Place(path=("network", "bands", index, "name")), message)
            continue
        seen.add(fold(band.name))
        top = band.first_thz + band.slots * table.slot_ghz / 1000
        spans.append((band.first_thz, top, band.name, index))
    for (low, top, name, one), (start, end, other, two) in pairwise(sorted(spans)):
        if start < top - 1e-6:
            mistakes.add(
                Place(path=("network", "bands", max(one, two), "first_thz")),
                f'bands "{name}" ({low:.9g} to {top:.9g} THz) and "{other}" ({start:.9g} to '
                f"{end:.9g} THz) overlap. Move one, or give it fewer slots.",
            )


def _warn_of_fixed_grid(table: NetworkTable, mistakes: Mistakes) -> None:
    """Planners who ask for more channels than the C band holds often mean a second band."""
    ghz = Grid.usual(table.wavelengths).spacing_ghz
    if ghz < _NARROWEST_USUAL_GHZ and not (table.grid and table.grid.spacing_ghz):
        mistakes.warn(
            f"{table.wavelengths:,} channels are taken to be {ghz:g} GHz apart, from the start of "
            'the C band. For the C and L bands at 50 GHz, set network.bands = ["C", "L"] and '
            "network.slot_ghz = 50."
        )
    if table.slot_ghz != SLOT_GHZ:
        mistakes.warn("network.slot_ghz has no effect, since there are no network.bands.")


@dataclass(frozen=True)
class Numbering:
    """The grid on which some channel numbers are stated, and the scenario's own."""

    stated: Network
    final: Network
    under: Mapping[str, Any] = field(default_factory=dict)  # what is stated with them or below

    @staticmethod
    def of(document: Document, *path: str | int, own: Document | None = None) -> "Numbering":
        """Return the numbering at a key. `own` is the channel plan of the file that it names."""
        final, below = spectrum_of(document.network), document.grid_under(*path) or {}
        in_file = grid_keys(own) if own else {}
        keys = laid(below, in_file) if in_file.keys().isdisjoint(_GRID[:3]) else in_file
        if keys.keys().isdisjoint(_GRID[:3]):
            return Numbering(final, final, keys)
        stated = spectrum_of(NetworkTable.model_construct(**keys))
        if not (stated.bands or "wavelengths" in keys):
            stated = replace(stated, wavelengths=document.network.wavelengths)
        return Numbering(stated, final, {"modes": None, **below, **keys})

    @cached_property
    def stated_thz(self) -> list[float]:
        return self.stated.frequencies_thz().tolist()

    @cached_property
    def final_thz(self) -> list[float]:
        return self.final.frequencies_thz().tolist()

    def past_the_last(self, channel: int) -> str | None:
        """Return what is wrong with a channel's number, if anything."""
        if channel <= (last := len(self.stated_thz)):
            return None
        if self.stated.bands:
            return f"slot {channel} is past the last, {last}. Choose a lower one, or add a band."
        where = " where the channel is stated" * (self.stated_thz != self.final_thz)
        return (
            f"channel {channel} is past the last, {last}. "
            f"Choose a lower one, or raise network.wavelengths{where}."
        )

    def reserved(
        self, channels: Iterable[int], place: Place, mistakes: Mistakes
    ) -> tuple[int, ...]:
        """Return the channels of the final grid, from 1, within which these frequencies lie."""
        if problem := self.past_the_last(max(channels, default=0)):
            mistakes.add(place, problem)
            return ()
        if self.stated_thz == self.final_thz:
            return tuple(channels)
        if self.stated.bands or self.final.bands:
            ranges = ranges_of(self.stated, (channel - 1 for channel in channels))
            return tuple(slot + 1 for slot in reserved_slots(self.final, ranges, mistakes))
        final = np.array(self.final_thz)
        half_spacing = (final[1] - final[0]) / 2 if len(final) > 1 else 0
        found, missing = [], []
        for thz in (self.stated_thz[channel - 1] for channel in channels):
            found += (np.flatnonzero(np.abs(final - thz) <= half_spacing + 1e-6) + 1).tolist()
            missing += [f"{thz:.10g}"] * (thz not in self.final_thz)
        if missing:
            mistakes.caveat(
                f"The new grid has no channel at these reserved frequencies: {some(missing)} THz. "
                "Any channel that covers one is reserved instead."
            )
        return tuple(found)


def reserved_slots(
    spectrum: Network, ranges: Iterable[tuple[float, float]], mistakes: Mistakes
) -> list[int]:
    """Return the slots, from 0, that these ranges of THz touch. Warn of one that touches none."""
    slots: set[int] = set()
    for low, high in ranges:
        slots.update(touched := slots_touched(spectrum, [(low, high)]))
        if not touched:
            span = f"{low:.9g}" + f" to {high:.9g}" * (high > low)
            mistakes.warn(f"Nothing is reserved at {span} THz, which lies outside the grid.")
    return sorted(slots)
