"""A site's new name follows it into the other tables."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from wdmsim.editing.cells import LINK_KEYS
from wdmsim.editing.rows import EVENTS, GROWTH, SERVICES, Row
from wdmsim.model.retuning import LEGS, REGENERATORS

_NAMING = {
    GROWTH: ("name",),
    EVENTS: (*LINK_KEYS, "let_in"),
    SERVICES: ("a", "z", *LEGS.values(), *REGENERATORS.values(), "via", "avoid"),
}
_BETWEEN_STEPS = r"[|>→↔;,–—/ \"\[\]<-]"


def with_former_names(
    before: Sequence[Row], after: Sequence[Row]
) -> tuple[tuple[Row, ...], dict[str, str]]:
    """Return the sites after a change, and the new name for each old one that is gone.

    While a site's name is empty or another site's, it remembers the one that its links use.
    """
    if len(after) < len(before):  # rows were removed, so positions say nothing
        return tuple(after), {}
    known = [row.former or _name(row) for row in before]
    times, taken = Counter(map(_name, after)), set(known)
    rows, names = list(after), {}
    for index, was in enumerate(known):
        now, former = _name(rows[index]), None
        if was and not times[was]:
            if now and times[now] == 1 and now not in taken:
                names[was] = now
            else:
                former = was
        if rows[index].former != former:
            rows[index] = replace(rows[index], former=former)
    return tuple(rows), names


def renamed(row: Row, names: Mapping[str, str]) -> Row:
    """Return a row of another table with these sites under their new names."""
    naming = _NAMING.get(row.kind, ("a", "z"))
    keys = {k: _renamed(k, value, names) if k in naming else value for k, value in row.keys.items()}
    return row if keys == row.keys else Row(row.kind, keys)


def _name(site: Row) -> str:
    return str(site.keys.get("name", ""))


def _renamed(key: str, value: Any, names: Mapping[str, str]) -> Any:
    if isinstance(value, list):
        return [_renamed("", step, names) for step in value]
    if isinstance(value, dict):
        return {inner: _renamed(inner, part, names) for inner, part in value.items()}
    if not isinstance(value, str) or key == "mode":
        return value
    if not key.endswith(("route", "via", "avoid")):
        return names.get(value, value)
    if "|" in value:
        return " | ".join(names.get(step.strip(), step.strip()) for step in value.split("|"))
    old = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    step = rf"(?:^|(?<={_BETWEEN_STEPS}))(?:{old})(?=$|{_BETWEEN_STEPS})"
    return re.sub(step, lambda found: names[found[0]], value)
