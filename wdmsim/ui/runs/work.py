"""Making a run in the background: a first one, or a saved one again."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from wdmsim import api
from wdmsim.live.jobs import Job
from wdmsim.model.scenario import Scenario
from wdmsim.store.record import SavedRun
from wdmsim.ui.jobs import Tell, follow, job_for, stoppable
from wdmsim.ui.runs.listing import show_run
from wdmsim.ui.session import results
from wdmsim.ui.text import problem

_KEY = "new_run"


def is_busy() -> bool:
    return _KEY in results()


def start_simulation(scenario: Scenario) -> None:
    _start(None, lambda job, report: api.simulate(scenario, progress=report))


def start_rerun(run: SavedRun) -> None:
    def again(job: Job, report: Tell) -> object:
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


def _start(earlier: SavedRun | None, work: Callable[[Job, Tell], object]) -> None:
    def work_and_save(job: Job) -> str | None:
        result = stoppable(job, "Running", partial(work, job))
        if result is None or job.cancel.is_set():
            return None
        return api.save(result, earlier.name if earlier else None)

    job_for(_KEY, earlier.id if earlier else None, work_and_save)
