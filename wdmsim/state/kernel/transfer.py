"""Copies whole circuits out of the tables and into them, many in one call."""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import ALL, bit_of, lowest_bit
from wdmsim.compiled.jit import as_int64, inline, kernel, lean
from wdmsim.model.lightpaths import BOTH_LEGS, NOBODY, Signal
from wdmsim.state.kernel.flex import band_count, band_slots, mode_at, mode_in
from wdmsim.state.kernel.pools import has_regenerators
from wdmsim.state.kernel.spectrum import Spectrum, holder_of, unheld_runs
from wdmsim.state.kernel.tables import (
    CARRIED,
    REJECTED,
    Tables,
    add_lightpath,
    give_up_lightpaths,
    lay_again,
    lift,
    signal_for,
    vacate,
)


class Batch(NamedTuple):
    """`Lightpaths` as compiled code takes them."""

    circuits: np.ndarray
    legs: np.ndarray
    starts: np.ndarray
    arcs: np.ndarray
    wavelengths: np.ndarray
    fibers: np.ndarray
    modes: np.ndarray


@kernel
def read(tables: Tables, circuits: np.ndarray) -> tuple[Batch, np.ndarray, np.ndarray]:
    """Return the lightpaths of these circuits, and their widths and rows."""
    count = hops = 0
    for circuit in circuits:
        row = tables.circuits[circuit]["lightpath"]
        while row != NOBODY:
            count, hops = count + 1, hops + tables.lightpaths[row]["hops"]
            row = tables.lightpaths[row]["next"]
    owners, legs = np.empty(count, np.int64), np.empty(count, np.int64)
    starts, wavelengths = np.empty(count + 1, np.int64), np.empty(count, np.int64)
    arcs, fibers = np.empty(hops, np.int32), np.empty(hops, np.int64)
    widths, modes = np.empty(count, np.int64), np.empty(count, np.int64)
    rows, starts[count] = np.empty(count, np.int64), hops
    for owner in range(len(circuits) - 1, -1, -1):  # backwards, as each chain is linked
        row = tables.circuits[circuits[owner]]["lightpath"]
        while row != NOBODY:
            record = tables.lightpaths[row]
            count, hops = count - 1, hops - record["hops"]
            owners[count], legs[count], starts[count] = owner, record["leg"], hops
            wavelengths[count], rows[count] = record["wavelength"], row
            widths[count], modes[count] = record["width"], record["mode"]
            for hop in range(record["hops"]):
                arcs[hops + hop], fibers[hops + hop] = (
                    tables.arcs[row, hop],
                    tables.fibers[row, hop],
                )
            row = record["next"]
    return Batch(owners, legs, starts, arcs, wavelengths, fibers, modes), widths, rows


