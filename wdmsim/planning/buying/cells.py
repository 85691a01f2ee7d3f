"""The arrays of the search for slots, and the price of each place that a circuit could take."""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.jit import as_int64, inline, lean

FREE, BLOCKED = -1, -2  # in place of a holder. They index the last two of the weights
NONE = -1  # in place of an option, a cell or a fiber
SEED, TOKEN, WORK, STEPS = range(4)
WEIGHT, IMMOVABLE = 1_000, 2**40  # of a usual circuit at rest, and of what cannot be ejected


class Menu(NamedTuple):
    """Each kind's options. An option is some runs, each on the same cells of some resources."""

    options: np.ndarray  # by kind: its first option; one longer, as are `runs` and `hops`
    runs: np.ndarray  # by option
    costs: np.ndarray  # by option: of its equipment
    waste: np.ndarray  # by option: how much worse it is than its kind's best, in ejections
    hops: np.ndarray  # by run
    widths: np.ndarray
    sizes: np.ndarray  # by run: the place of its width among all that there are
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
    weights: np.ndarray  # int64: how hard each is to eject; and then BLOCKED and FREE
    sizes: np.ndarray  # int64: its weight at rest, which goes by the capacity that it takes
    favourites: np.ndarray  # the option that each takes if others are little better, or NONE


class CellTable(NamedTuple):
    """The spectrum. The last fiber of every resource is never lit, so it shows what is reserved."""

    holders: np.ndarray  # [resource, fiber, epoch, cell]
    lit: np.ndarray  # [period, resource, band]: fibers
    tolls: np.ndarray  # [resource, band]: the price of having one more
    blame: np.ndarray  # [resource, band]: how often something was ejected there
    state: np.ndarray  # int64: SEED, TOKEN, WORK and STEPS


class RunSurvey(NamedTuple):
    """What a run would meet, by [size, resource, first cell]. A row holds while its token does."""

    prices: np.ndarray
    fibers: np.ndarray
    victims: np.ndarray  # who holds the run's middle; negative, and the resource's own, if nobody
    tokens: np.ndarray  # [size, resource]
    sums: np.ndarray  # by cell, as are these:
    weights: np.ndarray
    running: np.ndarray


def new_survey(sizes: int, resources: int, cells: int) -> RunSurvey:
    shape, whole = (sizes, resources, cells), np.zeros((2, cells + 1), np.int64)
    tables = np.zeros(shape), np.zeros(shape, np.int32), np.zeros(shape, np.int32)
    return RunSurvey(*tables, np.zeros(shape[:2], np.int64), np.zeros(cells), whole[0], whole[1])


@inline
def _weigh(
    cells: CellTable,
    wanted: Wanted,
    survey: RunSurvey,
    circuit: int,
    fiber: tuple[int, int],
    span: tuple[int, int, int],
) -> None:
    """Put in `survey.weights` the weight that holds each run of a band on a (resource, fiber)."""
    holders, weights, found, running = cells.holders, wanted.weights, survey.weights, survey.running
    (resource, index), (low, high, width) = fiber, span
    first = wanted.epochs[circuit, 0]
    for epoch in range(first, wanted.epochs[circuit, 1]):
        cells.state[WORK] += (high - low) * (1 if width == 1 else 2)
        if width == 1 and epoch == first:
            for cell in range(low, high):
                found[cell] = weights[holders[resource, index, epoch, cell]]
            continue
        last, running[low] = FREE, 0
        for cell in range(low, high):
            holder = holders[resource, index, epoch, cell]
            counted = epoch > first and holder == holders[resource, index, epoch - 1, cell]
            weight = 0 if counted else weights[holder]
            running[cell + 1] = running[cell] + (0 if holder == last else weight)
            found[cell], last = weight + (found[cell] if epoch > first else 0), holder
        for cell in range(low, high - width + 1):
            found[cell] += running[cell + width] - running[cell + 1]


