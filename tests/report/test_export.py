import errno
import os
from pathlib import Path

import pytest

import wdmsim
from tests.store.samples import stored

pytestmark = pytest.mark.usefixtures("stocked_home")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("run.pdf", r"\.html \(a page\) or \.xlsx"),
        ("run", r"\.html \(a page\) or \.xlsx"),
        ("absent/run.html", "there is no folder"),
        ("folder.xlsx", "cannot be written: Is a directory"),
        ("x" * 300 + ".html", "cannot be written"),
    ],
)
def test_a_wrong_place_gets_a_message_and_leaves_nothing(tmp_path, name, words):
    (tmp_path / "folder.xlsx").mkdir()
    before = set(tmp_path.rglob("*"))
    with pytest.raises(wdmsim.InputError, match=words):
        wdmsim.write_report(stored("plan"), tmp_path / name)
    assert set(tmp_path.rglob("*")) == before


def test_a_full_disk_keeps_the_earlier_report(tmp_path, monkeypatch):
    (out := tmp_path / "run.HTML").write_text("earlier")

    def half_written(path, data):
        path.write_text("half")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "write_bytes", half_written)
    with pytest.raises(wdmsim.InputError, match="No space left"):
        wdmsim.write_report(stored("plan"), out)
    assert out.read_text() == "earlier"
    assert {path.name for path in tmp_path.iterdir()} == {"home", out.name}
