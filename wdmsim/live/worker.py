"""The worker process. It reads a scenario and then commands, and ends when its input does.

Each report goes out with the number of commands that have been obeyed so far.
"""

import os
import time
import traceback
from collections.abc import Callable
from queue import Empty

from wdmsim.compiled.jit import on_compile
from wdmsim.errors import InputError
from wdmsim.live.messages import Preparing, Report, RunFailure
from wdmsim.live.player import Player
from wdmsim.processes import connect_to_parent

_QUIET_SECONDS = 0.5  # a warm-up that is shorter shows no progress
_NICENESS = 3


def main() -> None:
    if hasattr(os, "nice"):  # when the cores are busy, the runs slow down before the pages do
        os.nice(_NICENESS)
    inbox, answer = connect_to_parent()
    obeyed = 0

    def send(report: Report) -> None:
        answer((obeyed, report))

    try:
        progress = _ShareTeller(send)
        on_compile(lambda: send(Preparing("compiling")))
        scenario, schedule = inbox.get()
        player = Player(scenario, progress, schedule)
        on_compile(lambda: None)
        send(player.snapshot())
        while True:
            try:
                command = inbox.get(timeout=player.play() if player.state == "running" else None)
            except Empty:
                continue
            progress.hush()
            player.obey(command)
            obeyed += 1
            if inbox.empty():
                send(player.snapshot())
    except BrokenPipeError:
        pass
    except InputError as error:
        send(RunFailure(str(error)))
    except Exception as error:
        traceback.print_exc()
        send(RunFailure(f"The simulation stopped on an internal error: {error!r}."))
    os._exit(0)


class _ShareTeller:
    """Reports how far the warm-up is, twice a second."""

    def __init__(self, send: Callable[[Report], None]) -> None:
        self._send = send
        self.hush()

    def hush(self) -> None:
        self._quiet_until = time.monotonic() + _QUIET_SECONDS

    def __call__(self, share: float) -> None:
        if share < 1 and time.monotonic() > self._quiet_until:
            self._send(Preparing("warming up", share))
            self.hush()


if __name__ == "__main__":
    main()
