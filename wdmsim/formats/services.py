"""From rows of services, or of one-way demands, to Services."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from wdmsim.errors import InputError
from wdmsim.formats.channels import Numbering
from wdmsim.formats.contents import PROTECTION, Rows, Waypoints
from wdmsim.formats.mistakes import Mistakes, Question, quoted, rows_named, some
from wdmsim.formats.names import Names
from wdmsim.formats.schema import TrafficTable
from wdmsim.formats.tables.cells import SAME_CHANNEL_THZ, Gigabits, Terahertz
from wdmsim.model.limits import MAX_SERVICES
from wdmsim.model.network import Network
from wdmsim.model.retuning import Retuning
from wdmsim.model.traffic import Service
from wdmsim.text import counted

UNIT_KEY = "traffic.demand_unit_gbps"


def ask_unit(amounts: Sequence[float | None]) -> tuple[str, Question]:
    total = sum(filter(None, amounts))
    units = {"Mb/s": 0.001, "Gb/s": 1.0, "10 Gb/s": 10.0, "100 Gb/s": 100.0, "Tb/s": 1000.0}
    return (
        f"the demands, which sum to {total:,.0f}, state no unit. "
        f"Set {UNIT_KEY} to the Gb/s that one unit stands for.",
        Question(
            f"The demands sum to {total:,.0f}. What does one unit of them stand for?",
            {name: {UNIT_KEY: gbps} for name, gbps in units.items()},
            UNIT_KEY,
        ),
    )


def read_services(
    rows: Rows, table: TrafficTable, names: Names, numbering: Numbering, mistakes: Mistakes
) -> tuple[Service, ...]:
    a, z, usable = names.ends(rows, mistakes)
    gbps = rates_of(rows, table, mistakes)
    if "weight" in rows.columns:
        demands = zip(a[usable].tolist(), z[usable].tolist(), _only(gbps, usable), strict=True)
        services = of_demands(demands, table.line_rate_gbps, names.network.simplex, mistakes)
    else:
        ends = a.tolist(), z.tolist()
        channels = _Channels(numbering, names.network, mistakes)
        working, spare = (channels.read(rows, f"{leg}wavelength") for leg in ("", PROTECTION))
        pins = zip(rows.column("pinned"), working, spare, strict=True)
        services = tuple(
            map(
                Service,
                *ends,
                _counts(rows, gbps, table.line_rate_gbps, mistakes),
                rows.column("name"),
                gbps,
                _routes(rows, "route", *ends, usable, names, mistakes),
                working,
                (not (w is None and p is None) if pin is None else pin for pin, w, p in pins),
                (1.0 if profit is None else profit for profit in rows.column("profit")),
                _protected(rows, mistakes),
                (priority or 0 for priority in rows.column("priority")),
                _routes(rows, "protection_route", *ends, usable, names, mistakes),
                spare,
            )
        )
        services = channels.retuned(services if usable.all() else tuple(_only(services, usable)))
    if (total := sum(service.count for service in services)) > MAX_SERVICES:
        raise InputError(f"they make {total:,} lightpaths; the limit is {MAX_SERVICES:,}.")
    return services


def _only(values: Sequence[Any], kept: np.ndarray) -> list[Any]:
    return [values[index] for index in np.flatnonzero(kept).tolist()]


def rates_of(rows: Rows, table: TrafficTable, mistakes: Mistakes) -> list[float | None]:
    """Return each row's Gb/s, or ask for the unit if some row needs one."""
    key = "weight" if "weight" in rows.columns else "gbps"
    amounts = rows.column(key)
    unit = 1.0 if rows.origin.path else rows.unit_gbps or table.demand_unit_gbps
    if unit is None and any(bare := [a for a in amounts if not isinstance(a, Gigabits)]):
        mistakes.add(rows.heading_place(key), *ask_unit(bare))
        return [None] * len(rows)
    return in_gbps(amounts, unit or 1)


