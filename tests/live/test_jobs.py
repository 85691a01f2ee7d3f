from threading import Event

import pytest

from wdmsim.errors import InputError
from wdmsim.live.jobs import MOST_JOBS, Job
from wdmsim.live.tabs import GRACE_SECONDS, Tabs

PATIENCE = 60


def until_cancelled(started):
    def work(job):
        job.show("half")
        started.set()
        job.cancel.wait(PATIENCE)
        return "best so far"

    return work


@pytest.fixture
def running():
    """`running()` gives a job that is at work, and stays so until it is stopped."""
    jobs = []

    def start():
        jobs.append(Job(until_cancelled(started := Event())))
        assert started.wait(PATIENCE)
        return jobs[-1]

    yield start
    for job in jobs:
        job.stop()
        job.wait(PATIENCE)


def test_a_stopped_job_keeps_what_it_has(running):
    job = running()
    assert (job.state, job.result) == ("running", "half")
    job.stop()
    assert job.wait(PATIENCE)
    assert (job.result, job.failure) == ("best so far", None)


@pytest.mark.parametrize(
    ("error", "message"), [(InputError("No route."), "No route."), (KeyError(), "internal error")]
)
def test_a_failure_becomes_a_message_and_frees_its_place(error, message):
    def work(job):
        raise error

    for _ in range(MOST_JOBS + 1):
        job = Job(work)
        assert job.wait(PATIENCE)
        assert message in job.failure


def test_past_the_limit_a_job_waits_until_another_ends(running):
    first, *_ = [running() for _ in range(MOST_JOBS)]
    given_up, patient = Job(lambda job: "ran"), Job(lambda job: "ran")
    assert not patient.wait(0.2)
    assert patient.state == "waiting"
    given_up.stop()
    assert given_up.wait(PATIENCE)
    first.stop()
    assert patient.wait(PATIENCE)
    assert (given_up.result, patient.result) == (None, "ran")


def test_a_job_ends_with_its_tab(running):
    tabs = Tabs()
    job = tabs.claim(None, "session").results["job"] = running()
    tabs.is_connected = lambda session: False
    tabs.sweep(0)
    assert not job.cancel.is_set()
    tabs.sweep(GRACE_SECONDS)
    assert job.wait(PATIENCE / 2)


def test_a_timed_step_fills_its_share_and_no_more(running):
    job = running()
    job.tell("Searching", 0.25, until=0.5, seconds=0.01)
    job.wait(0.05)
    assert (job.doing, job.share) == ("Searching", 0.5)
