"""The scenarios that a tab has had in use and that exist nowhere else, for the sidebar to offer."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from wdmsim.editing.edits import Edits
from wdmsim.editing.opening import open_files
from wdmsim.editing.saved import saved_file, version_of
from wdmsim.formats.uploads import read_uploads
from wdmsim.loading import finish
from wdmsim.model.scenario import Scenario
from wdmsim.ui.notices import say

_MOST_KEPT = 12


@dataclass(eq=False)
class Shelved:
    scenario: Scenario
    edits: Callable[[], Edits]  # gives it as it was chosen
    saved_as: str | None = None
    version: object = None  # of that file

    @property
    def is_saved(self) -> bool:
        """Whether the saved scenario of that name is still this one."""
        return self.saved_as is not None and version_of(self.saved_as) == self.version


class Shelf:
    def __init__(self) -> None:
        self.entries: list[Shelved] = []

    def find(self, scenario: Scenario) -> Shelved | None:
        return next((entry for entry in self.entries if entry.scenario is scenario), None)

    def edits_of(self, scenario: Scenario) -> Edits:
        entry = self.find(scenario)
        return entry.edits() if entry else Edits.of(scenario)

    def put(self, scenario: Scenario, edits: Callable[[], Edits] | None = None) -> Shelved:
        """Keep a scenario. Those that can be opened from their files again make room for it."""
        entry = Shelved(scenario, edits or partial(Edits.of, scenario))
        self.entries = [*(other for other in self.entries if not other.is_saved), entry]
        if len(self.entries) > _MOST_KEPT:
            oldest = self.entries.pop(0).scenario.name
            say(
                f"The sidebar keeps {_MOST_KEPT} unsaved scenarios, so {oldest} has left it.",
                "info",
            )
        return entry

    def put_saved(self, name: str) -> Scenario:
        version, file = version_of(name), saved_file(name)
        scenario = finish(read_uploads(file))
        entry = self.put(scenario, lambda: open_files(file, {}).edits or Edits.of(scenario))
        entry.saved_as, entry.version = name, version
        return scenario

    def remove(self, scenario: Scenario) -> None:
        self.entries = [entry for entry in self.entries if entry.scenario is not scenario]
