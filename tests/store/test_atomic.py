import errno
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

import wdmsim
from tests.store.samples import STORED, stored
from wdmsim.store import atomic

# Saves a copy of a run, and stalls at its fourth file until it is killed.
STALLING_SAVER = """
import os, sys
from wdmsim.store.library import open_run, save

synced = []

def fsync(descriptor):
    synced.append(descriptor)
    if len(synced) == 4:
        print("halfway", flush=True)
        sys.stdin.read()

os.fsync = fsync
save(open_run(sys.argv[1]))
"""


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_a_kill_loses_no_run_and_shows_no_half_one(stocked_home):
    before = contents(stocked_home)
    command = [sys.executable, "-c", STALLING_SAVER, stored("simulate")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as saver:
        assert saver.stdout.readline().strip() == b"halfway"
        saver.kill()
    assert saver.returncode == -signal.SIGKILL
    assert sorted(entry.id for entry in wdmsim.runs()) == STORED
    assert contents(stocked_home).items() > before.items()

    (remains,) = stocked_home.glob(".unfinished-*")
    wdmsim.save(run := wdmsim.open_run(stored("plan")))
    assert remains.exists(), "It might have been another save, still at work."
    os.utime(remains, (0, 0))
    wdmsim.save(run)
    assert not remains.exists()


@pytest.mark.parametrize(
    ("call", "when"), [("mkdir", 1), ("fsync", 0), ("fsync", 3), ("fsync", 6), ("rename", 0)]
)
def test_a_full_disk_leaves_the_runs_exactly_as_they_were(stocked_home, monkeypatch, call, when):
    run, before = wdmsim.open_run(stored("plan")), contents(stocked_home)
    real, calls = getattr(os, call), count()

    def failing(*arguments):
        if next(calls) == when:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return real(*arguments)

    monkeypatch.setattr(os, call, failing)
    with pytest.raises(wdmsim.InputError, match="No space left on device"):
        wdmsim.save(run)
    assert contents(stocked_home) == before


def test_savers_that_draw_the_same_names_each_get_a_folder_of_their_own(tmp_path):
    def create(number):
        return atomic.create(tmp_path, {"file": b"%d" % number}, map(str, count()).__next__)

    with ThreadPoolExecutor(8) as pool:
        names = list(pool.map(create, range(24)))
    assert [int((tmp_path / name / "file").read_text()) for name in names] == list(range(24))
    assert len(list(tmp_path.iterdir())) == 24


def test_a_home_that_is_a_file_gets_a_message(stocked_home, tmp_path, monkeypatch):
    run = wdmsim.open_run(stored("plan"))
    (tmp_path / "file").touch()
    monkeypatch.setenv("WDMSIM_HOME", str(tmp_path / "file"))
    with pytest.raises(wdmsim.InputError, match="set WDMSIM_HOME"):
        wdmsim.save(run)
