"""A cell that holds one number, one for each span, or one for each band."""

import re
from collections.abc import Mapping, Sequence

from wdmsim.model.optics import Figures

_NUMBER = r"[-−]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE][-+]?\d+)?"
_OF_BAND = re.compile(rf"([^\W\d][^=:;|]*?)(?: ?[=:] ?| )({_NUMBER})(?:[,;|] ?| |$)")


def figures_in(text: str, of_spans: bool = False) -> Figures:
    """Return what "0.2", "80; 72" or "C=5.5; L=6" says, or raise a ValueError."""
    text = re.sub(r"(?i)(?<=\d) ?(km|dbm?)\b(?!/)", "", text).strip("[]{} ")
    if text and not _OF_BAND.sub("", text):
        return {name: _value(number) for name, number in _OF_BAND.findall(text)}
    parts = re.split(r" ?(?:[;|]|(?<![eE])\+|, ) ?| ", text)
    if len(parts) == 1 and ("." in text or text.count(",") > 1):
        parts = text.split(",")
    elif len(parts) == 1 and re.fullmatch(r"\d+,\d{2,}", text) and of_spans:
        raise ValueError("could be one span or two. Part spans with ; and mark decimals with .")
    if not all(re.fullmatch(_NUMBER, part) for part in parts):
        example = (
            "lengths, such as 80; 72" if of_spans else "a number, or several as 1; 2 or C=5; L=6"
        )
        raise ValueError(f"should be {example}")
    return tuple(map(_value, parts)) if parts[1:] else _value(parts[0])


def text_of(figures: Sequence[float] | Mapping[str, float]) -> str:
    """Return the text that `figures_in` reads back."""
    if isinstance(figures, Mapping):
        return "; ".join(f"{name}={_digits(number)}" for name, number in figures.items())
    return "; ".join(map(_digits, figures))


def _value(text: str) -> float:
    return float(text.replace(",", ".").replace("−", "-"))


def _digits(number: float) -> str:
    return str(number).removesuffix(".0")
