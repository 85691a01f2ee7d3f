"""Tells a scenario file from a network file, and parses it."""

import re
import tomllib
from difflib import get_close_matches
from typing import Any

from wdmsim.errors import InputError
from wdmsim.formats.readers import reader_for
from wdmsim.formats.reading import Reading, syntax_error
from wdmsim.formats.schema import Document
from wdmsim.model.fields import fold

_TOML_LINE = re.compile(
    r"""^[ \t]*(\[\[?[ \t]*[a-z.]+[ \t]*\]\]?[ \t]*(#.*)?$|"?[a-z_.]+"?[ \t]*=[ \t]*["'\[{\w])""",
    re.IGNORECASE | re.MULTILINE,
)


def is_scenario(reading: Reading) -> bool:
    if reading.is_json:
        keys = {fold(key): value for key, value in reading.json.items()}
        named = [key[:50] for key, value in keys.items() if isinstance(value, dict)][:50]
        tables = any(
            get_close_matches(table, named, cutoff=0.8) for table in ("network", "traffic")
        )
        own = keys.keys() <= Document.model_fields.keys()
        if not (own or tables or isinstance(keys.get("base"), str)):
            return False
        lists_nodes = isinstance(network := keys.get("network"), dict) and "nodes" in network
        return (own and not lists_nodes) or not reader_for(reading)
    if reading.head.lower().startswith(("<", "?", "sep=", "meta (")):
        return False
    lines = [line for line in reading.head.split("\n") if line.strip()[:1] not in ("", "#")]
    if reading.name.lower().endswith(".toml") and not reading.is_workbook:
        # Its syntax may be broken, which only the TOML parser can explain.
        return len(lines) < 2 or any("=" in line or line.lstrip()[0] == "[" for line in lines[:50])
    titled = not any(re.search("[,;\t|]", line) for line in lines[:1])  # and not a table's header
    return any(map(_TOML_LINE.match, lines[: 3 if titled else 1]))


def parse(reading: Reading) -> dict[str, Any]:
    """A scenario's TOML or JSON."""
    if reading.head.startswith("{"):
        return reading.json
    if re.search(r"""^[ \t\[]*(?:[\w"'-]+ ?\. ?){64}""", reading.text, re.MULTILINE):
        raise InputError("it is nested too deeply to be a scenario.")
    try:
        return tomllib.loads(reading.text.replace("\u00a0", " "))
    except RecursionError:
        raise InputError("it is nested too deeply to be a scenario.") from None
    except ValueError as error:
        raise syntax_error("TOML", reading.text, error) from None
