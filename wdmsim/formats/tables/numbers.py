"""Numbers as people write them: with a decimal comma, thousands marks or a unit."""

import re
from collections.abc import Iterable
from typing import Literal, get_args

from wdmsim.formats.mistakes import Question, quoted

Mark = Literal["point", "comma"]

_NUMBER = re.compile(r"([-+]?(?:\d[\d.,' ’]*|[.,]\d+)(?:[eE][-+]?\d{1,3})?)\s*([^\d\s].{0,20})?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    mark: re.compile(
        rf"[-+]?(?:[1-9]\d{{0,2}}(?:{group}\d{{3}})+|\d*)(?:{point}\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, group, point in [("point", "[,' ’]", r"\."), ("comma", "[.' ’]", ",")]
}
_CURRENCY = re.compile(r"^(?:[$€£¥]|EUR|USD|GBP|CHF) ?| ?(?:[$€£¥]|EUR|USD|GBP|CHF)$")


class EitherMarkError(ValueError):
    """A number such as 1,234, whose mark may part thousands or decimals."""


def split_unit(text: str) -> tuple[str, str]:
    """The digits, and the unit after them."""
    parts = _NUMBER.fullmatch(_CURRENCY.sub("", text[:80].replace("−", "-")))
    if not parts:
        raise ValueError("should be a number")
    return parts[1].strip(), parts[2] or ""


def value_of(digits: str, mark: Mark | None) -> float:
    """`mark` settles only what could be read either way."""
    if _EITHER.fullmatch(digits):
        if mark is None:
            raise EitherMarkError
    elif not (mark := _mark_in(digits)):
        raise ValueError("should be a number")
    group, point = (",", ".") if mark == "point" else (".", ",")
    return float(re.sub(f"[{group}' ’]", "", digits).replace(point, "."))


def _mark_in(digits: str) -> Mark | None:
    marks: tuple[Mark, ...] = ("point", "comma")
    return next((mark for mark in marks if _GROUPED[mark].fullmatch(digits)), None)


def mark_shown_by(cells: Iterable[str]) -> Mark | None:
    """The decimal mark, if the numbers that can be read only one way agree on it."""
    marks = set()
    for cell in cells:
        if ("," in cell or "." in cell) and (parts := _NUMBER.fullmatch(cell.strip()[:80])):
            digits = parts[1].strip()
            marks.add(None if _EITHER.fullmatch(digits) else _mark_in(digits))
    marks.discard(None)
    return marks.pop() if len(marks) == 1 else None


def is_number(text: str) -> bool:
    try:
        digits, unit = split_unit(text.strip())
    except ValueError:
        return False
    return not unit and _mark_in(digits) is not None


def ask_mark(cell: str) -> tuple[str, Question]:
    return (
        f"{quoted(cell)} is ambiguous: its separator may mark thousands or decimals. "
        'Set files.decimal to "point" or "comma", whichever is the decimal mark.',
        Question(
            f"Which is the decimal mark in the file that holds {cell}?",
            {mark: {"files.decimal": mark} for mark in get_args(Mark)},
        ),
    )
