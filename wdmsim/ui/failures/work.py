"""The job behind the Failures page."""

from collections.abc import Callable

from wdmsim.live.jobs import Job
from wdmsim.model.scenario import Scenario
from wdmsim.studies.failures.result import FailureStudy
from wdmsim.studies.failures.study import run_failures
from wdmsim.ui.jobs import stoppable


def work_out(scenario: Scenario, job: Job[FailureStudy | None]) -> FailureStudy | None:
    """The ranking shows while the extra fibers are sought, and stays if that is stopped."""

    def work(tell: Callable[[float], None]) -> FailureStudy:
        return run_failures(scenario, progress=tell, ranked=job.show)

    return stoppable(job, "Trying failures", work, then="Seeking extra fibers")
