"""Reads one cell as what its column holds. A ValueError says what it should have been."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from wdmsim.formats.tables import dates, numbers
from wdmsim.formats.tables.formulas import unguarded
from wdmsim.formats.tables.headings import Holds, KnownColumn, squeeze
from wdmsim.model.fields import clean
from wdmsim.model.limits import MAX_NAME_LENGTH

_BLANKS = {"-", "–", "—", "?", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "unknown", "tbd"}
_YES = {"yes", "y", "true", "1", "x", "ja", "wahr", "oui", "vrai"}
_NO = {"no", "n", "false", "0", "nein", "falsch", "non", "faux"}
_PROTECTED = _YES | {"1+1", "protected", "dedicated"}
_UNPROTECTED = _NO | {"1+0", "unprotected"}
_C_AND_L_BAND_NM = (1_260, 1_675)
_NM_THZ = 299_792.458


@dataclass(frozen=True)
class Style:
    """How one column's cells are written."""

    column: KnownColumn
    unit: float | None = None
    mark: numbers.Mark | None = "point"
    dated: bool = False
    order: dates.Order | None = None


class Terahertz(float):
    """A channel given by its frequency, and perhaps by a `number` beside it."""

    number: int | None

    def __new__(cls, thz: float, number: int | None = None) -> "Terahertz":
        channel = super().__new__(cls, thz)
        channel.number = number
        return channel


def read_cell(cell: str, style: Style) -> Any:
    """The value, or None for an empty cell."""
    holds = style.column.holds
    text = clean(_one_line(cell) if holds == "names" else cell)
    if holds == "protection" and text.casefold() == "none":
        return "none"
    if not text or (holds != "name" and is_blank(text)):
        if style.column.required:
            raise ValueError("is empty. Fill it in, or remove the row")
        return None
    return _READERS[holds](text, style)


def is_blank(text: str) -> bool:
    return text.casefold() in _BLANKS


def split_list(text: str) -> list[str] | None:
    """The items of a list written as JSON, as ours are where a name holds a separator."""
    try:
        items = json.loads(text) if text.startswith('["') else None
    except (ValueError, RecursionError):
        return None
    return items if items and all(isinstance(item, str) for item in items) else None


def _text(text: str, style: Style) -> str:
    return unguarded(text)


def _name(text: str, style: Style) -> str:
    if len(text) > MAX_NAME_LENGTH:
        raise ValueError(f"should be a name of at most {MAX_NAME_LENGTH} characters")
    return _text(text, style)


def _one_line(cell: str) -> str:
    """In a list, a line break parts two items."""
    return ", ".join(line for line in cell.splitlines() if line.strip())


def _names(text: str, style: Style) -> tuple[str, ...]:
    parts = split_list(text) or re.split("[,;|]", _text(text, style))
    return tuple(name for part in parts if (name := part.strip()))


def _amount(text: str, style: Style, mark: numbers.Mark | None) -> tuple[float, float | None]:
    """The number, and the size of its unit if the cell or the heading names one."""
    digits, unit = numbers.split_unit(text)
    factor = style.column.units.get(squeeze(unit)) if unit else style.unit
    if unit == "%" and style.column.key == "weight":
        factor = 0.01
    if unit and factor is None:
        raise ValueError("should be a number" + ", in a known unit" * bool(style.column.units))
    return numbers.value_of(digits, mark), factor


def _bounded(value: float, column: KnownColumn) -> float:
    if value < column.least:
        tiny = 0 < column.least < 1
        raise ValueError(
            "should be more than 0" if tiny else f"should be at least {column.least:,g}"
        )
    if not value <= column.most:
        raise ValueError(f"should be at most {column.most:,.0f}")
    return value


def _number(text: str, style: Style) -> float:
    value, factor = _amount(text, style, style.mark)
    return _bounded(value if factor in (None, 1) else float(f"{value * factor:.15g}"), style.column)


def _whole(text: str, style: Style) -> int:
    if not (value := _number(text, style)).is_integer():
        raise ValueError("should be a whole number")
    return int(value)


