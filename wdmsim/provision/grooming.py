"""Packs clients onto waves as they come and go, whatever routes the waves then take.

A client joins the fullest wave that has room for it and keeps its terms, and stays there. The
strictest and then the largest go first. Where that may open too many waves and the clients are few,
a search finds the fewest.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from wdmsim.model.scenario import Scenario
from wdmsim.provision.growth import NEVER
from wdmsim.provision.sharing import WaveTerms

_UNITS = 10**6  # in one Gb/s. Whole numbers add exactly.
_MOST_SEARCHED = 40  # clients that arrive together between two sites
_STEPS_A_SEARCH, _STEPS_IN_ALL = 20_000, 400_000

Shelf = tuple[int, int]  # the terms and the room that some waves have in common


class Waves(NamedTuple):
    """Arrays by wave, in the order in which they open, but for `of_clients`."""

    of_clients: np.ndarray  # the wave that each client rides
    leads: np.ndarray  # the client that opened it
    gbps: np.ndarray
    ends: np.ndarray  # the day on which its last client leaves, or NEVER


class _ClientKind(NamedTuple):
    """Clients that are alike to the packing. WaveTerms are known by their numbers."""

    pool: int  # their ends and protection
    channel: int | None
    asks: int
    opens: int  # the terms of a wave that one of them opens
    size: int
    rates: tuple[int, ...]  # that such a wave may have, rising


@dataclass(slots=True)
class _Wave:
    lead: int
    kind: _ClientKind
    rate: int
    load: int = 0
    peak: int = 0
    end: int = NEVER


def groom(
    scenario: Scenario,
    rates: list[tuple[float, ...]],
    clients: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    hindsight: bool = True,
) -> Waves:
    """Return the waves for CLIENT records, which come in the order in which they take turns.

    `rates` has those at which each service may open a wave. A wave fills up to the fastest, and
    then gets the slowest that holds its peak load. For those of day 0, that is their load then.
    Without `hindsight`, later waves stay the fastest.
    """
    packer = _Packer(scenario, rates, clients)
    order = np.lexsort((packer.turns, starts))
    leaving = np.flatnonzero(ends < NEVER)
    leaving = leaving[np.argsort(ends[leaving], kind="stable")]
    days = np.union1d(starts, ends[leaving])
    arrivals = np.split(order, starts[order].searchsorted(days[1:]))
    departures = np.split(leaving, ends[leaving].searchsorted(days[1:]))
    for day, coming, going in zip(days.tolist(), arrivals, departures, strict=False):
        left = [packer.remove(client) for client in going.tolist()]
        packer.add(coming.tolist())
        packer.release_if_empty(left, day)
        if day == 0:
            packer.slow_down(0)
    if hindsight:
        packer.slow_down(packer.settled)
    columns = [(wave.lead, wave.rate, wave.end) for wave in packer.waves]
    leads, speeds, last_days = np.array(columns, dtype=np.int64).reshape(-1, 3).T
    return Waves(np.array(packer.riding, dtype=np.int64), leads, speeds / _UNITS, last_days)


class _Packer:
    def __init__(
        self, scenario: Scenario, rates: list[tuple[float, ...]], clients: np.ndarray
    ) -> None:
        self._terms, self._kinds, self.turns = _classified(scenario, rates, clients)
        self._admits = cache(
            lambda wave, asks: self._terms[wave].admits(self._terms[asks], scenario)
        )
        self.waves: list[_Wave] = []
        self.riding, self.settled = [0] * len(clients), 0
        # The waves that have room: by pool, then by channel, then by terms and room.
        self._open: dict[int, dict[int | None, dict[Shelf, dict[int, None]]]] = {}
        self._steps = _STEPS_IN_ALL

    def add(self, clients: list[int]) -> None:
        kinds = self._kinds
        for _, arriving in groupby(clients, lambda client: kinds[client][:2]):
            batch = list(arriving)
            if 1 < len(batch) <= _MOST_SEARCHED and self._steps > 0 and not self._is_easy(batch):
                self._add_by_search(batch)
                continue
            for _, alike in groupby(batch, lambda client: kinds[client][2:5:2]):
                self._add_alike(list(alike)[::-1])

    def remove(self, client: int) -> int:
        self._load(wave := self.riding[client], -self._kinds[client].size)
        return wave

    def release_if_empty(self, waves: list[int], day: int) -> None:
        for index in waves:
            if (wave := self.waves[index]).load == 0:
                self._take_off_shelf(index)
                wave.end = day

    def slow_down(self, first: int) -> None:
        """Give each wave from this one on the slowest rate that holds its peak load."""
        for index, wave in enumerate(self.waves[first:], first):
            if (rate := next(rate for rate in wave.kind.rates if rate >= wave.peak)) < wave.rate:
                self._take_off_shelf(index)
                wave.rate = rate
                self._load(index, 0)
        self.settled = len(self.waves)

    def _add_alike(self, waiting: list[int]) -> None:
        """Fill the fullest waves first, and then new ones. The last of these goes first."""
        size = self._kinds[waiting[0]].size
        for _, shelf in sorted(self._shelves_for(self._kinds[waiting[0]]), key=lambda s: s[0][1]):
            while waiting and shelf:
                self._fill(shelf.popitem()[0], waiting, size)
        while waiting:
            self._fill(self._new_wave(waiting[-1]), waiting, size)

    def _fill(self, index: int, waiting: list[int], size: int) -> None:
        wave = self.waves[index]
        count = min((wave.rate - wave.load) // size, len(waiting))
        for _ in range(count):
            self.riding[waiting.pop()] = index
        self._load(index, count * size)

    def _is_easy(self, batch: list[int]) -> bool:
        """Return whether largest first is optimal, as it is where each size divides the next."""
        kinds = {self._kinds[client] for client in batch}
        if len({(kind.asks, kind.rates) for kind in kinds}) > 1:
            return False
        return not any(large % small for small, large in pairwise(sorted(k.size for k in kinds)))

    def _add_by_search(self, batch: list[int]) -> None:
        kinds = [self._kinds[client] for client in batch]
        shelves = {
            key: waves for kind in dict.fromkeys(kinds) for key, waves in self._shelves_for(kind)
        }
        spare = [
            (key, wave)
            for key, waves in shelves.items()
            for wave, _ in zip(waves, batch, strict=False)
        ]
        search = _PackingSearch(kinds, [key for key, _ in spare], self._admits)
        places, waves = search.run(min(self._steps, _STEPS_A_SEARCH)), [wave for _, wave in spare]
        self._steps -= search.steps
        for client, kind, place in zip(batch, kinds, places, strict=True):
            if place == len(waves):
                waves.append(self._new_wave(client))
            self._fill(waves[place], [client], kind.size)

    def _shelves_for(self, kind: _ClientKind) -> Iterator[tuple[Shelf, dict[int, None]]]:
        channels = self._open.get(kind.pool, {})
        wanted = channels.values() if kind.channel is None else [channels.get(kind.channel, {})]
        for shelves in wanted:
            for key, waves in shelves.items():
                if key[1] >= kind.size and self._admits(key[0], kind.asks):
                    yield key, waves

    def _new_wave(self, client: int) -> int:
        self.waves.append(_Wave(client, kind := self._kinds[client], kind.rates[-1]))
        self._open.setdefault(kind.pool, {}).setdefault(kind.channel, {})
        return len(self.waves) - 1

    def _load(self, index: int, change: int) -> None:
        self._take_off_shelf(index)
        wave = self.waves[index]
        wave.load += change
        wave.peak = max(wave.peak, wave.load)
        if wave.load < wave.rate and wave.end == NEVER:
            shelves = self._open[wave.kind.pool][wave.kind.channel]
            shelves.setdefault((wave.kind.opens, wave.rate - wave.load), {})[index] = None

    def _take_off_shelf(self, index: int) -> None:
        wave = self.waves[index]
        shelves = self._open[wave.kind.pool][wave.kind.channel]
        if (key := (wave.kind.opens, wave.rate - wave.load)) in shelves:
            shelves[key].pop(index, None)
            if not shelves[key]:
                del shelves[key]


class _PackingSearch:
    """A depth-first search for the fewest new waves. Its first try is the best fit."""

    def __init__(
        self, kinds: list[_ClientKind], waves: list[Shelf], admits: Callable[[int, int], bool]
    ) -> None:
        self._kinds, self._waves, self._admits = kinds, waves, admits
        self._to_come = np.cumsum([kind.size for kind in kinds][::-1])[::-1].tolist()
        self._smallest = min(kind.size for kind in kinds)
        self._fastest = max(kind.rates[-1] for kind in kinds)
        self._seen: set[tuple] = set()
        self._best: list[int] = []
        self._fewest, self.steps = math.inf, 0

    def run(self, most_steps: int) -> list[int]:
        """Return each client's wave: one of those given, or a new one numbered after them."""
        self._extend([], most_steps)
        return self._best

    def _extend(self, places: list[int], most_steps: int) -> None:
        waves, turn = self._waves, len(places)
        if turn == len(self._kinds):
            if len(waves) < self._fewest:
                self._best, self._fewest = places, len(waves)
            return
        useful = sorted(wave for wave in waves if wave[1] >= self._smallest)
        lack = max(self._to_come[turn] - sum(room for _, room in useful), 0)
        least, kind = len(waves) - (-lack // self._fastest), self._kinds[turn]
        if least >= self._fewest or (state := (turn, len(waves), *useful)) in self._seen:
            return
        self._seen.add(state)
        self.steps += bool(self._best)
        fitting = {
            wave: place
            for place, wave in enumerate(waves)
            if wave[1] >= kind.size and self._admits(wave[0], kind.asks)
        }
        options = sorted(fitting.items(), key=lambda option: option[0][1])
        for (terms, room), place in [*options, ((kind.opens, kind.rates[-1]), len(waves))]:
            if self._best and (least >= self._fewest or self.steps >= most_steps):
                return
            before = waves[place : place + 1]
            waves[place : place + 1] = [(terms, room - kind.size)]
            self._extend([*places, place], most_steps)
            waves[place : place + 1] = before


def _classified(
    scenario: Scenario, rates: list[tuple[float, ...]], clients: np.ndarray
) -> tuple[list[WaveTerms], list[_ClientKind], np.ndarray]:
    """Return the distinct terms, each client's kind, and the turn of that kind."""
    services, simplex = scenario.traffic.services, scenario.network.simplex
    numbers: dict[WaveTerms, int] = {}
    pools: dict[tuple, int] = {}
    known: dict[tuple[int, bool], _ClientKind] = {}
    in_units = cache(lambda speeds: tuple(round(speed * _UNITS) for speed in speeds))
    kinds = []
    for index, unit, gbps in clients[["service", "unit", "gbps"]].tolist():
        own = services[index]
        if (key := (index, unit >= own.count)) not in known:
            turned = own.a > own.z and not simplex
            asks = opens = WaveTerms.of(own, turned)
            if unit >= own.count:
                asks, opens = asks.for_growth()
            pool = (own.z, own.a) if turned else (own.a, own.z), own.protected, own.restored
            speeds = in_units(rates[index])
            known[key] = _ClientKind(
                pools.setdefault(pool, len(pools)),
                asks.wavelength,
                numbers.setdefault(asks, len(numbers)),
                numbers.setdefault(opens, len(numbers)),
                min(max(int(gbps * _UNITS + 1e-3), 1), speeds[-1]),
                speeds,
            )
        kinds.append(known[key])
    terms, pairs = list(numbers), list(pools)
    laxity = [own.laxity for own in terms]

    def turn(kind: _ClientKind) -> tuple:
        channel = math.inf if kind.channel is None else kind.channel
        return pairs[kind.pool], channel, laxity[kind.asks], -kind.size, terms[kind.asks][-5:-2]

    keys = {kind: turn(kind) for kind in set(known.values())}
    ranks = {key: rank for rank, key in enumerate(sorted(set(keys.values())))}
    turns = {kind: ranks[key] for kind, key in keys.items()}
    return terms, kinds, np.array([turns[kind] for kind in kinds], dtype=np.int64)
