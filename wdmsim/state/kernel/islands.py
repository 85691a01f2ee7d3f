"""Which sites each wavelength's free channels join.

On a nearly full network, a search spends most of its time on wavelengths that cannot reach the
target at all. When many routes are sought in a row, it pays to know those beforehand.
"""

import numpy as np

from wdmsim.compiled.bits import ONE, ZERO, bit_of
from wdmsim.compiled.hot import inline, lean
from wdmsim.state.kernel.spectrum import Spectrum


@lean
def survey(islands: np.ndarray, spectrum: Spectrum, heads: np.ndarray, wavelength: int) -> None:
    """Give each site, in this wavelength's row of `islands`, the lowest site that it is joined to.

    With simplex lightpaths, a link joins its sites if either direction is free.
    """
    row, word, bit = islands[wavelength], wavelength >> 6, bit_of(wavelength)
    for site in range(len(row)):
        row[site] = site
    for resource in range(len(spectrum.free)):
        if spectrum.free[resource, word] & bit:
            arc = resource << spectrum.shift
            one, other = _root(row, heads[arc]), _root(row, heads[arc ^ 1])
            row[max(one, other)] = min(one, other)
    for site in range(len(row)):
        row[site] = row[row[site]]


@inline
def _root(row: np.ndarray, site: int) -> int:
    while row[site] != site:
        row[site] = row[row[site]]
        site = row[site]
    return site


@inline
def joining(islands: np.ndarray, a: int, z: int, into: np.ndarray) -> None:
    """Write the set of wavelengths on which two sites lie on one island into `into`."""
    into[:] = ZERO
    for wavelength in range(len(islands)):
        if islands[wavelength, a] == islands[wavelength, z]:
            into[wavelength >> 6] |= ONE << np.uint64(wavelength & 63)
