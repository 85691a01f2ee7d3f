"""Which channels of which fibers are free, and who holds the others."""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import ALL, ZERO, bit_of, count_bits
from wdmsim.compiled.hot import inline, lean
from wdmsim.model.lightpaths import NOBODY
from wdmsim.model.network import Network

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
    holder: (
        np.ndarray
    )  # [fiber, wavelength]: the lightpath that took it last; read it by `holder_of`
    use: np.ndarray  # by wavelength: the channels held, over the whole network
    shift: int  # arc >> shift is the resource that an arc occupies


def new_spectrum(network: Network) -> Spectrum:
    """Return the network's links with no fiber lit."""
    resources = np.zeros(network.resource_count, dtype=RESOURCE)
    resources["up"] = True
    words = -(-network.wavelengths // 64)
    return Spectrum(
        resources,
        free=np.zeros((len(resources), words), dtype=np.uint64),
        fiber_free=np.zeros((0, words), dtype=np.uint64),
        holder=np.zeros((0, network.wavelengths), dtype=np.int32),
        use=np.zeros(network.wavelengths, dtype=np.int64),
        shift=0 if network.simplex else 1,
    )


def with_fibers(spectrum: Spectrum, fibers: np.ndarray, usable: np.ndarray) -> Spectrum:
    """Return the spectrum with so many fibers on each resource. The old one is then spent.

    `usable` has each resource's unreserved wavelengths as words. Fibers that go must be empty.
    """
    total = int(fibers.sum())
    resized = spectrum._replace(
        fiber_free=np.empty((total, usable.shape[1]), dtype=np.uint64),
        holder=np.empty((total, len(spectrum.use)), dtype=np.int32),
    )
    _copy_fibers(spectrum, resized, fibers, usable)
    return resized


@lean
def _copy_fibers(old: Spectrum, new: Spectrum, fibers: np.ndarray, usable: np.ndarray) -> None:
    row = 0
    for resource in range(len(fibers)):
        record, channels = new.resources[resource], 0
        for fiber in range(fibers[resource]):
            is_new, source = fiber >= record["fibers"], record["first_fiber"] + fiber
            for word in range(usable.shape[1]):
                free = usable[resource, word] if is_new else old.fiber_free[source, word]
                new.fiber_free[row + fiber, word] = free
            for wavelength in range(len(new.use)):
                holder = NOBODY if is_new else old.holder[source, wavelength]
                new.holder[row + fiber, wavelength] = holder
        for word in range(usable.shape[1]):
            channels += count_bits(usable[resource, word])
        record["first_fiber"], record["fibers"] = row, fibers[resource]
        record["capacity"] = channels * fibers[resource]
        set_up(new, resource, record["up"])
        row += fibers[resource]


@lean
def set_up(spectrum: Spectrum, resource: int, up: bool) -> None:
    """Mend or cut a resource. While it is cut its channels stay held, and none is free."""
    spectrum.resources[resource]["up"] = up
    for word in range(spectrum.free.shape[1]):
        spectrum.free[resource, word] = unheld(spectrum, resource, word) if up else ZERO


@inline
def unheld(spectrum: Spectrum, resource: int, word: int) -> np.uint64:
    """Return the wavelengths of one word that some fiber has free, even if the link is cut."""
    record, found = spectrum.resources[resource], ZERO
    for fiber in range(record["first_fiber"], record["first_fiber"] + record["fibers"]):
        found |= spectrum.fiber_free[fiber, word]
    return found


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
def holder_of(spectrum: Spectrum, fiber: int, wavelength: int) -> int:
    """Return the lightpath that holds a channel of one fiber, or NOBODY."""
    is_unheld = spectrum.fiber_free[fiber, wavelength >> 6] & bit_of(wavelength)
    return NOBODY if is_unheld else spectrum.holder[fiber, wavelength]


@inline
def spare(spectrum: Spectrum, resource: int) -> int:
    """Return how many more lightpaths the resource has room for."""
    record = spectrum.resources[resource]
    return record["capacity"] - record["used"] if record["up"] else 0


@inline
def fullest_on(spectrum: Spectrum, route: np.ndarray) -> int:
    """Return the route's resource with the least room."""
    fullest = route[0] >> spectrum.shift
    for arc in route:
        if spare(spectrum, arc >> spectrum.shift) < spare(spectrum, fullest):
            fullest = arc >> spectrum.shift
    return fullest


@inline
def take(spectrum: Spectrum, resource: int, wavelength: int, lightpath: int, now: float) -> int:
    """Give a lightpath this wavelength on the first fiber that has it free, and return that."""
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
    return fiber - record["first_fiber"]


@inline
def take_again(
    spectrum: Spectrum, resource: int, fiber: int, wavelength: int, lightpath: int, now: float
) -> int:
    """As `take`, but on the given fiber if there is one and it has the wavelength free."""
    record = spectrum.resources[resource]
    word, bit, row = wavelength >> 6, bit_of(wavelength), record["first_fiber"] + fiber
    if not (0 <= fiber < record["fibers"] and spectrum.fiber_free[row, word] & bit):
        return take(spectrum, resource, wavelength, lightpath, now)
    spectrum.fiber_free[row, word] ^= bit
    spectrum.holder[row, wavelength] = lightpath
    spectrum.free[resource, word] &= unheld(spectrum, resource, word)
    record["used"] += 1
    record["busy"] -= now
    return fiber


@inline
def give_back(spectrum: Spectrum, resource: int, fiber: int, wavelength: int, now: float) -> None:
    """Free a channel on one of the resource's fibers."""
    record = spectrum.resources[resource]
    word, bit, row = wavelength >> 6, bit_of(wavelength), record["first_fiber"] + fiber
    spectrum.fiber_free[row, word] |= bit
    if record["up"]:
        spectrum.free[resource, word] |= bit
    record["used"] -= 1
    record["busy"] += now
