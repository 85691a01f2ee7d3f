"""Every option of every kind of circuit, where there are few."""

from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from wdmsim.model.routes import Route
from wdmsim.planning.buying.options import Chain, Outfitter, SegmentPlan, Way
from wdmsim.planning.buying.ways import Ways
from wdmsim.planning.buying.workload import CircuitKind

_MOST_ROUTES = 40  # of one kind

Choices = list[tuple[Way, list[list[Chain]]]]  # each way, with the chains of each of its legs


def every_choice(
    outfitter: Outfitter, ways: Ways, worst: np.ndarray, most: int
) -> list[Choices] | None:
    """Return each kind's choices, or None if they have more than `most` chains in all.

    A segment is left out if another mode, which works even with the `worst` lengths, is no wider
    and no dearer. That is not done where spares could make a dear mode free.
    """
    workload, found = outfitter.workload, []
    reuses = workload.spares.any() or len(workload.epochs) > 1 or outfitter.network.simplex
    chains = _Chains(outfitter, None if reuses else worst)
    for index, kind in enumerate(workload.kinds):
        if (listed := ways.every(index, _MOST_ROUTES)) is None:
            return None
        choices: Choices = []
        for way in listed:
            legs = [[*islice(chains.of(kind, *leg), most + 1)] for leg in enumerate(way)]
            if (most := most - sum(map(len, legs))) < 0:
                return None
            choices += [(way, legs)] if all(legs) else []
        found.append(choices)
    return found


class _Chains:
    def __init__(self, outfitter: Outfitter, worst: np.ndarray | None) -> None:
        self._outfitter, self._worst = outfitter, worst
        self._room, self._tails = outfitter.market.regenerators, outfitter.network.tails

    def of(self, kind: CircuitKind, leg: int, route: Route) -> Iterator[Chain]:
        terms = kind.legs[leg]
        stretches = self._outfitter.stretches(terms, route)
        if not terms.regenerators:
            return self._from(kind.gbps, *next(stretches), first=True, ends={})
        own = (self._segments(kind.gbps, *part, first=not n) for n, part in enumerate(stretches))
        return product(*own)

    def _from(
        self, gbps: float, route: Route, mode: int, pin: int, first: bool, ends: dict
    ) -> Iterator[Chain]:
        """Yield the chains along a route. `ends` remembers the rests of it that have none."""
        if len(route) in ends:
            return
        ends[len(route)] = None
        for cut in range(len(route), 0, -1):
            if cut < len(route) and not self._room[self._tails[route[cut]]]:
                continue
            for segment in self._segments(gbps, route[:cut], mode, pin, first):
                rests = (
                    self._from(gbps, route[cut:], mode, pin, False, ends) if route[cut:] else [()]
                )
                for rest in rests:
                    ends.pop(len(route), None)
                    yield segment, *rest

    def _segments(
        self, gbps: float, route: Route, held: int, pin: int, first: bool
    ) -> list[SegmentPlan]:
        outfitter, links = self._outfitter, np.array(route) >> 1
        widths, carriers, costs = outfitter.tariff(gbps, held, pin)
        room, found = np.inf if first else self._room[self._tails[route[0]]], list[SegmentPlan]()
        safe: list[SegmentPlan] = []
        for mode in np.lexsort((carriers, widths.max(axis=1), costs)).tolist():
            if carriers[mode] > room:
                continue
            for band in np.flatnonzero(
                outfitter.bands_for(route, mode) & (widths[mode] > 0)
            ).tolist():
                own = SegmentPlan(
                    route, mode, band, int(widths[mode, band]), int(carriers[mode]), pin
                )
                if any(
                    s.band == band and s.width <= own.width and s.carriers <= own.carriers
                    for s in safe
                ):
                    continue
                found.append(own)
                if self._worst is not None:
                    within = self._worst[links, band].sum(axis=0) <= outfitter.budgets[mode]
                    safe += [own] if within.all() else []
        return found
