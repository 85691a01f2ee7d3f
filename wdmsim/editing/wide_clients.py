"""Clients that were too wide for the waves when their file was read, and no longer are.

A 400GE row that comes before its price list or its line rate is read as a volume. Reading it again
makes the order of the files immaterial.
"""

import re
from dataclasses import replace

from wdmsim.editing.edits import Edits
from wdmsim.editing.opening import open_files
from wdmsim.editing.rows import MODES, SERVICES, Row

_WARNING = re.compile(r"a client is wider than the line rate, ([\d,.]+) Gb/s")
_LINE_RATE = "traffic.line_rate_gbps"
_SIZE = ("gbps", "client_gbps", "count")


def with_wide_clients_read_again(edits: Edits) -> Edits:
    """Return the edits with each such row as a client. A row whose size was edited stays."""
    warned = {note: found for note in edits.notes if (found := _WARNING.search(note))}
    if not warned:
        return edits
    then = min(float(found[1].replace(",", "")) for found in warned.values())
    rates = [row.keys.get("gbps") for row in edits.tables[MODES]] or [
        edits.settings.get(_LINE_RATE)
    ]
    now = max((rate for rate in rates if isinstance(rate, int | float)), default=then)
    if now <= then:
        return edits
    sizes, still = {}, list[str]()
    for name, data in edits.files.items():
        before = open_files({name: data}, {_LINE_RATE: then}).edits
        if before is None or not any(map(_WARNING.search, before.notes)):
            continue
        if after := open_files({name: data}, {_LINE_RATE: now}).edits:
            still += filter(_WARNING.search, after.notes)
            for old, new in zip(before.tables[SERVICES], after.tables[SERVICES], strict=True):
                if new.keys.get("client_gbps") != old.keys.get("client_gbps"):
                    sizes[_identity(old)] = {key: new.keys[key] for key in _SIZE if key in new.keys}
    if not sizes:
        return edits

    def resized(row: Row) -> Row:
        rest = {key: value for key, value in row.keys.items() if key not in _SIZE}
        return Row(SERVICES, rest | size) if (size := sizes.get(_identity(row))) else row

    notes = (*(note for note in edits.notes if note not in warned), *still)
    return replace(edits.with_rows(SERVICES, map(resized, edits.tables[SERVICES])), notes=notes)


def _identity(row: Row) -> tuple[str, ...]:
    return tuple(str(row.keys.get(key)) for key in ("name", "a", "z", *_SIZE))
