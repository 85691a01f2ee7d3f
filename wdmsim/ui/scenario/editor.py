"""What one browser tab is editing. It outlasts page switches, reloads and changes of scenario."""

from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from wdmsim.charts.positions import positions_of
from wdmsim.editing.checking import Flaw, Verdict, check
from wdmsim.editing.edits import Edits
from wdmsim.editing.in_place import InPlace, in_place
from wdmsim.editing.opening import (
    Opening,
    has_own,
    is_new_version,
    joined,
    with_orders_added,
    with_orders_kept,
)
from wdmsim.editing.rows import KINDS, SERVICES, Kind, Row
from wdmsim.editing.saved import version_of
from wdmsim.editing.sections import OPENING, section_of
from wdmsim.editing.wide_clients import with_wide_clients_read_again
from wdmsim.formats.mistakes import Mistake, Place, some
from wdmsim.live.jobs import Job
from wdmsim.live.tabs import Tab
from wdmsim.model.scenario import Scenario
from wdmsim.sim.suitable_load import SuitableLoad, suitable_load
from wdmsim.ui.notices import say
from wdmsim.ui.session import current_tab, lasting, set_scenario
from wdmsim.ui.shelf import Shelf

OPEN = OPENING.title

_MOST_UNDONE = 30
_PATIENCE_SECONDS = 0.6  # past this the page is drawn without the answer, and again with it


@dataclass(frozen=True)
class EditorSurvey:
    placed: InPlace
    load: SuitableLoad | None = None  # until it has been found


@dataclass
class Attempt:
    """The latest source that the user asked for, and how it turned out."""

    label: str
    files: dict[str, bytes] = field(default_factory=dict)  # none, for an example or a generator
    answers: dict[str, Any] = field(default_factory=dict)
    opening: Opening = field(default_factory=Opening)
    taken: bool = False  # whether it has gone into the edits


