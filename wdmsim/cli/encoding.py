"""Output to a stream that lacks some characters, as a file or a pipe does on Windows."""

import codecs
import io
import re
import sys
import unicodedata

_SPELLINGS = {
    "–": "-", "—": "-", "−": "-", "→": "->", "←": "<-", "↔": "<->", "›": ">",
    "≤": "<=", "≥": ">=", "≈": "~", "±": "+/-", "×": "x", "·": "*", "√": "sqrt ", "∛": "cbrt ",
    "⌈": "ceil(", "⌉": ")", "⌊": "floor(", "⌋": ")", "²": "^2", "³": "^3", "°": " deg",
    "‘": "'", "’": "'", "′": "'", "“": '"', "”": '"', "„": '"', "€": "EUR", "£": "GBP",
    "β": "beta", "γ": "gamma", "θ": "theta", "σ": "sigma", "ß": "ss", "ı": "i",
}  # fmt: skip
_MARKED_LETTER = re.compile(r"LATIN (CAPITAL|SMALL) LETTER (\w) WITH ")


def spell_what_streams_lack() -> None:
    """Have standard output and error spell in ASCII each character that their encoding lacks.

    The encoding itself stays, since whatever reads the output expects it.
    """
    codecs.register_error("wdmsim.spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="wdmsim.spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    """Return a sign's spelling, a letter without its marks, or else the character's escape."""
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if marked := _MARKED_LETTER.match(unicodedata.name(character, "")):
        return marked[2] if marked[1] == "CAPITAL" else marked[2].lower()
    return unicodedata.normalize("NFKC", character).encode("ascii", "backslashreplace").decode()
