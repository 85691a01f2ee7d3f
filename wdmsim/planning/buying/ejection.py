"""Gives circuits their slots and fibers for their whole lives, by ejecting those in the way.

A circuit that finds nothing free takes the place where it ejects the least weight, and gains
weight itself, so the hard ones come to stay (guided ejection; Nagata and Bräysy, 2009).
"""

from typing import NamedTuple, cast

import numpy as np

from wdmsim.compiled.jit import as_int64, inline, lean

FREE, BLOCKED = -1, -2  # in place of a holder
NONE = -1  # in place of an option or a fiber
_SEED, _TOKEN, _WORK = range(3)
# For a plain True or False, Numba would compile each kernel once more.
_EJECTING, _TOLLS = cast(bool, np.True_), cast(bool, np.False_)


class Menu(NamedTuple):
    """Each kind's options. An option is some runs, each on the same cells of some resources."""

    options: np.ndarray  # by kind: its first option; one longer, as are `runs` and `hops`
    runs: np.ndarray  # by option
    costs: np.ndarray  # by option: of its equipment
    waste: np.ndarray  # by option: how much worse it is than its kind's best, in ejections
    hops: np.ndarray  # by run
    widths: np.ndarray
    pins: np.ndarray  # by run: its first cell, or NONE
    bands: np.ndarray  # bool [run, band]
    resources: np.ndarray  # by hop
    edges: np.ndarray  # the first cell of each band, and the end of the last


class Wanted(NamedTuple):
    """The circuits."""

    kinds: np.ndarray
    starts: np.ndarray  # periods
    epochs: np.ndarray  # [circuit, 2]: the first, and the one after its last
    values: np.ndarray
    caps: np.ndarray  # the most that its equipment may cost
    weights: np.ndarray
    favourites: np.ndarray  # the option that each takes if others are little better, or NONE


class Places(NamedTuple):
    """Where each circuit is."""

    options: np.ndarray
    cells: np.ndarray  # [circuit, run]: the first
    fibers: np.ndarray  # [circuit, hop]


class CellTable(NamedTuple):
    """The spectrum. The last fiber of every resource is never lit, so it shows what is reserved."""

    holders: np.ndarray  # [resource, fiber, epoch, cell]
    lit: np.ndarray  # [period, resource, band]: fibers
    tolls: np.ndarray  # [resource, band]: the price of having one more
    blame: np.ndarray  # [resource, band]: how often something was ejected there
    marks: np.ndarray  # by circuit: the token of the place for which its weight was last counted
    state: np.ndarray  # int64


class Pool(NamedTuple):
    """The circuits that wait, and how to get back to the best state."""

    waiting: np.ndarray  # the first entry counts the others; so it does in `changed`
    changed: np.ndarray
    dirty: np.ndarray  # by circuit
    best: Places


@inline
def _random(cells: CellTable) -> float:
    cells.state[_SEED] = cells.state[_SEED] * 48271 % 2147483647
    return float(cells.state[_SEED] / 2147483647)


@inline
def _clash(
    cells: CellTable, wanted: Wanted, circuit: int, place: tuple[int, int, int, int], ejects: bool
) -> float:
    """Return the weight that holds a run of one fiber, but for the circuits that are marked."""
    resource, fiber, first, width = place
    total, last = 0.0, FREE
    for epoch in range(wanted.epochs[circuit, 0], wanted.epochs[circuit, 1]):
        for cell in range(first, first + width):
            holder = cells.holders[resource, fiber, epoch, cell]
            if holder in (FREE, last):
                continue
            if holder in (BLOCKED, circuit) or not ejects:
                return np.inf
            last = holder
            if cells.marks[holder] != cells.state[_TOKEN]:
                total += wanted.weights[holder]
    return total


@inline
def _mark(cells: CellTable, wanted: Wanted, circuit: int, place: tuple[int, int, int, int]) -> None:
    resource, fiber, first, width = place
    for epoch in range(wanted.epochs[circuit, 0], wanted.epochs[circuit, 1]):
        for cell in range(first, first + width):
            holder = cells.holders[resource, fiber, epoch, cell]
            if holder >= 0:
                cells.marks[holder] = cells.state[_TOKEN]


