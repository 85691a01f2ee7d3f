"""Reads one cell as what its column holds. A ValueError says what it should have been."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from pydantic import ValidationError

from wdmsim.formats.ducts import Verbatim
from wdmsim.formats.schema import RegeneratorEntry
from wdmsim.formats.tables import dates, numbers, orders
from wdmsim.formats.tables.figures import figures_in
from wdmsim.formats.tables.formulas import unguarded
from wdmsim.formats.tables.headings import COLUMNS, GBPS, Holds, KnownColumn, squeeze
from wdmsim.formats.tables.sheet import UNCALCULATED
from wdmsim.formats.wkt import course_of
from wdmsim.model.fields import clean
from wdmsim.model.limits import MAX_NAME_LENGTH

SAME_CHANNEL_THZ = 0.003  # a wavelength in nm is rounded to less than this

_NOTHING = {"none", "no", "nil"}
_DASHES = {"-", "--", "–", "—", "na", "n/a", "n.a.", "nan", "null"}
_UNKNOWN = {"?", "unknown", "tbd", "tbc"}
_BLANKS = _NOTHING | _DASHES | _UNKNOWN
_UNLIMITED = {"unlimited", "no limit", "any", "inf", "∞"}
_ERROR = re.compile(r"#(N/A|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|BEZUG|WERT)!|NAME\?|NV)|Err:\d{3}")
_TIMES = re.compile(
    r"(\d{1,6}) ?[x×*] ?(\w.*)|(\d.*[a-z]|[a-z].*\d) ?[x×*] ?(\d{1,6})", re.IGNORECASE
)
_ANGLE = r"(\d{1,3}(?:[.,]\d*)?(?:e[-+]\d{1,3})?)"
_DEGREES = re.compile(
    rf"([NSEW]?) ?([-−+]?){_ANGLE}(?:[°º˚d: ]+{_ANGLE}(?:['′’‘´m: ]+{_ANGLE})?)?"
    r"""[°º˚'′’‘´"″”“ ]*([NSEW]?)""",
    re.IGNORECASE,
)
_NAMED_BANDS = re.compile(r"([CL])(?: ?(?:[+&/ ]|and) ?([CL]))?(?:[ -]bands?)?", re.IGNORECASE)
_RANGE = re.compile(r"(\d{3}(?:\.\d+)?)(?:-(\d{3}(?:\.\d+)?))?")
_YES = {"yes", "y", "true", "1", "x", "ja", "wahr", "oui", "vrai"}
_NO = {"no", "n", "false", "0", "nein", "falsch", "non", "faux"}
_PROTECTED = _YES | {"1+1", "protected", "dedicated"}
_RESTORED = {"restored", "restoration", "restorable", "restore", "reroute", "rerouted", "1+r"}
_UNPROTECTED = _NO | {"1+0", "unprotected"}
_C_AND_L_BAND_NM = (1_260, 1_675)
_NM_THZ = 299_792.458
_ITU_ZERO_THZ = 190.0  # makers number the 100 GHz grid from here


@dataclass(frozen=True)
class Style:
    """How one column's cells are written."""

    column: KnownColumn
    unit: float | None = None
    mark: numbers.Mark | None = "point"
    dated: bool = False
    order: dates.Order | None = None
    itu: bool = False  # whether channels are numbered as on the ITU grid


class Terahertz(float):
    """A channel given by its frequency, and perhaps by a `number` beside it."""

    number: int | None

    def __new__(cls, thz: float, number: int | None = None) -> "Terahertz":
        channel = super().__new__(cls, thz)
        channel.number = number
        return channel


class Gigabits(float):
    """A rate whose own cell states its unit, so that the unit of bare numbers does not apply."""


class Clients(Gigabits):
    """The Gb/s of a cell that names a kind of client, as 10GE and 4xOTU2 do."""

    each: float
    times: int

    def __new__(cls, each: float, times: int = 1) -> "Clients":
        clients = super().__new__(cls, each * times)
        clients.each, clients.times = each, times
        return clients


