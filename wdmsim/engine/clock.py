"""A stopwatch that stands still while Numba compiles or loads machine code."""

import time
from dataclasses import replace
from threading import Lock
from typing import Any

from numba.core import event

from wdmsim.engine.algorithm import Effort


class _Compiling(event.Listener):
    """Adds up the wall time during which any thread holds or awaits the compiler."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._depth = 0
        self._since = self._total = 0.0

    def on_start(self, started: Any) -> None:
        with self._lock:
            if self._depth == 0:
                self._since = time.perf_counter()
            self._depth += 1

    def on_end(self, ended: Any) -> None:
        with self._lock:
            if self._depth == 1:
                self._total += time.perf_counter() - self._since
            self._depth = max(0, self._depth - 1)

    def time_aside(self) -> float:
        """The time now, on a scale that leaves compilation out."""
        with self._lock:
            return (self._since if self._depth else time.perf_counter()) - self._total


_compiling = _Compiling()
event.register("numba:compiler_lock", _compiling)


class Stopwatch:
    """Runs from the moment that it is made."""

    def __init__(self) -> None:
        self._started = _compiling.time_aside()

    @property
    def seconds(self) -> float:
        return _compiling.time_aside() - self._started

    def rest_of(self, effort: Effort) -> Effort:
        """The effort, less the time that has passed."""
        if effort.seconds is None:
            return effort
        return replace(effort, seconds=max(0.0, effort.seconds - self.seconds))
