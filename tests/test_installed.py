"""The built wheel, installed outside the checkout and run from another folder."""

import json
import os
import shutil
import socket
import subprocess
import sys
import sysconfig
import time
import urllib.request
from pathlib import Path

import pytest

from tests.store.samples import FORMAT_1, stored

pytestmark = [pytest.mark.packaging, pytest.mark.xdist_group("installed")]

CHECKOUT = Path(__file__).parent.parent


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The folder of a new environment, which borrows this one's libraries but not its wdmsim."""
    folder = tmp_path_factory.mktemp("installed")

    def run(*command):
        subprocess.run([sys.executable, "-m", *map(str, command)], check=True, capture_output=True)

    run("build", "--no-isolation", "--outdir", folder / "dist", CHECKOUT)
    run("venv", "--without-pip", folder / "env")
    wheel = next((folder / "dist").glob("*.whl"))
    python = folder / "env" / "bin" / "python"
    run("pip", "--python", python, "install", "--no-deps", "--no-index", "--no-compile", wheel)
    libraries = next((folder / "env").glob("lib/python*/site-packages"))
    (libraries / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return folder


def command(installed, *arguments):
    environment = {**os.environ, "WDMSIM_HOME": str(installed / "home"), "PYTHONPATH": ""}
    return {
        "args": [installed / "env/bin/wdmsim", *arguments],
        "cwd": installed,
        "env": environment,
    }


def output(installed, *arguments):
    return subprocess.run(**command(installed, *arguments), check=True, capture_output=True).stdout


def test_the_installed_package_is_the_wheels_own(installed):
    script = "from wdmsim.locations import app_folder; print(app_folder())"
    python = installed / "env" / "bin" / "python"
    found = subprocess.check_output([python, "-c", script], cwd=installed, text=True).strip()
    assert Path(found).is_relative_to(installed.resolve())
    assert (Path(found) / ".streamlit" / "config.toml").is_file()


def test_an_example_simulates(installed):
    assert json.loads(output(installed, "simulate", "nsfnet", "--json"))["offered"] == 10_000


def test_the_dashboard_is_served(installed):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen(**command(installed, "app", "--no-browser", "--port", str(port))) as app:
        try:
            for _ in range(600):
                assert app.poll() is None
                try:
                    page = direct.open(f"http://127.0.0.1:{port}/", timeout=30).read()
                    break
                except OSError:
                    time.sleep(0.2)
            assert b"<html" in page
        finally:
            app.terminate()


def test_both_reports_are_written_by_an_installed_wheel(installed):
    shutil.copytree(FORMAT_1, installed / "home" / "runs")
    for name in ("run.html", "run.xlsx"):
        output(installed, "report", stored("simulate"), "--out", name)
    assert "Köln – Bonn – Trier" in (installed / "run.html").read_text("utf-8")
    assert (installed / "run.xlsx").read_bytes().startswith(b"PK")
