"""A pin is the frequency at the centre of a run of slots.

On another grid, or in another mode, the same frequency has another first slot, or none.

A leg is named by a key of LEGS. Where it is regenerated, that names its first segment, and each
later one is named by the key and the site at which it starts, as "wavelength@7".
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from wdmsim.errors import InputError
from wdmsim.model.bands import channel_word
from wdmsim.model.distances import Distances
from wdmsim.model.lightpaths import ANY, NOBODY
from wdmsim.model.network import Network
from wdmsim.model.traffic import Regeneration, Service
from wdmsim.model.transceivers import Transceivers
from wdmsim.text import counted

# The fields of a service that hold each leg's first slot, and its route.
LEGS = {"wavelength": "route", "protection_wavelength": "protection_route"}
MODES = {"wavelength": "mode", "protection_wavelength": "protection_mode"}
FREQUENCIES = {"wavelength": "thz", "protection_wavelength": "protection_thz"}  # in a scenario
REGENERATORS = {"wavelength": "regenerators", "protection_wavelength": "protection_regenerators"}

SAME_THZ = 0.000_55  # a frequency that is rounded to the GHz is off by less

ServiceLeg = tuple[int, str]  # a service's index, and the name of a leg or a segment


def segments_of(service: Service) -> Iterable[str]:
    """Return the name of each leg, and of each later segment of one that is regenerated."""
    if not (service.regenerators or service.protection_regenerators):
        return LEGS
    stops = ((leg, stop) for leg, key in REGENERATORS.items() for stop in getattr(service, key))
    return [*LEGS, *(f"{leg}@{stop.site}" for leg, stop in stops)]


def leg_of(segment: str) -> str:
    return segment.partition("@")[0]


def own_first(service: Service, segment: str) -> int | None:
    return getattr(service, segment) if segment in LEGS else _stop(service, segment).wavelength


def first_of(service: Service, segment: str) -> int | None:
    """Return a segment's first slot: its own, or else its leg's."""
    own = own_first(service, segment)
    return getattr(service, leg_of(segment)) if own is None else own


def has_channel(service: Service) -> bool:
    return any(first_of(service, segment) is not None for segment in segments_of(service))


def with_first(service: Service, segment: str, first: int | None) -> Service:
    """Return the service with a segment on this first slot."""
    if first_of(service, segment) == first:
        return service
    return _with(service, segment, "wavelength", first)


class Tuning(NamedTuple):
    """The mode that a leg takes, and its width in slots."""

    mode: int
    width: int
    derived: bool = False  # whether its mode is not stated, and another would be of another width
    unsure: bool = False  # whether its route is not stated either, and a longer one would be wider


class Tuner:
    """Converts between the first slot of a service's leg and its frequency, on one network.

    `works` tells by mode whether a signal crosses some links in a slot's band, or with None in any.
    Without it, distance alone limits a mode.
    """

    def __init__(
        self,
        transceivers: Transceivers,
        works: Callable[[tuple[int, ...], int | None], Sequence[bool]] | None = None,
    ) -> None:
        self._works = works
        self.transceivers, self.network = transceivers, transceivers.network
        self._thz: list[float] = self.network.frequencies_thz().tolist()
        self._band: list[int] = self.network.band_of().tolist()
        self._options: dict[tuple[float, int], list[tuple[int, int, int]]] = {}
        self._firsts: dict[tuple[float, int, float], int] = {}
        self._distances = Distances(self.network)

    def has_signals_of(self, other: "Tuner") -> bool:
        """Return whether each service takes the same modes and as many slots on both."""
        ours, theirs = self.transceivers, other.transceivers
        return (
            self.network.modes == other.network.modes
            and self.network.guard_slots == other.network.guard_slots
            and np.array_equal(ours.slots, theirs.slots)
            and (ours.line_rate_gbps == theirs.line_rate_gbps or not self.network.modes)
        )

    def has_numbers_of(self, other: "Tuner") -> bool:
        """Return whether each first slot of the other stands for the same frequency here."""
        return other._thz == self._thz[: len(other._thz)] and self.has_signals_of(other)

    def rate(self, service: Service) -> float:
        """Return the rate of each of a service's circuits."""
        return service.circuit_gbps or self.transceivers.circuit_gbps(service.gbps, service.mode)

    def with_wave(self, service: Service, thz: float | None = None) -> Service:
        """Return pinned clients with a rate for their wave, if its width rests on that.

        It is the rate of the fastest mode that works on each of their segments.
        """
        known, client = self.transceivers, service.client_gbps
        if not client or service.circuit_gbps or service.mode is not None:
            return service
        rates = sorted({gbps for gbps in known.gbps.tolist() if gbps >= client}, reverse=True)
        if not rates or not self.network.modes:
            return service
        legs = [s for s in segments_of(service) if service.protected or leg_of(s) == "wavelength"]
        passing = [self._passing(service, leg, thz) for leg in legs]
        working = {m.gbps for i, m in enumerate(known.modes) if all(own[i] for own in passing)}
        return replace(service, circuit_gbps=next((r for r in rates if r in working), rates[-1]))

    def options(self, gbps: float, mode: int | None = None) -> list[tuple[int, int, int]]:
        """Return the mode, width and reach in cm of each way to carry a rate, the best first."""
        if (key := (gbps, ANY if mode is None else mode)) not in self._options:
            known = self.transceivers
            modes, widths = known.options(np.array(key[:1], float), np.array(key[1:]))
            rows = zip(modes[0].tolist(), widths[0].tolist(), strict=True)
            self._options[key] = [(m, w, int(known.reach_cm[m])) for m, w in rows if m != NOBODY]
        return self._options[key]

    def check_rate(self, gbps: float, mode: int | None = None) -> None:
        """Raise an InputError if a rate is wider than every band, in this mode or in all."""
        if self.options(gbps, mode):
            return
        known, unit = self.transceivers, channel_word(self.network)
        widths = known.widths(gbps, np.arange(len(known.modes)))
        best = int(widths.argmin()) if mode is None else mode
        name, room = known.modes[best].name, "the widest band" if self.network.bands else "a fiber"
        lead = f'no mode carries {gbps:,g} Gb/s: the narrowest, "{name}",'
        lead = lead if mode is None else f'mode "{name}" cannot carry {gbps:,g} Gb/s: it'
        raise InputError(
            f"{lead} takes {counted(widths[best], unit)}, and {room} has {known.widest:,}. "
            "Lower the rate, or add a faster mode."
        )

    def signal(self, service: Service, leg: str, thz: float | None = None) -> Tuning:
        """Return a leg's signal on its stated route, or else on the shortest.

        If no mode reaches that far, it takes the one that goes farthest. `thz` gives its band,
        where it has no first slot yet.
        """
        rate, stated = self.rate(service), _mode_of(service, leg)
        self.check_rate(rate, stated)
        options = self.options(rate, stated)
        if len(options) == 1:
            return Tuning(*options[0][:2])
        passing = self._passing(service, leg, thz)
        mode, width, reach = next((o for o in options if passing[o[0]]), self._farthest(options))
        reaches = [other for _, slots, other in options if slots != width]
        may_widen = self._works is not None or max(reaches, default=0) > reach
        unsure = bool(reaches) and may_widen and not self.route(service, leg)
        return Tuning(mode, width, bool(reaches), unsure)

    def _passing(self, service: Service, leg: str, thz: float | None) -> Sequence[bool]:
        """Return by mode whether it works on a segment's stated route, or else on the shortest."""
        links, ends = [arc >> 1 for arc in self.route(service, leg)], (service.a, service.z)
        if self._works:
            slot = first_of(service, leg)
            slot = slot if thz is None else int(np.abs(np.array(self._thz) - thz).argmin())
            return self._works(tuple(links or self._distances.links(*ends)), slot)
        cm = sum(self._cm[link] for link in links) if links else self._distances.cm(*ends)
        return [reach >= cm for reach in self.transceivers.reach_cm.tolist()]

    def _farthest(self, options: list[tuple[int, int, int]]) -> tuple[int, int, int]:
        modes = self.transceivers.modes
        return max(options, key=lambda option: (option[2], -(modes[option[0]].osnr_db or 0)))

    def route(self, service: Service, segment: str) -> tuple[int, ...]:
        """Return the stated arcs of a segment."""
        leg = leg_of(segment)
        arcs, stops = getattr(service, LEGS[leg]), getattr(service, REGENERATORS[leg])
        if not stops:
            return arcs
        tails = self.network.tails[list(arcs)].tolist()
        edges = [0, *(tails.index(stop.site) for stop in stops), len(arcs)]
        nth = 0 if segment == leg else 1 + stops.index(_stop(service, segment))
        return arcs[edges[nth] : edges[nth + 1]]

    def frequency(self, service: Service, leg: str) -> float:
        """Return the centre of a pinned leg. Raise an InputError if its run leaves its band."""
        first, width = first_of(service, leg) or 0, self.signal(service, leg).width
        last = first + width - 1
        if last >= len(self._thz) or self._band[first] != self._band[last]:
            raise InputError(
                f"{self._run(first, width)} cross the upper edge of {self._band_name(first)}. "
                "Choose a lower first one, or a narrower mode."
            )
        return round((self._thz[first] + self._thz[last]) / 2, 6)

    def first_slot(self, thz: float, width: int, within: float = SAME_THZ) -> int:
        """Return the first slot of the run with this centre, or raise an InputError."""
        if (key := (thz, width, within)) in self._firsts:
            return self._firsts[key]
        slots, bands = np.array(self._thz), np.array(self._band)
        firsts = np.flatnonzero(bands[: len(bands) - width + 1] == bands[width - 1 :])
        centres = (slots[firsts] + slots[firsts + width - 1]) / 2
        nearest = int(np.abs(centres - thz).argmin())
        if abs(centres[nearest] - thz) > within:
            raise InputError(self._off_the_grid(thz, width, centres[nearest]))
        return self._firsts.setdefault(key, int(firsts[nearest]))

    def check_usable(self, service: Service, leg: str) -> None:
        """Raise an InputError if a pinned leg is reserved, or unlit on its stated route."""
        network, first = self.network, first_of(service, leg) or 0
        width, links = self.signal(service, leg).width, self.route(service, leg)
        if not network.has_reserved:
            return
        for index in (None, *(arc >> 1 for arc in links)):
            where = "" if index is None else f" on {network.link_labels[index]}"
            lit = None if index is None else network.links[index].bands
            if lit is not None and self._band[first] not in lit:
                raise InputError(
                    f"it lies in {self._band_name(first)}, which is not lit{where}. "
                    "Light the band there, or choose another frequency or route."
                )
            if not self._reserved[index].isdisjoint(range(first, first + width)):
                raise InputError(
                    f"it takes {self._run(first, width)}, where spectrum is reserved{where}. "
                    "Choose another frequency, or change what is reserved."
                )

    def held(self, service: Service, legs: Iterable[str]) -> Service:
        """Return the service with these legs held to the modes on which their widths rest."""
        signals = {leg: self.signal(service, leg) for leg in legs}
        modes = {leg: signal.mode for leg, signal in signals.items() if signal.derived}
        if not modes:
            return service
        rate, later = self.rate(service), [s for s in segments_of(service) if s not in LEGS]
        keys: dict[str, Any] = {MODES[leg]: mode for leg, mode in modes.items() if leg in LEGS}
        for segment in later:  # one with no mode would follow its leg's
            if segment in modes or keys:
                service = _with(service, segment, "mode", self.signal(service, segment).mode)
        if "mode" in keys and service.protected and service.protection_mode is None:
            # A leg with no mode follows the working leg's, which may not reach as far as it runs.
            known = service.protection_route or service.protection_wavelength is not None
            own = self.signal(service, "protection_wavelength").mode
            keys.setdefault(
                "protection_mode", own if known else self._farthest(self.options(rate))[0]
            )
        service = replace(service, **keys)
        return service if self.rate(service) == rate else replace(service, circuit_gbps=rate)

    def retuned(
        self, services: Sequence[Service], pins: dict[ServiceLeg, float], old: "Tuner"
    ) -> tuple[tuple[Service, ...], list[ServiceLeg]]:
        """Return the services with these legs on their frequencies, and the legs that cannot be.

        Those are free to take any. `old` is the network on which they had these frequencies.
        """
        tuned, lost, kept = list(services), [], defaultdict(list)
        for (index, leg), thz in pins.items():
            try:
                tuned[index] = self.with_wave(tuned[index], thz)
                first = self.first_slot(thz, self.signal(tuned[index], leg, thz).width)
                self.check_usable(moved := with_first(tuned[index], leg, first), leg)
                tuned[index] = moved
                kept[index].append(leg)
            except InputError:
                lost.append((index, leg))
        alike = self.has_signals_of(old)
        for index, leg in () if alike else self._crowded(tuned, kept):
            kept[index].remove(leg)
            lost.append((index, leg))
        for index, leg in lost:  # a segment with no channel would follow its leg, so all are freed
            service = tuned[index]
            for segment in (s for s in segments_of(service) if leg_of(s) == leg_of(leg)):
                service = _with(service, segment, "wavelength", None)
            tuned[index] = service if has_channel(service) else replace(service, pinned=False)
            kept[index] = [segment for segment in kept[index] if leg_of(segment) != leg_of(leg)]
        for index, legs in () if alike else kept.items():
            tuned[index] = self.held(tuned[index], legs)
        return tuple(tuned), sorted(lost, key=lambda pin: (pin[0], pin[1] != "wavelength"))

    def _crowded(self, services: list[Service], legs: dict[int, list[str]]) -> list[ServiceLeg]:
        """Return the legs whose runs have grown into those of earlier ones on a stated route."""
        runs = list(self._runs(services, legs))
        alike: Counter[tuple[int, int]] = Counter()
        for (index, _), resources, run in runs:
            for resource in resources:
                alike[resource, run.start + run.stop] += services[index].count
        room = self.network.fibers.copy()
        for (resource, _), count in alike.items():  # pins of one frequency are not ours to part
            room[resource] = max(room[resource], count)
        loads: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(len(self._thz), np.int64))
        crowded = []
        for pin, resources, run in runs:
            count = services[pin[0]].count
            if any(loads[r][run].max() + count > room[r] for r in resources):
                crowded.append(pin)
                continue
            for resource in resources:
                loads[resource][run] += count
        return crowded

    def _runs(
        self, services: list[Service], legs: dict[int, list[str]]
    ) -> Iterator[tuple[ServiceLeg, list[int], slice]]:
        for index, leg in sorted((index, leg) for index, own in legs.items() for leg in own):
            service = services[index]
            arcs, first = np.array(self.route(service, leg), int), first_of(service, leg) or 0
            run = slice(first, first + self.signal(service, leg).width)
            yield (index, leg), self.network.resources_of(arcs).tolist(), run

    def _off_the_grid(self, thz: float, width: int, nearest: float) -> str:
        network, slots = self.network, self._thz
        offer = f"The nearest that fits is {nearest:.9g} THz."
        if not network.bands and width == 1:
            return (
                f"{thz:.9g} THz is not on the grid, which has {len(slots)} channels from "
                f"{slots[0]:g} to {slots[-1]:g} THz. The nearest is {nearest:.9g} THz. "
                "Correct it, or set network.wavelengths and network.grid."
            )
        slot, spacing = int(np.abs(np.array(slots) - thz).argmin()), network.spacing_ghz / 1000
        run = f"a run of {counted(width, channel_word(network))}"
        if abs(slots[slot] - thz) > spacing / 2 + 1e-9:
            return f"{thz:.9g} THz is not on the grid, since it lies in no band. {offer}"
        if abs(nearest - thz) > spacing / 2 + 1e-9:
            return f"{run} at {thz:.9g} THz crosses the edge of {self._band_name(slot)}. {offer}"
        return f"{thz:.9g} THz is not on the grid for {run}. {offer}"

    def _run(self, first: int, width: int) -> str:
        unit = channel_word(self.network)
        return f"{unit}s {first + 1} to {first + width}" if width > 1 else f"{unit} {first + 1}"

    def _band_name(self, slot: int) -> str:
        bands = self.network.bands
        return f"band {bands[self._band[slot]].name}" if bands else "the grid"

    @cached_property
    def _cm(self) -> list[int]:
        return self.network.cm.tolist()

    @cached_property
    def _reserved(self) -> dict[int | None, frozenset[int]]:
        """The reserved slots of each link, and under None those of the network."""
        owners = [(None, self.network), *enumerate(self.network.links)]
        return {index: frozenset(owner.reserved) for index, owner in owners}  # type: ignore[attr-defined]


