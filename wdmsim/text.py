"""Counts, figures and lists in words, for every reason, answer and message."""

from collections.abc import Sequence

import numpy as np

_MOST_NAMED = 4

LARGE_SUM = 10_000  # from here on, cents are left out of sentences and tables


def counted(count: float, noun: str) -> str:
    """For example "1 link" or "1,200 links"."""
    return f"{figure(count)} {noun}{'' if count == 1 else 's'}"


def unit_for(count: float, unit: str) -> str:
    """Return a plural unit as it follows this number: "pair" after 1. A currency stays as it is."""
    return unit.removesuffix("s") if figure(abs(count)) == "1" and unit.islower() else unit


def figure(value: float) -> str:
    """A number with its thousands marked, and at most two decimals."""
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def percent(fraction: float) -> str:
    """A fraction as a percentage of three significant digits, never in exponent form."""
    digits = np.format_float_positional(100 * fraction, 3, fractional=False, trim="-")
    return f"{digits}%"


def listed(names: Sequence[str]) -> str:
    """For example "A, B and C". A long list ends in how many more there are."""
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def rate_text(gbps: float) -> str:
    """For example "400G" or "1.2T"."""
    return f"{gbps:g}G" if gbps < 1_000 else f"{gbps / 1_000:g}T"


def rates_text(rates: Sequence[float]) -> str:
    """For example "100G and 400G", or of many rates in rising order, "25G to 100G"."""
    names = list(map(rate_text, rates))
    return listed(names) if len(names) <= _MOST_NAMED else f"{names[0]} to {names[-1]}"


def capitalised(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}"


def sentence(text: str) -> str:
    """The text with a capital letter and a full stop."""
    return f"{capitalised(text)}."
