"""The apostrophe that keeps a spreadsheet from calculating a cell of text."""

import re
from typing import Any

# Text that already looks guarded gets one more apostrophe, so that it reads back as it was.
_FORMULA = re.compile(r"'*(\s*[=+@-]|[\t\r])")


def guarded(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