@lean
def _survey(
    menu: Menu,
    cells: CellTable,
    wanted: Wanted,
    survey: RunSurvey,
    circuit: int,
    run: int,
    resource: int,
    ejects: bool,
) -> None:
    """Find for each first cell the least weight to eject or, if that is not allowed, the toll."""
    size, width, epoch = menu.sizes[run], menu.widths[run], wanted.epochs[circuit, 1] - 1
    prices, fibers, found = survey.prices, survey.fibers, survey.weights
    survey.tokens[size, resource] = cells.state[TOKEN]
    for band in range(len(menu.edges) - 1):
        span = menu.edges[band], menu.edges[band + 1], width
        low, high = span[0], span[1] - width + 1
        for cell in range(low, high):
            prices[size, resource, cell] = IMMOVABLE if ejects else 1
            fibers[size, resource, cell] = NONE
        for fiber in range(cells.lit[wanted.starts[circuit], resource, band]):
            _weigh(cells, wanted, survey, circuit, (resource, fiber), span)
            for cell in range(low, high):
                better = found[cell] < prices[size, resource, cell]
                prices[size, resource, cell] = min(found[cell], prices[size, resource, cell])
                fibers[size, resource, cell] = fiber if better else fibers[size, resource, cell]
        toll = cells.tolls[resource, band]
        if toll < np.inf:
            _weigh(cells, wanted, survey, circuit, (resource, cells.holders.shape[1] - 1), span)
        for cell in range(low, high):
            fiber, victim = fibers[size, resource, cell], FREE
            if fiber == NONE:
                prices[size, resource, cell] = np.inf if found[cell] else toll
            else:
                victim = cells.holders[resource, fiber, epoch, cell + width // 2]
            survey.victims[size, resource, cell] = victim if victim >= 0 else -1 - resource


@lean
def best_cell(
    menu: Menu,
    cells: CellTable,
    wanted: Wanted,
    survey: RunSurvey,
    circuit: int,
    run: int,
    ejects: bool,
) -> tuple[float, int, int]:
    """Return a run's least price, with its cell and its band. Of equals, the lowest wins.

    A circuit that is met on several hops in a row counts once. A run that does not start a whole
    number of its widths into its band pays more, since it leaves gaps that its like cannot fill.
    """
    size, sums, victims = menu.sizes[run], survey.sums, survey.victims
    for cell in range(len(sums)):
        sums[cell] = 0
    for hop in range(menu.hops[run], menu.hops[run + 1]):
        resource = menu.resources[hop]
        if survey.tokens[size, resource] != cells.state[TOKEN]:
            _survey(menu, cells, wanted, survey, circuit, run, resource, ejects)
        cells.state[WORK] += len(sums)
        for cell in range(len(sums)):
            sums[cell] += survey.prices[size, resource, cell]
        if ejects and hop > menu.hops[run]:
            before = menu.resources[hop - 1]
            for cell in range(len(sums)):
                victim = victims[size, resource, cell]
                if victim == victims[size, before, cell] and victim >= 0:
                    sums[cell] -= wanted.weights[victim]
    skew = WEIGHT if ejects else 1e-12
    best, where, within = np.inf, as_int64(NONE), as_int64(NONE)
    for band in range(len(menu.edges) - 1):
        low, high = menu.edges[band], menu.edges[band + 1] - menu.widths[run] + 1
        if menu.pins[run] != NONE:
            low, high = max(low, menu.pins[run]), min(high, menu.pins[run] + 1)
        for cell in range(low, high if menu.bands[run, band] else low):
            if sums[cell] < best:
                price = sums[cell] + skew * ((cell - menu.edges[band]) % menu.widths[run] > 0)
                if price < best:
                    best, where, within = price, cell, band
    return best, where, within


@lean
def best_option(
    menu: Menu,
    cells: CellTable,
    wanted: Wanted,
    survey: RunSurvey,
    circuit: int,
    ejects: bool,
    extras: np.ndarray,
    scale: float,
    favour: float,
) -> tuple[float, int]:
    """Return the least price, with `scale` times the extras, and its option within the cap."""
    best, chosen, kind = np.inf, as_int64(NONE), wanted.kinds[circuit]
    cells.state[TOKEN] += 1
    for option in range(menu.options[kind], menu.options[kind + 1]):
        if menu.costs[option] > wanted.caps[circuit]:
            continue
        total = scale * (extras[option] + favour * (option != wanted.favourites[circuit]))
        for run in range(menu.runs[option], menu.runs[option + 1]):
            if total < best:
                total += best_cell(menu, cells, wanted, survey, circuit, run, ejects)[0]
        if total < best:
            best, chosen = total, option
    return best, chosen
