"""What the server keeps for each browser tab: its scenario, its live run and its results."""

import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import RLock, Thread
from typing import Any

from wdmsim.api import load
from wdmsim.errors import InputError
from wdmsim.live.opening import for_live_pages
from wdmsim.live.run import LiveRun
from wdmsim.model.scenario import Scenario
from wdmsim.sim.playing import Schedule

DEFAULT_EXAMPLE = "germany"
MOST_RUNS = 8
GRACE_SECONDS = 12.0  # how long a closed tab's run waits for it to come back, as after a reload

_MOST_CLOSED_TABS = 20
_SWEEP_SECONDS = 1.0


@dataclass(eq=False)
class Tab:
    """`results` is for whatever pages work out from the scenario, and is emptied with it.

    A value that has a `stop` method is stopped then, and also when the tab closes.
    """

    scenario: Scenario
    session: str
    id: str = field(default_factory=lambda: secrets.token_urlsafe(9))
    results: dict[str, Any] = field(default_factory=dict)
    run: LiveRun | None = None
    closed_at: float | None = None
    schedule: Schedule | None = None  # a plan that the Live pages play in place of the scenario

    def change_scenario(self, scenario: Scenario) -> None:
        self.scenario, self.schedule = scenario, None
        self.drop_work()

    def play(self, schedule: Schedule | None) -> None:
        """Let the Live pages play a plan from its start or, with None, the scenario again."""
        self.schedule = schedule
        self.drop_run()

    def drop_run(self) -> None:
        run, self.run = self.run, None
        if run:
            run.stop()

    def drop_work(self) -> None:
        self.drop_run()
        results, self.results = self.results, {}
        for result in results.values():
            if callable(stop := getattr(result, "stop", None)):
                stop()


class Tabs:
    """Every tab of one server. `opening` is the scenario that a new tab shows."""

    def __init__(self, most_runs: int = MOST_RUNS) -> None:
        self.opening: Scenario | None = None
        self.is_connected: Callable[[str], bool] = lambda session: True
        self._most_runs, self._lock = most_runs, RLock()
        self._tabs: dict[str, Tab] = {}

    def claim(self, tab_id: str | None, session: str) -> Tab:
        """The tab with this id, or a new one if it is unknown or still open in another session."""
        with self._lock:
            tab = self._tabs.get(tab_id or "")
            if tab is None or (tab.session != session and self.is_connected(tab.session)):
                self.opening = self.opening or load(DEFAULT_EXAMPLE)
                tab = Tab(tab.scenario if tab else self.opening, session)
                self._tabs[tab.id] = tab
            tab.session, tab.closed_at = session, None
            return tab

    def run_of(self, tab: Tab) -> LiveRun:
        """The tab's live run, which is started if it has none."""
        with self._lock:
            if tab.run is None:
                self._make_room()
                tab.run = LiveRun(
                    plan.scenario if (plan := tab.schedule) else for_live_pages(tab.scenario), plan
                )
            return tab.run

    def watch(self, is_connected: Callable[[str], bool]) -> None:
        """From now on, end the work of tabs that have closed."""
        self.is_connected = is_connected

        def keep_sweeping() -> None:
            while True:
                time.sleep(_SWEEP_SECONDS)
                self.sweep(time.monotonic())

        Thread(target=keep_sweeping, daemon=True).start()

    def sweep(self, now: float) -> None:
        with self._lock:
            closed = []
            for tab in self._tabs.values():
                if self.is_connected(tab.session):
                    tab.closed_at = None
                elif tab.closed_at is None:
                    tab.closed_at = now
                elif now - tab.closed_at >= GRACE_SECONDS:
                    tab.drop_work()
                    closed.append(tab)
            for tab in closed[:-_MOST_CLOSED_TABS]:
                del self._tabs[tab.id]

    def close_all(self) -> None:
        with self._lock:
            while self._tabs:
                self._tabs.popitem()[1].drop_work()

    def _make_room(self) -> None:
        running = [tab for tab in self._tabs.values() if tab.run and tab.run.alive]
        if len(running) < self._most_runs:
            return
        closed = next((tab for tab in running if not self.is_connected(tab.session)), None)
        if closed is None:
            raise InputError(
                f"This server already plays {self._most_runs} live runs, which is its limit. "
                "This one starts as soon as another tab is closed."
            )
        closed.drop_run()


TABS = Tabs()
