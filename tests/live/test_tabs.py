import os
import signal
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest

import wdmsim
from tests.browser.harness import PATIENCE_SECONDS, until
from wdmsim.live.messages import RunFailure
from wdmsim.live.tabs import GRACE_SECONDS, Tabs

RING = wdmsim.load({"network": {"topology": "ring:4"}, "traffic": {"erlangs": 5}})


@pytest.fixture
def connected():
    return {"one", "two", "three"}


@pytest.fixture
def tabs(connected):
    tabs = Tabs(most_runs=2)
    tabs.opening, tabs.is_connected = RING, connected.__contains__
    yield tabs
    tabs.close_all()


def test_a_reload_gets_its_tab_back_and_a_duplicate_gets_a_copy(tabs, connected):
    tab = tabs.claim(None, "one")
    tab.change_scenario(wdmsim.load("nsfnet"))
    duplicate = tabs.claim(tab.id, "two")
    assert duplicate is not tab
    assert duplicate.scenario is tab.scenario
    connected.remove("one")
    assert tabs.claim(tab.id, "three") is tab


def test_another_scenario_ends_the_run_and_the_results(tabs):
    tab = tabs.claim(None, "one")
    run, tab.results["plan"] = tabs.run_of(tab), (job := Mock())
    tab.change_scenario(RING)
    assert not run.alive
    assert tab.results == {}
    job.stop.assert_called_once()


def test_a_run_outlasts_a_short_disconnection_but_not_a_closed_tab(tabs, connected):
    run = tabs.run_of(tabs.claim(None, "one"))
    tabs.sweep(0)
    tabs.sweep(3_600)
    connected.remove("one")
    tabs.sweep(4_000)
    tabs.sweep(4_000 + GRACE_SECONDS - 1)
    assert run.alive
    tabs.sweep(4_000 + GRACE_SECONDS)
    assert not run.alive


def test_past_the_limit_a_run_is_refused_until_a_tab_closes(tabs, connected):
    first, _ = (tabs.run_of(tabs.claim(None, session)) for session in ("one", "two"))
    third = tabs.claim(None, "three")
    with pytest.raises(wdmsim.InputError, match="already plays 2 live runs"):
        tabs.run_of(third)
    connected.remove("one")
    assert tabs.run_of(third).alive
    assert not first.alive


def test_a_worker_that_dies_is_reported(tabs):
    run = tabs.run_of(tabs.claim(None, "one"))
    os.kill(run.pid, signal.SIGKILL)
    until(lambda: isinstance(run.report, RunFailure))
    assert "ended unexpectedly" in run.send("start").message


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_worker_leaves_when_its_server_is_killed():
    script = (
        "import os, wdmsim; from wdmsim.live.run import LiveRun;"
        "print(LiveRun(wdmsim.load('nsfnet')).pid, flush=True); os._exit(1)"
    )
    pid = int(subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE).stdout)

    def gone():
        try:
            return ") Z" in Path(f"/proc/{pid}/stat").read_text()
        except OSError:
            return True

    until(gone, PATIENCE_SECONDS)
