"""Where a route is regenerated, and how many of each site's regenerators are in use.

A segment that starts at a regenerating site takes one regenerator there for each of its carriers.
"""

import numpy as np

from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import ANY, NOBODY, Signal
from wdmsim.routing.graph import UNREACHED
from wdmsim.state.kernel.flex import Flex, bears, carriers_of, ladder_of, mode_and_width

# What a plan takes for granted.
AS_THINGS_STAND, ALL_FREE, NO_NOISE = range(3)


@lean
def plan_breaks(
    flex: Flex, signal: Signal, route: np.ndarray, band: int, granted: int
) -> tuple[int, int]:
    """Return the mode with the fewest segments, then the best, and their number; else NOBODY, 0.

    It leaves the segments in `flex.breaks`. Each works in `band`, or with ANY in some band.
    """
    ladder, best, fewest, latest = ladder_of(flex, signal), as_int64(NOBODY), as_int64(0), NOBODY
    cm = dispersion = noise = as_int64(0)  # the least that each can be in all
    for arc in route:
        added, least = flex.lengths[arc >> 1], as_int64(UNREACHED)
        for own in range(len(added)):
            least = min(least, added[own, 2]) if band in (ANY, own) else least
        cm += added[0, 0]
        if granted != NO_NOISE:
            dispersion, noise = dispersion + added[0, 1], noise + least
    share = as_int64(0), as_int64(0), as_int64(0)  # what some segment of as few must bear
    for index in range(flex.ladders[ladder]["rungs"] - 1, -1, -1):  # the farthest, as a rule
        if bears(flex.rungs[ladder, index], share):
            latest = index
            count = _break_up(flex, signal.gbps, route, flex.rungs[ladder, index], band, granted)
            if count and (count <= fewest or not fewest):
                best, fewest, share = (
                    index,
                    count,
                    (cm // count, dispersion // count, noise // count),
                )
    if best == NOBODY:
        return best, fewest
    if latest != best:
        _break_up(flex, signal.gbps, route, flex.rungs[ladder, best], band, granted)
    return mode_and_width(flex.rungs[ladder, best]["rank"])[0], fewest


@inline
def _break_up(
    flex: Flex, gbps: float, route: np.ndarray, rung: np.void, band: int, granted: int
) -> int:
    """Regenerate at the last site within budget that can, and return the segments, or 0."""
    count, start = 0, as_int64(0)
    carriers = carriers_of(flex, gbps, mode_and_width(rung["rank"])[0])
    while start < len(route):
        end = start
        for own in range(len(flex.bands)):
            if band in (ANY, own):
                end = max(end, _farthest(flex, route, start, rung, own, granted))
        while start < end < len(route):
            pool = flex.pools[flex.tails[route[end]]]
            if pool["limit"] > 0 if granted else pool["used"] + carriers <= pool["limit"]:
                break
            end -= 1
        if end == start:
            return as_int64(0)
        flex.breaks[count], flex.breaks[count + 1] = start, end
        count, start = count + 1, end
    return count


@inline
def _farthest(
    flex: Flex, route: np.ndarray, start: int, rung: np.void, band: int, granted: int
) -> int:
    """Return the first hop from `start` on that is past a mode's budget, or else the hops."""
    cm = dispersion = noise = 0
    for hop in range(start, len(route)):
        added = flex.lengths[route[hop] >> 1, band]
        cm += added[0]
        if granted != NO_NOISE:
            dispersion, noise = dispersion + added[1], noise + added[2]
        if not bears(rung, (cm, dispersion, noise)):
            return hop
    return len(route)


@inline
def has_regenerators(flex: Flex | None, arc: int, gbps: float, mode: int) -> bool:
    """Return whether the site that an arc leaves can regenerate a signal."""
    if flex is None:
        return True
    pool = flex.pools[flex.tails[arc]]
    return not flex.regenerates or pool["used"] + carriers_of(flex, gbps, mode) <= pool["limit"]


@inline
def use_regenerators(
    flex: Flex | None, arc: int, gbps: float, mode: int, sign: int, now: float
) -> None:
    """Take a signal's regenerators at the site that an arc leaves, or with a sign of -1 free them.

    What is undone at the same moment does not count towards the peak.
    """
    if flex is None:
        return
    pool = flex.pools[flex.tails[arc]]
    if now > pool["since"]:
        pool["peak"] = max(pool["peak"], pool["used"])
    pool["used"], pool["since"] = pool["used"] + sign * carriers_of(flex, gbps, mode), now
