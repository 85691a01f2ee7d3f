"""The load that a browser on another computer puts on the server: it asks, and draws nothing."""

import time
from contextlib import contextmanager, suppress
from threading import Event, Thread

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect


@contextmanager
def remote_tab(url):
    """Keeps the first page refreshing. Yields a list that gains the time of each refresh."""
    stop, refreshes = Event(), []
    address = f"{url.replace('http', 'ws', 1).rstrip('/')}/_stcore/stream"
    with connect(address, subprotocols=["streamlit"], max_size=None, proxy=None) as socket:
        thread = Thread(target=_follow, args=(socket, stop, refreshes))
        thread.start()
        try:
            yield refreshes
        finally:
            stop.set()
            thread.join()


def _follow(socket, stop, refreshes):
    asked, interval, due = BackMsg(), 1.0, 0.0
    asked.rerun_script.SetInParent()
    while not stop.is_set():
        if time.monotonic() >= due:
            socket.send(asked.SerializeToString())
            due = time.monotonic() + interval if asked.rerun_script.fragment_id else float("inf")
        with suppress(TimeoutError):
            message = ForwardMsg.FromString(socket.recv(min(max(due - time.monotonic(), 0), 1)))
            if message.HasField("auto_rerun"):
                asked.rerun_script.fragment_id = message.auto_rerun.fragment_id
                asked.rerun_script.is_auto_rerun = True
                interval = message.auto_rerun.interval
                due = time.monotonic() + interval
            elif message.script_finished == ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY:
                refreshes.append(time.monotonic())
