"""Checks a raw scenario against the schema, and words what is wrong for a planner."""

import json
from collections.abc import Iterator, Sequence
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from wdmsim.errors import suggest
from wdmsim.formats.mistakes import Mistakes, Place
from wdmsim.formats.schema import LIST_LIMITS, OTHER, TEXT, Document
from wdmsim.model.fields import ScenarioTable, fold
from wdmsim.model.scenario import FORMAT

_EXPECTED = {
    "model_type": "should be a table of keys and values",
    "dict_type": "should be a table of keys and values",
    "list_type": "should be a list in [ ]",
    "tuple_type": "should be a list in [ ]",
    "string_type": "should be text in quotes",
    "bool_type": "should be true or false",
    "too_long": "should list {max_length} items",
    "too_short": "should list at least {min_length}",
    "greater_than": "should be more than {gt}",
    "greater_than_equal": "should be at least {ge}",
    "less_than": "should be less than {lt}",
    "less_than_equal": "should be at most {le}",
}


def validate(raw: Any, source: str, mistakes: Mistakes) -> Document:
    """The checked document, or an InputError that lists every mistake."""
    if refusals := list(_early_refusals(raw)):
        for key, message in refusals:
            mistakes.add(Place(file=source, path=key), message)
        raise mistakes.error()
    try:
        return Document.model_validate(raw)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
    for error in errors:
        path = [part for part in error["loc"] if part not in (TEXT, OTHER, "[key]")]
        if "reserved_thz" in path:  # a lone frequency stands for both ends of its range
            del path[path.index("reserved_thz") + 2 :]
        mistakes.add(Place(file=source, path=tuple(path)), explain(error, path))
    raise mistakes.error()


def _early_refusals(raw: Any) -> Iterator[tuple[tuple[str, ...], str]]:
    version = _look_up(raw, ["format"])
    if isinstance(version, int) and not 1 <= version <= FORMAT:
        fix = "Upgrade wdmsim to open it" if version > FORMAT else "Write format = 1"
        yield (), f"format {version} is unknown to this version. {fix}."
    for path, limit in LIST_LIMITS.items():
        listed = _look_up(raw, path)
        if isinstance(listed, list | tuple) and len(listed) > limit:
            yield path, f"has {len(listed):,} entries; the limit is {limit:,}."


def _look_up(raw: Any, path: Sequence[str]) -> Any:
    for part in path:
        if not isinstance(raw, dict):
            return None
        raw = next((value for key, value in raw.items() if fold(str(key)) == part), None)
    return raw


def explain(error: ErrorDetails, path: list[str | int]) -> str:
    kind, value = error["type"], error["input"]
    if kind == "extra_forbidden":
        return f"unknown key. {_nearest_key(path)}"
    if kind == "missing":
        return "is required."
    if kind in _EXPECTED:
        limits = {key: _plain(limit) for key, limit in error.get("ctx", {}).items()}
        expected = _EXPECTED[kind].format(**limits)
    elif path == ["network", "fibers"] and kind == "literal_error":
        expected = 'should be a whole number or "fit"'
    else:
        expected = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
        expected = expected.replace("'", '"')
    if isinstance(value, dict):
        return f"{expected}."
    return f"{expected}; found {_shown(value)}."


def _plain(limit: Any) -> str:
    if isinstance(limit, int | float):
        return f"{int(limit):,}" if limit == int(limit) else f"{limit:g}"
    return str(limit)


def _shown(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"a list of {len(value):,}"
    plain = isinstance(value, str | bool)
    text = json.dumps(value, ensure_ascii=False) if plain else str(value)
    return text if len(text) <= 60 else text[:59] + "…"


def _nearest_key(path: list[str | int]) -> str:
    *parents, key = (part for part in path if isinstance(part, str))
    table: type[ScenarioTable] = Document
    for part in parents:
        table = _table_within(table.model_fields[part].annotation) or table
    if len(parents) <= 1:
        for name, field in Document.model_fields.items():
            other = _table_within(field.annotation)
            if other and key in other.model_fields:
                return f"It belongs in [{name}]."
    return suggest(key, table.model_fields)


def _table_within(annotation: Any) -> type[ScenarioTable] | None:
    if isinstance(annotation, type) and issubclass(annotation, ScenarioTable):
        return annotation
    return next(filter(None, map(_table_within, get_args(annotation))), None)
