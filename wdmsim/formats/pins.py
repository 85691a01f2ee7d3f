"""Reads the modes, channels and frequencies of services, and keeps them on the scenario's grid."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from wdmsim.errors import InputError, suggest
from wdmsim.formats.channels import Numbering
from wdmsim.formats.contents import PROTECTION, Rows
from wdmsim.formats.mistakes import Mistakes, Place, quoted, rows_named, some
from wdmsim.formats.schema import RegeneratorEntry
from wdmsim.formats.tables.cells import SAME_CHANNEL_THZ, Terahertz
from wdmsim.model.fields import fold
from wdmsim.model.retuning import (
    FREQUENCIES,
    LEGS,
    MODES,
    REGENERATORS,
    SAME_THZ,
    ServiceLeg,
    Tuner,
    first_of,
    has_channel,
    leg_of,
    own_first,
    segments_of,
    with_first,
)
from wdmsim.model.traffic import Regeneration, Service
from wdmsim.model.transceivers import Transceivers
from wdmsim.text import counted

_PREFIXES = {"wavelength": "", "protection_wavelength": PROTECTION}


class PinReader:
    """Reads services on `stated`, the grid and modes that came with them, and moves them on."""

    def __init__(
        self,
        rows: Rows,
        numbering: Numbering,
        stated: Tuner,
        final: Tuner,
        tuner_on: Callable[[Transceivers], Tuner],
        mistakes: Mistakes,
    ) -> None:
        self._rows, self._numbering, self._mistakes = rows, numbering, mistakes
        self._stated, self._final = stated, final
        self._unsure: list[ServiceLeg] = []
        self._unrated: list[int] = []  # clients on a wave whose rate is not stated
        self._misnumbered: list[int | None] = []
        self._on_final: list[ServiceLeg] = []  # frequencies that only the final grid may have
        named = {fold(name) for key in MODES.values() for name in rows.columns.get(key, ()) if name}
        stops = (
            s for k in REGENERATORS.values() for own in rows.columns.get(k, ()) for s in own or ()
        )
        named |= {fold(stop.mode) for stop in stops if stop.mode}
        self._thz: dict[int, dict[str, float]] = defaultdict(dict)  # of each row's segments
        if not named <= _indices(stated).keys():  # they are meant for the final modes
            network = replace(stated.network, modes=final.network.modes)
            self._stated = tuner_on(replace(final.transceivers, network=network))
        self._moves = not final.has_numbers_of(self._stated)
        if not self._moves:
            self._stated = final
        self._has_slots = "slots" in rows.columns and self.reads_slots
        rated = self._has_slots or any(rows.columns.get("circuit_gbps", ()))
        self._is_plain = not (self.has_widths or rated)
        self._is_direct = self._is_plain and not self._moves

    @property
    def has_widths(self) -> bool:
        """Whether a lightpath at the line rate may take more than one channel."""
        network = self._stated.network
        return bool(network.bands or network.modes or network.guard_slots)

    @property
    def reads_slots(self) -> bool:
        """Whether a column of slots gives widths. Elsewhere it may be that of a shelf's slots."""
        known, names = _indices(self._stated), set(self._rows.columns.get("mode", ())) - {None}
        return self.has_widths or bool(names and all(fold(name) in known for name in names))

    def modes(self, key: str) -> list[int | None]:
        """Return the stated mode in each row of a column. The one built-in mode counts as none."""
        rows, known = self._rows, _indices(self._stated)
        modes: list[int | None] = [None] * len(rows)
        listed = [mode.name for mode in self._stated.network.modes]
        for index, name in enumerate(rows.columns.get(key, ())):
            if name is None or fold(name) in known:
                modes[index] = known[fold(name)] if name and listed else None
            elif listed or rows.origin.path:
                hint = suggest(name, listed) if listed else "List it in equipment.modes."
                self._mistakes.add(rows.place(index, key), f'there is no mode "{name}". {hint}')
            else:
                heading = quoted(rows.headings.get(key, "Mode"))
                message = f"{heading} was not read, since there are no modes."
                self._mistakes.warn(message, rows.origin)
        return modes

    def channels(self, leg: str) -> list[int | None]:
        """Return the first slot, from 0, of each row that gives one by its number.

        Where each lightpath takes one channel, a table's frequencies are as good as numbers.
        """
        firsts: list[int | None] = [None] * len(self._rows)
        for index, channel in enumerate(self._rows.columns.get(leg, ())):
            if isinstance(channel, Terahertz) and self._is_direct:
                try:
                    firsts[index] = self._first_slot(self._final, index, leg, channel, 1)
                except InputError as error:
                    self._mistakes.add(self._rows.place(index, leg), str(error))
            elif channel and not isinstance(channel, Terahertz):
                if problem := self._numbering.past_the_last(channel):
                    self._mistakes.add(self._rows.place(index, leg), problem)
                else:
                    firsts[index] = int(channel) - 1
        return firsts

    def regeneration(
        self, index: int, leg: str, site: int, entry: RegeneratorEntry
    ) -> Regeneration:
        """Return one of a row's regenerators. Its frequency is kept until its width is known."""
        known, listed = _indices(self._stated), [m.name for m in self._stated.network.modes]
        if entry.mode and fold(entry.mode) not in known:
            hint = suggest(entry.mode, listed) if listed else "List it in equipment.modes."
            raise InputError(f'there is no mode "{entry.mode}". {hint}')
        if entry.wavelength and (problem := self._numbering.past_the_last(entry.wavelength)):
            raise InputError(problem)
        if entry.thz:
            self._thz[index][f"{leg}@{site}"] = entry.thz
        mode = known[fold(entry.mode)] if entry.mode and listed else None
        return Regeneration(site, entry.wavelength and entry.wavelength - 1, mode)

    def tuned(self, services: list[Service], usable: list[bool]) -> list[Service]:
        """Return the services, one for each row, with their pins on the final grid."""
        plain = self._is_plain
        for leg in LEGS:
            for index, thz in self._frequencies(leg).items():
                self._thz[index][leg] = thz
                for stop in getattr(services[index], REGENERATORS[leg]):
                    if stop.wavelength is None:
                        self._thz[index].setdefault(f"{leg}@{stop.site}", thz)
        for index in sorted(self._thz) if plain else range(len(services)):
            if usable[index] and self._is_carried(services[index], index):
                own = self._thz.get(index, {})
                services[index] = self._placed(services[index], index, own, plain)
        if self._moves and not self._mistakes.found:
            services = self._moved(services)
            for index, leg in self._on_final:
                with self._mistakes.within(self._place(index, leg)):
                    service = self._at(
                        self._final, services[index], index, leg, self._thz[index][leg]
                    )
                    services[index] = self._final.held(service, [leg])
        self._warn(services)
        return services

    def _frequencies(self, leg: str) -> dict[int, float]:
        """A table has its frequencies among its channels, and a list under a key of their own."""
        columns = self._rows.columns
        cells = () if self._is_direct else columns.get(leg, ())
        found = {i: c for i, c in enumerate(cells) if isinstance(c, Terahertz)}
        return found | {i: t for i, t in enumerate(columns.get(FREQUENCIES[leg], ())) if t}

    def _place(self, index: int, leg: str) -> Place:
        if leg not in LEGS:
            return self._rows.place(index, REGENERATORS[leg_of(leg)])
        cells = self._rows.columns.get(key := FREQUENCIES[leg])
        return self._rows.place(index, key if cells and cells[index] else leg)

    def _is_carried(self, service: Service, index: int) -> bool:
        for key in MODES.values():
            try:
                self._stated.check_rate(self._stated.rate(service), getattr(service, key))
            except InputError as error:
                at = next(
                    (k for k in ("circuit_gbps", key) if getattr(service, k) is not None), None
                )
                self._mistakes.add(self._rows.place(index, at), str(error))
                return False
        return True

    def _placed(self, service: Service, index: int, thz: dict[str, float], plain: bool) -> Service:
        """Return the service with its frequencies as first slots, each run checked."""
        tuner, exact = self._stated, []
        if not (thz or self._has_slots or has_channel(service)):
            return service
        if thz or self._moves:
            unrated, service = service, tuner.with_wave(service, next(iter(thz.values()), None))
            self._unrated += [index] * (service is not unrated and len(tuner.network.modes) > 1)
        service = self._of_stated_widths(service, index) if self._has_slots else service
        for leg in segments_of(service):
            try:
                if leg in thz:
                    service = self._at(tuner, service, index, leg, thz[leg])
                    exact.append(leg)
                elif not plain and first_of(service, leg) is not None:
                    tuner.frequency(service, leg)
                    if tuner.network.bands and not self._moves:
                        tuner.check_usable(service, leg)
            except InputError as error:
                if self._moves and leg in thz and own_first(service, leg) is None:
                    self._on_final.append((index, leg))
                else:
                    self._mistakes.add(self._place(index, leg), str(error))
        return service if plain or not exact else tuner.held(service, exact)

    def _of_stated_widths(self, service: Service, index: int) -> Service:
        """A table's count of slots must be that of the leg's mode, and may choose that mode."""
        tuner, rate = self._stated, self._stated.rate(service)
        for leg, prefix in _PREFIXES.items():
            cells = self._rows.columns.get(f"{prefix}slots")
            slots = re.sub(r"[.,]0+$", "", cells[index] or "") if cells else ""
            if slots in ("", str(tuner.signal(service, leg).width)):
                continue
            options = tuner.options(rate, getattr(service, MODES[leg]))
            if fitting := [mode for mode, width, _ in options if str(width) == slots]:
                service = replace(service, circuit_gbps=rate, **{MODES[leg]: fitting[0]})  # type: ignore[arg-type]
                continue
            widths = " or ".join(dict.fromkeys(str(width) for _, width, _ in options))
            message = f"should be {widths} at {rate:,g} Gb/s; found {quoted(slots)}."
            self._mistakes.add(self._rows.place(index, f"{prefix}slots"), message)
        implied = replace(service, circuit_gbps=None)
        return (
            implied
            if self._rows.columns["slots"][index] and tuner.rate(implied) == rate
            else service
        )

    def _at(self, tuner: Tuner, service: Service, index: int, leg: str, thz: float) -> Service:
        """Return the service with one leg on this frequency, or raise an InputError."""
        signal, bands = tuner.signal(service, leg, thz), tuner.network.bands
        first = self._first_slot(tuner, index, leg, thz, signal.width)
        if (number := own_first(service, leg)) is not None and number != first:
            raise InputError(
                f"{thz:.9g} THz starts at {'slot' if bands else 'channel'} {first + 1}, but "
                f"`{leg if leg in LEGS else 'wavelength'}` is {number + 1}. Remove one of the two."
            )
        self._unsure += [(index, leg)] * signal.unsure
        stated = self._rows.columns.get("pinned")
        pinned = not stated or stated[index] is not False
        service = replace(with_first(service, leg, first), pinned=pinned)
        if bands and tuner is self._final:
            tuner.check_usable(service, leg)
        return service

    def _first_slot(self, tuner: Tuner, index: int, leg: str, thz: float, width: int) -> int:
        """A table may give a rounded wavelength in nm, whose frequency then has many digits."""
        rough = isinstance(thz, Terahertz) and (not tuner.network.bands or round(thz, 6) != thz)
        first = tuner.first_slot(thz, width, SAME_CHANNEL_THZ if rough else SAME_THZ)
        if getattr(thz, "number", None) not in (None, first + 1):
            self._misnumbered.append(self._rows.place(index, leg).row)
        return first

    def _moved(self, services: list[Service]) -> list[Service]:
        """Return the services in the final modes of the same names, and on their frequencies."""
        old, new, sites = self._stated, self._final, self._final.network.site_names
        pins = {
            (index, leg): old.frequency(service, leg)
            for index, service in enumerate(services)
            for leg in segments_of(service)
            if first_of(service, leg) is not None
        }
        if old.network.modes != new.network.modes:
            services = self._in_final_modes(services)
        if not new.has_signals_of(old) or new.transceivers.widest < old.transceivers.widest:
            for index, service in enumerate(services):
                with self._mistakes.within(self._rows.place(index)):
                    new.check_rate(new.rate(service), service.mode)
        moved, lost = new.retuned(services, pins, old)
        if lost:
            named = (f"{moved[i].label(i, sites)} at {pins[i, leg]:.10g} THz" for i, leg in lost)
            why = "lacks or reserves" if new.has_signals_of(old) else "has no room at"
            self._mistakes.caveat(
                f"To retune, since the new grid {why} the frequency: "
                f"{some(named)}. Each is free to take any channel."
            )
        return list(moved)

    def _in_final_modes(self, services: list[Service]) -> list[Service]:
        old, known = self._stated.network.modes, _indices(self._final)
        indices = [
            known.get(fold(mode.name)) if self._final.network.modes else None for mode in old
        ]
        gone: dict[str, None] = {}

        def in_final_mode(stop: Regeneration) -> Regeneration:
            if stop.mode is not None and indices[stop.mode] is None:
                gone[quoted(old[stop.mode].name)] = None
            return stop if stop.mode is None else replace(stop, mode=indices[stop.mode])

        def moved(service: Service) -> Service:
            stated = {k: mode for k in MODES.values() if (mode := getattr(service, k)) is not None}
            stops: dict[str, Any] = {
                key: tuple(map(in_final_mode, getattr(service, key)))
                for key in REGENERATORS.values()
            }
            service = replace(service, **stops) if any(stops.values()) else service
            if not stated:
                return service
            gone.update({quoted(old[m].name): None for m in stated.values() if indices[m] is None})
            rate = self._stated.rate(service)
            service = replace(service, **{key: indices[mode] for key, mode in stated.items()})
            return (
                service
                if self._final.rate(service) == rate
                else replace(service, circuit_gbps=rate)
            )

        services = list(map(moved, services))
        if gone:
            self._mistakes.caveat(
                f"The new modes lack {some(gone)}. Services in those keep their rate, in any mode."
            )
        return services

    def _warn(self, services: list[Service]) -> None:
        if self._misnumbered:
            self._mistakes.warn(
                "where a channel's number is not that of its frequency on this grid, the "
                f"frequency counts: {rows_named(self._misnumbered)}.",
                self._rows.origin,
            )
        if self._unrated:
            sites = self._final.network.site_names
            self._mistakes.warn(
                "With a frequency but no mode, these clients ride the fastest wave that reaches: "
                f"{some(services[index].label(index, sites) for index in self._unrated)}."
            )
        if unsure := list(dict.fromkeys(index for index, _ in self._unsure)):
            sites = self._final.network.site_names
            self._mistakes.warn(
                f"With a frequency but no mode or route, the shortest route sets the mode of "
                f"{counted(len(unsure), 'service')}: "
                f"{some(services[index].label(index, sites) for index in unsure)}."
            )


def _indices(tuner: Tuner) -> dict[str, int]:
    return {fold(mode.name): index for index, mode in enumerate(tuner.transceivers.modes)}
