import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

import wdmsim
from tests.browser.harness import Server, until
from tests.store.samples import empty_home
from tests.studies.networks import one_link, ring
from wdmsim.studies.running import checkpoint, child, local, runner
from wdmsim.studies.running.task import perform

__all__ = ["empty_home"]
pytestmark = pytest.mark.usefixtures("empty_home")

LOADS = {"traffic.erlangs": [6, 8, 10, 12, 14, 16]}


class Interrupted(Exception):
    pass


def interrupt(base):
    def progress(share):
        if share >= 0.5 and len(kept()) >= 3:
            raise Interrupted

    with pytest.raises(Interrupted):
        wdmsim.sweep(base, LOADS, workers=1, progress=progress)


def kept():
    return sorted(checkpoint.checkpoints_folder().glob("*/*"))


@pytest.fixture
def performed(monkeypatch):
    """The tasks that one worker has really run."""
    tasks = []
    monkeypatch.setattr(runner, "perform", lambda *given: tasks.append(given) or perform(*given))
    return tasks


@pytest.mark.parametrize("study", ["capacity", "dimension"])
def test_a_search_gives_the_same_on_one_worker_as_on_three(study):
    one, three = (getattr(wdmsim, study)(ring(), 0.2, workers=n).to_dict() for n in (1, 3))
    assert one == three


@pytest.mark.parametrize("vary", [{"policy.k": [1, 2, 2]}, {"network.reach_km": [100, 300, 300]}])
def test_runs_share_routes_only_where_the_same_hold(vary):
    base = ring(traffic__services=[{"a": "A", "z": "B"}], policy__rearrange=1)
    [(key, values)] = vary.items()
    alone = [wdmsim.simulate(wdmsim.load(base, {key: value})).rejected for value in values]
    assert [run.rejected for run in wdmsim.sweep(base, vary, workers=1).runs] == alone


def test_a_lost_process_has_its_run_done_again_with_the_same_result(monkeypatch):
    started, popen = [], subprocess.Popen

    def start(*arguments, **options):
        started.append(process := popen(*arguments, **options))
        if len(started) == 1:
            process.kill()
        return process

    monkeypatch.setattr(local, "SECONDS_WORTH_PROCESSES", 0)
    monkeypatch.setattr(child.subprocess, "Popen", start)
    base = ring(requests=20_000, policy__wavelength="random")
    expected = wdmsim.sweep(base, LOADS, workers=1).to_dict()
    assert wdmsim.sweep(base, LOADS, workers=2).to_dict() == expected
    assert [process.poll() for process in started] == [-signal.SIGKILL] * 2


def test_an_interrupted_study_resumes_and_a_finished_one_starts_afresh(performed):
    expected = wdmsim.sweep(ring(), LOADS, workers=1).to_dict()
    interrupt(ring())
    finished = len(kept())
    for to_do in (6 - finished, 6):
        performed.clear()
        assert wdmsim.sweep(ring(), LOADS, workers=1).to_dict() == expected
        assert (len(performed), kept()) == (to_do, [])


@pytest.mark.parametrize("change", ["seed", "code", "damage"])
def test_runs_of_other_inputs_or_code_and_damaged_ones_are_not_used(change, performed, monkeypatch):
    interrupt(ring())
    if change == "code":
        monkeypatch.setattr(checkpoint, "code_version", lambda: "later")
    for path in kept() if change == "damage" else ():
        path.write_bytes(path.read_bytes()[:-9])
    performed.clear()
    wdmsim.sweep(ring(run__seed=1 + (change == "seed")), LOADS, workers=1)
    assert len(performed) == 6


def test_what_is_kept_is_bounded(monkeypatch):
    interrupt(ring())
    first = kept()
    monkeypatch.setattr(checkpoint, "MOST_BYTES", first[0].stat().st_size // 2)
    later = checkpoint.Checkpoint("another", [ring()])
    later.write(0, perform(runner.Task(ring(), detailed=True)))
    assert kept() == []


def test_progress_only_rises_and_ends_at_one():
    shares = []
    wdmsim.dimension(one_link(2, 5, 2_000), 0.1, progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0] >= 0, shares[-1]) == (True, 1)


@pytest.mark.parametrize("workers", [0, -1, 1.5, 10**6])
def test_a_bad_number_of_workers_is_refused(workers):
    with pytest.raises(wdmsim.InputError, match="workers: give a whole number"):
        wdmsim.sweep(ring(), LOADS, workers=workers)


SCRIPT = """
import wdmsim
wdmsim.register_policy("top", wavelength=lambda request, route: route.free_channels[-1])
ring = wdmsim.load("ring:4", {"network.wavelengths": 2, "traffic.erlangs": 4, "run.requests": 300})
found = wdmsim.sweep(ring, {"policy.wavelength": ["top", "last-fit"]}, workers=2)
print(*found.points["rejected"], flush=True)
endless = wdmsim.load(ring, {"run.requests": 10**8, "run.stepping": "event"})
wdmsim.sweep(endless, {"run.seed": [1, 2]}, workers=2)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_script_needs_no_guard_and_ctrl_c_ends_it_and_its_workers(tmp_path):
    (path := tmp_path / "study.py").write_text(SCRIPT)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    heeds = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with subprocess.Popen([sys.executable, path], preexec_fn=heeds, **pipes) as script:
        try:
            own, built_in = script.stdout.readline().split()
            until(lambda: Server(script, "").workers())
            (worker,) = Server(script, "").workers()
            script.send_signal(signal.SIGINT)
            output, errors = script.communicate(timeout=60)
        finally:
            script.kill()
    assert int(own) == int(built_in) > 0
    assert (output, errors.strip().splitlines()[-1]) == ("", "KeyboardInterrupt")
    assert not Path(f"/proc/{worker}").exists()
