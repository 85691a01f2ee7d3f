"""Paragraphs for a card."""

from collections.abc import Sequence
from html import escape

import streamlit as st


def prose(paragraphs: Sequence[tuple[str, str]], height: str) -> None:
    """Each is a lead-in and plain text. One with no text is left out. `height` is a CSS length."""
    body = "".join(f"<p><b>{escape(a)}</b> {escape(text)}</p>" for a, text in paragraphs if text)
    st.html(f'<div class="wdm-prose" style="height:{height}">{body}</div>')
