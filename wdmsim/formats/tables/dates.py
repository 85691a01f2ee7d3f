"""Dates as people write them, as days since the calendar began."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Literal, get_args

from wdmsim.formats.mistakes import Question, quoted

Order = Literal["day-first", "month-first"]

_NUMERIC = re.compile(r"(\d{1,4})([./-])(\d{1,2})\2(\d{1,4})(?:[ ,T]+(.+))?")
_COMPACT = re.compile(r"((?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d)(?:[T ]?(\d{4,6}Z?|\d\d:[\d:]+))?")
_CLOCK = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)?", re.IGNORECASE)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th|\.)?"
_WORDED = [
    re.compile(rf"(?:[a-z]+,? )?{start},?[ -](?P<year>\d{{4}}|\d\d)(?:[ ,]+(?P<clock>.+))?", re.I)
    for start in (f"{_DAY}[ -]{_MONTH}", f"{_MONTH} {_DAY}")
]
_PART = rf"(?P<part>q[1-4]|0?[1-9]|1[0-2]|{'|'.join(_MONTHS)})(?:(?<![\d])[a-z]*\.?)?"
_PERIODS = [
    re.compile(form, re.IGNORECASE)
    for form in (rf"{_PART}[ /-](?P<year>\d{{4}})", rf"(?P<year>\d{{4}})(?:[ /-]|(?=q)){_PART}")
]
_SHOULD = "should be a date such as 2027-01-31 or 2027-01-31 14:30"


class EitherOrderError(ValueError):
    """A date such as 01/02/2027, whose day may come first or second."""


def is_date(text: str) -> bool:
    return bool(_NUMERIC.fullmatch(text) or any(form.fullmatch(text) for form in _WORDED))


def is_compact(text: str) -> bool:
    """Whether this is a date without marks, such as 20270131."""
    return bool(_COMPACT.fullmatch(text))


def first_day_of(text: str) -> str | None:
    """Return the first day of a month or a quarter, such as 2027-06, Jun 2027 or Q3 2027."""
    for form in _PERIODS:
        if parts := form.fullmatch(text):
            part = parts["part"].lower()
            month = _MONTHS.index(part) + 1 if part in _MONTHS else int(part.removeprefix("q"))
            return f"{parts['year']}-{3 * month - 2 if part[0] == 'q' else month:02}-01"
    return None


def order_shown_by(cells: Iterable[str]) -> Order | None:
    """The order, if the dates that can be read only one way agree on it."""
    orders: set[Order] = set()
    for cell in cells:
        if (parts := _NUMERIC.fullmatch(cell.strip())) and len(parts[1]) <= 2:
            if int(parts[1]) > 12 or parts[2] == ".":
                orders.add("day-first")
            elif int(parts[3]) > 12:
                orders.add("month-first")
    return orders.pop() if len(orders) == 1 else None


def day_of(text: str, order: Order | None) -> float:
    """The date's ordinal, plus the fraction of that day. A time with a zone is taken in UTC."""
    if (compact := _COMPACT.fullmatch(text)) and compact[2]:
        text = f"{compact[1]}T{compact[2]}"
    try:
        return _ordinal(datetime.fromisoformat(text.replace(" UTC", "Z")))
    except (ValueError, OverflowError):
        year, month, day, clock = _parts(text, order)
    try:
        return datetime(year + 2000 * (year < 100), month, day).toordinal() + _fraction(clock)
    except ValueError:
        raise ValueError(_SHOULD) from None


def _ordinal(moment: datetime) -> float:
    if moment.tzinfo:
        moment = moment.astimezone(UTC)
    seconds = moment.hour * 3_600 + moment.minute * 60 + moment.second + moment.microsecond / 1e6
    return moment.toordinal() + seconds / 86_400


def _parts(text: str, order: Order | None) -> tuple[int, int, int, str | None]:
    if parts := _NUMERIC.fullmatch(text):
        first, second, third = (int(parts[group]) for group in (1, 3, 4))
        if len(parts[1]) > 2:
            return first, second, third, parts[5]
        if order is None and first != second:
            raise EitherOrderError
        month, day = (first, second) if order == "month-first" else (second, first)
        return third, month, day, parts[5]
    for form in _WORDED:
        if words := form.fullmatch(text):
            month = _MONTHS.index(words["month"].lower()) + 1
            return int(words["year"]), month, int(words["day"]), words["clock"]
    raise ValueError(_SHOULD)


def _fraction(clock: str | None) -> float:
    if clock is None:
        return 0.0
    parts = _CLOCK.fullmatch(clock)
    if not parts or int(parts[1]) > 24 or int(parts[2]) > 59:
        raise ValueError(_SHOULD)
    hour = int(parts[1]) % 12 + 12 * (parts[4].lower() == "p") if parts[4] else int(parts[1])
    return (hour * 3_600 + int(parts[2]) * 60 + float((parts[3] or "0").replace(",", "."))) / 86_400


def ask_order(cell: str) -> tuple[str, Question]:
    return (
        f"the date {quoted(cell)} is ambiguous: its day may come first or second. "
        'Set files.dates to "day-first" or "month-first".',
        Question(
            f"Does the day or the month come first in {cell}?",
            {order: {"files.dates": order} for order in get_args(Order)},
        ),
    )
