"""Tables of services as operators keep them: an inventory, and dated orders beside it.

Here their statuses, client rates and years become the keys that a scenario's services have.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from wdmsim.formats.contents import Rows
from wdmsim.formats.lenient import Unread
from wdmsim.formats.mistakes import Mistakes, quoted, rows_named, some
from wdmsim.formats.tables.cells import Clients, Gigabits

_Row = tuple[int, int]  # a table, and an index in it
_NEEDS = {
    "planned": ("start", "is not in service yet, and has no date. Give its RFS date"),
    "ceasing": ("end", "is to cease, and has no date. Give its cease date"),
}


def is_dated(rows: Rows) -> bool:
    return any(any(rows.columns.get(key, ())) for key in ("start", "end", "by_year"))


def may_join(first: Rows, second: Rows) -> bool:
    """Whether two tables are an inventory and its orders, and not two versions of one thing."""
    return is_dated(first) or is_dated(second)


def with_years_joined(rows: Rows) -> Rows:
    """Return the rows with their column for each year as one."""
    if not (years := sorted(key for key in rows.columns if key.isdecimal())):
        return rows
    cells = zip(rows.column("by_year"), *map(rows.columns.pop, years), strict=True)
    rows.columns["by_year"] = [_by_year(years, amounts, own) for own, *amounts in cells]
    rows.headings.setdefault("by_year", rows.headings[years[0]])
    return rows


def _by_year(years: list[str], amounts: list[Any], own: Any) -> Any:
    given = {int(y): amount for y, amount in zip(years, amounts, strict=True) if amount is not None}
    if wrong := next((a for a in (own, *amounts) if isinstance(a, Unread)), None):
        return Unread("; ".join(f"{y}={a}" for y, a in given.items()) or wrong, wrong.problem)
    return {**(own or {}), **{year: float(gbps) for year, gbps in given.items()}} or None


def live_rows(tables: Sequence[Rows], mistakes: Mistakes) -> list[Rows]:
    """Return the tables without their ceased rows, and with each cease order on its circuit."""
    if not any(rows.open_ends or "status" in rows.columns for rows in tables) and not tables[1:]:
        return list(tables)
    tables = [replace(t, columns={**t.columns, "end": list(t.column("end"))}) for t in tables]
    for rows in tables:
        _check_statuses(rows, mistakes)
    orders, ceased = _apply_ceases(tables, mistakes) if tables[1:] else (set(), set())
    kept = []
    for table, rows in enumerate(tables):
        statuses = rows.columns.pop("status", ())
        gone = {index for index, status in enumerate(statuses) if status == "ceased"}
        applied = {index for own, index in orders if own == table}
        if gone := (gone - applied) | {index for own, index in ceased if own == table}:
            which = rows_named(rows.numbers[i] + bool(rows.origin.path) for i in sorted(gone))
            mistakes.warn(f"left out as ceased or cancelled: {which}.", rows.origin)
        rows = rows.without(gone | applied) if gone or applied else rows
        _check_ends(rows, mistakes)
        kept.append(rows)
    return kept


def _check_statuses(rows: Rows, mistakes: Mistakes) -> None:
    years = rows.column("by_year")
    faulty = {m.place.row for m in mistakes.found if _sheet(m.place) == _sheet(rows.origin)}
    dates = {key: rows.column(key) for key, _ in _NEEDS.values()}
    for index, status in enumerate(rows.columns.get("status", ())):
        if isinstance(status, Unread):
            mistakes.add(rows.place(index, "status"), status.problem)
        elif status in _NEEDS and rows.numbers[index] not in faulty:
            key, message = _NEEDS[status]
            if not (dates[key][index] or (key == "start" and years[index])):
                mistakes.add(rows.place(index, "status"), f"it {message}, or change its status.")


def _sheet(place: Any) -> tuple[str | None, str | None]:
    return place.file, place.sheet


def _check_ends(rows: Rows, mistakes: Mistakes) -> None:
    """A row may lack its ends only if it ceases a circuit of another table."""
    cells = zip(*map(rows.column, ("a", "z", "name", "end")), strict=True) if rows.open_ends else ()
    for index, (a, z, name, end) in enumerate(cells):
        if name and end and not (a or z):
            message = f"there is no circuit {quoted(name)} to cease. Correct it, or give its ends."
            mistakes.add(rows.place(index, "name"), message)
        elif not ((a and z) or mistakes.lenient):
            message = "is empty. Fill it in, or remove the row."
            mistakes.add(rows.place(index, "z" if a else "a"), message)


def _apply_ceases(tables: list[Rows], mistakes: Mistakes) -> tuple[set[_Row], set[_Row]]:
    """Give each circuit the date of the row in another table that ceases it.

    Return those rows, and the circuits that have ceased with no date.
    """
    named: dict[str, list[_Row]] = defaultdict(list)
    for table, rows in enumerate(tables):
        for index, name in enumerate(rows.columns.get("name", ())):
            named[name] += [(table, index)] * bool(name)

    def cell(row: _Row, key: str) -> Any:
        return cells[row[1]] if (cells := tables[row[0]].columns.get(key)) else None

    def ends(row: _Row) -> frozenset[str]:
        return frozenset((cell(row, "a"), cell(row, "z"))) - {None}

    def ceases(row: _Row) -> bool:
        return bool(cell(row, "end")) or cell(row, "status") == "ceased"

    orders, ceased, twice = set[_Row](), set[_Row](), []
    for name, group in named.items():
        if not group or group[0][0] == group[-1][0]:
            continue
        own = min(group, key=lambda row: (ceases(row), not ends(row), row[0]))[0]
        circuits = defaultdict(list)
        for row in (row for row in group if row[0] == own):
            for key in (frozenset(), ends(row)):
                circuits[key].append(row)
        for row in (row for row in group if row[0] != own):
            start, end = cell(row, "start"), cell(row, "end")
            same = [c for c in circuits.get(ends(row), ()) if start in (None, cell(c, "start"))]
            if same and not ceases(row) and not cell(row, "by_year"):
                twice.append(quoted(name))
            for circuit in same if ceases(row) else ():
                orders.add(row)
                since = cell(circuit, "start")
                if isinstance(end, date) and isinstance(since, date) and end <= since:
                    message = f"{quoted(name)} starts on {since}, so it cannot cease on {end}."
                    mistakes.add(tables[row[0]].place(row[1], "end"), f"{message} Correct a date.")
                elif cell(row, "status") == "ceased":
                    ceased.add(circuit)
                else:
                    tables[own].columns["end"][circuit[1]] = end
    if twice:
        mistakes.caveat(
            f"These services are in two tables, and count twice: {some(dict.fromkeys(twice))}."
        )
    return orders, ceased


def with_clients(rows: Rows, fastest_gbps: float | None, mistakes: Mistakes) -> Rows:
    """Return the rows with each rate such as 10GE as its clients.

    One that is above `fastest_gbps` stays a volume, as does that of a row which gives its slots.
    """
    sizes, stated = rows.column("gbps"), rows.column("client_gbps")
    if not any(isinstance(size, Clients) for size in (*sizes, *stated)):
        return rows
    counts, sizes, stated = list(rows.column("count")), list(sizes), list(stated)
    split = []
    for index, (size, client, slots) in enumerate(
        zip(sizes, stated, rows.column("slots"), strict=True)
    ):
        given = client or size
        if not isinstance(given, Clients) or (slots and not client):
            continue
        count = counts[index]
        if not client and fastest_gbps and given.each > fastest_gbps:
            split.append(rows.numbers[index])
            continue
        stated[index], sizes[index] = given.each, size if client else None
        if given.times != 1 and count in (None, 1, given.times):
            counts[index] = given.times
        elif given.times != 1 and isinstance(count, int):
            counts[index] = count * given.times
    if split:
        mistakes.caveat(
            f"a client is wider than the line rate, {fastest_gbps:,g} Gb/s, so it is split over "
            f"lightpaths of its own: {rows_named(split)}. Set traffic.line_rate_gbps to that of "
            "your waves.",
            rows.heading_place("gbps"),
        )
    sizes = [Gigabits(size) if isinstance(size, Clients) else size for size in sizes]
    columns = {**rows.columns, "gbps": sizes, "client_gbps": stated, "count": counts}
    called = rows.headings.get("gbps", "")
    return replace(rows, columns=columns, headings={"client_gbps": called, **rows.headings})