@lean
def _price(
    menu: Menu,
    cells: CellTable,
    wanted: Wanted,
    circuit: int,
    place: tuple[int, int, int],
    ejects: bool,
    limit: float,
    fibers: np.ndarray,
    offset: int,
) -> float:
    """Return the ejected weight, or else the tolls, of a run at a cell. Write down its fibers."""
    run, band, first = place
    width, total, spare = menu.widths[run], 0.0, cells.holders.shape[1] - 1
    cells.state[_TOKEN] += 1
    for hop in range(menu.hops[run], menu.hops[run + 1]):
        resource, least, chosen = menu.resources[hop], np.inf, as_int64(NONE)
        for fiber in range(cells.lit[wanted.starts[circuit], resource, band]):
            cells.state[_WORK] += 1
            weight = _clash(cells, wanted, circuit, (resource, fiber, first, width), ejects)
            if weight < least:
                least, chosen = weight, fiber
                if weight == 0:
                    break
        if chosen == NONE and not ejects:
            least = cells.tolls[resource, band]
            least += _clash(cells, wanted, circuit, (resource, spare, first, width), _TOLLS)
        total += least
        if total >= limit:
            return np.inf
        fibers[hop + offset] = chosen
        if ejects and least > 0:
            _mark(cells, wanted, circuit, (resource, chosen, first, width))
    return total


@lean
def _best_cell(
    menu: Menu,
    cells: CellTable,
    wanted: Wanted,
    circuit: int,
    run: int,
    ejects: bool,
    limit: float,
    fibers: np.ndarray,
) -> tuple[float, int, int]:
    """Return a run's least price below the limit, with its cell and its band. The lowest wins."""
    best, where, within = np.inf, as_int64(NONE), as_int64(NONE)
    for band in range(len(menu.edges) - 1):
        low, high = menu.edges[band], menu.edges[band + 1] - menu.widths[run] + 1
        if menu.pins[run] != NONE:
            low, high = max(low, menu.pins[run]), min(high, menu.pins[run] + 1)
        for first in range(low, high if menu.bands[run, band] else low):
            place, below = (run, band, first), min(best, limit)
            price = _price(
                menu, cells, wanted, circuit, place, ejects, below, fibers, -menu.hops[run]
            )
            if price < best:
                best, where, within = price, first, band
                if price == 0:
                    return best, where, within
    return best, where, within


@lean
def best_option(
    menu: Menu,
    cells: CellTable,
    wanted: Wanted,
    circuit: int,
    ejects: bool,
    extras: np.ndarray,
    scale: float,
    favour: float,
    fibers: np.ndarray,
) -> tuple[float, int]:
    """Return the least price, with `scale` times the extras, and its option within the cap."""
    best, chosen, kind = np.inf, as_int64(NONE), wanted.kinds[circuit]
    for option in range(menu.options[kind], menu.options[kind + 1]):
        total = scale * (extras[option] + favour * (option != wanted.favourites[circuit]))
        if menu.costs[option] > wanted.caps[circuit]:
            continue
        for run in range(menu.runs[option], menu.runs[option + 1]):
            if total < best:
                total += _best_cell(
                    menu, cells, wanted, circuit, run, ejects, best - total, fibers
                )[0]
        if total < best:
            best, chosen = total, option
    return best, chosen


@lean
def write(
    menu: Menu, cells: CellTable, wanted: Wanted, places: Places, circuit: int, holder: int
) -> None:
    """Put a holder, or FREE, in all the cells of a circuit's place."""
    option = places.options[circuit]
    if option == NONE:
        return
    first_run = menu.runs[option]
    for run in range(first_run, menu.runs[option + 1]):
        first = places.cells[circuit, run - first_run]
        if first == NONE:
            return
        for hop in range(menu.hops[run], menu.hops[run + 1]):
            fiber = places.fibers[circuit, hop - menu.hops[first_run]]
            for epoch in range(wanted.epochs[circuit, 0], wanted.epochs[circuit, 1]):
                for cell in range(first, first + menu.widths[run]):
                    cells.holders[menu.resources[hop], fiber, epoch, cell] = holder


@lean
def is_free(menu: Menu, cells: CellTable, wanted: Wanted, places: Places, circuit: int) -> bool:
    """Return whether nothing holds the cells of a circuit's place, be their fibers lit or not."""
    option = places.options[circuit]
    first_run = menu.runs[option]
    for run in range(first_run, menu.runs[option + 1]):
        for hop in range(menu.hops[run], menu.hops[run + 1]):
            fiber = as_int64(places.fibers[circuit, hop - menu.hops[first_run]])
            first = as_int64(places.cells[circuit, run - first_run])
            place = menu.resources[hop], fiber, first, menu.widths[run]
            if _clash(cells, wanted, circuit, place, _TOLLS):
                return False
    return True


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


