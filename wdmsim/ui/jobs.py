"""A page's background job: starting it, its progress and Stop button, and what shows meanwhile.

job = job_for("design", settings, work)
result = follow(job, "design")  # where the progress bar is to be
if result is None or job.failure:
    explain_absence(job, "Making the plan")
"""

from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any, TypeVar

import streamlit as st

from wdmsim.editing.sections import in_form_words
from wdmsim.live.jobs import MOST_JOBS, Job
from wdmsim.ui.once import button_once
from wdmsim.ui.session import results
from wdmsim.ui.text import headline, note, plain, problem
from wdmsim.ui.waiting import waiting_map

T = TypeVar("T")
Tell = Callable[[float], None]  # hears the share done, and raises if the job is stopped
Study = Callable[[Tell, Callable[[T], None]], T]  # may show a result before it returns its last

_REFRESH_SECONDS = 0.5
_COUNTED_FROM = 2  # seconds; the count shows life where a step is too long to move the bar
_PATIENCE_SECONDS = 0.3  # quick work shows its result with no progress bar before it


def job_for(key: str, settings: Any, work: Callable[[Job[T]], T]) -> Job[T]:
    """This tab's job for these settings and the current scenario, started if there is none.

    It goes on across page switches. Other settings, another scenario or closing the tab stop it.
    `work` runs on another thread, and so must not use Streamlit.
    """
    job = results().get(key)
    if job is None or job.settings != settings:
        forget(key)
        job = results()[key] = Job(work, settings)
        job.wait(_PATIENCE_SECONDS)
    return job


def study_job(key: str, settings: Any, doing: str, work: Study[T], then: str = "") -> Job[T | None]:
    """Return the job for a study, as `job_for` does. `doing` and `then` are as for `stoppable`."""
    return job_for(
        key, settings, lambda job: stoppable(job, doing, lambda tell: work(tell, job.show), then)
    )


def stoppable(job: Job, doing: str, work: Callable[[Tell], T], then: str = "") -> T | None:
    """For work that reports its share done. If it is stopped, what it has shown stays.

    `then` takes the place of `doing` once something is shown.
    """

    def tell(share: float) -> None:
        if job.cancel.is_set():
            raise CancelledError
        job.tell(doing if job.result is None else then, share)

    job.tell(doing, 0)
    try:
        return work(tell)
    except CancelledError:
        return job.result


def follow(job: Job[T], key: str) -> T | None:
    """Show the job's progress, and return its result so far. The page reruns as that changes."""
    state, result = job.state, job.result

    def status() -> None:
        if job.state != state or job.result is not result:
            st.rerun()
        with st.container(key="live_status", horizontal=True, vertical_alignment="center"):
            if state == "ended":
                note("Stopped early" if job.cancel.is_set() else "")
                button_once("Run again", "run_again", lambda: forget(key), icon=":material/replay:")
            else:
                st.progress(job.share, plain(_doing(job)))
                stopping = job.cancel.is_set()
                st.button("Stop", on_click=job.stop, icon=":material/stop:", disabled=stopping)

    st.fragment(status, run_every=None if state == "ended" else _REFRESH_SECONDS)()
    return result


def keep_drawing(job: Job, draw: Callable[[], None]) -> None:
    """For a part of the page that changes all the time while the job runs."""
    st.fragment(draw, run_every=None if job.ended else _REFRESH_SECONDS)()


def explain_absence(job: Job, doing: str) -> None:
    """In place of a result that has not come. `doing` heads the page while the job runs."""
    if job.failure:
        headline("This cannot be worked out")
        problem(in_form_words(job.failure))
    elif job.state == "waiting":
        headline("Waiting for a free place")
        message = f"This server already runs {MOST_JOBS} jobs, which is its limit."
        st.warning(
            f"{message} This one starts as soon as one ends.", icon=":material/hourglass_top:"
        )
    elif job.ended:
        headline("Stopped before there was a result", "Run again starts from the beginning.")
    else:
        headline(doing, "The answer will show here. The work goes on if you turn to another page.")
    if not job.failure:
        waiting_map()


def _doing(job: Job) -> str:
    if job.cancel.is_set():
        return "Stopping"
    if job.state == "waiting":
        return "Waiting"
    if job.compiling:
        return "Compiling: about 15 s, once only"
    return f"{job.doing} · {job.seconds:.0f} s" if job.seconds >= _COUNTED_FROM else job.doing


def forget(key: str) -> None:
    """Stop this tab's job, if there is one, and drop its result."""
    if job := results().pop(key, None):
        job.stop()
