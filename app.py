"""The dashboard: its pages and their order. Start it with `wdmsim app`."""

import streamlit as st

from wdmsim.ui.server import ROUTES, lifespan
from wdmsim.ui.shell import shell

# Each page is its file in pages/, its title, and the name of a Material icon.
PAGES: dict[str, list[tuple[str, str, str]]] = {
    "Live": [
        ("overview", "Overview", "monitoring"),
        ("utilization", "Utilization", "grid_on"),
        ("fibers", "Fibers", "cable"),
        ("rejections", "Rejections", "block"),
    ],
    "Plan": [
        ("scenario", "Scenario", "edit_note"),
        ("design", "Design", "architecture"),
        ("what_if", "What-if", "alt_route"),
        ("path", "Path", "route"),
        ("forecast", "Forecast", "event_upcoming"),
        ("failures", "Failures", "content_cut"),
    ],
    "Library": [
        ("algorithms", "Algorithms", "function"),
        ("runs", "Runs", "history"),
    ],
}


def main() -> None:
    shell(PAGES)


app = st.App(main, routes=ROUTES, lifespan=lifespan)
