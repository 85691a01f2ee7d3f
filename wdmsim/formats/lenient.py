"""Lets a file with mistakes be read to its end, so that an editor can show them where they are.

Where `Mistakes.lenient` is set, a wrong cell or entry is kept as it was written and not reported.
What such a reading gives is fit only for an editor, which checks it all anew.
"""

from typing import Any, TypeVar

from wdmsim.model.fields import ScenarioTable

Entry = TypeVar("Entry", bound=ScenarioTable)


class Unread(str):
    """The text of a cell that cannot be read, with the `problem` that it has."""

    problem: str

    def __new__(cls, text: str, problem: str = "") -> "Unread":
        cell = super().__new__(cls, text)
        cell.problem = problem
        return cell


def unchecked(model: type[Entry], keys: dict[str, Any]) -> Entry:
    """Return an entry that holds these keys whatever they are, and None for one that it lacks."""
    required = [key for key, field in model.model_fields.items() if field.is_required()]
    entry = model.model_construct(**dict.fromkeys(required))
    return entry.model_copy(update=keys)
