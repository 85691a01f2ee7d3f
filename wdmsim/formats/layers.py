"""Reads scenario documents and lays them over one another: base, file, then `--set`."""

import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from wdmsim.errors import InputError, suggest
from wdmsim.formats.builtin import is_builtin
from wdmsim.formats.schema import Document, stated
from wdmsim.formats.text import decode, read_bytes
from wdmsim.formats.validation import validate
from wdmsim.locations import app_folder
from wdmsim.model.fields import Table, fold

_DEEPEST_BASE = 20

# Stating a key withdraws the inherited keys that it is an alternative to.
_WITHDRAWS = {
    "network.topology": ("network.links", "network.sites", "network.changes"),
    "network.links": ("network.topology", "network.changes"),
    "traffic.erlangs": ("traffic.arrivals_per_day", "traffic.trace"),
    "traffic.arrivals_per_day": ("traffic.erlangs", "traffic.trace"),
    "traffic.trace": (
        *("traffic.erlangs", "traffic.arrivals_per_day", "traffic.growth", "traffic.site_growth"),
        *("run.requests", "run.duration", "run.warmup"),
    ),
    "run.requests": ("run.duration",),
    "run.duration": ("run.requests",),
}
_TABLES = ("network", "traffic", "policy", "engine", "build", "run")
_KEYWORDS = {"matrix": ("uniform", "gravity", "network"), "services": ("network",), "trace": ()}


def example_names() -> list[str]:
    """The shipped examples."""
    return sorted(path.stem for path in (app_folder() / "scenarios").glob("*.toml"))


def locate(source: str | Path, folder: Path) -> Path:
    """The file that a path, relative to `folder`, or an example's name stands for."""
    path = folder / Path(source).expanduser()
    try:
        if path.is_file():
            return path
    except (OSError, ValueError):
        raise InputError(f'"{str(source)[:60]}" is no usable path.') from None
    if fold(str(source)) in example_names():
        return app_folder() / "scenarios" / f"{fold(str(source))}.toml"
    if re.fullmatch(r"[\w -]+", str(source)) and not path.exists():
        hint = suggest(str(source), example_names())
        raise InputError(f'There is no file or example named "{source}". {hint}')
    return path


def read_document(path: Path, below: tuple[Path, ...] = ()) -> Document:
    """A scenario file, laid over its bases."""
    if path.resolve() in below or len(below) > _DEEPEST_BASE:
        raise InputError(f"{path}: base: the chain of bases never ends. Remove one of them.")
    raw = parse(decode(read_bytes(path), str(path)), str(path))
    return complete(raw, str(path), path.parent, (*below, path.resolve()))


def parse(text: str, source: str) -> Any:
    """TOML or JSON, told apart by content."""
    is_json = text.lstrip().startswith("{")
    try:
        return json.loads(text) if is_json else tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{source} is nested too deeply to be a scenario.") from None
    except ValueError as error:
        raise InputError(
            f"{source} is not valid {'JSON' if is_json else 'TOML'}: {error}.{_hint(text, error)}"
        ) from None


def _hint(text: str, error: ValueError) -> str:
    at = re.search(r"line (\d+)", str(error))
    line = text.split("\n")[int(at[1]) - 1] if at else ""
    if re.search(r"\d,\d", line):
        return " Write decimals with a point, and no thousands separator."
    if re.search("[“”„‘’]", line):
        return ' Use straight quotes: ".'
    if re.search(r"=\s*[\w.:-]*[A-Za-z]", line):
        return ' Put text in "quotes".'
    return ""


def complete(raw: Any, source: str, folder: Path, below: tuple[Path, ...] = ()) -> Document:
    """Check a raw document, anchor its paths at `folder` and lay it over its base."""
    document = _anchored(validate(raw, source), folder)
    if document.base is None:
        return document
    try:
        base = read_document(locate(document.base, folder), below)
    except InputError as error:
        raise InputError(f"{source}: base: {error}") from None
    return lay_over(base.model_copy(update={"name": None, "description": ""}), document)


def _anchored(document: Document, folder: Path) -> Document:
    def anchor(path: str) -> str:
        return str(folder / Path(path.strip().replace("\\", "/")))

    network, traffic = {}, {}
    if (topology := document.network.topology) is not None:
        is_file = not is_builtin(topology) and re.search(r"[./\\]", topology)
        network["topology"] = anchor(topology) if is_file else topology.strip()
    for key, keywords in _KEYWORDS.items():
        if isinstance(value := stated(document.traffic).get(key), str):
            traffic[key] = fold(value) if fold(value) in keywords else anchor(value)
    return document.model_copy(
        update={
            "network": document.network.model_copy(update=network),
            "traffic": document.traffic.model_copy(update=traffic),
        }
    )


def lay_over(lower: Document, upper: Document) -> Document:
    """Each key that `upper` states replaces the lower one, except that `changes` add up."""
    withdrawn = {
        other
        for name in _TABLES
        for key in stated(getattr(upper, name))
        for other in _WITHDRAWS.get(f"{name}.{key}", ())
    }
    merged = stated(lower) | stated(upper)
    for name in _TABLES:
        table: Table = getattr(lower, name)
        kept = {
            key: value for key, value in stated(table).items() if f"{name}.{key}" not in withdrawn
        }
        keys = kept | stated(getattr(upper, name))
        if name == "network" and "changes" in kept:
            keys["changes"] = kept["changes"] + upper.network.changes
        if kept.get("grid") and upper.network.grid:
            keys["grid"] = kept["grid"].model_copy(update=stated(upper.network.grid))
        merged[name] = table.model_construct(**keys)
    return Document.model_construct(**merged)


def nest(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Turn {"traffic.erlangs": 300} into {"traffic": {"erlangs": 300}}."""
    raw: dict[str, Any] = {}
    for dotted, value in settings.items():
        *parents, key = dotted.split(".", 2)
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
