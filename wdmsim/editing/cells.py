"""A table's cells are text, and are read as a file's cells are."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np

from wdmsim.editing.typed import number_in
from wdmsim.formats.lenient import Unread
from wdmsim.formats.mistakes import quoted
from wdmsim.formats.tables import numbers
from wdmsim.formats.tables.cells import Clients, Style, Terahertz, read_cell, split_list
from wdmsim.formats.tables.dates import EitherOrderError
from wdmsim.formats.tables.headings import KnownColumn
from wdmsim.formats.tables.orders import percentage
from wdmsim.formats.wkt import text_of
from wdmsim.formats.writers.cells import rows_of
from wdmsim.model.fields import ScenarioTable, clean
from wdmsim.model.retuning import FREQUENCIES

_SHARES = ("growth", "availability")
NUMERIC = ("number", "whole", "degrees", "channel", "time", "duration", *_SHARES)
LINK_KEYS = ("add_fiber", "cut", "repair")  # each takes one name, or a link's two ends


def cell_text(column: KnownColumn, value: Any) -> str | None:
    """Return what a cell shows for a value, right or wrong."""
    if isinstance(value, Terahertz):
        return f"{_digits(value)} THz"
    if type(value) in (int, float) and column.holds in _SHARES:
        return percentage(value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        if column.key == "at":
            return duration_text(value)
        return _digits(
            value * 100 if column.holds == "number" and column.key == "growth" else value
        )
    if column.key == "let_in" and isinstance(value, dict):  # it can be removed, but not typed
        return f"request {value.get('request')}"
    if isinstance(value, tuple):
        value = list(value)
    ((shown,),) = rows_of([{column.key: value}], [column])
    return None if shown is None else str(shown)


def cell_value(column: KnownColumn, cell: Any, mark: numbers.Mark = "point") -> Any:
    """Return what was meant by a cell, or an `Unread`. `mark` settles "1,200" and "1.200"."""
    if cell is None or not (text := clean(str(cell))):
        return None
    if column.holds in ("name", "text"):
        return text
    if column.holds == "wholes":
        return channel_list(text)
    if column.key in LINK_KEYS:
        ends = split_list(text) or [
            end for part in re.split("[,;|]", text) if (end := part.strip())
        ]
        return ends[0] if len(ends) == 1 else ends
    try:
        if column.key == "growth" and column.holds == "number":
            return number_in(text, "%") / 100
        value = plain(read_cell(text, Style(column, mark=mark)))
        return float(value) if value and column.key in FREQUENCIES.values() else value
    except EitherOrderError:
        return Unread(
            text, f"its day may come first or second. Type it as 2027-01-31; found {quoted(text)}."
        )
    except ValueError as error:
        return Unread(text, f"{error}; found {quoted(text)}.")


def clients_in(column: KnownColumn, cell: Any) -> Clients | None:
    """Return the clients that a service's rate names, as 10GE and 4xOTU2 do."""
    with suppress(ValueError):
        if cell and isinstance(read := read_cell(str(cell), Style(column)), Clients):
            return read
    return None


def mark_of(cells: Iterable[Any]) -> numbers.Mark:
    """Return the decimal mark of a column's cells: a point, unless they show it to be a comma."""
    return numbers.mark_shown_by(cell for cell in cells if isinstance(cell, str)) or "point"


def could_mislead(column: KnownColumn, cell: Any, value: Any) -> bool:
    """Return whether a cell was read in one of two ways, and the user should hear which."""
    if column.holds not in (*NUMERIC, "names") or not (text := clean(str(cell or ""))):
        return False
    if value is None:
        return True
    either = re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text) and column.holds in ("number", "whole")
    return bool(either) and not isinstance(value, Unread) and (value >= 1_000 or "," in text)


def plain(value: Any) -> Any:
    """Return a value in the types that a scenario file has. A frequency stays one."""
    if value is None or type(value) in (str, int, float):
        return value
    if isinstance(value, ScenarioTable):
        stated = value.model_fields_set
        value = {key: inner for key, inner in vars(value).items() if key in stated}
    if isinstance(value, dict):
        if isinstance(value.get("course"), tuple):
            value = {**value, "course": text_of(value["course"])}
        return {str(key): plain(inner) for key, inner in value.items() if inner is not None}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    if isinstance(value, float) and not isinstance(value, Terahertz):
        return float(value)
    return value.isoformat() if isinstance(value, date) else value


def duration_text(value: Any) -> Any:
    """Return days in the largest unit that holds them whole. Text stays as it was typed."""
    if not isinstance(value, int | float):
        return value
    for unit, count in (("y", value / 365), ("d", value), ("h", value * 24), ("min", value * 1440)):
        if 1 <= count < 1e15 and abs(count - round(count)) < 1e-9:
            return f"{round(count)} {unit}"
    return f"{value:g} d"


def channel_list(text: str) -> list[int | str]:
    """Return channels typed as "1, 2, 5-8". What is neither number nor range stays as it is."""
    channels: list[int | str] = []
    for part in re.sub(r"\s*[-–]\s*", "-", text).replace(",", " ").replace(";", " ").split():
        ends = re.fullmatch(r"([0-9]{1,4})(?:-([0-9]{1,4}))?", part)
        span = range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else ()
        channels += span or [part]
    return channels


def _digits(number: float) -> str:
    if isinstance(number, int):
        return str(number)
    return np.format_float_positional(number, 10, fractional=False, trim="-")
