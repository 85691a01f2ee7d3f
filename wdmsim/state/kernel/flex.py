"""The rule of `model.transceivers` as compiled code applies it.

A function that takes `flex` is given None on a fixed grid with one rate. Numba then drops all that
follows its test for None, and a width of 1 is a constant.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import ALL, bit_of, pack
from wdmsim.compiled.hot import inline, lean, pick
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import ANY, NOBODY, Signal
from wdmsim.model.transceivers import ALMOST, Transceivers
from wdmsim.routing.graph import UNREACHED

# A mode's rank packs its width, its cost and its index into one number, so that the least is best.
_INDEX_BITS, _COST_BITS, _WIDTH_BITS = 7, 29, 13
_WIDTH_SHIFT = _INDEX_BITS + _COST_BITS + _WIDTH_BITS
_LADDER_BITS = 7
_TOO_WIDE = 2**_WIDTH_BITS - 1

Sums = tuple[int, int, int]  # length, dispersion and noise, in the units of `optics.reach`

MODE = np.dtype(
    [
        ("carriers_per_gbps", np.float64),
        ("cost", np.int64),  # scaled to fit `_COST_BITS`
        ("slots", np.int64),
        ("cm", np.int64),  # these three are its budgets
        ("dispersion", np.int64),
        ("noise", np.int64),
    ]
)
RUNG = np.dtype(
    [("rank", np.int64), ("cm", np.int64), ("dispersion", np.int64), ("noise", np.int64)]
)
LADDER = np.dtype([("gbps", np.float64), ("mode", np.int64), ("rungs", np.int64)])
POOL = np.dtype(  # the regenerators of one site
    [
        ("limit", np.int64),
        ("used", np.int64),
        ("peak", np.int64),  # the most that were used for any length of time, before `since`
        ("since", np.float64),  # when `used` last changed
    ]
)


class Flex(NamedTuple):
    """What a network needs for lightpaths of several widths, signal quality and regenerators."""

    modes: np.ndarray  # MODE records
    ladders: np.ndarray  # LADDER records, by a hash: the signals that were last asked about
    rungs: (
        np.ndarray
    )  # RUNG records, by [ladder, i]: each signal's modes that count, the best first
    lengths: np.ndarray  # [link, band, limit]; without signal quality, all bands count as one
    bands: np.ndarray  # [band, word]: the slots of each of those
    guard: int
    counts_use: bool  # whether a wavelength rule reads how much each slot is used
    regenerates: bool
    pools: np.ndarray  # POOL records, by site
    tails: np.ndarray  # the site that each arc leaves
    breaks: np.ndarray  # working memory: the first hop of each segment of a route, then its hops
    starts: np.ndarray  # [width, word]: where a run may start without leaving its band
    usable: np.ndarray  # [resource, word]: the slots that are lit and not reserved
    free_runs: np.ndarray  # working memory, [resource, word]: where runs of one width start
    usable_runs: np.ndarray  # likewise, on a fiber that is empty
    has_parallel_fibers: bool = False  # on any resource


def new_flex(
    transceivers: Transceivers,
    lengths: np.ndarray,
    budgets: np.ndarray,
    usable: np.ndarray,
    counts_use: bool,
) -> Flex:
    network, modes = transceivers.network, np.empty(len(transceivers.modes), dtype=MODE)
    modes["carriers_per_gbps"], costs = ALMOST / transceivers.gbps, transceivers.costs
    modes["cost"] = np.ldexp(costs, _COST_BITS - np.frexp(costs.max())[1])
    modes["cm"], modes["dispersion"], modes["noise"] = budgets.T
    modes["slots"] = transceivers.slots
    bands, pools = network.band_of(), np.zeros(len(network.sites), dtype=POOL)
    ahead = bands.searchsorted(bands, "right") - np.arange(len(bands))
    pools["limit"], pools["since"] = np.minimum(network.regenerator_limits, 2**40), -np.inf
    return Flex(
        modes,
        np.full(2**_LADDER_BITS, -1, dtype=LADDER),
        np.zeros((2**_LADDER_BITS, len(modes)), dtype=RUNG),
        lengths,
        pack(bands * network.limits_quality == np.arange(lengths.shape[1])[:, None]),
        network.guard_slots,
        counts_use,
        network.regenerates,
        pools,
        network.tails,
        np.zeros(len(network.tails) + 2, dtype=np.int64),
        pack(ahead >= np.arange(transceivers.widest + 1)[:, None]),
        usable,
        usable.copy(),
        usable.copy(),
    )


@inline
def is_flexible(flex: Flex | None) -> bool:
    return flex is not None


@inline
def counts_use(flex: Flex | None) -> bool:
    if flex is None:
        return True
    return flex.counts_use


@inline
def regenerates(flex: Flex | None) -> bool:
    if flex is None:
        return False
    return flex.regenerates


@inline
def band_count(flex: Flex | None) -> int:
    """Return how many bands differ in what a mode reaches."""
    if flex is None:
        return as_int64(1)
    return len(flex.bands)


@inline
def band_slots(flex: Flex | None, band: int, word: int) -> np.uint64:
    if flex is None:
        return ALL
    return flex.bands[band, word]


@inline
def band_at(flex: Flex | None, slot: int) -> int:
    band = as_int64(0)
    while band + 1 < band_count(flex) and not band_slots(flex, band, slot >> 6) & bit_of(slot):
        band += 1
    return band


@inline
def may_start(flex: Flex | None, first: int, width: int) -> bool:
    """Return whether a run lies within one band."""
    if flex is None:
        return True
    return bool(flex.starts[width, first >> 6] & bit_of(first))


@inline
def mode_in(flex: Flex | None, signal: Signal, route: np.ndarray, band: int) -> tuple[int, int]:
    """Return a signal's mode and width on a route, in one band: NOBODY and 0 if none reaches."""
    if flex is None:
        return as_int64(0), as_int64(1)
    return mode_over(flex, signal, sums_along(flex, route, band))


