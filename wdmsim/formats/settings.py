"""Scenario keys given one at a time, as "traffic.erlangs=300"."""

import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from wdmsim.errors import InputError
from wdmsim.model.fields import fold


def nest(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Turn {"traffic.erlangs": 300} into {"traffic": {"erlangs": 300}}."""
    raw: dict[str, Any] = {}
    for dotted, value in settings.items():
        *parents, key = str(dotted).split(".", 2)
        table = raw
        for parent in map(fold, parents):
            inner = table.get(parent)
            table[parent] = dict(inner) if isinstance(inner, dict) else {}
            table = table[parent]
        table[key] = value
    return raw


def parse_settings(assignments: Iterable[str]) -> dict[str, Any]:
    """Read `table.key=value` texts. A value is TOML, or else plain text."""
    settings = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(
                f'--set "{assignment}": write table.key=value, as traffic.erlangs=300.'
            )
        settings[key.strip()] = parse_value(text)
    return settings


def parse_value(text: str) -> Any:
    """One value of the command line, where a shell may have eaten the quotes."""
    text = text.strip()
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        if words := re.fullmatch(r"\[([^\[\]{}]*)\]", text):
            return [word.strip(" \"'") for word in words[1].split(",") if word.strip()]
        return text


def parse_values(text: str) -> list[Any]:
    """Values between commas. A comma within brackets or quotes belongs to its value."""
    parts, depth = [""], 0
    for piece in re.findall(r"\"[^\"]*\"|'[^']*'|.", text, re.DOTALL):
        depth += (piece in ("[", "{")) - (piece in ("]", "}"))
        if piece == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += piece
    return [parse_value(part) for part in parts if part.strip()]


def flatten(document: Mapping[str, Any]) -> dict[str, Any]:
    """The reverse of `nest`."""
    flat: dict[str, Any] = {}
    for name, value in document.items():
        if isinstance(value, dict):
            flat |= {f"{name}.{key}": inner for key, inner in flatten(value).items()}
        else:
            flat[name] = value
    return flat


def value_text(value: Any) -> str:
    """The reverse of `parse_value`. Text is quoted only where it must be."""
    plain = isinstance(value, str) and value.isprintable() and value[:1].isalnum()
    return value if plain and parse_value(value) == value else _toml(value)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(k)} = {_toml(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
