"""Numbers as people type them into a form: with a decimal comma, or with thousands marked."""

from wdmsim.errors import InputError
from wdmsim.formats.mistakes import quoted
from wdmsim.formats.tables import numbers
from wdmsim.model.fields import clean
from wdmsim.text import figure


def number_in(text: str, unit: str = "") -> float:
    """Return the number in a text, which may end in `unit`, or raise ValueError.

    "1,200" is twelve hundred, as the pages write it, and "250,5" can only be 250.5.
    """
    digits, named = numbers.split_unit(clean(text))
    if named.casefold() not in ("", unit.casefold()):
        raise ValueError("should be a number")
    return numbers.value_of(digits, "point")


def number_between(label: str, text: str, least: float, most: float, unit: str = "") -> float:
    """Return the number that was typed into a field, or raise an InputError that names it."""
    try:
        if least <= (value := number_in(text, unit)) <= most:
            return value
    except ValueError:
        pass
    found = f"; found {quoted(text)}" if text.strip() else ""
    raise InputError(f"{label} should be a number from {figure(least)} to {figure(most)}{found}.")


def whole_between(label: str, text: str, least: int, most: int) -> int:
    if (value := number_between(label, text, least, most)) % 1:
        raise InputError(f"{label} should be a whole number; found {quoted(text)}.")
    return int(value)
