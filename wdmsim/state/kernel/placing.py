"""Finds routes and wavelengths for many legs in one call, and takes them if asked."""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import ALL, ONE, ZERO, bit_of
from wdmsim.compiled.jit import as_int64, inline, lean
from wdmsim.model.lightpaths import ANY, BOTH_LEGS, NOBODY, Signal
from wdmsim.routing.table import Candidates, route_at
from wdmsim.state.kernel.choice import Rules, choose_route, choose_wavelength
from wdmsim.state.kernel.diagnosis import diagnose, diagnose_pairs
from wdmsim.state.kernel.flex import Flex, mode_at
from wdmsim.state.kernel.islands import joining, survey
from wdmsim.state.kernel.options import allowance_of, open_runs, search_for
from wdmsim.state.kernel.protection import carry_pair
from wdmsim.state.kernel.search import Finder, Openings, search
from wdmsim.state.kernel.spectrum import Spectrum, fits_at, free_along, is_run_free, width_from
from wdmsim.state.kernel.tables import Tables, carry, signal_for, signal_on

_LONG_SEARCH = 3  # labels for each site; past this, most wavelengths lead nowhere
_WORTH_A_SURVEY = 16  # needs still to come

NEED = np.dtype(
    [
        ("circuit", np.int64),  # or NOBODY, to take nothing
        ("leg", np.int64),  # or BOTH_LEGS, on one of the candidate pairs
        ("a", np.int64),
        ("z", np.int64),
        ("wavelength", np.int64),  # the only one allowed, or ANY
        ("entry", np.int64),  # of its own routes in `given`; 0 if it has the candidates
        ("luck", np.float64),  # for the wavelength rule
        ("gbps", np.float64),  # of a need that names no circuit
        ("mode", np.int64),  # in place of the circuit's own, or ANY
        ("found", np.int64),  # a wavelength once it is met, and until then NOBODY
    ]
)


class Core(NamedTuple):
    """All the arrays of a network state."""

    spectrum: Spectrum
    tables: Tables
    candidates: Candidates
    pairs: Candidates
    rules: Rules


@lean
def on_candidates(
    core: Core, needs: np.ndarray, given: np.ndarray, start: int, insists: bool, now: float
) -> tuple[int, int]:
    """Meet the needs from `start` on with free channels. If it `insists`, stop at one that fails.

    Return where it stopped, and the place of the last route that it found.
    """
    spectrum, rules, place = core.spectrum, core.rules, as_int64(NOBODY)
    for index in range(start, len(needs)):
        need = needs[index]
        circuit, wavelength, luck = need["circuit"], need["wavelength"], need["luck"]
        if need["leg"] == BOTH_LEGS:
            entry = as_int64(core.pairs.entry[need["a"], need["z"]])
            if carry_pair(
                rules, core.tables, spectrum, core.pairs.store, entry, circuit, luck, now
            ):
                need["found"] = 0
        else:
            store = given if need["entry"] else core.candidates.store
            entry = need["entry"] or as_int64(core.candidates.entry[need["a"], need["z"]])
            signal = _signal(core.tables, need)
            if wavelength == ANY:
                place, width = choose_route(rules, spectrum, signal, store, entry)
                if place != NOBODY:
                    wavelength = choose_wavelength(rules, spectrum, width, luck)
            else:
                place = _first_with(spectrum, signal, store, entry, wavelength)
            if place != NOBODY:
                _meet(core.tables, spectrum, need, route_at(store, place), wavelength, now)
        if insists and need["found"] == NOBODY:
            return index, place
    return len(needs), place


@inline
def _signal(tables: Tables, need: np.void) -> Signal:
    if need["circuit"] == NOBODY:
        return Signal(need["gbps"], need["mode"])
    own = signal_on(tables, need["circuit"], need["leg"])
    return own if need["mode"] == ANY else Signal(own.gbps, need["mode"])


@inline
def _first_with(
    spectrum: Spectrum, signal: Signal, store: np.ndarray, entry: int, wavelength: int
) -> int:
    """Return the place of an entry's first route on which a wavelength is free, or NOBODY."""
    place = entry + 1
    for _ in range(store[entry]):
        if fits_at(spectrum, signal, route_at(store, place), wavelength):
            return place
        place += 1 + store[place]
    return NOBODY


@inline
def _meet(
    tables: Tables,
    spectrum: Spectrum,
    need: np.void,
    route: np.ndarray,
    wavelength: int,
    now: float,
) -> None:
    need["found"] = wavelength
    if need["circuit"] != NOBODY:
        owner = need["circuit"], need["leg"]
        held_to = signal_for(tables, spectrum, owner, route, wavelength, need["mode"]).mode
        carry(tables, spectrum, owner[0], owner[1], route, wavelength, held_to, now)


