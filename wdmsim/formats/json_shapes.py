"""Steps into JSON of unknown shape, with a message wherever it is not as the format has it."""

from typing import Any

from wdmsim.errors import InputError


def objects(parent: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """The list of objects under a key; empty if there is none."""
    listed = parent.get(key) or []
    if not isinstance(listed, list) or not all(isinstance(item, dict) for item in listed):
        raise InputError(f'"{key}" should be a list of objects.')
    return listed


def inner(parent: dict[str, Any], *keys: str) -> dict[str, Any]:
    """The object at the end of these keys; empty if there is none."""
    for key in keys:
        parent = parent.get(key) or {}
        if not isinstance(parent, dict):
            raise InputError(f'"{key}" should be an object.')
    return parent
