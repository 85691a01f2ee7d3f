import io
import sys

import pytest

from wdmsim.cli.main import main


def printed(monkeypatch, encoding, *arguments):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, stream)
    monkeypatch.setattr(sys, "argv", ["wdmsim", *arguments])
    with pytest.raises(SystemExit) as exited:
        main()
    return exited.value.code, stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_every_sign_in_a_guarantee_has_a_spelling(monkeypatch, encoding):
    code, text = printed(monkeypatch, encoding, "algorithms")
    assert code == 0
    assert "ceil(5L/3)" in text
    assert "\\" not in text


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [("utf-8", "Łódź–Köln東"), ("cp1252", "Lódz–Köln\\u6771"), ("ascii", "Lodz-Koln\\u6771")],
)
def test_a_name_keeps_all_that_the_encoding_has(monkeypatch, tmp_path, encoding, shown):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "links.csv").write_text("a,z,km\nŁódź–Köln東,B,70\n", "utf-8")
    code, text = printed(monkeypatch, encoding, "fits", "links.csv", "Łódź–Köln東", "B")
    assert (code, shown in text) == (0, True)
    code, text = printed(monkeypatch, encoding, "simulate", "Łódź–Köln東.toml")
    assert (code, shown in text) == (2, True)
