"""A setting as a form shows it: in a planner's words and units, and back."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

from wdmsim.editing.cells import channel_list, duration_text
from wdmsim.editing.edits import Edits
from wdmsim.editing.retuning import GRID_KEYS, regridded
from wdmsim.editing.typed import number_in
from wdmsim.formats.schema import Document

Holds = Literal["number", "percent", "duration", "channels", "text", "choice", "choices"]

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

    def shown(self, edits: Edits) -> Any:
        """Text, or for a choice its value."""
        value = edits.settings.get(self.key, self._default())
        if self.holds in ("choice", "choices"):
            return list(value) if self.holds == "choices" else value
        if value is None or isinstance(value, str):
            return value or ""
        if self.holds == "channels":
            return ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        if self.holds == "duration":
            return duration_text(value)
        value = value * 100 if self.holds == "percent" else value
        return f"{value:.12g}" if isinstance(value, float) else str(value)

    def typed(self, edits: Edits, shown: Any) -> Edits:
        """What cannot be understood is kept as it was typed, for the check to report."""
        value = self.value_of(shown) if self.holds not in ("choice", "choices") else shown
        withdrawn = {self.replaces: None} if self.replaces and value is not None else {}
        changed = edits.with_settings({self.key: value, **withdrawn})
        return regridded(edits, changed) if self.key in GRID_KEYS else changed

    def in_own_unit(self, message: str) -> str:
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
