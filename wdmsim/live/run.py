"""The server's handle on one worker."""

import pickle
import time
from contextlib import suppress
from threading import Condition, Thread
from typing import IO, cast

from wdmsim.errors import InputError
from wdmsim.live.messages import Command, Look, Preparing, Report, RunFailure, Snapshot, TakeResult
from wdmsim.live.priming import prime
from wdmsim.model.scenario import Scenario
from wdmsim.processes import start_worker
from wdmsim.sim.playing import Schedule
from wdmsim.sim.result import SimulationResult

_PATIENCE_SECONDS = 0.4  # past this a page shows the snapshot that it has
_STUCK_SECONDS = 5.0


class LiveRun:
    """Starts a worker. No method waits on it for long, so a page never freezes."""

    def __init__(self, scenario: Scenario, schedule: Schedule | None = None) -> None:
        self.scenario, self.schedule, self.began = scenario, schedule, time.monotonic()
        self.report: Report = Preparing("starting")
        self.snapshot: Snapshot | None = None  # the latest, whatever has been reported since
        self.compiled = False  # whether this worker has had to compile
        self._changed, self._sent, self._obeyed = Condition(), 0, 0
        self._asked_at = self.began
        self._result: SimulationResult | None = None
        self._process = start_worker("wdmsim.live.worker")
        self._commands = cast(IO[bytes], self._process.stdin)
        Thread(target=self._listen, daemon=True).start()

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    @property
    def unanswered_seconds(self) -> float:
        """How long a command has been waiting for its answer."""
        return time.monotonic() - self._asked_at if self._obeyed < self._sent else 0.0

    @property
    def stuck(self) -> bool:
        return self.unanswered_seconds > _STUCK_SECONDS

    def send(self, command: Command, patience: float = _PATIENCE_SECONDS) -> Report:
        """Give a command, if the worker can take one, and wait a moment for its answer."""
        with self._changed:
            looks = isinstance(command, Look)
            if isinstance(self.report, Snapshot) and not (looks and self._obeyed < self._sent):
                self._sent, self._asked_at = self._sent + 1, time.monotonic()
                self._write(command)
            self._changed.wait_for(self._answered, patience)
            return self.report

    def result(self) -> SimulationResult:
        """The run as it stands, with the scenario that replays it. It goes on playing."""
        with self._changed:
            self._result = None
            self.send(TakeResult(), _STUCK_SECONDS)
            if self._result is None:
                raise InputError("The live run did not answer, so nothing was saved. Try again.")
            return self._result

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()

    def _answered(self) -> bool:
        return self._obeyed >= self._sent or isinstance(self.report, RunFailure)

    def _write(self, message: Command | tuple[Scenario, Schedule | None]) -> None:
        with suppress(OSError):  # `_listen` reports the worker's end
            self._commands.write(pickle.dumps(message))
            self._commands.flush()

    def _listen(self) -> None:
        self._write((self.scenario, self.schedule))
        reports = cast(IO[bytes], self._process.stdout)
        with reports, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._hear(*pickle.load(reports))
        code = self._process.wait()
        if not isinstance(self.report, RunFailure):
            ended = f"The simulation's process ended unexpectedly (exit code {code})."
            self._hear(self._sent, RunFailure(ended))
        with suppress(OSError):
            self._commands.close()

    def _hear(self, obeyed: int, report: Report) -> None:
        with self._changed:
            self._obeyed, self.report = obeyed, report
            if isinstance(report, Snapshot):
                self.snapshot, self._result = report, report.result or self._result
            if report == Preparing("compiling"):
                self.compiled = True
                prime(self.scenario)
            self._changed.notify_all()
