"""A table to edit, a page of rows at a time."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from wdmsim.charts import palette
from wdmsim.editing.cells import NUMERIC, cell_text, cell_value, could_mislead
from wdmsim.editing.checking import Flaw
from wdmsim.editing.edits import changed_rows, marks_of, typed_rows
from wdmsim.editing.rows import (
    BANDS,
    EVENTS,
    GROWTH,
    LINKS,
    MATRIX,
    MODES,
    RATES,
    SERVICES,
    SITES,
    TRACE,
    Kind,
    Row,
)
from wdmsim.editing.sections import message_of, place_of
from wdmsim.editing.spectrum import with_table
from wdmsim.formats.tables.headings import KnownColumn
from wdmsim.text import counted, listed
from wdmsim.ui.clicks import clicked
from wdmsim.ui.notices import say
from wdmsim.ui.scenario.editor import ScenarioEditor
from wdmsim.ui.scenario.mistakes import listing
from wdmsim.ui.text import note

_PAGE_ROWS = 1_000
_ROW_PIXELS = 30
_HEIGHT = 280  # the style sheet makes it more, where the window has room
_SCRIPT = Path(__file__).with_name("grid.js").read_text(encoding="utf-8")
_COLUMNS_BEFORE = 2  # the tick boxes, and the rows' numbers
_WIDTHS = {"route": 240, "ducts": 150}  # pixels
_HINTS = {
    SITES: "A new name follows a site into the other tables.",
    LINKS: "One row a link, for both directions.",
    SERVICES: "Circuits and clients. Only the two ends are required.",
    MATRIX: "How requests divide among pairs of sites, on any scale.",
    GROWTH: "Sites that grow at their own rate.",
    TRACE: "Recorded requests to replay, in place of a load.",
    BANDS: "C and L need only a name.",
    MODES: "With none, there is one at the line rate.",
    RATES: "With none, requests ask for the line rate.",
    EVENTS: "Changes at set times of a run, one a row.",
}
_TIPS = {
    "km": "If empty, the straight distance between the two sites.",
    "fibers": "Fiber pairs in service. If empty, the number under More settings.",
    "dark_pairs": "Pairs that can still be lit. If empty, there is no limit.",
    "ducts": "Parted by commas. Links that share a duct are cut together.",
    "cost": "Of lighting one more pair. If empty, as under Build.",
    "build_cost": "Paid once, for a link that does not exist yet.",
    "reserved": "Channels that nothing may use on this link, such as 1, 2, 37-40.",
    "reserved_thz": "Spectrum that nothing may use on this link, such as 193.0-193.2.",
    "bands": "Those in service on this link, such as C. If empty, all of them.",
    "spans_km": "Between amplifiers, from the A end, such as 80; 72. If empty, they are assumed.",
    "loss_db_per_km": "One number, or one for each span. If empty, as under Optics.",
    "gsnr_db": "Of the link alone, in the symbol rate: 21, or C=21; L=20. It replaces the spans.",
    "regenerators": "The most that may stand here: a number, or any. If empty, as under Optics.",
    "osnr_db": "The least that its receiver needs, in 0.1 nm. Only the Path page takes it.",
    "max_dispersion_ps_per_nm": "The most that it undoes. Only the Path page takes it.",
    "circuit_gbps": "Of each lightpath. If empty, it follows from the mode, Gb/s or line rate.",
    "mode": "One of those under Channels, Modes. If empty, the narrowest that reaches.",
    "protection_mode": "The protection leg's mode. If empty, the working leg's.",
    "thz": "The centre of its slots, in place of a channel.",
    "protection_thz": "The centre of the protection leg's slots.",
    "count": "Or clients, with a client rate. Give this or Gb/s. With neither, it is one.",
    "route": "The sites that it must pass, parted by |. If empty, any route.",
    "wavelength": "Its channel or first slot from 1, or a frequency in THz. If empty, any.",
    "pinned": "Yes, if it may never be moved. If empty, yes for a service with a channel.",
    "protection": "1+1 (a partner that shares nothing), restored (after a cut) or none.",
    "protection_route": "The sites of a 1+1 service's protection leg, parted by |. If empty, any.",
    "protection_wavelength": "The protection leg's channel, as a number or in THz. If empty, any.",
    "priority": "After a cut, the highest is restored first. From 0 to 99.",
    "candidate": "Yes, if it is not built. A plan may build it, at its build cost.",
    "client_gbps": "Of each client, as 10 or 10GE. Clients with the same ends share waves.",
    "start": "It is carried from this day, such as 2027-06-01. If empty, from the start.",
    "end": "It is no longer carried on this day. If empty, it never ceases.",
    "by_year": "Its Gb/s on each 1 January, as 2027=400; 2028=800, in place of a growth rate.",
    "via": "Sites that each of its routes passes, in this order, parted by |.",
    "avoid": "Sites that none of its routes passes, parted by |.",
    "max_latency_ms": "One way, at 4.9 µs a km.",
    "min_availability": "What was promised, such as 99.99%.",
    "protection_regenerators": "As Regenerators, along the protection route.",
    "profit": "Of each lightpath, for when not all can be carried.",
    "lat": "In degrees north.",
    "lon": "In degrees east.",
    "at": "Time since the start, such as 40 d or 1 y.",
    "load": "Times the scenario's own load: 1.2 is 20% more.",
    "add_fiber": "A link's name, or its two ends parted by a comma.",
    "cut": "A duct's or a link's name, or a link's two ends parted by a comma.",
    "repair": "What to mend, named as in its cut.",
}
_OWN_TIPS = {
    SERVICES: {
        "gbps": "In all. The rate of each circuit turns this into lightpaths. 10GE is a client.",
        "growth": "Its own. If empty, as under Traffic.",
        "regenerators": "Sites on its route, each perhaps with the channel and mode that start "
        "there: B | C: 193.1 THz, 400G. If empty, wherever they are needed.",
    },
    TRACE: {"gbps": "What the request asks for."},
    RATES: {"weight": "How often it is asked for, on any scale. If empty, 1."},
    BANDS: {
        "first_thz": "If empty, that of the C or L band.",
        "slots": "If empty, 4.8 THz of them.",
    },
    MODES: {
        "gbps": "What one carrier conveys. A higher rate takes several, side by side.",
        "ghz": "Of one carrier. It is rounded up to whole slots.",
        "reach_km": "The longest route. If empty, there is no limit.",
        "cost": "Of one carrier at one end. If empty, the transponder's under Build.",
    },
}


@dataclass
class _EditedSheet:
    """What the editor was given. New data would remount it, and lose the cursor and the scroll.

    So it keeps these rows, and its changes since then are applied to them each time.
    """

    view: tuple[Any, ...]  # the text to find, the page, the default pairs and the columns
    rows: tuple[Row, ...]
    shown: Sequence[int]
    frame: pd.DataFrame
    latest: tuple[Row, ...] | None  # the table as this editor last left it
    sought: tuple[int, int] | None  # the row and column of the editor to open on
    keeps_place: bool  # whether it shows the same part of the table as the editor before it
    told: set[str] = field(default_factory=set)  # how doubtful cells were read
    key: str = field(default_factory=lambda: f"rows_{secrets.token_hex(4)}")


def table_editor(editor: ScenarioEditor, kind: Kind) -> None:
    sheet = _sheet(editor, kind)

    def edited() -> None:
        changes = st.session_state[sheet.key]
        rows = changed_rows(kind, sheet.rows, sheet.shown, changes)
        editor.change(with_table(editor.edits, kind, rows))
        _say_how_it_was_read(kind, sheet, changes)
        # After a deletion the rows need new numbers.
        sheet.latest = None if changes["deleted_rows"] else editor.edits.tables[kind]

    flaws = [flaw for flaw in editor.flaws if flaw.table is kind]
    columns = {column.key: _column(kind, column) for column in kind.columns}
    if "client_gbps" in sheet.frame:
        columns["count"]["label"] = "Count"  # of clients, in some rows
    frame = st.container(key=f"grid_{kind.title}", height=_HEIGHT, border=False)
    frame.data_editor(
        _marked(sheet, {flaw.row for flaw in flaws}),
        key=sheet.key,
        on_change=edited,
        column_config={"row": st.column_config.TextColumn("Row", width=56, pinned=True), **columns},
        disabled=["row"],
        num_rows="dynamic",
        hide_index=True,
        row_height=_ROW_PIXELS,
        height="stretch",
        placeholder="",
    )
    _guide(kind, sheet, len(editor.edits.tables[kind]), {flaw.row for flaw in flaws})
    listing((place_of(flaw, editor.edits), message_of(flaw)) for flaw in flaws)


def _sheet(editor: ScenarioEditor, kind: Kind) -> _EditedSheet:
    """Also shows the controls that choose its rows."""
    rows, state = editor.edits.tables[kind], st.session_state
    find_key, page_key, sheet_key = (f"{part}_{kind.title}" for part in ("find", "page", "sheet"))
    if flaw := editor.sought if editor.sought and editor.sought.table is kind else None:
        editor.sought = None
        state[find_key], state[page_key] = "", (flaw.row or 0) // _PAGE_ROWS
    with st.container(horizontal=True, vertical_alignment="center", key=f"above_{kind.title}"):
        text = st.text_input(
            "Find", key=find_key, placeholder="Find", label_visibility="collapsed", width=120
        )
        found = _found(rows, text.strip().casefold())
        page = _page(len(found), page_key)
        groups = _more_columns(kind)
        tip = "Remove every row, or every one that was found. Undo brings them back."
        if clicked("Remove all", key=f"clear_{kind.title}", help=tip, disabled=not found):
            gone = set(found)
            kept = (row for index, row in enumerate(rows) if index not in gone)
            editor.change(with_table(editor.edits, kind, list(kept)))
            say(f"Removed {counted(len(gone), 'row')}. Undo brings them back.", "info")
            st.rerun()
        note(f"{_HINTS[kind]} Type or paste; click below the last row to add one.", lines=2)
    pairs = editor.edits.settings.get("network.fibers", 1)
    columns = editor.edits.columns(kind, groups)
    sheet, view = state.get(sheet_key), (text, page, pairs, columns)
    same_view = bool(sheet and sheet.key in state and sheet.view == view)
    if flaw or not (sheet and same_view and sheet.latest is rows):
        shown = found[page * _PAGE_ROWS : (page + 1) * _PAGE_ROWS]
        frame = _frame(columns, rows, shown)
        if kind is LINKS and isinstance(pairs, int):
            lit = ["0" if rows[i].keys.get("candidate") is True else str(pairs) for i in shown]
            frame["fibers"] = frame["fibers"].fillna(pd.Series(lit, dtype="string"))
        sheet = state[sheet_key] = _EditedSheet(
            view, rows, shown, frame, rows, _cell(flaw, columns), same_view
        )
    return sheet


def _more_columns(kind: Kind) -> list[str]:
    """Return the groups of columns that are asked for. One that is in use is always shown."""
    if not (groups := list(dict.fromkeys(c.group for c in kind.columns if c.group))):
        return []
    with st.popover("Columns"):
        return [group for group in groups if st.checkbox(group, key=f"columns_{group}")]


def _cell(flaw: Flaw | None, columns: Sequence[KnownColumn]) -> tuple[int, int] | None:
    if flaw is None or flaw.table is None or flaw.row is None:
        return None
    position = next((i for i, column in enumerate(columns) if column.key == flaw.key), 0)
    return flaw.row % _PAGE_ROWS, position + _COLUMNS_BEFORE


def _guide(kind: Kind, sheet: _EditedSheet, rows: int, wrong: set[int | None]) -> None:
    """Have the browser turn to the cell that is sought, and number the rows that were added."""
    data = {
        "key": sheet.key,
        "table": kind.title,
        "sought": sheet.sought,
        "keepsPlace": sheet.keeps_place,
        "rowPixels": _ROW_PIXELS,
        "first": len(sheet.shown),
        "added": [(f"{index + 1:,}", index in wrong) for index in range(len(sheet.rows), rows)],
    }
    guide = st.components.v2.component("wdmsim_grid", js=_SCRIPT, isolate_styles=False)
    guide(key=f"unseen_{kind.title}", data=data)


def _say_how_it_was_read(kind: Kind, sheet: _EditedSheet, changes: Any) -> None:
    """A cell goes on showing what was typed, so say once what "1,200" or "?" was taken for."""
    marks, readings = marks_of(kind, changes), []
    for column in kind.columns:
        for cell in dict.fromkeys(cells.get(column.key) for cells in typed_rows(changes)):
            if could_mislead(column, cell, value := cell_value(column, cell, marks[column.key])):
                meant = "empty" if value is None else cell_text(column, value)
                readings.append(f"“{cell}” as {meant}")
    if new := [reading for reading in readings if reading not in sheet.told]:
        sheet.told.update(new)
        say(f"Read {listed(new)}.", "info")


def _found(rows: Sequence[Row], text: str) -> Sequence[int]:
    if not text:
        return range(len(rows))
    texts = ("\n".join(map(str, row.keys.values())).casefold() for row in rows)
    return [index for index, whole in enumerate(texts) if text in whole]


def _page(count: int, key: str) -> int:
    if count <= _PAGE_ROWS:
        return 0
    return st.selectbox(
        "Rows",
        range(-(-count // _PAGE_ROWS)),
        format_func=lambda page: f"From {page * _PAGE_ROWS + 1:,}",
        key=key,
        label_visibility="collapsed",
        width=140,
    )


def _frame(
    visible: Sequence[KnownColumn], rows: Sequence[Row], shown: Sequence[int]
) -> pd.DataFrame:
    cells = [rows[index].cells() for index in shown]
    columns = {column.key: [row[column.key] for row in cells] for column in visible}
    return pd.DataFrame({"row": [f"{index + 1:,}" for index in shown], **columns}, dtype="string")


def _column(kind: Kind, column: KnownColumn) -> Any:
    """All are text: any other kind drops or alters what is pasted into it and does not fit."""
    return st.column_config.TextColumn(
        column.title,
        help=(_TIPS | _OWN_TIPS.get(kind, {})).get(column.key),
        width=_WIDTHS.get(column.key),
        alignment="right" if column.holds in NUMERIC else None,
    )


def _marked(sheet: _EditedSheet, wrong: set[int | None]) -> Any:
    """Only a column that cannot be edited takes a colour, so the row's number does."""
    positions = [position for position, index in enumerate(sheet.shown) if index in wrong]
    if not positions:
        return sheet.frame
    look = {"background-color": palette.translucent(palette.REJECTED, 0.4)}
    return sheet.frame.style.set_properties(subset=(positions, ["row"]), **look)
