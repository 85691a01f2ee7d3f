"""What the edits change in the scenario that is in use, row by row."""

from collections import Counter

import pandas as pd
import streamlit as st

from wdmsim.studies.differences import differences
from wdmsim.ui.scenario.editor import ScenarioEditor
from wdmsim.ui.session import current_scenario
from wdmsim.ui.table import csv_button, grid
from wdmsim.ui.text import note

_MOST_LISTED = 20_000
_WIDTH = 760  # pixels


def changes_button(editor: ScenarioEditor) -> None:
    """Offer the list, unless the edits are another network altogether."""
    before, after = current_scenario(), editor.scenario
    if not (
        editor.changed and after and set(before.network.site_names) & set(after.network.site_names)
    ):
        return
    panel = st.popover("Changes", icon=":material/difference:", key="changes", on_change="rerun")
    if not panel.open:
        return
    found = differences(before, after, _MOST_LISTED)
    rows = [(one.label, one.change or "changed", one.first, one.second) for one in found]
    frame = pd.DataFrame(rows, columns=["What", "Change", "In use", "Edited"])
    counts = Counter(how if how in ("added", "removed") else "changed" for _, how, *_ in rows)
    summary = ", ".join(f"{count:,} {how}" for how, count in sorted(counts.items()))
    with panel, st.container(width=_WIDTH, gap="xsmall"):
        note(f"Against “{before.name}”: {summary or 'nothing differs'}.")
        if rows:
            grid(frame, "changes", None, "", rows=10)
            csv_button(frame.copy, "changes")
