"""Which channels or slots of which fibers are free, and who holds the others.

A lightpath holds a run of slots on one fiber of each link. On a fixed grid the run is one channel,
and the steps below that test `flex` for None take a shorter way.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import ALL, ZERO, bit_of, count_bits
from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import ANY, NOBODY, Signal
from wdmsim.model.network import Network
from wdmsim.state.kernel.flex import Flex, band_at, mode_at, mode_in, mode_on
from wdmsim.state.kernel.runs import has_run, run_bits, starts_in, words_of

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
    holder: np.ndarray  # [fiber, wavelength]: who took it last; read it by `holder_of`
    use: np.ndarray  # by wavelength: the channels held, over the whole network
    shift: int  # arc >> shift is the resource that an arc occupies
    flex: Flex | None


def new_spectrum(network: Network, flex: Flex | None) -> Spectrum:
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
        flex=flex,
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
    if spectrum.flex:
        flex = spectrum.flex._replace(has_parallel_fibers=bool((fibers > 1).any()))
        resized = resized._replace(flex=flex)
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
def unheld_runs(spectrum: Spectrum, resource: int, word: int, width: int) -> np.uint64:
    """Return the slots of one word at which some fiber has a run free, even if the link is cut."""
    return _unheld_runs(spectrum.flex, spectrum, resource, word, width)


@inline
def _unheld_runs(
    flex: Flex | None, spectrum: Spectrum, resource: int, word: int, width: int
) -> np.uint64:
    if flex is None:
        return unheld(spectrum, resource, word)
    record, found = spectrum.resources[resource], ZERO
    for fiber in range(record["first_fiber"], record["first_fiber"] + record["fibers"]):
        found |= starts_in(spectrum.fiber_free[fiber], word, width)
    return found & flex.starts[width, word]


@inline
def width_on(spectrum: Spectrum, signal: Signal, route: np.ndarray) -> int:
    """Return a signal's slots on a route in its best band, or 0 if no mode reaches."""
    return mode_on(spectrum.flex, signal, route)[1]


@inline
def width_from(
    spectrum: Spectrum, signal: Signal, route: np.ndarray, first: int, width: int
) -> int:
    """Return a signal's width at one slot, given its width at the one before, or -1 for none."""
    if width >= 0 and band_at(spectrum.flex, first) == band_at(spectrum.flex, max(first - 1, 0)):
        return width
    return mode_at(spectrum.flex, signal, route, first)[1]


@inline
def free_along(spectrum: Spectrum, signal: Signal, route: np.ndarray, into: np.ndarray) -> int:
    """Write the slots at which a signal can start on a route into `into`.

    Return its width there, or 0 if it can start nowhere; `into` then means nothing.
    """
    return _free_along(spectrum.flex, spectrum, signal, route, into)


@inline
def common_along(spectrum: Spectrum, route: np.ndarray, into: np.ndarray) -> bool:
    """Write the wavelengths that are free on every hop into `into`. Return whether any is."""
    found = ZERO
    for word in range(len(into)):
        common = ALL
        for hop in range(len(route)):
            common &= spectrum.free[route[hop] >> spectrum.shift, word]
        into[word] = common
        found |= common
    return bool(found)


@inline
def _free_along(
    flex: Flex | None, spectrum: Spectrum, signal: Signal, route: np.ndarray, slots: np.ndarray
) -> int:
    if flex is None:
        return as_int64(common_along(spectrum, route, slots))
    width, differs = mode_in(flex, signal, route, 0)[1], False
    for band in range(1, len(flex.bands)):
        differs |= mode_in(flex, signal, route, band)[1] != width
    if not ((width or differs) and common_along(spectrum, route, slots)):
        return 0
    if differs:
        width = _keep_best_bands(spectrum, signal, route, slots)
    found = ZERO
    for word in range(len(slots) if width else 0):
        slots[word] = _starts_among(flex, spectrum, route, slots, word, width)
        found |= slots[word]
    return width if found else as_int64(0)


@inline
def _starts_among(
    flex: Flex, spectrum: Spectrum, route: np.ndarray, slots: np.ndarray, word: int, width: int
) -> np.uint64:
    starts = starts_in(slots, word, width) & flex.starts[width, word]
    for arc in route[: len(route) * flex.has_parallel_fibers]:
        if not starts:
            break
        resource = as_int64(arc >> spectrum.shift)
        if spectrum.resources[resource]["fibers"] > 1:  # the run must lie on one of them
            starts &= unheld_runs(spectrum, resource, word, width)
    return starts


