"""The one error that bad input raises, and the wording that its messages share."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 12


class InputError(ValueError):
    """The input is wrong or the task impossible. The message names the place and the fix.

    Examples
    --------
    >>> try:
    ...     wdmsim.load("ring:4", {"traffic.erlang": 10})
    ... except wdmsim.InputError as error:
    ...     print(error)
    ring:4: --set... Did you mean "erlangs"?
    """


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the known name nearest to `name`, or lists a few."""
    by_folded = {option.casefold(): option for option in known}
    nearest = get_close_matches(name.casefold()[:200], by_folded, n=1, cutoff=0.6)
    if nearest:
        return f'Did you mean "{by_folded[nearest[0]]}"?'
    options = list(by_folded.values())
    if not options:
        return "There are none to choose from."
    more = ", …" if len(options) > _MOST_LISTED else "."
    return f"Choose from {', '.join(options[:_MOST_LISTED])}{more}"
