"""Writes a report to a file."""

import os
from pathlib import Path

from xlsxwriter.exceptions import FileCreateError

from wdmsim.errors import InputError
from wdmsim.formats.folders import write_whole
from wdmsim.report import page, workbook
from wdmsim.store.library import open_run
from wdmsim.store.record import record_of

WRITERS = {".html": page.write, ".xlsx": workbook.write}


def write_report(run: object, out: str | os.PathLike[str]) -> None:
    """Write a report as a page or a workbook.

    Parameters
    ----------
    run : result, saved run or str
        A str is a saved run's id.
    out : path
        It ends in .html for a page, or in .xlsx for a workbook.

    Raises
    ------
    InputError
        If the run is unknown or the file cannot be written. A file at `out` then stays as it was.

    Examples
    --------
    >>> wdmsim.write_report(wdmsim.fits("ring:4", "1", "2"), "order.xlsx")
    """
    path = Path(out).expanduser()
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"{path}: end a report's name in .html (a page) or .xlsx (a workbook).")
    if not os.path.isdir(path.parent):  # noqa: PTH112, since Path.is_dir can raise
        raise InputError(f"{path} cannot be written: there is no folder {path.parent}.")
    record = open_run(run) if isinstance(run, str) else record_of(run)
    try:
        data = WRITERS[path.suffix.lower()](record)
    except (OSError, FileCreateError) as error:
        raise InputError(
            f"{path} cannot be put together in the temporary folder: {error}."
        ) from None
    write_whole(path, data)
