"""The gaps between lightpaths: runs of free slots, none of which crosses a band's edge.

`free` is a Boolean [fiber, wavelength] table, and `bands` gives each wavelength's band.
"""

from typing import NamedTuple

import numpy as np


class Gaps(NamedTuple):
    """What is free on some fibers, in slots."""

    free: int
    whole: int  # those in the widest gap of their own fiber and band
    widest: int

    @property
    def fragmentation(self) -> float:
        """The share of the free slots that lies outside those widest gaps."""
        return 1 - self.whole / self.free if self.free else 0.0


def room_from(free: np.ndarray, bands: np.ndarray) -> np.ndarray:
    """Return for each slot the width of the widest lightpath that could start there."""
    slots, ends = np.arange(len(bands), dtype=np.int32), bands.searchsorted(bands, "right")
    stops = np.where(free, ends.astype(np.int32), slots)
    return np.minimum.accumulate(stops[..., ::-1], axis=-1)[..., ::-1] - slots


def gaps_of(free: np.ndarray, bands: np.ndarray) -> Gaps:
    widest = np.maximum.reduceat(room_from(free, bands), np.unique(bands, True)[1], axis=-1)
    return Gaps(int(free.sum()), int(widest.sum()), int(widest.max(initial=0)))


def runs_in(marked: np.ndarray, bands: np.ndarray) -> list[tuple[int, int]]:
    """Return the first slot and the width of each run of marked slots on one fiber."""
    room = room_from(marked, bands)
    firsts = np.flatnonzero(marked & (np.r_[0, room[:-1]] <= 1))
    return list(zip(firsts.tolist(), room[firsts].tolist(), strict=True))