@lean
def _keep_best_bands(
    spectrum: Spectrum, signal: Signal, route: np.ndarray, slots: np.ndarray
) -> int:
    """Keep the slots of the bands with room in which a signal is narrowest. Return that width."""
    flex: Flex = spectrum.flex  # type: ignore[assignment]
    least, chosen = as_int64(0), ZERO
    for band in range(len(flex.bands)):
        width = mode_in(flex, signal, route, band)[1]
        for word in range(len(slots) if width and (width <= least or not least) else 0):
            own = flex.bands[band, word] & slots[word]
            if own and own & _starts_among(flex, spectrum, route, slots, word, width):
                least, chosen = width, bit_of(band) | (chosen if width == least else ZERO)
                break
    for band in range(len(flex.bands)):
        for word in range(0 if chosen & bit_of(band) else len(slots)):
            slots[word] &= ~flex.bands[band, word]
    return least


@inline
def is_free(spectrum: Spectrum, resource: int, wavelength: int) -> bool:
    return bool(spectrum.free[resource, wavelength >> 6] & bit_of(wavelength))


@inline
def is_run_free(spectrum: Spectrum, resource: int, first: int, width: int) -> bool:
    if not is_free(spectrum, resource, first):
        return False
    return width == 1 or bool(unheld_runs(spectrum, resource, first >> 6, width) & bit_of(first))


@inline
def fits_at(spectrum: Spectrum, signal: Signal, route: np.ndarray, first: int) -> bool:
    """Return whether a signal can start at one slot on a route."""
    width = mode_at(spectrum.flex, signal, route, first)[1]
    free = width > 0
    for arc in route:
        free = free and is_run_free(spectrum, as_int64(arc >> spectrum.shift), first, width)
    return free


@inline
def holder_of(spectrum: Spectrum, fiber: int, wavelength: int) -> int:
    """Return the lightpath that holds a channel of one fiber, or NOBODY."""
    is_unheld = spectrum.fiber_free[fiber, wavelength >> 6] & bit_of(wavelength)
    return NOBODY if is_unheld else spectrum.holder[fiber, wavelength]


@inline
def spare(spectrum: Spectrum, resource: int) -> int:
    """Return how many channels or slots the resource has free."""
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
def take(
    spectrum: Spectrum, resource: int, fiber: int, run: tuple[int, int], lightpath: int, now: float
) -> int:
    """Give a lightpath a run, which is its first slot and its width, and return the fiber.

    That is the given fiber if it has the run free, and otherwise the first that has.
    """
    record, (first, width) = spectrum.resources[resource], run
    record["used"] += width
    record["busy"] -= now * width
    row = record["first_fiber"] + fiber
    if not (0 <= fiber < record["fibers"] and has_run(spectrum.fiber_free[row], first, width)):
        row = as_int64(ANY)
    return _take(spectrum.flex, spectrum, resource, row, run, lightpath) - record["first_fiber"]


@inline
def _take(
    flex: Flex | None,
    spectrum: Spectrum,
    resource: int,
    row: int,
    run: tuple[int, int],
    lightpath: int,
) -> int:
    record, (first, width) = spectrum.resources[resource], run
    lowest = as_int64(record["first_fiber"])
    if flex is None:
        word, bit, start = first >> 6, bit_of(first), lowest
        if row == ANY:
            row = lowest
            while not spectrum.fiber_free[row, word] & bit:
                row += 1
            start = row + 1
        spectrum.fiber_free[row, word] ^= bit
        spectrum.holder[row, first] = lightpath
        elsewhere = ZERO
        for other in range(start, lowest + record["fibers"]):
            elsewhere |= spectrum.fiber_free[other, word]
        spectrum.free[resource, word] &= elsewhere | ~bit
        return row
    if row == ANY:
        row, last = lowest, lowest + record["fibers"] - 1
        while row < last and not has_run(spectrum.fiber_free[row], first, width):
            row += 1
    low, high = words_of(first, width)
    for word in range(low, high):
        left = spectrum.fiber_free[row, word] & ~run_bits(word, first, width)
        spectrum.fiber_free[row, word] = left
        if record["fibers"] > 1:
            left = unheld(spectrum, resource, word)
        spectrum.free[resource, word] &= left
    holders, last = spectrum.holder[row], first + width - 1
    for start in range(first, last + 1, 8):  # most runs take one turn, which can be foreseen
        for step in range(8):
            holders[min(start + step, last)] = lightpath
    return row


@inline
def give_back(
    spectrum: Spectrum, resource: int, fiber: int, run: tuple[int, int], now: float
) -> None:
    """Free a run on one of the resource's fibers."""
    record, (first, width) = spectrum.resources[resource], run
    low, high = words_of(first, width)
    for word in range(low, high):
        bits = bit_of(first) if width == 1 else run_bits(word, first, width)
        spectrum.fiber_free[record["first_fiber"] + fiber, word] |= bits
        if record["up"]:
            spectrum.free[resource, word] |= bits
    record["used"] -= width
    record["busy"] += now * width
