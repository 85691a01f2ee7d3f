"""Worker processes, which take pickles from their parent and send pickles back.

A worker is started as a module, since a multiprocessing pool would run a script without a
`__main__` guard again in each child.
"""

import os
import pickle
import subprocess
import sys
import traceback
from collections.abc import Callable
from queue import SimpleQueue
from threading import Thread
from typing import IO, Any

from wdmsim.locations import PACKAGE


def start_worker(module: str) -> "subprocess.Popen[bytes]":
    """Run a module of this wdmsim, with pipes to and from it. Ctrl-C reaches only the parent."""
    paths = filter(None, [str(PACKAGE.parent), os.environ.get("PYTHONPATH")])
    settings = {"PYTHONPATH": os.pathsep.join(paths), "OPENBLAS_NUM_THREADS": "1"}
    group: dict[str, Any]
    if sys.platform == "win32":
        group = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    else:
        # A session of its own would get the worker, on Linux, as large a share of the cores as
        # the server and the browser have together.
        group = {"process_group": 0}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | settings,
        **group,
    )


def connect_to_parent() -> tuple[SimpleQueue[Any], Callable[[Any], None]]:
    """Return a worker's queue of messages, and a function that sends one back.

    When the parent goes, however it goes, the worker ends at once, even while it compiles.
    """
    # The pipes move off the standard streams. Whatever a library prints must stay out of the
    # answers. And on Windows, loading SciPy's BLAS inspects standard input, which hangs for as
    # long as another thread waits to read from it.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    os.dup2(2, 1)
    inbox: SimpleQueue[Any] = SimpleQueue()
    Thread(target=_listen, args=(incoming, inbox), daemon=True).start()

    def send(message: Any) -> None:
        outgoing.write(pickle.dumps(message))
        outgoing.flush()

    return inbox, send


def _listen(incoming: IO[bytes], inbox: SimpleQueue[Any]) -> None:
    try:
        while True:
            inbox.put(pickle.load(incoming))
    except (EOFError, OSError, pickle.UnpicklingError):
        os._exit(0)
    except Exception:
        traceback.print_exc()
        os._exit(1)
