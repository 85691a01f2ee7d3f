"""The search among all routes, in each of the modes and bands that a signal may take."""

import numpy as np

from wdmsim.compiled.bits import ALL, ZERO
from wdmsim.compiled.hot import inline
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import ANY, NOBODY, Signal
from wdmsim.routing.graph import UNREACHED
from wdmsim.state.kernel.flex import Flex, budgets_of, mode_and_width, next_option
from wdmsim.state.kernel.runs import starts_in
from wdmsim.state.kernel.search import Allowance, Finder, Openings, search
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
    flex: Flex | None, spectrum: Spectrum, resource: int, width: int, band: int, lights: bool
) -> None:
    """Note where runs start in one band or ANY: on a resource, and with `lights` on a new pair."""
    if flex is not None:
        is_up = spectrum.resources[resource]["up"]
        for word in range(flex.usable.shape[1]):
            slots = ALL if band == ANY else flex.bands[band, word]
            free = unheld_runs(spectrum, resource, word, width) if is_up and slots else ZERO
            flex.free_runs[resource, word] = free & slots
            if lights:
                usable = starts_in(flex.usable[resource], word, width) & slots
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
        return search(finder, openings, ends[0], ends[1], wanted, plain_allowance(finder))
    best, least, again = (as_int64(0), as_int64(0)), np.inf, False
    rank, band = next_option(flex, signal, as_int64(-1)), as_int64(0)
    while True:
        if rank == UNREACHED:
            if least == np.inf:
                return as_int64(0), as_int64(NOBODY)
            (rank, band), again = best, True
        mode, width = mode_and_width(rank)
        for resource in range(len(spectrum.resources)):
            open_runs(flex, spectrum, resource, width, band, openings.lights)
        most = allowance_of(flex, mode, band, False)
        hops, wavelength = search(finder, openings, ends[0], ends[1], wanted, most)
        toll = finder.labels[0]["toll"]
        if again or (hops and toll == 0):
            return hops, wavelength
        if hops and toll < least * (1 - 1e-12):
            best, least = (rank, band), toll
        band += 1
        if band == len(flex.bands):
            rank, band = next_option(flex, signal, rank), as_int64(0)


@inline
def plain_allowance(finder: Finder) -> Allowance:
    return Allowance(finder.reach_cm, as_int64(0), as_int64(0), as_int64(0), bool(0))


@inline
def allowance_of(flex: Flex, mode: int, band: int, regenerates: bool) -> Allowance:
    cm, dispersion, noise = budgets_of(flex, mode)
    return Allowance(cm, dispersion, noise, band, bool(regenerates))
