import pickle
import subprocess
import sys

import pytest

from wdmsim import processes

ECHO = """
import os, sys
from wdmsim.processes import connect_to_parent

inbox, send = connect_to_parent()
print("what a library prints", flush=True)
send(os.path.samestat(os.fstat(0), os.stat(os.devnull)))
while True:
    send(inbox.get())
"""


def test_a_worker_leaves_the_standard_streams_free_and_ends_with_its_parent(tmp_path, monkeypatch):
    (tmp_path / "echo.py").write_text(ECHO)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with processes.start_worker("echo") as worker:
        assert pickle.load(worker.stdout) is True
        worker.stdin.write(pickle.dumps(message := "Łódź\r\n\x1a"))
        worker.stdin.flush()
        assert pickle.load(worker.stdout) == message
        worker.stdin.close()
        assert worker.wait(30) == 0


@pytest.mark.parametrize(
    ("platform", "group"), [("win32", {"creationflags": 512}), ("darwin", {"process_group": 0})]
)
def test_a_worker_has_its_own_process_group_on_each_platform(monkeypatch, platform, group):
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 512, raising=False)
    monkeypatch.setattr(subprocess, "Popen", lambda command, stdin, stdout, env, **rest: rest)
    monkeypatch.setattr(sys, "platform", platform)
    assert processes.start_worker("echo") == group