@inline
def sums_along(flex: Flex, route: np.ndarray, band: int) -> Sums:
    cm = dispersion = noise = as_int64(0)
    for arc in route:
        added = flex.lengths[arc >> 1, band]
        cm, dispersion, noise = cm + added[0], dispersion + added[1], noise + added[2]
    return cm, dispersion, noise


@inline
def mode_at(flex: Flex | None, signal: Signal, route: np.ndarray, first: int) -> tuple[int, int]:
    """As `mode_in`, for a run that starts at one slot."""
    return mode_in(flex, signal, route, band_at(flex, first))


@inline
def mode_on(flex: Flex | None, signal: Signal, route: np.ndarray) -> tuple[int, int]:
    """As `mode_in`, for the band in which it is narrowest."""
    best, least = as_int64(NOBODY), as_int64(0)
    for band in range(band_count(flex)):
        mode, width = mode_in(flex, signal, route, band)
        if width and (width < least or not least):
            best, least = mode, width
    return best, least


@inline
def narrowest(flex: Flex | None, signal: Signal) -> int:
    """Return the fewest slots that a signal takes on any route."""
    if flex is None:
        return as_int64(1)
    return mode_over(flex, signal, (as_int64(0), as_int64(0), as_int64(0)))[1]


@inline
def carriers_of(flex: Flex, gbps: float, mode: int) -> int:
    return as_int64(max(min(np.ceil(gbps * flex.modes[mode]["carriers_per_gbps"]), _TOO_WIDE), 1.0))


@inline
def ladder_of(flex: Flex, signal: Signal) -> int:
    """Return the index of a signal's ladder, which holds until another signal is asked about."""
    key = as_int64(min(signal.gbps, 1e9)) + 1_009 * signal.mode
    index = (key * 2_654_435_761 >> 20) & (2**_LADDER_BITS - 1)
    ladder = flex.ladders[index]
    if (ladder["gbps"] != signal.gbps) | (ladder["mode"] != signal.mode):
        ladder["gbps"], ladder["mode"] = signal
        ladder["rungs"] = _fill_ladder(flex, signal, flex.rungs[index])
    return index


@lean
def _fill_ladder(flex: Flex, signal: Signal, rungs: np.ndarray) -> int:
    """List the modes by rank, but for those that a better one outdoes in every way."""
    count, past = 0, as_int64(-1)
    while True:
        rank = as_int64(UNREACHED)
        for mode in range(len(flex.modes)):
            own = _rank_of(flex, signal, mode)
            rank = own if past < own < rank else rank
        if rank == UNREACHED:
            return count
        past, mode, outdone = rank, mode_and_width(rank)[0], False
        for better in rungs[:count]:
            carriers = carriers_of(flex, signal.gbps, mode_and_width(better["rank"])[0])
            as_few = not flex.regenerates or carriers <= carriers_of(flex, signal.gbps, mode)
            outdone |= as_few and bears(better, budgets_of(flex, mode))
        if not outdone:
            rung, count = rungs[count], count + 1
            rung["rank"] = rank
            rung["cm"], rung["dispersion"], rung["noise"] = budgets_of(flex, mode)


@inline
def _rank_of(flex: Flex, signal: Signal, mode: int) -> int:
    """Return a number that is less for a better mode, and UNREACHED for one that is barred."""
    carriers, own = carriers_of(flex, signal.gbps, mode), flex.modes[mode]
    width = min(carriers * own["slots"] + flex.guard, _TOO_WIDE)
    allowed = (width < len(flex.starts)) & ((signal.mode == ANY) | (signal.mode == mode))
    rank = width << _WIDTH_SHIFT | carriers * own["cost"] << _INDEX_BITS | mode
    return rank if allowed else as_int64(UNREACHED)


@inline
def mode_and_width(rank: int) -> tuple[int, int]:
    if rank == UNREACHED:
        return as_int64(NOBODY), as_int64(0)
    return rank & (2**_INDEX_BITS - 1), rank >> _WIDTH_SHIFT


@inline
def budgets_of(flex: Flex, mode: int) -> Sums:
    own = flex.modes[mode]
    return own["cm"], own["dispersion"], own["noise"]


@inline
def bears(rung: np.void, sums: Sums) -> bool:
    return (sums[0] <= rung["cm"]) & (sums[1] <= rung["dispersion"]) & (sums[2] <= rung["noise"])


@inline
def next_option(flex: Flex, signal: Signal, past: int) -> int:
    """Return the least rank above `past` on a signal's ladder, or UNREACHED."""
    ladder = ladder_of(flex, signal)
    for rung in flex.rungs[ladder, : flex.ladders[ladder]["rungs"]]:
        if rung["rank"] > past:
            return rung["rank"]
    return as_int64(UNREACHED)


@inline
def mode_over(flex: Flex, signal: Signal, sums: Sums) -> tuple[int, int]:
    """Return the best mode that bears these sums and its width, or NOBODY and 0."""
    best, ladder = as_int64(UNREACHED), ladder_of(flex, signal)
    for index in range(flex.ladders[ladder]["rungs"] - 1, -1, -1):
        rung = flex.rungs[ladder, index]
        best = pick(bears(rung, sums), rung["rank"], best)
    return mode_and_width(best)
