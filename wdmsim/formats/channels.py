"""Reads channel numbers on the grid stated with them, and keeps their frequencies on the last."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from wdmsim.formats.contents import Contents
from wdmsim.formats.layers import grid_keys
from wdmsim.formats.mistakes import Mistakes, Place, some
from wdmsim.formats.schema import Document, NetworkTable
from wdmsim.formats.settings import nest
from wdmsim.formats.validation import validate
from wdmsim.model.grid import Grid

_NARROWEST_USUAL_GHZ = 50
_CHANNEL_PLAN = ("wavelengths", "lightpaths", "grid", "reach_km", "reserved")


def channel_plan(contents: Contents, mistakes: Mistakes) -> Document:
    """Return what a file says of channels, which holds wherever the scenario is silent."""
    keys = {key: value for key, value in contents.settings.items() if is_of_channel_plan(key)}
    return validate(nest(keys), mistakes.source, mistakes)


def is_of_channel_plan(key: str) -> bool:
    return key.startswith("network.") and key.split(".")[1] in _CHANNEL_PLAN


def grid_of(table: NetworkTable) -> Grid | None:
    """Return the grid that a table states, completed from the usual one."""
    if table.grid is None:
        return None
    usual = Grid.usual(table.wavelengths)
    return Grid(
        table.grid.first_thz or usual.first_thz, table.grid.spacing_ghz or usual.spacing_ghz
    )


def warn_of_narrow_spacing(table: NetworkTable, mistakes: Mistakes) -> None:
    """Planners who ask for more channels than the C band holds often mean a second band."""
    ghz = Grid.usual(table.wavelengths).spacing_ghz
    if ghz < _NARROWEST_USUAL_GHZ and not (table.grid and table.grid.spacing_ghz):
        mistakes.warn(
            f"{table.wavelengths:,} channels are taken to be {ghz:g} GHz apart, from the start of "
            "the C band. For the C and L bands at 50 GHz, set "
            "network.grid = { first_thz = 186.55, spacing_ghz = 50 }."
        )


@dataclass(frozen=True)
class Numbering:
    """The frequencies that some channel numbers stand for, and those of the scenario's grid."""

    stated_thz: list[float]
    final_thz: list[float]

    @staticmethod
    def of(document: Document, *path: str | int, own: Document | None = None) -> "Numbering":
        """Return the numbering at a key. `own` is the channel plan of the file that it names."""
        final = document.network
        stated = (grid_keys(own.network if own else None), document.grid_under(*path))
        table = next((table for table in stated if table and table.model_fields_set), final)
        count = (table if "wavelengths" in table.model_fields_set else final).wavelengths
        return Numbering(_frequencies(table, count), _frequencies(final, final.wavelengths))

    def past_the_last(self, channel: int) -> str | None:
        """Return what is wrong with a channel's number, if anything."""
        if channel <= (last := len(self.stated_thz)):
            return None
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


def _frequencies(table: NetworkTable, count: int) -> list[float]:
    return (grid_of(table) or Grid.usual(table.wavelengths)).frequencies_thz(count).tolist()