def slots_touched(network: Network, ranges: Iterable[Sequence[float]]) -> list[int]:
    """Return the slots that overlap these ranges of THz. A shared edge is no overlap."""
    centres, half = network.frequencies_thz(), network.spacing_ghz / 2000
    touched = np.zeros(len(centres), dtype=bool)
    for low, high in ranges:
        margin = half - 1e-6 if high - low > 2e-6 else half + 1e-6
        touched |= (low - margin < centres) & (centres < high + margin)
    return np.flatnonzero(touched).tolist()


def ranges_of(network: Network, slots: Iterable[int]) -> list[tuple[float, float]]:
    """Return the ranges of THz that these slots cover, with neighbours joined."""
    centres, half = network.frequencies_thz().tolist(), network.spacing_ghz / 2000
    ranges: list[tuple[float, float]] = []
    for thz in sorted({centres[slot] for slot in slots}):
        joins = ranges and abs(ranges[-1][1] + half - thz) < 3e-6
        ranges.append((ranges.pop()[0] if joins else round(thz - half, 6), round(thz + half, 6)))
    return ranges


def _stop(service: Service, segment: str) -> Regeneration:
    leg, _, site = segment.partition("@")
    return next(stop for stop in getattr(service, REGENERATORS[leg]) if stop.site == int(site))


def _mode_of(service: Service, segment: str) -> int | None:
    """Return the mode that a segment states, or else its leg, or else its service."""
    own = None if segment in LEGS else _stop(service, segment).mode
    own = getattr(service, MODES[leg_of(segment)]) if own is None else own
    return service.mode if own is None else own


def _with(service: Service, segment: str, key: str, value: Any) -> Service:
    """Return the service with a segment's "wavelength" or "mode" replaced."""
    if segment in LEGS:
        return replace(service, **{MODES[segment] if key == "mode" else segment: value})
    field, own = REGENERATORS[leg_of(segment)], _stop(service, segment)
    stops: Any = [replace(s, **{key: value}) if s is own else s for s in getattr(service, field)]
    return replace(service, **{field: tuple(stops)})  # type: ignore[arg-type]
