"""A real Dask scheduler and two worker processes, all of them on loopback."""

import os
import socket
import subprocess
import sys
import time

import pytest

import wdmsim
from tests.store.samples import empty_home
from tests.studies.networks import ring
from wdmsim.studies.running import cluster

if os.environ.get("CI"):
    import distributed
else:
    distributed = pytest.importorskip("distributed")

__all__ = ["empty_home"]
pytestmark = [pytest.mark.usefixtures("empty_home"), pytest.mark.xdist_group("cluster")]

LOOPBACK = "127.0.0.1"
LOADS = {"traffic.erlangs": [6, 8, 10, 12]}


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """The scheduler's address, and its workers by process id."""
    folder = tmp_path_factory.mktemp("dask")
    where = {"host": LOOPBACK, "dashboard_address": None, "local_directory": str(folder)}
    scheduler = {"dashboard_address": f"{LOOPBACK}:0"}
    with distributed.LocalCluster(n_workers=0, scheduler_kwargs=scheduler, **where) as started:
        address = started.scheduler_address
        command = [
            *(sys.executable, "-m", "dask", "worker", address, "--nthreads", "1", "--no-nanny"),
            *("--host", LOOPBACK, "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"),
            *("--local-directory", folder),
        ]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            with distributed.Client(address, set_as_default=False) as client:
                client.wait_for_workers(2, timeout=120)
            yield address, {worker.pid: worker for worker in workers}
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_every_listener_is_on_loopback(dask):
    import psutil

    for pid in (os.getpid(), *dask[1]):
        found = psutil.Process(pid).net_connections()
        assert {c.laddr.ip for c in found if c.status == psutil.CONN_LISTEN} == {LOOPBACK}


def test_a_cluster_gives_what_one_worker_does(dask):
    base = ring(run__replications=2, engine__actions=["repack"], requests=300)
    expected = wdmsim.sweep(base, LOADS, workers=1).to_dict()
    assert wdmsim.sweep(base, LOADS, scheduler=dask[0]).to_dict() == expected


def test_a_worker_with_other_code_is_refused(dask, monkeypatch):
    monkeypatch.setattr(cluster, "code_version", lambda: "later")
    with pytest.raises(wdmsim.InputError, match="another version of wdmsim"):
        wdmsim.sweep(ring(), {"run.seed": [1]}, scheduler=dask[0])


def test_a_killed_workers_share_is_run_again_with_the_users_own_policy(dask, tmp_path):
    """The policy holds up the first worker to call it, so that it is killed in mid-run."""
    (address, workers), marker = dask, str(tmp_path / "victim")

    def top(request, route):
        if not os.path.lexists(marker):
            try:
                os.symlink(str(os.getpid()), marker)  # noqa: PTH211
            except FileExistsError:
                return route.free_channels[-1]
            time.sleep(120)
        return route.free_channels[-1]

    def kill_victim(share):
        if (tmp_path / "victim").is_symlink():
            workers[int((tmp_path / "victim").readlink().name)].kill()

    wdmsim.register_policy("held-up", wavelength=top)
    own, built_in = (
        ring(requests=200, policy__wavelength=name) for name in ("held-up", "last-fit")
    )
    found = wdmsim.sweep(own, LOADS, scheduler=address, progress=kill_victim)
    assert found.to_dict() == wdmsim.sweep(built_in, LOADS, workers=1).to_dict()
    assert sorted(worker.poll() is None for worker in workers.values()) == [False, True]


def test_an_address_without_a_scheduler_gets_a_message(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind((LOOPBACK, 0))
        with pytest.raises(wdmsim.InputError, match="No Dask scheduler answers"):
            wdmsim.sweep(ring(), LOADS, scheduler=f"tcp://{LOOPBACK}:{ours.getsockname()[1]}")
