"""Checks a raw scenario for an editor, which takes it with its mistakes."""

from contextlib import suppress
from typing import Any

from wdmsim.errors import InputError
from wdmsim.formats import schema
from wdmsim.formats.lenient import unchecked
from wdmsim.formats.mistakes import Mistakes, mistakes_in
from wdmsim.formats.validation import validate
from wdmsim.model.fields import ScenarioTable, fold, fold_keys

_MOST_SET_ASIDE = 50
_LISTS: dict[tuple[str, ...], type[ScenarioTable]] = {
    ("network", "sites"): schema.SiteEntry,
    ("network", "links"): schema.LinkEntry,
    ("network", "bands"): schema.BandEntry,
    ("equipment", "modes"): schema.ModeEntry,
    ("traffic", "rates"): schema.RateEntry,
    ("traffic", "services"): schema.ServiceEntry,
    ("traffic", "matrix"): schema.WeightEntry,
    ("traffic", "trace"): schema.RequestEntry,
    ("events",): schema.EventEntry,
}


def validate_leniently(raw: dict[str, Any], source: str, mistakes: Mistakes) -> schema.Document:
    """Return the document with its lists' entries unchecked, and its wrong settings set aside."""
    raw = _folded(raw)
    lists = {path: entries for path in _LISTS if (entries := _take_entries(raw, path))}
    while True:
        try:
            document = validate(raw, source, Mistakes(source))
            break
        except InputError as error:
            first, *others = mistakes_in(error)
            if len(others) >= _MOST_SET_ASIDE:  # it is hardly a scenario
                raise
            mistakes.set_aside.append((first, _take(raw, first.place.path, error)))
    for (*table, key), entries in lists.items():
        update: dict[str, Any] = {key: [_entry(_LISTS[(*table, key)], keys) for keys in entries]}
        if table:
            update = {table[0]: getattr(document, table[0]).model_copy(update=update)}
        document = document.model_copy(update=update)
    return document


def _folded(raw: dict[str, Any]) -> dict[str, Any]:
    """Return a copy whose tables can be changed, with their keys as the schema has them."""
    with suppress(ValueError):  # a key that is given twice is left for the schema to report
        raw = fold_keys(raw)
        for name, table in raw.items():
            raw[name] = fold_keys(table) if isinstance(table, dict) else table
    return dict(raw)


def _take_entries(raw: dict[str, Any], path: tuple[str, ...]) -> list[dict[str, Any]] | None:
    table = raw.get(path[0]) if len(path) > 1 else raw
    entries = table.get(path[-1]) if isinstance(table, dict) else None
    if not isinstance(entries, list) or len(entries) > schema.LIST_LIMITS.get(path, len(entries)):  # type: ignore[arg-type]
        return None
    entries = [schema.as_table(path, entry) for entry in entries]
    if not (table and all(isinstance(entry, dict) for entry in entries)):
        return None
    del table[path[-1]]
    return entries


def _entry(model: type[ScenarioTable], keys: dict[str, Any]) -> ScenarioTable:
    try:
        return model.model_validate(keys)
    except ValueError:
        return unchecked(model, {fold(str(key)): value for key, value in keys.items()})


def _take(raw: Any, path: tuple[str | int, ...], error: InputError) -> Any:
    """Remove and return the wrong value, or its entry if it is in a list of them."""
    holder, key = None, None
    for part in path:
        if isinstance(raw, dict) and (part in raw or fold(str(part)) in raw):
            holder, key = raw, part if part in raw else fold(str(part))
        elif isinstance(raw, list) and isinstance(part, int) and isinstance(raw[part], dict):
            return raw.pop(part)
        else:
            break
        if isinstance(raw := holder[key], dict | list):
            raw = holder[key] = raw.copy()
    if holder is None:
        raise error  # such as a format of the future
    return holder.pop(key)