def read_cell(cell: str, style: Style) -> Any:
    """The value, or None for an empty cell."""
    column = style.column
    text = clean(_one_line(cell) if column.holds == "names" else cell)
    if cell[:1] == UNCALCULATED:
        raise ValueError("is a formula with no value. Open the file in a spreadsheet, and save it")
    if text[:1] in "#E" and _ERROR.fullmatch(text):
        raise ValueError("is a formula's error. Mend the formula, or type the value")
    if text and column.holds == "name":
        return _name(text, style)
    word = text.casefold()
    if column.key == "bands" and (word in _NOTHING or word == "all"):
        return None if word == "all" else ()
    if word in _NOTHING and column.holds in _IF_NOTHING:
        return _IF_NOTHING[column.holds]
    if not text or word in _BLANKS or (column.key == "dark_pairs" and word in _UNLIMITED):
        if column.required:
            raise ValueError("is empty. Fill it in, or remove the row")
        return None
    return _READERS[column.holds](text, style)


def is_blank(text: str) -> bool:
    return text.casefold() in _BLANKS


def is_doubtful(cell: str, style: Style) -> bool:
    """Whether a cell that is read as empty may mean something else, as a dash may mean 0."""
    word = clean(cell).casefold()
    counted = style.column.holds in ("number", "whole") and style.column.key != "weight"
    return word in _UNKNOWN or (counted and word in _BLANKS)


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
    if listed := split_list(text):
        return Verbatim(name for part in listed if (name := part.strip()))
    if style.column.key == "bands" and (named := _NAMED_BANDS.fullmatch(text)):
        return tuple(filter(None, named.groups()))
    return tuple(name for part in re.split("[,;|]", _text(text, style)) if (name := part.strip()))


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
    is_rate, times = style.column.units is GBPS, 1
    if is_rate and (parts := _TIMES.fullmatch(text)):  # 2x100G
        text, times = parts[2] or parts[3], int(parts[1] or parts[4])
    if is_rate and (client := orders.client_gbps(text)):
        return Clients(client, times)
    value, factor = _amount(text, style, style.mark)
    if style.column.key == "client_gbps" and times != 1:
        return Clients(_bounded(value * (factor or 1), style.column), times)
    if factor not in (None, 1) or times != 1:
        value = float(f"{value * (factor or 1) * times:.15g}")
    value = _bounded(value, style.column)
    return Gigabits(value) if is_rate and factor and not text.endswith("%") else value


def _whole(text: str, style: Style) -> int:
    if not (value := _number(text, style)).is_integer():
        raise ValueError("should be a whole number")
    return int(value)


def _limit(text: str, style: Style) -> int | str:
    if text.casefold() in (_UNLIMITED | _YES) - {"1"}:
        return "any"
    try:
        return 0 if text.casefold() in _NO else _whole(text, style)
    except ValueError:
        raise ValueError('should be a whole number, or "any"') from None


def _wholes(text: str, style: Style) -> tuple[int, ...]:
    if dates.is_date(text) and re.search(r"\d{4}-|[./a-z]", text, re.IGNORECASE):
        raise ValueError("is a date, as a spreadsheet makes of 5-8. Format the cell as text")
    found: set[int] = set()
    for part in dict.fromkeys(re.findall(r"[^,;| ]+", re.sub(r" ?[-–] ?", "-", text))):
        first, _, last = part.partition("-")
        low, high = sorted((_whole(first, style), _whole(last or first, style)))
        found.update(range(low, high + 1))
    return tuple(sorted(found))


def ranges_in(text: str) -> tuple[tuple[float, float], ...]:
    """Return the ranges in a text such as "193.0-193.2, 195.1 THz", or raise a ValueError."""
    text = re.sub(r" ?(?:[-–]|to) ?", "-", re.sub(" ?thz", "", text.lower()))
    if "." not in text:  # a comma marks decimals, unless a whole frequency may follow it
        text = re.sub(r",(?=\d)", "?" if re.search(r",1[89]\d\b", text) else ".", text)
    parts = [_RANGE.fullmatch(part) for part in re.split("[,;| ]+", text) if part]
    if not (parts and all(parts)):
        raise ValueError("should be ranges of THz, such as 193.0-193.2, 195.1-195.15")
    return tuple((float(ends[1]), float(ends[2] or ends[1])) for ends in parts if ends)


