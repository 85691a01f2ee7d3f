"""The kinds of value that a scenario holds, read as forgivingly as is safe."""

import re
import unicodedata
from datetime import date, datetime
from numbers import Integral, Real
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from wdmsim.model.limits import MAX_DAYS, MAX_NAME_LENGTH

DAYS_A_YEAR = 365.0

UNIT_DAYS = {
    spelling: days
    for spellings, days in [
        ("s sec second seconds", 1 / 86_400),
        ("min minute minutes", 1 / 1_440),
        ("h hr hour hours", 1 / 24),
        ("d day days", 1.0),
        ("w wk week weeks", 7.0),
        ("mo month months", DAYS_A_YEAR / 12),
        ("y yr year years", DAYS_A_YEAR),
    ]
    for spelling in spellings.split()
}
_DURATION = re.compile(r"(-?(?:\d+[.,]?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*)")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\ufffe\uffff\ud800-\udfff]")
_BREAKS = re.compile("[\x00-\x1f\x7f-\x9f\u00a0\u202f\u2028\u2029]+")


def clean(text: str) -> str:
    """Return text without stray spaces, control characters or split accents."""
    if text.isascii() and text.isprintable():
        return text.strip()
    return unicodedata.normalize("NFC", _BREAKS.sub(" ", _INVISIBLE.sub("", text))).strip()


def fold(word: str) -> str:
    """Return a key or keyword without regard to letter case or stray spaces."""
    return word.strip().casefold()


def _days(value: Any) -> Any:
    if not isinstance(value, str):
        return _number(value)
    parts = _DURATION.fullmatch(fold(value))
    if not parts or (parts[2] or "d") not in UNIT_DAYS:
        raise ValueError('should be a number of days, or text such as "6 h", "30 d" or "1 y"')
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", parts[1]):
        raise ValueError("should have no comma, which here could mark thousands or decimals")
    return float(parts[1].replace(",", ".")) * UNIT_DAYS[parts[2] or "d"]


def _number(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError("should be a number" + (", without quotes" * isinstance(value, str)))
    try:
        return float(value)
    except OverflowError:
        raise ValueError("should be a smaller number") from None


def _whole(value: Any) -> Any:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise ValueError("should be a whole number" + (", without quotes" * isinstance(value, str)))
    return int(value)


def _name(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, str | Integral):
        raise ValueError("should be a name in quotes")
    if not (name := clean(str(value))):
        raise ValueError("should be a name")
    return name


def _date(value: Any) -> Any:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    try:
        return date.fromisoformat(value.strip())
    except (AttributeError, ValueError):
        raise ValueError("should be a date such as 2027-01-31") from None


Folded = BeforeValidator(lambda value: fold(value) if isinstance(value, str) else value)
Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_number)]
Whole = Annotated[int, BeforeValidator(_whole)]
Flag = Annotated[bool, Field(strict=True)]
Name = Annotated[str, Field(max_length=MAX_NAME_LENGTH), BeforeValidator(_name)]
Date = Annotated[date, BeforeValidator(_date)]
Days = Annotated[float, Field(allow_inf_nan=False, ge=0, le=MAX_DAYS), BeforeValidator(_days)]
Period = Annotated[Days, Field(gt=0)]
Cost = Annotated[Number, Field(ge=0, le=1e12)]


class ScenarioTable(BaseModel):
    """A table of a scenario. Its keys may be in any letter case; an unknown one is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _fold_keys(cls, table: Any) -> Any:
        return fold_keys(table) if isinstance(table, dict) else table


def fold_keys(table: dict[Any, Any]) -> dict[str, Any]:
    """Return the table with its keys folded, and without those that are null."""
    folded = {fold(str(key)): value for key, value in table.items()}
    if len(folded) < len(table):
        keys = [fold(str(key)) for key in table]
        twice = next(key for key in folded if keys.count(key) > 1)
        raise ValueError(f'should give "{twice}" once')
    return {key: value for key, value in folded.items() if value is not None}
