"""The cache's files and folders, each tried on a kernel that is new to this process."""

import errno
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numba
import numpy as np
import pytest

from wdmsim.compiled import cache
from wdmsim.compiled.jit import kernel

DAY = 24 * 3600


def double(value):
    return 2 * value


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    yield tmp_path
    cache._folder.cache_clear()


def started():
    """Return the kernel as a new process would have it."""
    cache._folder.cache_clear()
    cache._remove_unused.cache_clear()
    return kernel(double)


def compiles(value=21):
    compiled = started()
    assert compiled(value) == 2 * value
    return bool(compiled.stats.cache_misses)


def age(folder, days):
    os.utime(folder, (time.time() - days * DAY,) * 2)


@pytest.mark.parametrize(
    "harm",
    [
        lambda whole: b"",
        lambda whole: whole[: len(whole) // 2],
        lambda whole: bytes(len(whole)),
        lambda whole: whole[:2000] + bytes([whole[2000] ^ 1]) + whole[2001:],
    ],
)
def test_a_damaged_file_mends_itself(root, harm):
    assert compiles()
    (file,) = root.glob("*/*")
    file.write_bytes(harm(file.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_one_signatures_code_is_never_run_for_another(root):
    assert [compiles(21), compiles(0.25), compiles(21), compiles(0.25)] == [
        True,
        True,
        False,
        False,
    ]
    first, second = root.glob("*/*")
    shutil.copy(first, second)
    assert sorted([compiles(21), compiles(0.25)]) == [False, True]


def test_a_full_disk_costs_one_warning_and_leaves_nothing_behind(root, monkeypatch, capsys):
    def fill(path, data):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill)
    assert [compiles(), compiles()] == [True, True]
    assert capsys.readouterr().err.count("No space left") == 1
    assert not list(root.glob("*/*"))


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [(np, "__version__", "2.99"), (numba, "__version__", "0.99"), (numba.config, "BOUNDSCHECK", 7)],
)
def test_another_library_or_setting_has_another_folder(root, monkeypatch, owner, name, value):
    before = started().stats.cache_path
    monkeypatch.setattr(owner, name, value)
    assert started().stats.cache_path != before


def test_only_our_folders_that_lay_unused_for_a_month_are_removed(root):
    assert compiles()
    (used,) = root.iterdir()
    names = {
        "old-0123456789abcdef/f.kernel": 31,
        "released-0123456789abcdef/f.nbi": 400,
        "recent-0123456789abcdef/f.kernel": 29,
        "theirs_0123456789abcdef/f.nbi": 400,
        "notes-0123456789abcdef/notes.txt": 400,
    }
    for name, days in names.items():
        (root / name).parent.mkdir()
        (root / name).touch()
        age((root / name).parent, days)
    age(used, 400)
    assert [compiles(0.25), compiles(21)] == [True, False]
    left = {file.parent.name.split("0123")[0] for file in root.glob("*/*")}
    assert left == {"recent-", "theirs_", "notes-", used.name}
    assert len(list(root.iterdir())) == len(left)


def test_a_running_process_outlives_its_folder(root):
    running = started()
    assert running(21) == 42
    shutil.rmtree(root)
    assert (running(21), running(0.25)) == (42, 0.5)
    assert not compiles(0.25)


def test_of_two_processes_that_lack_a_kernel_one_compiles_it(root):
    script = (
        f"from {__name__} import double, kernel; import numpy\n"
        "print('ready', flush=True); input(); twice = kernel(double); twice(numpy.ones(2))\n"
        "print(len(twice.stats.cache_misses))"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    both = [subprocess.Popen([sys.executable, "-c", script], **pipes) for _ in range(2)]
    for process in both:
        process.stdout.readline()
    for process in both:
        print(file=process.stdin, flush=True)
    assert sorted(process.communicate()[0].strip() for process in both) == ["0", "1"]
    assert not list(root.glob("*.lock"))