def in_gbps(amounts: list[Any], unit_gbps: float) -> list[Any]:
    """Return the amounts in Gb/s. The unit is that of those which state none of their own."""
    if unit_gbps == 1:
        plain = {amount: amount and float(amount) for amount in set(amounts)}
        return list(map(plain.get, amounts))
    return [a and (float(a) if isinstance(a, Gigabits) else a * unit_gbps) for a in amounts]


def lightpaths_for(gbps: float, line_rate_gbps: float) -> int:
    return math.ceil(min(gbps / line_rate_gbps, 1e18) * (1 - 1e-12))


def of_demands(
    demands: Iterable[tuple[int, int, float | None]],
    line_rate_gbps: float,
    simplex: bool,
    mistakes: Mistakes,
) -> tuple[Service, ...]:
    """Demands in one direction add up. A duplex service carries the larger direction."""
    totals: dict[tuple[int, int], float] = defaultdict(float)
    entries = 0
    for a, z, gbps in demands:
        if gbps:
            totals[a, z] += gbps
            entries += 1
    if entries > len(totals):
        repeats = counted(entries - len(totals), "demand")
        mistakes.warn(f"Demands that repeat a pair were added to it: {repeats} in all.")
    kept: dict[tuple[int, int], float] = {}
    for (a, z), gbps in totals.items():
        pair = (z, a) if not simplex and (z, a) in kept else (a, z)
        kept[pair] = max(kept.get(pair, 0.0), gbps)
    if merged := len(totals) - len(kept):
        mistakes.warn(
            f"For {counted(merged, 'pair')} of opposite demands, the larger became one service."
        )
    return tuple(
        Service(a, z, lightpaths_for(gbps, line_rate_gbps), gbps=gbps)
        for (a, z), gbps in kept.items()
    )


def _counts(
    rows: Rows, rates: list[float | None], line_rate_gbps: float, mistakes: Mistakes
) -> list[int]:
    counts, unsized = [], 0
    needed = {gbps: lightpaths_for(gbps, line_rate_gbps) for gbps in set(rates) if gbps is not None}
    for index, (count, gbps) in enumerate(zip(rows.column("count"), rates, strict=True)):
        if gbps is None:
            counts.append(1 if count is None else count)
            unsized += count is None
            continue
        counts.append(needed[gbps])
        if count is not None and rows.origin.path:
            mistakes.add(rows.place(index, "count"), "give `count` or `gbps`, not both.")
        elif count not in (None, counts[-1]):
            mistakes.add(rows.place(index, "count"), *_ask_size(rows.headings))
    if unsized and not rows.origin.path and rows.columns.keys() & {"count", "gbps"}:
        which = "1 service states" if unsized == 1 else f"{unsized:,} services state"
        mistakes.warn(f"{which} no size. The default is one lightpath.", rows.origin)
    return counts


def _ask_size(headings: dict[str, str]) -> tuple[str, Question]:
    count, gbps = headings["count"], headings["gbps"]
    return (
        f'it disagrees with "{gbps}" at this line rate. Fill in one of the two, or '
        f'--set "files.columns.{gbps}=ignore".',
        Question(
            "Which column gives the size of a service?",
            {
                count: {f"files.columns.{gbps}": "ignore"},
                gbps: {f"files.columns.{count}": "ignore"},
            },
        ),
    )


def _each_given(
    rows: Rows, key: str, read: Callable[[int, Any], Any], empty: Any, mistakes: Mistakes
) -> list[Any]:
    """`read(index, value)` for each filled cell of a column."""
    results = [empty] * len(rows)
    for index, value in enumerate(rows.columns.get(key, ())):
        if value:
            try:
                results[index] = read(index, value)
            except InputError as error:
                mistakes.add(rows.place(index, key), str(error))
    return results


