"""Gives circuits their slots and fibers for their whole lives, by ejecting those in the way.

A circuit that finds nothing free gains weight, and takes the place where it ejects the least once
it outweighs that. So the hard ones come to stay (guided ejection, after Nagata and Bräysy, 2009).
"""

from typing import NamedTuple, cast

import numpy as np

from wdmsim.compiled.jit import as_int64, inline, lean
from wdmsim.planning.buying.cells import (
    FREE,
    IMMOVABLE,
    NONE,
    SEED,
    STEPS,
    TOKEN,
    WEIGHT,
    WORK,
    CellTable,
    Menu,
    RunSurvey,
    Wanted,
    best_cell,
    best_option,
)

_GROWTH = 0.15  # the share of its size that a circuit gains in weight, each time it finds no room
_HEAT = 0.1 * WEIGHT  # the mean by which what it ejects may outweigh it
_ROUND, _FADING = 2_000, 0.03  # after so many steps, weights lose this share of what they gained
# For a plain True or False, Numba would compile each kernel once more.
_EJECTING, _TOLLS = cast(bool, np.True_), cast(bool, np.False_)


class Places(NamedTuple):
    """Where each circuit is."""

    options: np.ndarray
    cells: np.ndarray  # [circuit, run]: the first
    fibers: np.ndarray  # [circuit, hop]


class Pool(NamedTuple):
    """The circuits that wait, and how to get back to the best state."""

    waiting: np.ndarray  # the first entry counts the others; so it does in `changed`
    changed: np.ndarray
    dirty: np.ndarray  # by circuit
    best: Places


@inline
def _random(cells: CellTable) -> float:
    cells.state[SEED] = cells.state[SEED] * 48271 % 2147483647
    return float(cells.state[SEED] / 2147483647)


@lean
def write(
    menu: Menu, cells: CellTable, wanted: Wanted, places: Places, circuit: int, holder: int
) -> bool:
    """Put a holder, or FREE, in the cells of a circuit's place. Return whether all were free.

    With the circuit's own holder, it writes only into those that were.
    """
    option, were_free = places.options[circuit], True
    first_run = menu.runs[option]
    for run in range(first_run, first_run if option == NONE else menu.runs[option + 1]):
        first = places.cells[circuit, run - first_run]
        for hop in range(menu.hops[run], menu.hops[run if first == NONE else run + 1]):
            resource, fiber = (
                menu.resources[hop],
                places.fibers[circuit, hop - menu.hops[first_run]],
            )
            for epoch in range(wanted.epochs[circuit, 0], wanted.epochs[circuit, 1]):
                for cell in range(first, first + menu.widths[run]):
                    own = cells.holders[resource, fiber, epoch, cell]
                    were_free = were_free and own == FREE
                    if own in (FREE, circuit):
                        cells.holders[resource, fiber, epoch, cell] = holder
    return were_free


@inline
def _copy(source: Places, target: Places, circuit: int) -> None:
    target.options[circuit] = source.options[circuit]
    for run in range(source.cells.shape[1]):
        target.cells[circuit, run] = source.cells[circuit, run]
    for hop in range(source.fibers.shape[1]):
        target.fibers[circuit, hop] = source.fibers[circuit, hop]


@inline
def _push(stack: np.ndarray, circuit: int) -> None:
    stack[0] += 1
    stack[stack[0]] = circuit


@inline
def _note(pool: Pool, places: Places, circuit: int) -> None:
    if not pool.dirty[circuit]:
        pool.dirty[circuit] = True
        _push(pool.changed, circuit)
        _copy(places, pool.best, circuit)


@inline
def _forget(pool: Pool) -> None:
    for entry in range(1, pool.changed[0] + 1):
        pool.dirty[pool.changed[entry]] = False
    pool.changed[0] = 0


@inline
def _fade(cells: CellTable, wanted: Wanted) -> None:
    cells.state[STEPS] += 1
    for circuit in range(0 if cells.state[STEPS] % _ROUND else len(wanted.sizes)):
        gained = wanted.weights[circuit] - wanted.sizes[circuit]
        wanted.weights[circuit] -= int(_FADING * gained)


