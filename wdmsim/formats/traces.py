"""From rows of recorded requests to a Trace."""

from dataclasses import replace
from datetime import date

import numpy as np

from wdmsim.formats.contents import Rows
from wdmsim.formats.mistakes import Mistakes, quoted, rows_named
from wdmsim.formats.names import Names
from wdmsim.formats.schema import TrafficTable
from wdmsim.formats.services import in_gbps
from wdmsim.formats.tables.cells import Gigabits
from wdmsim.formats.tables.headings import meaning_of
from wdmsim.model.traffic import Trace

_MILLISECONDS_A_DAY = 86_400_000
_SERIAL_ZERO = date(1899, 12, 30).toordinal()


def read_trace(
    rows: Rows, start: date | None, table: TrafficTable, names: Names, mistakes: Mistakes
) -> tuple[Trace | None, date | None]:
    """The trace, and the date of time 0: `start`, or else the first date in it."""
    a, z, usable = names.ends(rows, mistakes)
    arrival = np.array(rows.columns["arrival"], float)
    holding = _holding(rows, arrival, mistakes)
    usable &= ~np.isnan(arrival + holding)
    if not usable.any():
        return None, start
    if _are_serial_dates(rows, arrival[usable]):
        mistakes.warn("its arrivals are taken as dates, as spreadsheets number them.", rows.origin)
        arrival, rows = arrival + _SERIAL_ZERO, replace(rows, dated=True)
    if rows.dated:
        start = start or date.fromordinal(int(np.nanmin(arrival)))
        arrival = _to_the_millisecond(arrival - start.toordinal())
        for index in np.flatnonzero(arrival < 0)[:1].tolist():
            message = f"this is before run.start, {start}. Start earlier, or leave `start` out."
            mistakes.add(rows.place(index, "arrival"), message)
    order = np.flatnonzero(usable)[np.argsort(arrival[usable], kind="stable")]
    rates = request_rates(rows, table, mistakes)
    gbps = None if rates is None else np.array(rates, float)[order]
    return Trace(arrival[order], holding[order], a[order], z[order], gbps), start


def request_rates(rows: Rows, table: TrafficTable, mistakes: Mistakes) -> list[float] | None:
    """Return each request's Gb/s, or None if the trace gives none that can be read."""
    if not any(cells := rows.columns.get("gbps", [])):
        return None
    unit = 1.0 if rows.origin.path else rows.unit_gbps or table.demand_unit_gbps
    if unit is None and not all(isinstance(cell, Gigabits) for cell in cells if cell):
        message = f"{quoted(rows.headings['gbps'])} was not read, since it states no unit."
        mistakes.caveat(f'{message} Head it "Gb/s", or set traffic.demand_unit_gbps.', rows.origin)
        return None
    if not all(cells):
        empty = f"{sum(not cell for cell in cells):,} of {len(cells):,}"
        mistakes.warn(f"Recorded requests that state no rate take the line rate: {empty}.")
    return [gbps or table.line_rate_gbps for gbps in in_gbps(cells, unit or 1)]


def _are_serial_dates(rows: Rows, arrival: np.ndarray) -> bool:
    """A date that has lost its format is a number near 46,000; no trace idles for that long."""
    heading = rows.headings.get("arrival")
    meaning = meaning_of(heading, "trace") if heading and not rows.dated else None
    return bool(meaning and not meaning.unit and 36_500 < arrival.min() <= arrival.max() < 73_000)


def _holding(rows: Rows, arrival: np.ndarray, mistakes: Mistakes) -> np.ndarray:
    holding = np.array(rows.column("holding"), float)
    if "departure" in rows.columns:
        spans = np.array(rows.columns["departure"], float) - arrival
        if len(differing := np.flatnonzero(np.abs(holding - spans) > 1e-3)):
            at = rows_named(rows.numbers[index] for index in differing.tolist())
            message = f"where the holding time and the departure disagree, the first counts: {at}."
            mistakes.caveat(message, rows.origin)
        holding = np.where(
            np.isnan(holding), _to_the_millisecond(spans) if rows.dated else spans, holding
        )
    for index in np.flatnonzero(holding <= 0).tolist():
        mistakes.add(rows.place(index, "departure"), "should be later than the arrival.")
    if not mistakes.has_any_in(rows.origin):  # a cell that could not be read looks empty too
        key = "holding" if "holding" in rows.columns else "departure"
        for index in np.flatnonzero(np.isnan(holding)).tolist():
            mistakes.add(rows.place(index, key), "is empty. Say how long the request holds.")
    return holding


def _to_the_millisecond(days: np.ndarray) -> np.ndarray:
    """A date's ordinal is large, and leaves rounding noise in its fraction."""
    return np.round(days * _MILLISECONDS_A_DAY) / _MILLISECONDS_A_DAY