def _protected(rows: Rows, mistakes: Mistakes) -> list[bool]:
    """A protection leg's route or channel makes a service 1+1."""
    stated = rows.column("protection")
    protected = [protection == "1+1" for protection in stated]
    for key, what in (("protection_route", "route"), ("protection_wavelength", "channel")):
        for index in (index for index, cell in enumerate(rows.columns.get(key, ())) if cell):
            protected[index] = True
            if stated[index] == "none":
                message = f'is "none", but a protection {what} is given. Write "1+1", or remove it.'
                mistakes.add(rows.place(index, "protection"), message)
    return protected


class _Channels:
    """Reads channels on the grid stated with them, and then moves them to the network's."""

    def __init__(self, numbering: Numbering, network: Network, mistakes: Mistakes) -> None:
        self._numbering, self._network, self._mistakes = numbering, network, mistakes
        # A channel that is given as a frequency may be on either grid.
        self._thz = list(dict.fromkeys([*numbering.stated_thz, *numbering.final_thz]))
        self._retuning = Retuning(self._thz, network)

    def read(self, rows: Rows, key: str) -> list[int | None]:
        known: dict[float, int] = {}
        misnumbered = []

        def wavelength(index: int, channel: int | Terahertz) -> int:
            if not isinstance(channel, Terahertz):
                if problem := self._numbering.past_the_last(channel):
                    raise InputError(problem)
                return int(channel) - 1
            if channel not in known:
                known[channel] = self._on_grid(channel)
            if channel.number not in (None, known[channel] + 1):
                misnumbered.append(rows.place(index, key).row)
            return known[channel]

        wavelengths = _each_given(rows, key, wavelength, None, self._mistakes)
        if misnumbered:
            self._mistakes.warn(
                "where a channel's number is not that of its frequency on this grid, the "
                f"frequency counts: {rows_named(misnumbered)}.",
                rows.origin,
            )
        return wavelengths

    def _on_grid(self, thz: float) -> int:
        nearest = int(np.abs(np.array(self._thz) - thz).argmin())
        if abs(self._thz[nearest] - thz) > SAME_CHANNEL_THZ:
            grid = self._numbering.final_thz
            raise InputError(
                f"{thz:g} THz is not on the grid, which has {len(grid)} channels from {grid[0]:g} "
                f"to {grid[-1]:g} THz. Correct it, or set network.wavelengths and network.grid."
            )
        return nearest

    def retuned(self, services: tuple[Service, ...]) -> tuple[Service, ...]:
        if self._retuning.changes_nothing:
            return services
        moved = list(map(self._retuning.service, services))
        if lost := [
            f"{service.label(index, self._network.site_names)} at {self._thz[old]:.10g} THz"
            for index, (service, wavelengths) in enumerate(moved)
            for old in wavelengths
        ]:
            self._mistakes.caveat(
                "To retune, since the new grid lacks or reserves the frequency: "
                f"{some(lost)}. Each is free to take any channel."
            )
        return tuple(service for service, _ in moved)


def _routes(
    rows: Rows,
    column: str,
    a: list[int],
    z: list[int],
    usable: np.ndarray,
    names: Names,
    mistakes: Mistakes,
) -> list[tuple[int, ...]]:
    known: dict[tuple[int, int, Any], tuple[int, ...]] = {}
    partial: list[str] = []

    def route(index: int, written: str | tuple[str, ...] | Waypoints) -> tuple[int, ...]:
        if usable[index] and (key := (a[index], z[index], written)) not in known:
            known[key] = arcs(*key)
        return known[key] if usable[index] else ()

    def arcs(a: int, z: int, written: str | tuple[str, ...] | Waypoints) -> tuple[int, ...]:
        if not isinstance(written, Waypoints):
            return names.route(a, z, names.steps(written) if isinstance(written, str) else written)
        if not (found := names.route_through(a, z, written)):
            ends = "–".join(names.network.site_names[end] for end in (a, z))
            partial.append(f"{ends} by {' and '.join(map(quoted, written[:3]))}")
        return found

    routes = _each_given(rows, column, route, (), mistakes)
    if partial:
        mistakes.caveat(
            "routes that name only some of their sites were left free, and may not pass them: "
            f"{some(partial)}.",
            rows.origin,
        )
    return routes
