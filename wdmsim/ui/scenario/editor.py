"""What one browser tab is editing. It outlasts page switches, reloads and changes of scenario."""

from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

from wdmsim.charts.positions import positions_of
from wdmsim.editing.checking import Flaw, Verdict, check
from wdmsim.editing.edits import Edits
from wdmsim.editing.in_place import InPlace, in_place
from wdmsim.editing.opening import Opening
from wdmsim.editing.sections import section_of
from wdmsim.live.jobs import Job
from wdmsim.live.tabs import Tab
from wdmsim.model.scenario import Scenario
from wdmsim.sim.suitable_load import SuitableLoad, suitable_load
from wdmsim.ui.session import current_tab, set_scenario

OPEN = "Open"

_MOST_UNDONE = 30
_PATIENCE_SECONDS = 0.6  # past this the page is drawn without the answer, and again with it


@dataclass(frozen=True)
class EditorSurvey:
    placed: InPlace
    load: SuitableLoad | None = None  # until it has been found


@dataclass
class Upload:
    files: dict[str, bytes]
    answers: dict[str, Any] = field(default_factory=dict)


class ScenarioEditor:
    """Reading, checking and surveying are jobs, so a large scenario never holds up the page."""

    def __init__(self, scenario: Scenario) -> None:
        self._in_use, self._as_in_use = scenario, Edits.of(scenario)
        self.edits = self._as_in_use
        self.section = OPEN
        self.sought: Flaw | None = None  # the mistake whose row a table should turn to
        self.upload: Upload | None = None
        self.opening = Opening()  # how the latest source turned out
        self.failure: str | None = None  # or why it could not be opened
        self.wants: str | None = None  # "use" or "run", as soon as the check allows
        self.verdict: Verdict | None = None  # None while the edits are being checked
        self.survey: EditorSurvey | None = None
        self._history: list[Edits] = []
        self._reading: Job[Opening] | None = None
        self._checking: Job[Verdict] | None = None
        self._surveying: Job[EditorSurvey] | None = None
        self._seen: object = None

    @property
    def changed(self) -> bool:
        """Whether the other pages work on something else than what is shown here."""
        return self.edits is not self._as_in_use

    @property
    def can_undo(self) -> bool:
        return bool(self._history)

    @property
    def reading(self) -> bool:
        return self._reading is not None

    @property
    def held_up(self) -> Upload | None:
        """The upload on show, if it waits for an answer or must be mended."""
        waits = self.section == OPEN and not self.reading and self.opening.edits is None
        return self.upload if waits else None

    @property
    def scenario(self) -> Scenario | None:
        return self.verdict.scenario if self.verdict else None

    @property
    def flaws(self) -> tuple[Flaw, ...]:
        return self.verdict.flaws if self.verdict else ()

    @property
    def survey_failure(self) -> str | None:
        return self._surveying.failure if self._surveying else None

    @property
    def busy(self) -> bool:
        """Whether a job had yet to end at the last `catch_up`."""
        return self._seen is not None

    @property
    def has_news(self) -> bool:
        return self._progress() != self._seen

    def change(self, edits: Edits) -> None:
        if edits != self.edits:
            self._history = [*self._history[-_MOST_UNDONE:], self.edits]
            self.edits = self._as_in_use if edits == self._as_in_use else edits
            self.upload = self.upload if self.opening.edits in (None, edits) else None

    def undo(self) -> None:
        self.edits = self._history.pop() if self._history else self.edits

    def discard(self) -> None:
        self.change(self._as_in_use)

    def open(self, read: Callable[[], Opening], upload: Upload | None = None) -> None:
        self.upload = upload
        self._reading = Job(lambda _: read())

    def seek(self, flaw: Flaw) -> None:
        self.section, self.sought = section_of(flaw).title, flaw

    def use(self, scenario: Scenario) -> None:
        """Have every page work on the scenario that the edits make."""
        if self.changed:
            self._in_use, self._as_in_use = scenario, self.edits
            set_scenario(scenario)

    def follow(self, scenario: Scenario) -> None:
        """Show the scenario in use, unless that would lose edits."""
        if scenario is not self._in_use:
            kept = self.changed
            self._in_use, self._as_in_use = scenario, Edits.of(scenario)
            if not kept:
                self.change(self._as_in_use)
                self.edits = self._as_in_use

    def catch_up(self) -> None:
        """Start what the edits call for, and take the answers that come within a moment."""
        self._take_reading()
        self._take_verdict()
        self._take_survey()

    def _take_reading(self) -> None:
        if (job := self._reading) and job.wait(_PATIENCE_SECONDS):
            self._reading, self.opening, self.failure = None, job.result or Opening(), job.failure
            if self.opening.edits:
                self.change(self.opening.edits)

    def _take_verdict(self) -> None:
        edits, known = self.edits, None if self.changed else self._in_use
        if self._checking is None or self._checking.settings is not edits:
            if self._checking:
                self._checking.stop()
            self._checking = Job(lambda _: _checked(edits, known), edits)
        job = self._checking
        ended = job.wait(_PATIENCE_SECONDS)
        self.verdict = job.result or Verdict(None, (Flaw(job.failure or ""),)) if ended else None

    def _take_survey(self) -> None:
        if scenario := self.scenario:
            basis = _surveyed_parts(scenario)
            if self._surveying is None or self._surveying.settings != basis:
                if self._surveying:
                    self._surveying.stop()
                self._surveying = Job(lambda job: _surveyed(scenario, job), basis)
                self._surveying.wait(_PATIENCE_SECONDS)
        self._seen = self._progress()
        if self.verdict is None or self.reading:  # a job may have ended since it was asked
            self._seen = self._seen or ()
        self.survey = self._surveying.result if scenario and self._surveying else None

    def _progress(self) -> object:
        jobs = (self._reading, self._checking, self._surveying)
        return tuple((job, job.result is None) for job in jobs if job and not job.ended) or None


def _checked(edits: Edits, known: Scenario | None) -> Verdict:
    verdict = Verdict(known) if known else check(edits)
    if verdict.scenario:
        positions_of(verdict.scenario.network)  # slow without coordinates, and then remembered
    return verdict


def _surveyed(scenario: Scenario, job: Job[EditorSurvey]) -> EditorSurvey:
    def tick() -> None:
        if job.cancel.is_set():
            raise CancelledError

    job.show(survey := EditorSurvey(in_place(scenario)))
    with suppress(CancelledError):
        tick()
        return EditorSurvey(survey.placed, suitable_load(scenario, tick))
    return survey


def _surveyed_parts(scenario: Scenario) -> tuple[Any, ...]:
    """All that a survey depends on."""
    matrix = scenario.traffic.matrix
    shares = matrix and tuple(column.tobytes() for column in (matrix.a, matrix.z, matrix.weight))
    return scenario.network, scenario.traffic.services, shares, scenario.policy, scenario.run.seed


_EDITORS: WeakKeyDictionary[Tab, ScenarioEditor] = WeakKeyDictionary()


def current_editor() -> ScenarioEditor:
    tab = current_tab()
    if tab not in _EDITORS:
        _EDITORS[tab] = ScenarioEditor(tab.scenario)
    _EDITORS[tab].follow(tab.scenario)
    return _EDITORS[tab]


def has_unused_edits() -> bool:
    editor = _EDITORS.get(current_tab())
    return editor is not None and editor.changed
