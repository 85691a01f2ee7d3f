import shutil

import pytest

from tests.store.samples import FORMAT_1, stored
from tests.test_installed import installed, output

__all__ = ["installed"]

pytestmark = [pytest.mark.packaging, pytest.mark.xdist_group("installed")]


def test_both_reports_are_written_by_an_installed_wheel(installed):
    shutil.copytree(FORMAT_1, installed / "home" / "runs")
    for name in ("run.html", "run.xlsx"):
        output(installed, "report", stored("simulate"), "--out", name)
    assert "Köln – Bonn – Trier" in (installed / "run.html").read_text("utf-8")
    assert (installed / "run.xlsx").read_bytes().startswith(b"PK")
