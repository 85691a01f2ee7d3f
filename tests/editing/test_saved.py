import errno
import tomllib
from pathlib import Path

import pytest

import wdmsim
from wdmsim.editing.saved import NameTaken, open_saved, save, saved_names
from wdmsim.formats.scenario_writer import to_document

RING, CHAIN = wdmsim.load("ring:4"), wdmsim.load("chain:3")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("WDMSIM_HOME", str(tmp_path))
    return tmp_path / "scenarios"


@pytest.mark.parametrize("name", ["Köln 2027", "../../up", "/top", "..", "a\\b:c", "%41", "=1+1"])
def test_any_name_is_saved_inside_the_folder_and_reads_back(name, folder):
    path = save(RING, name)
    assert [file for file in folder.parent.rglob("*") if file.is_file()] == [path]
    assert path.parent == folder
    assert tomllib.loads(path.read_text("utf-8"))["format"] == 1
    assert saved_names() == [name]
    assert to_document(open_saved(name)) == to_document(RING) | {"name": name}


def test_a_name_is_overwritten_only_with_leave_whatever_its_letter_case():
    save(RING, "Plan")
    with pytest.raises(NameTaken):
        save(CHAIN, "plan")
    assert len(open_saved("Plan").network.sites) == 4
    save(CHAIN, "plan", overwrite=True)
    assert saved_names() == ["plan"]
    assert len(open_saved("plan").network.sites) == 3


@pytest.mark.parametrize("name", [" ", "/" * 100])
def test_an_empty_or_overlong_name_is_refused(name):
    with pytest.raises(wdmsim.InputError, match="name"):
        save(RING, name)


def test_a_full_disk_leaves_the_earlier_file_and_nothing_else(monkeypatch, folder):
    path = save(RING, "Plan")

    def write_half(file, data):
        file.write_text("format =")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises(wdmsim.InputError, match="No space left"):
        save(CHAIN, "Plan", overwrite=True)
    assert list(folder.iterdir()) == [path]
    assert len(open_saved("Plan").network.sites) == 4


def test_a_damaged_file_is_reported_and_hides_no_other():
    save(RING, "Good")
    save(RING, "Bad").write_text("format = ")
    assert saved_names() == ["Bad", "Good"]
    with pytest.raises(wdmsim.InputError, match=r"Bad\.toml"):
        open_saved("Bad")