class ScenarioEditor:
    """Reading, checking and surveying are jobs, so a large scenario never holds up the page."""

    def __init__(self, scenario: Scenario, shelf: Shelf) -> None:
        self._shelf, self._in_use, self._as_in_use = shelf, scenario, shelf.edits_of(scenario)
        self.edits = self._as_in_use
        self.section = OPEN
        self.sought: Flaw | None = None  # the mistake whose cell a table should turn to
        self.attempt: Attempt | None = None
        self.wants: str | None = None  # "use" or "run", as soon as the check allows
        self.survey: EditorSurvey | None = None
        self._saved: tuple[Edits, str, object] | None = None  # with the file's name and version
        self._history: list[Edits] = []
        self._reading: Job[Opening] | None = None
        self._checking: Job[Verdict] | None = None
        self._checked: tuple[Edits, Verdict] | None = None
        self._surveying: Job[EditorSurvey] | None = None
        self._seen: object = None

    @property
    def name(self) -> str:
        return str(self.edits.settings.get("name", "The scenario"))

    @property
    def changed(self) -> bool:
        """Whether the other pages work on something else than what is shown here."""
        return self.edits is not self._as_in_use

    @property
    def has_unsaved_edits(self) -> bool:
        return self.edits.by_hand and not (self._saved and self._saved[0] is self.edits)

    @property
    def previous(self) -> Edits | None:
        """The edits that Undo goes back to."""
        return self._history[-1] if self._history else None

    @property
    def reading(self) -> bool:
        return self._reading is not None

    @property
    def held_up(self) -> Attempt | None:
        """The source on show, if it waits for an answer or must be mended."""
        waits = self.attempt and self.section == OPEN and not (self.reading or self.attempt.taken)
        return self.attempt if waits else None

    @property
    def waiting_files(self) -> dict[str, bytes]:
        """The files that the next ones may complete. One that failed otherwise is forgotten."""
        attempt = self.attempt
        waits = attempt and not attempt.taken and (self.reading or attempt.opening.lacks_files)
        return attempt.files if attempt and waits else {}

    @property
    def verdict(self) -> Verdict | None:
        """None while the edits are being checked, so never that of earlier ones."""
        checked = self._checked
        return checked[1] if checked and checked[0] is self.edits else None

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
            self.amend(with_wide_clients_read_again(edits))

    def amend(self, edits: Edits) -> None:
        """Put these edits in place of the latest change."""
        self.edits = self._as_in_use if edits == self._as_in_use else edits

    def undo(self) -> None:
        self.edits = self._history.pop() if self._history else self.edits

    def discard(self) -> None:
        self.change(self._as_in_use)

    def open(self, attempt: Attempt, read: Callable[[], Opening]) -> None:
        """Read a source. It takes the place of the edits unasked only if that loses nothing."""
        self.attempt, self._reading = attempt, Job(lambda _: read(), attempt)

    def work_out(self, edit: Callable[[], Edits]) -> None:
        """Make a change that takes a while."""
        self._reading = Job(lambda _: Opening(edit()))

    def left_behind(self, attempt: Attempt) -> list[Kind]:
        """Return the tables of the edits that some files have nothing in place of."""
        gives = attempt.opening.gives
        return [kind for kind in KINDS if gives and kind not in gives and has_own(self.edits, kind)]

    def is_updated_by(self, attempt: Attempt) -> bool:
        """Return whether some files hold a newer version of the inventory, and no scenario."""
        other, gives = attempt.opening.edits, attempt.opening.gives
        return bool(other and SERVICES in gives and is_new_version(self.edits, other))

    def take(self) -> None:
        """Put the source that waits in place of the edits."""
        if (attempt := self.attempt) and (edits := attempt.opening.edits):
            if gone := [name for name in self.edits.files if name not in attempt.files]:
                say(f"{attempt.label} has replaced {some(gone)}. Undo goes back.", "info")
            attempt.taken = True
            self.change(replace(edits, files=attempt.files))

    def join(self, orders: Sequence[Row] = ()) -> None:
        """Put the tables of the source that waits into the edits, and keep these open orders."""
        if (attempt := self.attempt) and (edits := attempt.opening.edits):
            attempt.taken = True
            own = replace(edits, files=attempt.files)
            both = joined(self.edits, own, attempt.opening.gives)
            self.change(with_orders_kept(both, orders) if orders else both)
            say(f"{attempt.label} is now part of “{self.name}”.")

    def add_orders(self) -> None:
        """Put the dated services of the source that waits after those of the edits."""
        if attempt := self.attempt:
            self.attempt = None
            self.work_out(partial(with_orders_added, self.edits, attempt.files, attempt.answers))
            say(f"{attempt.label} is now part of “{self.name}”.")

    def give_up(self) -> None:
        self.attempt = None

    def seek(self, flaw: Flaw) -> None:
        self.section, self.sought = section_of(flaw).title, flaw

    def use(self, scenario: Scenario) -> None:
        """Have every page work on the scenario that the edits make."""
        if not self.changed:
            return
        edits, earlier = self.edits, self._shelf.find(self._in_use)
        if earlier and not earlier.saved_as and self._builds_on_the_one_in_use():
            self._shelf.remove(earlier.scenario)
        self._in_use, self._as_in_use = scenario, edits
        self._shelf.put(scenario, lambda: edits)
        self._mark_if_saved()
        set_scenario(scenario)

    def note_saved(self, name: str) -> None:
        self._saved = self.edits, name, version_of(name)
        self._mark_if_saved()

    def follow(self, scenario: Scenario) -> None:
        """Show the scenario in use, unless that would lose edits."""
        if scenario is not self._in_use:
            kept = self.changed
            self._in_use, self._as_in_use = scenario, self._shelf.edits_of(scenario)
            if not kept:
                self.change(self._as_in_use)
                self.edits, self.attempt = self._as_in_use, None

    def catch_up(self, patience: float = _PATIENCE_SECONDS) -> None:
        """Start what the edits call for, and take the answers that come within so many seconds."""
        self._take_reading(patience)
        self._take_verdict(patience)
        self._take_survey()

    def _builds_on_the_one_in_use(self) -> bool:
        """Each source has its own `files`, which its edits hand on."""
        return self.edits.files is self._as_in_use.files

    def _mark_if_saved(self) -> None:
        entry = self._shelf.find(self._in_use)
        if entry and self._saved and self._saved[0] is self._as_in_use:
            _, entry.saved_as, entry.version = self._saved

    def _take_reading(self, patience: float) -> None:
        if not ((job := self._reading) and job.wait(patience) and job is self._reading):
            return
        self._reading, attempt = None, job.settings
        opening = job.result or Opening(mistakes=(Mistake(Place(), job.failure or ""),))
        if attempt is None:
            self.change(opening.edits) if opening.edits else say(job.failure or "", "error")
            return
        attempt.opening = opening
        is_own = self.edits.files or self.edits.by_hand
        if opening.lacks_files:
            if is_own and not any(has_own(self.edits, kind) for kind in opening.gives):
                self.join()
        elif not (
            self.has_unsaved_edits
            or (self.edits.files and self.left_behind(attempt))
            or self.is_updated_by(attempt)
        ):
            self.take()
        if not attempt.taken:
            self.section = OPEN

    def _take_verdict(self, patience: float) -> None:
        edits, known = self.edits, None if self.changed else self._in_use
        if self._checking is None or self._checking.settings is not edits:
            if self._checking:
                self._checking.stop()
            self._checking = Job(lambda _: _checked(edits, known), edits)
        if (job := self._checking).wait(patience) and job is self._checking:
            self._checked = edits, job.result or Verdict(None, (Flaw(job.failure or ""),))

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
    rates = scenario.traffic.rates, scenario.traffic.line_rate_gbps
    return (
        scenario.network,
        scenario.optics,
        scenario.start,
        scenario.traffic.services,
        shares,
        rates,
        scenario.policy,
        scenario.run.seed,
    )


_EDITORS: WeakKeyDictionary[Tab, ScenarioEditor] = WeakKeyDictionary()


def current_editor() -> ScenarioEditor:
    tab = current_tab()
    if tab not in _EDITORS:
        _EDITORS[tab] = ScenarioEditor(tab.scenario, lasting(Shelf))
    _EDITORS[tab].follow(tab.scenario)
    return _EDITORS[tab]


def has_unused_edits() -> bool:
    editor = _EDITORS.get(current_tab())
    return editor is not None and editor.changed
