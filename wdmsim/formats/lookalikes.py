"""Names that a link brings in by naming them, so that a slip in one would pass for another."""

import re
import unicodedata
from collections.abc import Iterable

from wdmsim.formats.mistakes import Mistakes, quoted, some

_ACCENTS = re.compile("[\u0300-\u036f]")
_STROKED = str.maketrans("łøđı", "lodi")
_MARKS = re.compile(r"[\s._\-–]+")
_MARK_NOT_IN_A_NUMBER = re.compile(r"(?<!\d)-|-(?!\d)")  # 1-11 is not 11-1


def warn_of_lookalikes(what: str, names: Iterable[str], mistakes: Mistakes) -> None:
    """Warn of names that differ only in letter case, accents, width, spaces, dots or dashes."""
    firsts: dict[str, str] = {}
    pairs = [
        f"{quoted(first)} and {quoted(name)}"
        for name in dict.fromkeys(names)
        if (first := firsts.setdefault(bare(name), name)) != name
    ]
    if pairs:
        mistakes.caveat(
            f"These {what} have almost the same name, and count as different: {some(pairs)}. "
            "If they are one, spell them alike."
        )


def bare(name: str) -> str:
    """Return what lookalikes have in common."""
    plain = _ACCENTS.sub("", unicodedata.normalize("NFKD", name).casefold()).translate(_STROKED)
    return _MARK_NOT_IN_A_NUMBER.sub("", _MARKS.sub("-", plain))