@lean
def _take(
    menu: Menu,
    cells: CellTable,
    wanted: Wanted,
    places: Places,
    pool: Pool,
    circuit: int,
    option: int,
    fibers: np.ndarray,
) -> float:
    """Put a circuit on an option, ejecting what is in the way. Return the value that is gained."""
    _note(pool, places, circuit)
    places.options[circuit], first_run = option, menu.runs[option]
    gain = wanted.values[circuit]
    for run in range(places.cells.shape[1]):
        places.cells[circuit, run] = NONE
    for run in range(first_run, menu.runs[option + 1]):
        price, first, band = _best_cell(
            menu, cells, wanted, circuit, run, _EJECTING, np.inf, fibers
        )
        if price == np.inf:  # an earlier run of its own is in the way
            write(menu, cells, wanted, places, circuit, as_int64(FREE))
            places.options[circuit] = NONE
            return gain - wanted.values[circuit]
        _price(
            menu,
            cells,
            wanted,
            circuit,
            (run, band, first),
            _EJECTING,
            np.inf,
            fibers,
            -menu.hops[run],
        )
        for hop in range(menu.hops[run], menu.hops[run + 1]):
            resource, fiber = menu.resources[hop], fibers[hop - menu.hops[run]]
            places.fibers[circuit, hop - menu.hops[first_run]] = fiber
            for epoch in range(wanted.epochs[circuit, 0], wanted.epochs[circuit, 1]):
                for cell in range(first, first + menu.widths[run]):
                    holder = as_int64(cells.holders[resource, fiber, epoch, cell])
                    if holder >= 0:
                        _note(pool, places, holder)
                        write(menu, cells, wanted, places, holder, as_int64(FREE))
                        places.options[holder] = NONE
                        _push(pool.waiting, holder)
                        gain -= wanted.values[holder]
                        cells.blame[resource, band] += 1
                    cells.holders[resource, fiber, epoch, cell] = circuit
        places.cells[circuit, run - first_run] = first
    return float(gain)


@inline
def _forget(pool: Pool) -> None:
    for entry in range(1, pool.changed[0] + 1):
        pool.dirty[pool.changed[entry]] = False
    pool.changed[0] = 0


@lean
def fit(
    menu: Menu,
    cells: CellTable,
    wanted: Wanted,
    places: Places,
    pool: Pool,
    circuits: np.ndarray,
    stops: bool,
    fibers: np.ndarray,
) -> int:
    """Give each in turn its best free place. If this `stops`, return the first with none."""
    for turn, circuit in enumerate(circuits):
        option = best_option(menu, cells, wanted, circuit, _TOLLS, menu.waste, 1.0, 1.0, fibers)[1]
        if option != NONE:
            _take(menu, cells, wanted, places, pool, circuit, option, fibers)
            _forget(pool)
        if stops and places.options[circuit] == NONE:
            return turn
    return len(circuits)


@lean
def eject(
    menu: Menu,
    cells: CellTable,
    wanted: Wanted,
    places: Places,
    pool: Pool,
    patience: int,
    most_work: int,
    fibers: np.ndarray,
) -> int:
    """Place the waiting circuits, until so many steps gain nothing. End in the best state seen.

    Return the patience that is left if the work ran out first, and otherwise 0.
    """
    gain, idle, waiting = 0.0, 0, pool.waiting
    scale = 1.0  # the weight that a step has lately ejected
    while waiting[0] and idle < patience and cells.state[_WORK] < most_work:
        turn = 1 + int(_random(cells) * waiting[0])
        circuit, waiting[turn] = waiting[turn], waiting[waiting[0]]
        waiting[0] -= 1
        found = best_option(menu, cells, wanted, circuit, _EJECTING, menu.waste, scale, 0.0, fibers)
        price, option = found
        if option == NONE:
            continue
        weight = price - scale * menu.waste[option]
        if weight > 1e-9:
            scale = 0.95 * scale + 0.05 * weight
            wanted.weights[circuit] += 0.5 + _random(cells)
        gain += _take(menu, cells, wanted, places, pool, circuit, option, fibers)
        idle += 1
        if gain > -1e-6:
            gain, idle = 0.0, 0 if gain > 1e-6 else idle
            _forget(pool)
    for entry in range(1, pool.changed[0] + 1):
        write(menu, cells, wanted, places, pool.changed[entry], as_int64(FREE))
    for entry in range(1, pool.changed[0] + 1):
        _copy(pool.best, places, pool.changed[entry])
        write(menu, cells, wanted, places, pool.changed[entry], pool.changed[entry])
    _forget(pool)
    return patience - idle if waiting[0] else 0


@lean
def wish(
    menu: Menu,
    cells: CellTable,
    wanted: Wanted,
    circuit: int,
    option: int,
    needed: np.ndarray,
    fibers: np.ndarray,
) -> int:
    """List the (resource, band) whose tolls an option pays at its cheapest. Return their number."""
    count = 0
    for run in range(menu.runs[option], menu.runs[option + 1]):
        _, first, band = _best_cell(menu, cells, wanted, circuit, run, _TOLLS, np.inf, fibers)
        _price(
            menu,
            cells,
            wanted,
            circuit,
            (run, band, first),
            _TOLLS,
            np.inf,
            fibers,
            -menu.hops[run],
        )
        for hop in range(menu.hops[run], menu.hops[run + 1]):
            if fibers[hop - menu.hops[run]] == NONE:
                needed[count, 0], needed[count, 1] = menu.resources[hop], band
                count += 1
    return count
