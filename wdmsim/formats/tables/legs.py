"""Turns a table of services as inventories keep it into one row a service.

There a 1+1 circuit may have a row for each leg, a regenerated leg a row for each segment, and a
channel both a number and a frequency.
"""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

from wdmsim.formats.contents import PROTECTION, Rows
from wdmsim.formats.lenient import Unread
from wdmsim.formats.mistakes import Mistakes, quoted, some
from wdmsim.formats.schema import RegeneratorEntry
from wdmsim.formats.tables.cells import SAME_CHANNEL_THZ, Terahertz
from wdmsim.formats.tables.headings import squeeze

_OF_A_LEG = ("route", "wavelength", "mode", "slots", "regenerators")
_STEP = re.compile(r" +[-–—>→]+ +")
_ROLES = {
    word: role
    for role, words in [
        ("working", "working work w worker primary main active a 1 unprotected"),
        ("protection", "protection protect protecting p secondary backup standby spare b 2"),
    ]
    for word in words.split()
}


def one_row_a_service(rows: Rows, mistakes: Mistakes, pair_twins: bool = True) -> Rows:
    """Return the rows with each protection row joined to its working row.

    Without a column of roles, `pair_twins` takes two 1+1 rows of one name and ends for two legs.
    """
    for prefix in ("", PROTECTION):
        _join_channel_columns(rows, prefix, mistakes)
    rows = _one_row_a_leg(rows, mistakes)
    if (roles := _roles(rows, mistakes)) is not None:
        pairs = list(_pairs_by_role(rows, roles, mistakes))
    else:
        pairs = _twins(rows, mistakes) if pair_twins else []
    if not pairs:
        return rows
    for key in ("protection", *(PROTECTION + key for key in _OF_A_LEG if key in rows.columns)):
        rows.columns[key] = rows.column(key)
    for working, protection in pairs:
        _join_legs(rows, working, protection, mistakes)
    second_rows = {rows.numbers[working]: rows.numbers[second] for working, second in pairs}
    return replace(rows.without({second for _, second in pairs}), second_rows=second_rows)


def _one_row_a_leg(rows: Rows, mistakes: Mistakes) -> Rows:
    """Join each later segment of a regenerated leg to the row above it, which it continues.

    A column "Segment" that does not count such rows is something else, and is only named.
    """
    cells = rows.columns.pop("segment", ())
    if not (later := [index for index, cell in enumerate(cells) if cell not in (None, "1")]):
        return rows
    owners = list(zip(*(rows.column(key) for key in ("name", "a", "z", "role")), strict=True))
    routes = [_STEP.split(cell) if isinstance(cell, str) else [] for cell in rows.column("route")]

    def continues(index: int) -> bool:
        same = index > 0 and owners[index] == owners[index - 1]
        return same and len(routes[index]) > 1 and routes[index - 1][-1:] == routes[index][:1]

    if not all(map(continues, later)):
        message = "was not read, since its rows are not the segments of a route, each in turn."
        mistakes.warn(f"{quoted(rows.headings['segment'])} {message}", rows.origin)
        return rows
    stops = rows.columns["regenerators"] = rows.column("regenerators")
    channels, modes = rows.column("wavelength"), rows.column("mode")
    for index in reversed(later):
        stop = {"site": routes[index][0], "mode": modes[index]}
        if isinstance(channel := channels[index], Terahertz | int):
            stop["thz" if isinstance(channel, Terahertz) else "wavelength"] = channel
        stops[index - 1] = RegeneratorEntry.model_construct(**stop), *(stops[index] or ())
        routes[index - 1] += routes[index][1:]
        rows.columns["route"][index - 1] = " – ".join(routes[index - 1])
    return rows.without(set(later))


def _join_channel_columns(rows: Rows, prefix: str, mistakes: Mistakes) -> None:
    """A frequency means the same on every grid, so it counts, and the number goes along."""
    key, other = f"{prefix}wavelength", f"{prefix}thz"
    if other not in rows.columns:
        return
    pairs = list(zip(rows.column(key), rows.columns.pop(other), strict=True))
    for index, (channel, thz) in enumerate(pairs):
        both = isinstance(channel, Terahertz) and isinstance(thz, Terahertz)
        if both and abs(channel - thz) > SAME_CHANNEL_THZ:
            message = f"it is {channel:.2f} THz, but {quoted(rows.headings[other])} gives {thz:g}."
            mistakes.add(rows.place(index, key), f"{message} Correct one.")
    joined = {(n, thz): _channel(n, thz) for n, thz in set(pairs)}
    rows.columns[key] = [joined[pair] for pair in pairs]
    heading = rows.headings.pop(other)
    if key not in rows.headings or any(thz is not None for _, thz in pairs):
        rows.headings[key] = heading


def _channel(number: Any, thz: Any) -> Any:
    if not isinstance(thz, Terahertz) or isinstance(number, Unread):
        return number if thz is None or isinstance(number, Unread) else thz
    return Terahertz(thz, number if isinstance(number, int) else None)


