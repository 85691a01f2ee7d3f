"""From weighted packings of routes to weighted classes of lightpaths, and back."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np

from wdmsim.engine.colouring import FractionalColouring, WeightedClasses
from wdmsim.engine.fractional.demand import Packing, Weighted
from wdmsim.engine.problem import NONE, Problem
from wdmsim.engine.solution import Solution

# Weights are cut in whole ticks. Common fractions are exact, so their cuts coincide.
_TICKS = 720_720 * 10**6
_SLIVER = 100  # ticks: a class this light is a solver's rounding error


def fractional_solution(problem: Problem, colouring: FractionalColouring) -> Solution:
    """The solution that this colouring makes, with no bound yet."""
    if isinstance(colouring, WeightedClasses):
        value = float(colouring.weights.sum())
    else:
        value = max((sum(weights.values()) for weights in colouring.sites.values()), default=0.0)
    unassigned = np.full(len(problem), NONE, dtype=np.int32)
    return Solution(problem.routes, unassigned, round(value, 9), colouring=colouring)


def packings_of(wavelengths: np.ndarray, lightpaths: Sequence[Sequence[int]]) -> Weighted:
    """An assignment of wavelengths as a colouring of the routes that have these lightpaths."""
    on_wavelength = defaultdict(list)
    channels = wavelengths.tolist()
    for route, sharing in enumerate(lightpaths):
        for wavelength, held in Counter(channels[lightpath] for lightpath in sharing).items():
            on_wavelength[wavelength].append((route, held))
    repeats = Counter(map(tuple, on_wavelength.values()))
    return [(float(count), packing) for packing, count in repeats.items()]


def wavelengths_of(rounds: Iterable[Packing], lightpaths: Sequence[Sequence[int]]) -> np.ndarray:
    """Give a new wavelength to each packing that still finds lightpaths without one."""
    waiting = [list(sharing) for sharing in lightpaths]
    wavelengths = np.full(sum(map(len, lightpaths)), NONE, dtype=np.int32)
    wavelength = 0
    for packing in rounds:
        taken = []
        for route, held in packing:
            taken += waiting[route][-held:]
            del waiting[route][-held:]
        wavelengths[taken] = wavelength
        wavelength += bool(taken)
    return wavelengths


def overlay(colourings: Sequence[Weighted]) -> Weighted:
    """Lay colourings of routes that never compete side by side. The heaviest sets the weight."""
    ends = [[0, *accumulate(round(w * _TICKS) for w, _ in part)] for part in colourings]
    cuts = sorted({cut for part in ends for cut in part})
    place = {cut: index for index, cut in enumerate(cuts)}
    pieces: list[list[tuple[int, int]]] = [[] for _ in cuts[1:]]
    for part, part_ends in zip(colourings, ends, strict=True):
        for (_, packing), (start, stop) in zip(part, pairwise(part_ends), strict=True):
            for piece in pieces[place[start] : place[stop]]:
                piece += packing
    return [
        ((stop - start) / _TICKS, tuple(sorted(piece)))
        for (start, stop), piece in zip(pairwise(cuts), pieces, strict=True)
        if stop - start > _SLIVER
    ]


def spread(colouring: Weighted, lightpaths: Sequence[Sequence[int]]) -> WeightedClasses:
    """Hand each route's places to its lightpaths, so that each is covered exactly once.

    Routes beyond those that `lightpaths` lists are padding, and are left out.
    """
    lengths = [round(weight * _TICKS) for weight, _ in colouring]
    places: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for column, (_, packing) in enumerate(colouring):
        for route, held in packing:
            if route < len(lightpaths):
                places[route].append((held, column))
    stays: list[list[tuple[int, int, int]]] = [[] for _ in colouring]
    for route, offered in places.items():
        offered.sort(reverse=True)
        clock = [0, *accumulate(lengths[column] for _, column in offered)]
        for lightpath, start, stop in _share_places(offered, clock, lightpaths[route]):
            for index in range(bisect_right(clock, start) - 1, bisect_left(clock, stop)):
                opens, closes = clock[index], clock[index + 1]
                stay = (lightpath, max(start, opens) - opens, min(stop, closes) - opens)
                stays[offered[index][1]].append(stay)
    weights: dict[bytes, int] = defaultdict(int)
    for length, column_stays in zip(lengths, stays, strict=True):
        for ticks, members in _cut(length, column_stays):
            weights[members.tobytes()] += ticks
    kept = {members: ticks for members, ticks in weights.items() if ticks > _SLIVER}
    return WeightedClasses(
        np.array(list(kept.values()), dtype=float) / _TICKS,
        tuple(np.frombuffer(members, dtype=np.int64) for members in kept),
    )


def _share_places(
    offered: list[tuple[int, int]], clock: list[int], lightpaths: Sequence[int]
) -> Iterator[tuple[int, int, int]]:
    """Give each lightpath one unit of a route's time, never in two places at once.

    Packings come fullest first, so the route's i-th place is open from 0 to some time. This is
    the scheduling rule of Gonzalez and Sahni (1978): use up the longest place that is shorter
    than a unit, and take the rest from the end of the next longer one.
    """
    open_until: list[int] = []
    for (held, _), closes in zip(reversed(offered), reversed(clock), strict=False):
        open_until += [closes] * (held - len(open_until))
    open_until.reverse()
    for lightpath in lightpaths:
        longer = bisect_left(open_until, _TICKS)
        missing = _TICKS
        if longer > 0:
            longer -= 1
            whole = open_until.pop(longer)
            missing -= whole
            yield lightpath, 0, whole
        if longer < len(open_until):
            open_until[longer] -= missing
            yield lightpath, open_until[longer], open_until[longer] + missing


def _cut(length: int, stays: list[tuple[int, int, int]]) -> Iterator[tuple[int, np.ndarray]]:
    """Split one packing's weight wherever a lightpath joins or leaves it."""
    members, starts, stops = np.array(sorted(stays), dtype=np.int64).reshape(-1, 3).T
    for start, stop in pairwise(sorted({0, length, *starts.tolist(), *stops.tolist()})):
        yield stop - start, members[(starts <= start) & (stop <= stops)]
