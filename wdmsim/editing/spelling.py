"""Site names that one file spells a little otherwise than the network does."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from wdmsim.editing.edits import Edits
from wdmsim.editing.renaming import renamed
from wdmsim.editing.rows import LINKS, MATRIX, SERVICES, SITES, TRACE, Kind
from wdmsim.formats.lookalikes import bare

_TRAFFIC = SERVICES, MATRIX, TRACE


def other_spellings(edits: Edits) -> dict[str, str]:
    """Return the one site that each unknown end is, but for its case, accents, spaces or dashes."""
    sites = _names(edits, SITES, "name") | _names(edits, LINKS, "a", "z")
    alike = defaultdict(list)
    for site in sites:
        alike[bare(site)].append(site)
    unknown = set().union(*(_names(edits, kind, "a", "z") for kind in _TRAFFIC)) - sites
    return {name: found[0] for name in sorted(unknown) if len(found := alike[bare(name)]) == 1}


def respelled(edits: Edits, names: Mapping[str, str]) -> Edits:
    """Return the edits with these names replaced throughout the traffic, in its routes too."""
    tables = {kind: tuple(renamed(row, names) for row in edits.tables[kind]) for kind in _TRAFFIC}
    return replace(edits, tables={**edits.tables, **tables}, by_hand=True)


def _names(edits: Edits, kind: Kind, *keys: str) -> set[str]:
    cells = (row.keys.get(key) for row in edits.tables[kind] for key in keys)
    return {cell for cell in cells if isinstance(cell, str)}
