"""The search among all routes, in each of the widths that a signal may take."""

import numpy as np

from wdmsim.compiled.bits import ZERO
from wdmsim.compiled.hot import inline
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import NOBODY, Signal
from wdmsim.state.kernel.flex import Flex, next_option
from wdmsim.state.kernel.runs import starts_in
from wdmsim.state.kernel.search import Finder, Openings, search
from wdmsim.state.kernel.spectrum import Spectrum, unheld_runs


def new_openings(
    spectrum: Spectrum, usable: np.ndarray, tolls: np.ndarray, lights: bool
) -> Openings:
    """Return the free channels or, with widths, the working memory that `open_runs` fills."""
    if (flex := spectrum.flex) is None:
        return Openings(spectrum.free, usable, tolls, lights, spectrum.shift)
    return Openings(flex.free_runs, flex.usable_runs, tolls, lights, spectrum.shift)


@inline
def open_runs(
    flex: Flex | None, spectrum: Spectrum, resource: int, width: int, lights: bool
) -> None:
    """Note where runs of one width can start on a resource, and with `lights`, on one more pair."""
    if flex is not None:
        is_up = spectrum.resources[resource]["up"]
        for word in range(flex.usable.shape[1]):
            free = unheld_runs(spectrum, resource, word, width) if is_up else ZERO
            flex.free_runs[resource, word] = free
            if lights:
                usable = starts_in(flex.usable[resource], word, width)
                flex.usable_runs[resource, word] = usable & flex.starts[width, word]


@inline
def search_for(
    flex: Flex | None,
    spectrum: Spectrum,
    finder: Finder,
    openings: Openings,
    signal: Signal,
    ends: tuple[int, int],
    wanted: int,
) -> tuple[int, int]:
    """As `search`, in the narrowest mode that has a route with the least to light."""
    if flex is None:
        return search(finder, openings, ends[0], ends[1], wanted, finder.reach_cm)
    best, least, past_cm, again = as_int64(-1), np.inf, as_int64(-1), False
    while True:
        width, most_cm = next_option(flex, signal, past_cm, finder.reach_cm)
        if width == 0:
            if least == np.inf:
                return as_int64(0), as_int64(NOBODY)
            past_cm, again = best, True
            continue
        for resource in range(len(spectrum.resources)):
            open_runs(flex, spectrum, resource, width, openings.lights)
        hops, wavelength = search(finder, openings, ends[0], ends[1], wanted, most_cm)
        toll = finder.labels[0]["toll"]
        if again or (hops and toll == 0):
            return hops, wavelength
        if hops and toll < least * (1 - 1e-12):
            best, least = past_cm, toll
        past_cm = most_cm
