"""A setting as a form shows it: in a planner's words and units, and back."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

from wdmsim.editing.cells import channel_list, duration_text
from wdmsim.editing.edits import Edits
from wdmsim.editing.rows import BANDS
from wdmsim.editing.spectrum import after_setting
from wdmsim.editing.typed import number_in
from wdmsim.formats.schema import Document
from wdmsim.formats.tables import figures
from wdmsim.formats.tables.cells import ranges_in
from wdmsim.formats.tables.orders import years_in, years_text
from wdmsim.formats.writers.cells import cell_of

Holds = Literal[
    "number",
    "percent",
    "duration",
    "channels",
    "ranges",
    "figures",
    "years",
    "text",
    "choice",
    "choices",
]

_NUMBER_IN_MESSAGE = re.compile(r"(?<= )-?\d+(?:\.\d+)?(?=[;.](?: |$))")


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    tooltip: str
    holds: Holds = "number"
    empty: str = ""  # what leaving it empty means
    options: Callable[[], Mapping[Any, str]] = dict  # each value, and its words
    rare: bool = False
    replaces: str | None = None  # the key that may not be given with this one
    banded: bool | None = None  # whether it is only for bands, or only for a fixed grid

    def applies(self, edits: Edits) -> bool:
        return self.banded in (None, edits.has(BANDS)) or self.key in edits.settings

    def is_folded(self, edits: Edits) -> bool:
        """Reserved ranges stand in the open wherever reserved channels may turn into them."""
        in_use = self.holds == "ranges" and (edits.is_flexible or self.key in edits.settings)
        return self.rare and not in_use

    def shown(self, edits: Edits) -> Any:
        """Text, or for a choice its value."""
        value = edits.settings.get(self.key, self._default())
        if self.holds in ("choice", "choices"):
            return list(value) if self.holds == "choices" else value
        if value is None or isinstance(value, str):
            return value or ""
        if self.holds in ("channels", "ranges"):
            listed = list(value) if isinstance(value, list | tuple) else value
            return str(cell_of(self.key.rpartition(".")[2], listed))
        if isinstance(value, dict) and self.holds == "years":
            return years_text(value)
        if isinstance(value, dict):
            return figures.text_of(value)
        if self.holds == "duration":
            return duration_text(value)
        value = value * 100 if self.holds == "percent" else value
        return f"{value:.12g}" if isinstance(value, float) else str(value)

    def typed(self, edits: Edits, shown: Any) -> Edits:
        """What cannot be understood is kept as it was typed, for the check to report."""
        value = self.value_of(shown) if self.holds not in ("choice", "choices") else shown
        withdrawn = {self.replaces: None} if self.replaces and value is not None else {}
        changed = edits.with_settings({self.key: value, **withdrawn})
        return after_setting(self.key, edits, changed)

    def in_own_unit(self, message: str) -> str:
        if self.holds == "years":
            return message.replace(
                "a table of keys and values", "amounts by year, as 2027=2,000,000; 2028=500,000"
            )
        if self.holds != "percent":
            return message
        return _NUMBER_IN_MESSAGE.sub(lambda number: f"{float(number[0]) * 100:,.12g}%", message)

    def _default(self) -> Any:
        value: Any = Document()
        for part in self.key.split("."):
            value = getattr(value, part, None)
        return value

    def value_of(self, text: str) -> Any:
        if not (text := text.strip()) or self.holds in ("text", "duration"):
            return text or None
        if self.holds == "channels":
            return channel_list(text)
        with suppress(ValueError):
            if self.holds == "ranges":
                return [list(span) for span in ranges_in(text)]
            if self.holds == "figures":
                return figures.figures_in(text)
            if self.holds == "years":
                return {year: number_in(amount) for year, amount in years_in(text).items()}
            if self.holds == "percent":
                return number_in(text, "%") / 100
            if re.fullmatch("[0-9]{1,30}", text):
                return int(text)
            unit = re.search(r"\((.*)\)", self.label)
            number = number_in(text, unit[1] if unit else "")
            if number.is_integer() and abs(number) < 1e15:
                return int(number)
            return text if isinstance(self._default(), int) else number
        return text
