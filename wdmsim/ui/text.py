"""Headlines, tiles, cards and messages. All take plain text, and show it as it is."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from wdmsim.editing.sections import in_form_words
from wdmsim.text import counted

_MOST_CAVEATS = 3  # lines
_LONGEST_LARGE_VALUE = 21
_TWO_ENDS = re.compile(r"([^–→]{4,})([–→][^–→]{4,})")


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    detail: str
    tooltip: str  # defines the figure


def plain(text: str) -> str:
    """A user's text for a place where Streamlit reads Markdown, such as a label.

    The word joiners keep it from finding addresses, emoji and directives in what is left.
    """
    escaped = re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", text)
    return re.sub(r"(?<=\\[:@])(?=\S)|(?<=www)(?=\\\.)", "\u2060", escaped)


def headline(answer: str, detail: str = "", caveats: Iterable[str] = ()) -> None:
    """Show the sentence that a page leads with. A lone one goes without its full stop.

    `caveats` are the warnings that could change the answer. They stand right below it.
    """
    answer = answer if ". " in answer else answer.removesuffix(".")
    lines = f"<h1>{escape(answer)}</h1>{_caveats(caveats)}<p>{escape(detail)}</p>"
    st.html(f'<div class="wdm-headline">{lines}</div>')


def tiles(figures: Sequence[Tile]) -> None:
    """A row of figures."""
    cells = "".join(
        f'<div class="wdm-tile"><div class="wdm-label">{escape(tile.label)}{_tip(tile.tooltip)}'
        f'</div><div class="wdm-fit">{_value(tile.value)}</div>'
        f'<div class="wdm-detail" title="{escape(tile.detail)}">{escape(tile.detail)}</div></div>'
        for tile in figures
    )
    st.html(f'<div class="wdm-tiles">{cells}</div>')


def card(title: str, tooltip: str, *, key: str) -> DeltaGenerator:
    """A titled frame for a figure, to use in a `with`."""
    frame = st.container(border=True, key=f"card_{key}", gap="xsmall")
    with frame:
        heading(title, tooltip)
    return frame


def heading(title: str, tooltip: str = "") -> None:
    text = f'<h2 title="{escape(title)}" aria-label="{escape(title)}">{_ends_apart(title)}</h2>'
    st.html(f'<div class="wdm-heading">{text}{_tip(tooltip)}</div>')


def note(text: str, lines: int = 99) -> None:
    """Small print, cut off after so many lines."""
    st.html(f'<p class="wdm-note" style="-webkit-line-clamp:{lines}">{escape(text)}</p>')


def prose(paragraphs: Iterable[tuple[str, str]], height: str) -> None:
    """Each is a lead-in and plain text. One with no text is left out. `height` is a CSS length."""
    body = "".join(f"<p><b>{escape(a)}</b> {escape(text)}</p>" for a, text in paragraphs if text)
    st.html(f'<div class="wdm-prose" style="height:{height}">{body}</div>')


def problem(message: str) -> None:
    st.error(plain(message), icon=":material/error:")


def _caveats(caveats: Iterable[str]) -> str:
    """Return a line for each. Of many, all but the first few are folded away."""
    texts = [escape(in_form_words(caveat)) for caveat in dict.fromkeys(caveats)]
    lines = [f'<div class="wdm-caveat" title="{text}">{text}</div>' for text in texts]
    if len(lines) <= _MOST_CAVEATS:
        return "".join(lines)
    shown, folded = lines[: _MOST_CAVEATS - 1], lines[_MOST_CAVEATS - 1 :]
    summary = f'<summary class="wdm-caveat">{counted(len(folded), "more warning")}</summary>'
    return f"{''.join(shown)}<details>{summary}{''.join(folded)}</details>"


def _value(text: str) -> str:
    """Return a value that is set as small as its tile needs, and shows whole on hovering."""
    style = f'style="--letters:{len(text)}"'
    return f'<div class="wdm-value" {style} title="{escape(text)}">{_ends_apart(text)}</div>'


def _ends_apart(text: str) -> str:
    """Where a link's label does not fit, each of its two ends is cut short."""
    if len(text) <= _LONGEST_LARGE_VALUE or not (ends := _TWO_ENDS.fullmatch(text)):
        return escape(text)
    a, z = map(escape, ends.groups())
    return f'<span class="wdm-ends"><span>{a}</span><span>{z}</span></span>'


def _tip(text: str) -> str:
    tip = f'<span class="wdm-tip" tabindex="0">?<span role="tooltip">{escape(text)}</span></span>'
    return tip if text else ""
