"""Splitting a network into bags, and listing what one wavelength can carry through each.

A *local set* of a bag is a packing of the routes that use its resources. Its *trace* is the part
that also uses the neighbouring bag. Local sets that agree on all traces merge into one packing.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from wdmsim.engine.fractional.demand import Packing, RouteDemand


class Bag(NamedTuple):
    """Bags are listed parents first, and the bags that a route uses are connected."""

    resources: list[int]
    parent: int  # the first bag has none; it is the parent of every other root


@dataclass(frozen=True)
class Piece:
    """A bag with its local sets."""

    parent: int
    shared: frozenset[int]  # the routes that use the parent bag too
    sets: list[Packing]

    def trace(self, local_set: Packing) -> Packing:
        """Of one of this bag's local sets, or of its parent's."""
        return tuple(entry for entry in local_set if entry[0] in self.shared)


class _Pattern(NamedTuple):
    """So many lightpaths of each type. Routes of one type use the same resources of a bag."""

    room: int  # a bit field for each resource, below a guard bit that an overdraft clears
    sets: int
    picks: tuple[tuple[int, int], ...]  # (type, lightpaths)


class _LocalPatterns(NamedTuple):
    types: list[list[int]]
    patterns: list[_Pattern]


def too_many(demand: RouteDemand, bags: Sequence[Bag], most: int, *, full: bool = False) -> bool:
    """Whether the bags have more than `most` local sets. It lists none of them."""
    return _plan_all(demand, bags, most, full) is None


def split(
    demand: RouteDemand, bags: Sequence[Bag], most: int, *, full: bool = False
) -> list[Piece] | None:
    """Each bag's local sets, or None if there are more than `most`.

    With `full`, only those that fill every fiber of the bag.
    """
    plans = _plan_all(demand, bags, most, full)
    if plans is None:
        return None
    copies = demand.copies.tolist()
    touching = [frozenset(chain.from_iterable(plan.types)) for plan in plans]
    return [
        Piece(
            bag.parent,
            touching[index] & touching[bag.parent] if index else frozenset(),
            list(_local_sets(plan, copies)),
        )
        for index, (bag, plan) in enumerate(zip(bags, plans, strict=True))
    ]


def _plan_all(
    demand: RouteDemand, bags: Sequence[Bag], most: int, full: bool
) -> list[_LocalPatterns] | None:
    plans = []
    for bag in bags:
        if (plan := _plan(demand, bag, most, full)) is None:
            return None
        most -= sum(pattern.sets for pattern in plan.patterns)
        plans.append(plan)
    return plans


def _plan(demand: RouteDemand, bag: Bag, most: int, full: bool) -> _LocalPatterns | None:
    fibers = demand.fibers[bag.resources].tolist()
    width = max(fibers).bit_length() + 1
    guards = sum(1 << (width * (field + 1) - 1) for field in range(len(fibers)))
    footprints: dict[int, int] = defaultdict(int)
    for field, resource in enumerate(bag.resources):
        for route in demand.crossing[resource].tolist():
            footprints[route] += 1 << (width * field)
    types = defaultdict(list)
    for route, footprint in footprints.items():
        types[footprint].append(route)
    empty = guards + sum(count << (width * field) for field, count in enumerate(fibers))
    patterns, size = [_Pattern(empty, 1, ())], 1
    for kind, (footprint, routes) in enumerate(types.items()):
        ways = _count_choices(demand.copies[routes], max(fibers), most + 1)
        for room, sets, picks in patterns[:]:
            for count in range(1, len(ways)):
                if (room := room - footprint) & guards != guards:
                    break
                patterns.append(_Pattern(room, sets * ways[count], (*picks, (kind, count))))
                size += 1 if full else sets * ways[count]
            if size > most:
                return None
    if full:
        patterns = [pattern for pattern in patterns if pattern.room == guards]
    fits = sum(pattern.sets for pattern in patterns) <= most
    return _LocalPatterns(list(types.values()), patterns) if fits else None


def _count_choices(copies: np.ndarray, largest: int, ceiling: int) -> list[int]:
    """In how many ways 0, 1, … `largest` lightpaths can be taken from routes with these copies."""
    ways = np.zeros(min(largest, copies.sum()) + 1, dtype=np.int64)
    if len(ways) == 2:
        return [1, len(copies)]
    ways[0] = 1
    for count in copies.tolist():
        running = ways.cumsum()
        running[count + 1 :] -= running[: -count - 1].copy()
        ways = np.minimum(running, ceiling)
    return list(ways.tolist())


def _local_sets(plan: _LocalPatterns, copies: list[int]) -> Iterator[Packing]:
    picks = {pick for pattern in plan.patterns for pick in pattern.picks}
    choices = {(kind, count): _choices(plan.types[kind], copies, count) for kind, count in picks}
    for pattern in plan.patterns:
        for chosen in product(*(choices[pick] for pick in pattern.picks)):
            yield tuple(sorted(chain.from_iterable(chosen)))


def _choices(routes: list[int], copies: list[int], count: int) -> list[Packing]:
    """Every way to take `count` lightpaths from these routes."""
    done: list[Packing] = []
    partial: list[tuple[Packing, int]] = [((), count)]
    later = sum(copies[route] for route in routes)
    for route in routes:
        later -= copies[route]
        extended = []
        for packing, missing in partial:
            for held in range(max(0, missing - later), min(missing, copies[route]) + 1):
                grown = (*packing, (route, held)) if held else packing
                if held == missing:
                    done.append(grown)
                else:
                    extended.append((grown, missing - held))
        partial = extended
    return done