def _degrees(text: str, style: Style) -> float:
    """Decimal degrees, or degrees, minutes and seconds; either with a compass letter."""
    parts = _DEGREES.fullmatch(text)
    angles = [float((parts[i] or "0").replace(",", ".")) for i in (3, 4, 5)] if parts else []
    if not parts or (parts[1] and parts[6]) or max(angles[1:]) > 60:
        raise ValueError("should be degrees, such as 52.52")
    letter, own = (parts[1] or parts[6]).upper(), "NS" if style.column.key == "lat" else "EW"
    if letter not in own:
        raise ValueError(
            f"should be {own[0]} or {own[1]}: {letter} is no {style.column.title.lower()}. "
            "The two coordinates may be swapped"
        )
    sign = -1 if parts[2] in ("-", "−") or letter in ("S", "W") else 1
    return _bounded(sign * (angles[0] + angles[1] / 60 + angles[2] / 3_600), style.column)


def _flag(text: str, style: Style) -> bool:
    if text.casefold() not in _YES | _NO:
        raise ValueError("should be yes or no")
    return text.casefold() in _YES


def _protection(text: str, style: Style) -> str:
    word = text.casefold().replace(" ", "")
    if word in _RESTORED:
        return "restored"
    if word not in _PROTECTED | _UNPROTECTED:
        raise ValueError('should be "1+1", "restored" or "none"')
    return "1+1" if word in _PROTECTED else "none"


def _channel(text: str, style: Style) -> int | Terahertz:
    """A channel's number, or its frequency or wavelength, which are never whole and small."""
    should = "should be a channel's number, from 1, or its frequency, such as 193.1 THz"
    parts = re.fullmatch(
        r"(itu[ -]?)?(?:ch\.?[ -]?|([ch])[ -]?)?(\d{1,7}(?:[.,]\d+)?(?:e\+?0?\d)?) ?(thz|ghz|nm)?",
        text.lower(),
    )
    if not parts or not (value := float(parts[3].replace(",", "."))):
        raise ValueError(should)
    if (style.itu or parts[1] or parts[2]) and value < 100:  # H21 lies halfway from C21 to C22
        return Terahertz(round(_ITU_ZERO_THZ + value / 10 + 0.05 * (parts[2] == "h"), 5))
    if _C_AND_L_BAND_NM[0] <= value <= _C_AND_L_BAND_NM[1]:
        return Terahertz(_NM_THZ / value)
    if factor := style.column.units.get(parts[4] or "", style.unit):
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


def _date(text: str, style: Style) -> date:
    """A month or a quarter stands for its first day."""
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):
        raise ValueError("is a spreadsheet's count of days. Format the column as dates")
    day = date.fromordinal(int(dates.day_of(dates.first_day_of(text) or text, style.order)))
    if day.year < 1900:
        raise ValueError("should be a date between 1900 and 9999")
    return day


def _growth(text: str, style: Style) -> float:
    if not -1 < (share := orders.share_in(text, percent=style.unit != 1)) <= 100:
        raise ValueError("should be above -100% and at most 10,000%")
    return share


def _years(text: str, style: Style) -> dict[int, float]:
    return {int(y): float(_number(amount, style)) for y, amount in orders.years_in(text).items()}


def _regenerators(text: str, style: Style) -> tuple[RegeneratorEntry, ...]:
    stops = orders.stops_in(unguarded(text))
    for stop in stops:
        if isinstance(stop, dict) and "channel" in stop:
            channel = _channel(str(stop.pop("channel")), Style(_CHANNEL))
            stop["thz" if isinstance(channel, Terahertz) else "wavelength"] = round(channel, 5)
    try:
        return tuple(map(RegeneratorEntry.model_validate, stops))
    except ValidationError:
        raise ValueError(
            "should be sites, each perhaps with its channel and mode, as B | C: 193.1 THz, 400G"
        ) from None


_CHANNEL = next(column for column in COLUMNS["services"] if column.key == "wavelength")
_IF_NOTHING: dict[Holds, Any] = {"whole": 0, "limit": 0, "flag": False, "protection": "none"}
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
    "ranges": lambda text, style: ranges_in(text),
    "limit": _limit,
    "date": _date,
    "status": lambda text, style: orders.status_in(text),
    "growth": _growth,
    "availability": lambda text, style: orders.availability_in(text),
    "years": _years,
    "regenerators": _regenerators,
    "figures": lambda text, style: figures_in(text, style.column.key == "spans_km"),
    "course": lambda text, style: course_of(text),
}