@kernel
def losses(tables: Tables, spectrum: Spectrum, links: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the circuits with an intact leg on these links, and the legs that each keeps."""
    cut, ways = np.zeros(len(spectrum.resources), np.bool_), 2 >> spectrum.shift
    crossing, count = np.zeros(len(tables.circuits), np.bool_), 0
    for link in links:
        for resource in range(link * ways, (link + 1) * ways):
            cut[resource], record = True, spectrum.resources[resource]
            for fiber in range(record["first_fiber"], record["first_fiber"] + record["fibers"]):
                for wavelength in range(len(spectrum.use)):
                    holder = holder_of(spectrum, fiber, wavelength)
                    if holder != NOBODY:
                        crossing[tables.lightpaths[holder]["circuit"]], count = True, count + 1
    rows, intact, count = np.empty(count, np.int64), np.empty((count, 2), np.bool_), 0
    for circuit in range(len(crossing)):
        held = broken = breaking = 0  # a bit for each leg
        row = as_int64(tables.circuits[circuit]["lightpath"] if crossing[circuit] else NOBODY)
        while row != NOBODY:
            leg = 1 << tables.lightpaths[row]["leg"]
            held |= leg
            for arc in tables.arcs[row, : tables.lightpaths[row]["hops"]]:
                broken |= 0 if spectrum.resources[arc >> spectrum.shift]["up"] else leg
                breaking |= leg if cut[arc >> spectrum.shift] else 0
            row = as_int64(tables.lightpaths[row]["next"])
        if breaking & ~broken:
            left = held & ~broken & ~breaking
            rows[count], intact[count, 0], intact[count, 1] = circuit, left & 1, left & 2
            count += 1
    return rows[:count], intact[:count]


@lean
def release(tables: Tables, spectrum: Spectrum, circuits: np.ndarray, now: float) -> None:
    """Free the channels of these circuits. They keep their rows."""
    for circuit in circuits:
        give_up_lightpaths(tables, spectrum, circuit, now)
        tables.circuits[circuit]["status"] = REJECTED


@lean
def take_off(tables: Tables, spectrum: Spectrum, needs: np.ndarray, now: float) -> None:
    """Free the last lightpath of each need's leg, or of both its legs."""
    for need in needs:
        record, rows = tables.circuits[need["circuit"]], tables.lightpaths
        for leg in range(2) if need["leg"] == BOTH_LEGS else range(need["leg"], need["leg"] + 1):
            later, row = as_int64(NOBODY), as_int64(record["lightpath"])
            while rows[row]["leg"] != leg:
                later, row = row, as_int64(rows[row]["next"])
            lift(tables, spectrum, row, now)
            vacate(tables, row)
            if later == NOBODY:
                record["lightpath"] = rows[row]["next"]
            else:
                rows[later]["next"] = rows[row]["next"]
        if record["lightpath"] == NOBODY:
            record["status"] = REJECTED


@lean
def replace(
    tables: Tables,
    spectrum: Spectrum,
    circuits: np.ndarray,
    batch: Batch,
    retunes: np.ndarray,
    done: np.ndarray,
    now: float,
) -> None:
    """Give each circuit in turn its lightpaths from the batch, or else leave it as it is.

    Channels that nobody holds count as free even on a cut link. A circuit that `retunes` takes
    the lowest free wavelength where the batch's own is taken.
    """
    end = 0
    while end < len(batch.circuits):
        owner = batch.circuits[end]
        circuit, fitted = circuits[owner], True
        record = tables.circuits[circuit]
        old = row = as_int64(record["lightpath"])
        while row != NOBODY:
            lift(tables, spectrum, row, now)
            row = tables.lightpaths[row]["next"]
        record["lightpath"] = NOBODY
        while end < len(batch.circuits) and batch.circuits[end] == owner:
            fitted = fitted and _add(tables, spectrum, circuit, batch, end, retunes[owner], now)
            end += 1
        done[owner] = fitted
        if fitted:
            record["status"] = CARRIED
        else:
            give_up_lightpaths(tables, spectrum, circuit, now)
            record["lightpath"] = old
        while old != NOBODY:
            if fitted:
                vacate(tables, old)
            else:
                lay_again(tables, spectrum, old, now)
            old = tables.lightpaths[old]["next"]


@inline
def _add(
    tables: Tables,
    spectrum: Spectrum,
    circuit: int,
    batch: Batch,
    index: int,
    retunes: bool,
    now: float,
) -> bool:
    start, wavelength = batch.starts[index], batch.wavelengths[index]
    route = batch.arcs[start : batch.starts[index + 1]]
    owner = circuit, batch.legs[index]
    signal = signal_for(tables, spectrum, owner, route, wavelength, batch.modes[index])
    mode, width = mode_at(spectrum.flex, signal, route, wavelength)
    if not (width and _unheld_along(spectrum, route, wavelength >> 6, width) & bit_of(wavelength)):
        wavelength = _lowest_unheld(spectrum, signal, route) if retunes else NOBODY
        if wavelength == NOBODY:
            return False
        mode = mode_at(spectrum.flex, signal, route, wavelength)[0]
    is_regenerated = tables.heads[route[0] ^ 1] != tables.circuits[circuit]["a"]
    if is_regenerated and not has_regenerators(spectrum.flex, route[0], signal.gbps, mode):
        return False
    lightpath = add_lightpath(tables, circuit, owner[1], signal.mode)
    tables.lightpaths[lightpath]["wavelength"] = wavelength
    tables.lightpaths[lightpath]["hops"] = len(route)
    for hop in range(len(route)):
        tables.arcs[lightpath, hop] = route[hop]
        tables.fibers[lightpath, hop] = batch.fibers[start + hop]
    lay_again(tables, spectrum, lightpath, now)
    return True


@inline
def _lowest_unheld(spectrum: Spectrum, signal: Signal, route: np.ndarray) -> int:
    for band in range(band_count(spectrum.flex)):
        width = mode_in(spectrum.flex, signal, route, band)[1]
        for word in range(spectrum.free.shape[1] if width else 0):
            starts = _unheld_along(spectrum, route, word, width)
            if starts := starts & band_slots(spectrum.flex, band, word):
                return 64 * word + lowest_bit(starts)
    return as_int64(NOBODY)


@inline
def _unheld_along(spectrum: Spectrum, route: np.ndarray, word: int, width: int) -> np.uint64:
    common = ALL
    for arc in route:
        common &= unheld_runs(spectrum, as_int64(arc >> spectrum.shift), as_int64(word), width)
    return common