@lean
def on_any_route(
    tables: Tables,
    spectrum: Spectrum,
    finder: Finder,
    openings: Openings,
    needs: np.ndarray,
    start: int,
    insists: bool,
    now: float,
) -> tuple[int, int]:
    """As `on_candidates`, on the shortest route of all. Return the index and the last hops.

    It also stops, with hops above 0, at a need whose route is longer than the tables have room for.
    """
    hops, surveyed, heads = 0, False, finder.graph.heads
    for index in range(start, len(needs)):
        need = needs[index]
        if need["found"] != NOBODY or (index > start and _is_like(tables, need, needs[index - 1])):
            continue
        if surveyed:
            joining(finder.islands, need["a"], need["z"], finder.allowed)
        finder.work[0] = 0
        signal, ends = _signal(tables, need), (need["a"], need["z"])
        hops, wavelength = search_for(
            spectrum.flex, spectrum, finder, openings, signal, ends, need["wavelength"]
        )
        finder.allowed[:] = ALL
        if (hops > tables.arcs.shape[1] and need["circuit"] != NOBODY) or (insists and not hops):
            return index, hops
        if hops:
            _meet(tables, spectrum, need, finder.route[:hops], wavelength, now)
            if surveyed:
                survey(finder.islands, spectrum, heads, wavelength)
        if not surveyed and finder.work[0] > _LONG_SEARCH * len(finder.open):
            surveyed = index + _WORTH_A_SURVEY < len(needs) and not insists
            for wavelength in range(len(spectrum.use) if surveyed else 0):
                survey(finder.islands, spectrum, heads, wavelength)
    return len(needs), hops


@inline
def _is_like(tables: Tables, need: np.void, failed: np.void) -> bool:
    """Return whether a need must fail because the one before it has."""
    same_ends = need["a"] == failed["a"] and need["z"] == failed["z"]
    one, other = _signal(tables, need), _signal(tables, failed)
    alike = same_ends and one.gbps == other.gbps and one.mode == other.mode
    return failed["found"] == NOBODY and alike and need["wavelength"] == failed["wavelength"]


@lean
def cheapest_to_light(
    spectrum: Spectrum,
    openings: Openings,
    signal: Signal,
    store: np.ndarray,
    entry: int,
    wanted: int,
) -> tuple[int, int]:
    """Return the place and wavelength that cost least in new pairs; the first of equals."""
    chosen, lowest, least, place = NOBODY, NOBODY, np.inf, entry + 1
    first, end = (0, len(spectrum.use)) if wanted == ANY else (wanted, wanted + 1)
    for _ in range(store[entry]):
        route, opened = route_at(store, place), as_int64(-1)
        width = as_int64(-1)
        for wavelength in range(first, end):
            width = width_from(spectrum, signal, route, wavelength, width)
            if width == 0:
                continue
            if width != opened:
                opened = width
                for arc in route:
                    open_runs(
                        spectrum.flex, spectrum, arc >> spectrum.shift, width, as_int64(ANY), True
                    )
            price, word, bit = 0.0, wavelength >> 6, bit_of(wavelength)
            for arc in route:
                if not openings.usable[arc >> openings.shift, word] & bit:
                    price = np.inf
                elif not openings.free[arc >> openings.shift, word] & bit:
                    price += openings.tolls[arc >> 1]
            if price < least * (1 - 1e-12):
                chosen, lowest, least = place, wavelength, price
        place += 1 + store[place]
    return chosen, lowest


@lean
def through_regenerators(
    spectrum: Spectrum,
    finder: Finder,
    room: Openings,
    ends: tuple[int, int],
    option: tuple[int, int, int],
) -> int:
    """Find the shortest route on which a mode works, if regenerated at each of `finder.stations`.

    `option` is that mode, its width and its band. Every link has such a run free, though perhaps
    not the same one. `room` has one word. Return the route's hops, or 0.
    """
    flex: Flex = spectrum.flex  # type: ignore[assignment]
    mode, width, band = option
    for resource in range(len(spectrum.resources)):
        open_runs(flex, spectrum, resource, width, as_int64(ANY), room.lights)
        room.free[resource, 0] = room.usable[resource, 0] = ZERO
        for word in range(flex.usable.shape[1]):
            if flex.free_runs[resource, word] & flex.bands[band, word]:
                room.free[resource, 0] = ONE
            if flex.usable_runs[resource, word] & flex.bands[band, word]:
                room.usable[resource, 0] = ONE
    most = allowance_of(flex, mode, band, True)
    return search(finder, room, ends[0], ends[1], as_int64(ANY), most)[0]


@lean
def appraise(
    spectrum: Spectrum, signal: Signal, route: np.ndarray, wavelength: int, full: np.ndarray
) -> tuple[int, int]:
    """Return a signal's mode and width at one slot of a route, and mark the hops that lack it."""
    mode, width = mode_at(spectrum.flex, signal, route, wavelength)
    for hop in range(len(route)):
        resource = as_int64(route[hop] >> spectrum.shift)
        full[hop] = not (width and is_run_free(spectrum, resource, wavelength, width))
    return mode, width


@lean
def starts_along(spectrum: Spectrum, signal: Signal, route: np.ndarray, into: np.ndarray) -> int:
    """Call `free_along` from Python."""
    return free_along(spectrum, signal, route, into)


@lean
def blame(
    rules: Rules,
    spectrum: Spectrum,
    signals: tuple[Signal, Signal],
    store: np.ndarray,
    entry: int,
    paired: bool,
) -> tuple[int, int]:
    """Return why no route of an entry, or no pair of its routes, is free, and the bottleneck."""
    if paired:
        return diagnose_pairs(rules, spectrum, signals, store, entry)
    return diagnose(rules, spectrum, signals[0], store, entry)
