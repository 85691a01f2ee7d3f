"""Joins the two directions of a file's links, once the mistakes among them are mended."""

from collections.abc import Sequence

from wdmsim.editing.cells import plain
from wdmsim.editing.rows import LINKS, Row
from wdmsim.formats.mistakes import Mistakes, Place
from wdmsim.formats.readers.entries import Listed, tidy_links
from wdmsim.formats.reading import Reading
from wdmsim.formats.schema import FilesTable


def paired(
    links: tuple[Row, ...], sites: Sequence[Row]
) -> tuple[tuple[Row, ...], tuple[str, ...]] | None:
    """Return the links as a file's reader tidies them, and its warnings; None if some are wrong."""
    if any(row.checked[1] for row in links):
        return None
    entries = [row.checked[0] for row in links if row.keys]
    names = {str(site.keys.get("name")) for site in sites}
    if names and not all({link.a, link.z} <= names for link in entries):
        return None
    mistakes = Mistakes("")
    listed = [Listed(link, (Place(), Place())) for link in entries]
    tidy, _ = tidy_links(listed, Reading("", b"", mistakes, FilesTable()))
    rows = links if len(tidy) == len(entries) else tuple(Row(LINKS, plain(k)) for k in tidy)
    return rows, tuple(mistakes.warnings)
