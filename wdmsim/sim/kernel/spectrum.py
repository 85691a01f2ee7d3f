"""Which channels of which fibers are free, and who holds the others."""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import ALL, ZERO, bit_of, pack
from wdmsim.compiled.hot import inline
from wdmsim.model.network import Network

NOBODY = -1

RESOURCE = np.dtype(
    [
        ("first_fiber", np.int32),  # its fibers are consecutive rows of `fiber_free`
        ("fibers", np.int32),
        ("capacity", np.int32),  # channels on all its fibers, less the reserved ones
        ("used", np.int32),
        ("busy", np.float64),  # channel-days up to time t are `busy + used * t`
        ("up", np.bool_),
    ],
    align=True,
)


class Spectrum(NamedTuple):
    resources: np.ndarray  # RESOURCE records
    free: np.ndarray  # [resource, word]: the wavelengths free on at least one fiber
    fiber_free: np.ndarray  # [fiber, word]
    holder: np.ndarray  # [fiber, wavelength]: a lightpath, or NOBODY
    use: np.ndarray  # by wavelength: the channels held, over the whole network
    shift: int  # arc >> shift is the resource that an arc occupies


def new_spectrum(network: Network) -> Spectrum:
    """The network's lit fibers, all empty."""
    resources = np.zeros(network.resource_count, dtype=RESOURCE)
    resources["up"] = True
    words = -(-network.wavelengths // 64)
    dark = Spectrum(
        resources,
        free=np.zeros((len(resources), words), dtype=np.uint64),
        fiber_free=np.zeros((0, words), dtype=np.uint64),
        holder=np.zeros((0, network.wavelengths), dtype=np.int32),
        use=np.zeros(network.wavelengths, dtype=np.int64),
        shift=0 if network.simplex else 1,
    )
    return with_fibers(dark, network.fibers, network.usable())


def with_fibers(spectrum: Spectrum, added: np.ndarray, usable: np.ndarray) -> Spectrum:
    """Light `added[r]` more fibers on each resource. The old spectrum must not be used again."""
    resources = spectrum.resources
    owners = np.repeat(np.arange(len(resources)), added)
    places = (resources["first_fiber"] + resources["fibers"])[owners]
    masks = pack(usable)
    resources["fibers"] += added
    resources["first_fiber"] = np.cumsum(resources["fibers"]) - resources["fibers"]
    resources["capacity"] = resources["fibers"] * usable.sum(axis=1)
    opened = (added > 0) & resources["up"]
    spectrum.free[opened] = masks[opened]
    return spectrum._replace(
        fiber_free=np.insert(spectrum.fiber_free, places, masks[owners], axis=0),
        holder=np.insert(spectrum.holder, places, NOBODY, axis=0),
    )


@inline
def free_along(spectrum: Spectrum, route: np.ndarray, into: np.ndarray) -> bool:
    """Write the wavelengths that are free on every hop into `into`. Return whether any is."""
    found = ZERO
    for word in range(len(into)):
        common = ALL
        for hop in range(len(route)):
            common &= spectrum.free[route[hop] >> spectrum.shift, word]
            if not common:  # also keeps so short a loop from being vectorised, at a loss
                break
        into[word] = common
        found |= common
    return bool(found)


@inline
def is_free(spectrum: Spectrum, resource: int, wavelength: int) -> bool:
    return bool(spectrum.free[resource, wavelength >> 6] & bit_of(wavelength))


@inline
def spare(spectrum: Spectrum, resource: int) -> int:
    """How many more lightpaths the resource has room for."""
    record = spectrum.resources[resource]
    return record["capacity"] - record["used"] if record["up"] else 0


@inline
def fullest_on(spectrum: Spectrum, route: np.ndarray) -> int:
    """The route's resource with the least room."""
    fullest = route[0] >> spectrum.shift
    for arc in route:
        if spare(spectrum, arc >> spectrum.shift) < spare(spectrum, fullest):
            fullest = arc >> spectrum.shift
    return fullest


@inline
def take(spectrum: Spectrum, resource: int, wavelength: int, lightpath: int, now: float) -> None:
    """Give a lightpath this wavelength on the resource's first fiber that has it free."""
    record = spectrum.resources[resource]
    word, bit = wavelength >> 6, bit_of(wavelength)
    fiber = record["first_fiber"]
    end = fiber + record["fibers"]
    while not spectrum.fiber_free[fiber, word] & bit:
        fiber += 1
    spectrum.fiber_free[fiber, word] ^= bit
    spectrum.holder[fiber, wavelength] = lightpath
    elsewhere = ZERO
    for later in range(fiber + 1, end):
        elsewhere |= spectrum.fiber_free[later, word]
    spectrum.free[resource, word] &= elsewhere | ~bit
    record["used"] += 1
    record["busy"] -= now


@inline
def give_back(
    spectrum: Spectrum, resource: int, wavelength: int, lightpath: int, now: float
) -> None:
    """Free the channel that a lightpath holds on the resource."""
    record = spectrum.resources[resource]
    word, bit = wavelength >> 6, bit_of(wavelength)
    fiber = record["first_fiber"]
    # With one fiber there is no need to wait for `holder`, which is seldom in the cache.
    while record["fibers"] > 1 and spectrum.holder[fiber, wavelength] != lightpath:
        fiber += 1
    spectrum.holder[fiber, wavelength] = NOBODY
    spectrum.fiber_free[fiber, word] |= bit
    if record["up"]:
        spectrum.free[resource, word] |= bit
    record["used"] -= 1
    record["busy"] += now
