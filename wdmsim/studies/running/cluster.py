"""Workers on a Dask cluster, whose scheduler runs a lost worker's share again."""

from concurrent.futures import Future
from typing import Any

from wdmsim.errors import InputError
from wdmsim.sim.policies import RoutingPolicy, WavelengthPolicy, register_policy, users_functions
from wdmsim.studies.running.task import Task, TaskOutcome, code_version, perform

CONNECT_SECONDS = 5
_FIRST_WORKER_SECONDS = 30


class ClusterPool:
    under_way = 0.0  # a cluster tells only of finished tasks

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('A scheduler needs Dask: pip install "wdmsim[cluster]".') from None
        self._address = address
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError):
            raise InputError(
                f'No Dask scheduler answers at "{address}". Start one with `dask scheduler`, and '
                "give the address that it prints, such as tcp://127.0.0.1:8786."
            ) from None
        try:
            self._client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
        except TimeoutError:
            self.close()
            raise InputError(
                f"The scheduler has no worker. Start one with `dask worker {address}`."
            ) from None

    def submit(self, tasks: list[Task]) -> list[Future[TaskOutcome]]:
        return [self._submit(task) for task in tasks]

    def close(self) -> None:
        self._client.close()

    def _submit(self, task: Task) -> Future[TaskOutcome]:
        functions = users_functions(task.scenario.policy)
        outcome: Future[TaskOutcome] = Future()

        def settle(remote: Any) -> None:
            try:
                outcome.set_result(remote.result())
            except BaseException as error:
                outcome.set_exception(self._explained(error))

        parcel = _Parcel(task, code_version(), *functions)
        self._client.submit(_Parcel.perform, parcel, pure=False).add_done_callback(settle)
        return outcome

    def _explained(self, error: BaseException) -> InputError:
        if isinstance(error, InputError):
            return error
        return InputError(
            f"The cluster at {self._address} could not finish a run ({type(error).__name__}: "
            f"{error}). Check that it is up and has wdmsim; the study resumes where it stopped."
        )


class _Parcel:
    """A task with all that it needs elsewhere. Dask would take a dataclass apart."""

    def __init__(
        self,
        task: Task,
        version: str,
        routing: RoutingPolicy | None,
        wavelength: WavelengthPolicy | None,
    ) -> None:
        self._task, self._version = task, version
        self._routing, self._wavelength = routing, wavelength

    def perform(self) -> TaskOutcome:
        if self._version != code_version():
            raise InputError(
                "A worker has another version of wdmsim or NumPy, so its results could differ. "
                "Install the same versions everywhere, and restart the workers."
            )
        policy = self._task.scenario.policy
        if self._routing:
            register_policy(policy.routing, routing=self._routing)
        if self._wavelength:
            register_policy(policy.wavelength, wavelength=self._wavelength)
        return perform(self._task)