@lean
def _take(
    menu: Menu,
    cells: CellTable,
    wanted: Wanted,
    survey: RunSurvey,
    places: Places,
    pool: Pool,
    circuit: int,
    option: int,
    ejects: bool,
) -> float:
    """Put a circuit on the option that was just found best. Return the value that is gained."""
    _note(pool, places, circuit)
    places.options[circuit], first_run = option, menu.runs[option]
    gain, weight = wanted.values[circuit], wanted.weights[circuit]
    wanted.weights[circuit] = IMMOVABLE
    for run in range(places.cells.shape[1]):
        places.cells[circuit, run] = NONE
    for run in range(first_run, menu.runs[option + 1]):
        _, first, band = best_cell(menu, cells, wanted, survey, circuit, run, ejects)
        if first == NONE:  # an earlier run of its own is in the way
            write(menu, cells, wanted, places, circuit, as_int64(FREE))
            places.options[circuit] = NONE
            gain -= wanted.values[circuit]
            break
        for hop in range(menu.hops[run], menu.hops[run + 1]):
            resource = menu.resources[hop]
            fiber = survey.fibers[menu.sizes[run], resource, first]
            places.fibers[circuit, hop - menu.hops[first_run]] = fiber
            for epoch in range(wanted.epochs[circuit, 0], wanted.epochs[circuit, 1]):
                for cell in range(first, first + menu.widths[run]):
                    holder = as_int64(cells.holders[resource, fiber, epoch, cell])
                    if holder >= 0 and holder != circuit:
                        _note(pool, places, holder)
                        write(menu, cells, wanted, places, holder, as_int64(FREE))
                        places.options[holder] = NONE
                        _push(pool.waiting, holder)
                        gain -= wanted.values[holder]
                        cells.blame[resource, band] += 1
                    cells.holders[resource, fiber, epoch, cell] = circuit
        places.cells[circuit, run - first_run] = first
        cells.state[TOKEN] += 1
    wanted.weights[circuit] = weight
    return float(gain)


@lean
def fit(
    menu: Menu,
    cells: CellTable,
    wanted: Wanted,
    survey: RunSurvey,
    places: Places,
    pool: Pool,
    circuits: np.ndarray,
    stops: bool,
) -> int:
    """Give each in turn its best free place. If this `stops`, return the first with none."""
    for turn, circuit in enumerate(circuits):
        option = best_option(menu, cells, wanted, survey, circuit, _TOLLS, menu.waste, 1.0, 1.0)[1]
        if option != NONE:
            _take(menu, cells, wanted, survey, places, pool, circuit, option, _TOLLS)
            _forget(pool)
        if stops and places.options[circuit] == NONE:
            return turn
    return len(circuits)


@lean
def eject(
    menu: Menu,
    cells: CellTable,
    wanted: Wanted,
    survey: RunSurvey,
    places: Places,
    pool: Pool,
    patience: int,
    most_work: int,
) -> int:
    """Place the waiting circuits, until so many steps gain nothing. End in the best state seen.

    Return the steps since the last gain if the work ran out first, and otherwise `patience`.
    """
    gain, idle, waiting = 0.0, 0, pool.waiting
    scale = 1.0 * WEIGHT  # what a step has lately ejected
    while waiting[0] and idle < patience and cells.state[WORK] < most_work:
        turn = 1 + int(_random(cells) * waiting[0])
        circuit, waiting[turn] = waiting[turn], waiting[waiting[0]]
        waiting[0] -= 1
        found = best_option(menu, cells, wanted, survey, circuit, _EJECTING, menu.waste, scale, 0.0)
        price, option = found
        if option == NONE:
            continue
        weight = price - scale * menu.waste[option]
        if weight > 0.5:
            scale = 0.95 * scale + 0.05 * weight
            wanted.weights[circuit] += int(_GROWTH * wanted.sizes[circuit] * (0.5 + _random(cells)))
        idle += 1
        _fade(cells, wanted)
        if weight > wanted.weights[circuit] - _HEAT * np.log(_random(cells)):
            _push(waiting, circuit)
            continue
        gain += _take(menu, cells, wanted, survey, places, pool, circuit, option, _EJECTING)
        if gain > -1e-6:
            gain, idle = 0.0, 0 if gain > 1e-6 else idle
            _forget(pool)
    for entry in range(1, pool.changed[0] + 1):
        write(menu, cells, wanted, places, pool.changed[entry], as_int64(FREE))
    for entry in range(1, pool.changed[0] + 1):
        _copy(pool.best, places, pool.changed[entry])
        write(menu, cells, wanted, places, pool.changed[entry], pool.changed[entry])
    _forget(pool)
    return idle if waiting[0] else patience


@lean
def wish(
    menu: Menu,
    cells: CellTable,
    wanted: Wanted,
    survey: RunSurvey,
    circuit: int,
    option: int,
    needed: np.ndarray,
) -> int:
    """List the (resource, band) whose tolls an option pays at its cheapest. Return their number."""
    count = 0
    for run in range(menu.runs[option], menu.runs[option + 1]):
        _, first, band = best_cell(menu, cells, wanted, survey, circuit, run, _TOLLS)
        for hop in range(menu.hops[run], menu.hops[run + 1]):
            if survey.fibers[menu.sizes[run], menu.resources[hop], first] == NONE:
                needed[count, 0], needed[count, 1] = menu.resources[hop], band
                count += 1
    return count
