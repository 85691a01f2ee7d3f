"""Making a run in the background: a first one, or a saved one again."""

from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress

import streamlit as st

from wdmsim import api
from wdmsim.live.jobs import Job
from wdmsim.model.scenario import Scenario
from wdmsim.store.record import SavedRun
from wdmsim.ui.jobs import follow, job_for
from wdmsim.ui.runs.listing import show_run
from wdmsim.ui.session import results
from wdmsim.ui.text import problem

_KEY = "new_run"

Report = Callable[[float], None]


def is_busy() -> bool:
    return _KEY in results()


def start_simulation(scenario: Scenario) -> None:
    _start(None, lambda job, report: api.simulate(scenario, progress=report))


def start_rerun(run: SavedRun) -> None:
    def again(job: Job, report: Report) -> object:
        job.tell("Running again", 0, 1, run.arguments.get("time_limit") or 10)
        return api.rerun(run, progress=report, cancel=job.cancel)

    _start(run, again)


def collect() -> None:
    """Once the work has ended, turn to the run that it saved, beside the one that it repeats."""
    if is_busy() and results()[_KEY].ended:
        job = results().pop(_KEY)
        if job.failure:
            problem(job.failure)
        elif job.result:
            show_run(job.result, beside=job.settings)


def progress() -> None:
    if job := results().get(_KEY):
        follow(job, _KEY)
        if job.ended:
            st.rerun()


def _start(earlier: SavedRun | None, work: Callable[[Job, Report], object]) -> None:
    def work_and_save(job: Job) -> str | None:
        def report(share: float) -> None:
            if job.cancel.is_set():
                raise CancelledError
            job.tell("Simulating", share)

        with suppress(CancelledError):
            result = work(job, report)
            if not job.cancel.is_set():
                return api.save(result, earlier.name if earlier else None)
        return None

    job_for(_KEY, earlier.id if earlier else None, work_and_save)
