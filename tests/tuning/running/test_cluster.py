"""A real scheduler and two workers, each a process on the loopback interface."""

import json
import socket
import subprocess

import pytest

from fuzzy import InputError
from tuning import compare, evaluate, landscape, open_executor, tune

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


class Cluster:
    def __init__(self, spawn, wait_for, folder):
        self._spawn, self._folder, file = spawn, folder, folder / "scheduler.json"
        arguments = [*LOOPBACK, "--port", 0, "--scheduler-file", file]
        self.scheduler = spawn("distributed.cli.dask_scheduler", *arguments, **QUIET)
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def add_workers(self, count):
        arguments = [
            self.address,
            *LOOPBACK,
            "--no-nanny",
            "--nthreads",
            1,
            "--local-directory",
            self._folder,
        ]
        workers = [self._spawn("distributed.cli.dask_worker", *arguments, **QUIET) for _ in range(count)]
        with distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)
        return workers

    def shipments(self):
        with distributed.Client(self.address, set_as_default=False) as client:
            names = client.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.worker_plugins))
        return [name for name in names if name.startswith("fwb-")]


@pytest.fixture
def cluster(spawn, wait_for, tmp_path):
    return Cluster(spawn, wait_for, tmp_path)


def test_a_run_that_raises_a_timeout_is_not_waited_for_again(cluster):
    def time_out():
        raise TimeoutError("the run's own")

    cluster.add_workers(1)
    with open_executor(scheduler=cluster.address) as executor:
        future = executor._client.submit(time_out)
        assert future.exception()
        with pytest.raises(TimeoutError, match="the run's own"):
            executor.collect(future)


def test_a_killed_client_leaves_nothing_behind_and_a_lack_of_workers_is_said(
    cluster, spawn, wait_for, asmuni, problem, monkeypatch, caplog
):
    (worker,) = cluster.add_workers(1)
    endless = ["asmuni", "--train", "sample-small", "--trials", 1_000_000, "--scheduler", cluster.address]
    client = spawn("workbench.cli", "tune", *endless, **QUIET)
    wait_for(cluster.shipments)
    client.kill()
    wait_for(lambda: not cluster.shipments())

    monkeypatch.setattr("tuning.running.cluster.WORKERLESS_SECONDS", 0)
    monkeypatch.setattr("tuning.running.cluster._LOOK_SECONDS", 0.1)
    with open_executor(scheduler=cluster.address) as remote:
        worker.kill()
        with pytest.raises(InputError, match="has had no workers"):
            evaluate(asmuni, problem, executor=remote)
    assert "No worker is left" in caplog.text


def test_a_cluster_agrees_with_threads_and_loses_workers_but_no_trial(
    cluster, new_study, asmuni, pais, sample
):
    workers, problem = cluster.add_workers(2), sample.problem

    def results(executor):
        return (
            evaluate(pais, problem, runs=4, iterations=300, executor=executor).costs.tolist(),
            landscape(asmuni, problem, "degree.cp", executor=executor).costs.tolist(),
            compare([asmuni], [sample], seeds=3, executor=executor).cells[0].runs.costs.tolist(),
        )

    def lose_workers(progress):
        if progress.phase == "tuning" and progress.done in (40, 120):
            workers.pop().kill()
            if not workers:  # the instance must reach a newcomer when no worker that had it is left
                workers.extend(cluster.add_workers(1))

    here, there = (
        new_study(f"{place}/study", train=[problem], sampler="random") for place in ("here", "there")
    )
    with open_executor(2) as threads, open_executor(scheduler=cluster.address) as remote:
        assert results(remote) == results(threads)
        assert tune(there, 400, executor=remote, on_progress=lose_workers) == tune(
            here, 400, executor=threads
        )
        assert len(cluster.shipments()) == 1
    assert there.trials() == here.trials()
    assert len(there.trials()) == 400
    assert not cluster.shipments()


def test_a_missing_scheduler_is_reported(monkeypatch):
    monkeypatch.setattr("tuning.running.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:  # bound but not listening, so the port is ours and refuses
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            open_executor(scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