def _wholes(text: str, style: Style) -> tuple[int, ...]:
    found: set[int] = set()
    for part in dict.fromkeys(re.findall(r"[^,;| ]+", re.sub(r" ?[-–] ?", "-", text))):
        first, _, last = part.partition("-")
        low, high = sorted((_whole(first, style), _whole(last or first, style)))
        found.update(range(low, high + 1))
    return tuple(sorted(found))


def _degrees(text: str, style: Style) -> float:
    """Decimal degrees, or degrees, minutes and seconds; either with a compass letter."""
    part = r"(\d{1,3}(?:[.,]\d*)?(?:e[-+]\d{1,3})?)"
    form = rf"""([-−+]?){part} ?[°º]? ?(?:{part} ?['′] ?)?(?:{part} ?["″] ?)?([NSEW]?)"""
    if not (parts := re.fullmatch(form, text, re.IGNORECASE)):
        raise ValueError("should be degrees, such as 52.52")
    degrees, minutes, seconds = (float((parts[i] or "0").replace(",", ".")) for i in (2, 3, 4))
    sign = -1 if parts[1] in ("-", "−") or parts[5].upper() in ("S", "W") else 1
    return _bounded(sign * (degrees + minutes / 60 + seconds / 3_600), style.column)


def _flag(text: str, style: Style) -> bool:
    if text.casefold() not in _YES | _NO:
        raise ValueError("should be yes or no")
    return text.casefold() in _YES


def _protection(text: str, style: Style) -> str:
    word = text.casefold().replace(" ", "")
    if word not in _PROTECTED | _UNPROTECTED:
        raise ValueError('should be "1+1" or "none"')
    return "1+1" if word in _PROTECTED else "none"


def _channel(text: str, style: Style) -> int | Terahertz:
    """A channel's number, or its frequency or wavelength, which are never whole and small."""
    should = "should be a channel's number, from 1, or its frequency, such as 193.1 THz"
    parts = re.fullmatch(r"(?:ch\.? ?)?(\d{1,7}(?:[.,]\d+)?) ?(thz|ghz|nm)?", text, re.IGNORECASE)
    if not parts or not (value := float(parts[1].replace(",", "."))):
        raise ValueError(should)
    if _C_AND_L_BAND_NM[0] <= value <= _C_AND_L_BAND_NM[1]:
        return Terahertz(_NM_THZ / value)
    if factor := style.column.units.get((parts[2] or "").lower(), style.unit):
        return Terahertz(value * factor)
    if style.column.key.endswith("thz") and value >= 100:
        return Terahertz(value if value < 1_000 else value / 1_000)
    if value.is_integer():
        return int(value)
    if value < 100:
        raise ValueError(should)
    return Terahertz(value)


def _duration(text: str, style: Style) -> float:
    if clock := re.fullmatch(
        r"(?:(\d{1,9}) days?,? )?(\d{1,9}):(\d\d)(?::(\d\d(?:\.\d+)?))?", text
    ):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        return _bounded(days + hours / 24 + minutes / 1_440 + seconds / 86_400, style.column)
    try:
        return _number(text, style)
    except ValueError as error:
        if str(error).startswith("should be a number"):
            raise ValueError('should be a number of days, or text such as "6 h"') from None
        raise


def _time(text: str, style: Style) -> float:
    if not style.dated:
        return _duration(text, style)
    if (
        not date(1900, 1, 1).toordinal()
        <= (day := dates.day_of(text, style.order))
        < date.max.toordinal()
    ):
        raise ValueError("should be a date between 1900 and 9999")
    return day


_READERS: dict[Holds, Callable[[str, Style], Any]] = {
    "name": _name,
    "names": _names,
    "text": _text,
    "number": _number,
    "whole": _whole,
    "wholes": _wholes,
    "degrees": _degrees,
    "flag": _flag,
    "protection": _protection,
    "channel": _channel,
    "duration": _duration,
    "time": _time,
}