def _roles(rows: Rows, mistakes: Mistakes) -> list[str | None] | None:
    """Return each row's role, or None if no column gives the roles of legs."""
    cells = rows.columns.pop("role", ())
    roles = {cell: _role(cell) for cell in set(cells) if cell}
    if not any(roles.values()):
        if roles:
            message = f"{quoted(rows.headings['role'])} was not read, since it names no leg."
            mistakes.warn(message, rows.origin)
        return None
    for index, cell in enumerate(cells):
        if cell and not roles[cell]:
            message = f'should be "working" or "protection"; found {quoted(cell)}.'
            mistakes.add(rows.place(index, "role"), message)
    return [roles.get(cell) for cell in cells]


def _role(cell: str) -> str | None:
    return _ROLES.get(squeeze(cell).removesuffix("leg").removesuffix("path").removesuffix("route"))


def _circuits(rows: Rows, indices: list[int]) -> Iterator[list[int]]:
    """Yield the rows that share a name and ends."""
    names, a, z = (rows.column(key) for key in ("name", "a", "z"))
    ceased = [status == "ceased" for status in rows.column("status")]
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for index in indices:
        groups[names[index], frozenset((a[index], z[index])), ceased[index]].append(index)
    yield from groups.values()


def _pairs_by_role(
    rows: Rows, roles: list[str | None], mistakes: Mistakes
) -> Iterator[tuple[int, int]]:
    """Legs pair off in order if they are as many, and otherwise each with the row above it."""
    for group in _circuits(rows, list(range(len(rows)))) if "protection" in roles else ():
        seconds = [index for index in group if roles[index] == "protection"]
        if 2 * len(seconds) == len(group):
            yield from zip((i for i in group if roles[i] != "protection"), seconds, strict=True)
            continue
        waiting = []
        for index in group:
            if roles[index] != "protection":
                waiting.append(index)
            elif waiting:
                yield waiting.pop(), index
            else:
                mistakes.add(
                    rows.place(index, "role"),
                    "this protection row has no working row above it with the same name and ends. "
                    "Add one, or correct this row.",
                )


def _twins(rows: Rows, mistakes: Mistakes) -> list[tuple[int, int]]:
    if not {"name", "protection"} <= rows.columns.keys():
        return []
    names, routes = rows.columns["name"], rows.column("route")
    own_legs = [rows.columns[k] for key in _OF_A_LEG if (k := PROTECTION + key) in rows.columns]
    single = [
        index
        for index, protection in enumerate(rows.columns["protection"])
        if protection == "1+1" and names[index] and not any(leg[index] for leg in own_legs)
    ]
    if len({names[index] for index in single}) == len(single):
        return []
    pairs, apart = [], []
    for group in _circuits(rows, single):
        found = [
            (first, second)
            for first, second in zip(group[::2], group[1::2], strict=False)
            if not _disagreements(rows, first, second)
            and not (routes[first] and routes[first] == routes[second])
        ]
        pairs += found
        apart += [quoted(names[group[0]])] * (len(group) > max(2 * len(found), 1))
    if pairs:
        joined = some(dict.fromkeys(quoted(names[first]) for first, _ in pairs))
        message = f"two 1+1 rows of one name and ends are taken as a circuit's two legs: {joined}."
        mistakes.warn(message, rows.origin)
    if apart:
        mistakes.caveat(
            "these 1+1 rows share a name and ends but do not pair off as legs, so each is a "
            f'protected service: {some(apart)}. To join them, add a column "Role".',
            rows.origin,
        )
    return pairs


def _disagreements(rows: Rows, first: int, second: int) -> list[str]:
    """Return the columns about the whole circuit in which its two rows state different values."""
    return [
        key
        for key, cells in rows.columns.items()
        if key not in ("a", "z", *_OF_A_LEG)
        and None not in (cells[first], cells[second])
        and cells[first] != cells[second]
    ]


def _join_legs(rows: Rows, working: int, second: int, mistakes: Mistakes) -> None:
    columns: dict[str, list[Any]] = rows.columns
    other = f"row {rows.numbers[working]}, which is the same circuit's working leg"
    for key in _disagreements(rows, working, second):
        mistakes.add(rows.place(second, key), f"it differs from {other}. Make them agree.")
    for key, cells in columns.items():
        if key not in _OF_A_LEG and cells[working] is None:
            cells[working] = cells[second]
    for key in (key for key in _OF_A_LEG if key in columns and columns[key][second] is not None):
        if columns[PROTECTION + key][working] not in (None, columns[key][second]):
            mistakes.add(rows.place(second, key), f"{other}, gives this leg another. Keep one.")
        columns[PROTECTION + key][working] = columns[key][second]
    if (stated := columns["protection"][working]) in ("none", "restored"):
        leg = f"row {rows.numbers[second]} is its protection leg"
        message = f'is "{stated}", but {leg}. Write "1+1".'
        mistakes.add(rows.place(working, "protection"), message)
    columns["protection"][working] = "1+1"
