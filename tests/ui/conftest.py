"""Runs pages without a browser. Timers and charts' scripts do not run here."""

from pathlib import Path

import pytest
from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.testing.v1 import AppTest

import wdmsim
from wdmsim.live.tabs import TABS

ENTRY = Path(__file__).resolve().parent.parent / "entry.py"


@pytest.fixture(autouse=True)
def _no_installed_components(monkeypatch):
    """Each AppTest would search every installed package for components, and we use none."""
    monkeypatch.setattr(
        BidiComponentManager, "discover_and_register_components", lambda *_, **__: 0
    )


@pytest.fixture
def open_app(monkeypatch):
    """`open_app(scenario, "fibers")` gives that page's AppTest, after one run.

    It goes straight to that page, since the Overview would start a worker process.
    """

    def opened(scenario, page="overview"):
        monkeypatch.setattr(TABS, "opening", wdmsim.load(scenario))
        app = AppTest.from_file(ENTRY, default_timeout=240)
        return app.switch_page(f"../pages/{page}.py").run()

    yield opened
    TABS.close_all()
