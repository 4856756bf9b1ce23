"""Runs tasks on the workers of a dask.distributed scheduler."""

import pickle
import threading
import time
import uuid
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any, cast

from distributed import Client, KilledWorker, WorkerPlugin, get_worker

from fuzzy.support.errors import InputError
from fuzzy.support.version import VERSION
from tuning.running.executors import POLL_SECONDS, Pool, perform
from tuning.targets.target import Case, Outcome, Task

CONNECT_SECONDS = 10


class _Shipment(WorkerPlugin):
    """One case on every worker.

    Scattered data dies with its worker. A plugin stays with the scheduler, which also hands it to
    workers that join later.
    """

    def __init__(self, case: Case) -> None:
        self.case = case
        self.version = VERSION

    def setup(self, worker: Any) -> None:
        self.withdrawn = threading.Event()

    def teardown(self, worker: Any) -> None:
        self.withdrawn.set()


def _perform_batch(batch: bytes) -> list[Outcome]:
    tasks = []
    for name, task in pickle.loads(batch):
        shipment = cast(_Shipment, get_worker().plugins[name])
        if shipment.version != VERSION:
            raise InputError(f"a worker runs version {VERSION}, but this is version {shipment.version}")
        tasks.append(task._replace(draw=task.draw._replace(case=shipment.case)))
    return perform(tasks, shipment.withdrawn)


class Cluster(Pool):
    batch_seconds = 0.25
    largest_batch = 1024

    def __init__(self, address: str) -> None:
        self.address = address
        self._shipped: dict[str, str] = {}
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers there ({error})", address) from error
        try:
            self._client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError as error:
            self._client.close()
            raise InputError("the scheduler has no workers", address) from error
        self._batches = 0

    def submit(self, batch: Sequence[Task], abandon: threading.Event) -> Any:
        try:
            if self._batches % (10 * self.workers) == 0:  # workers come and go
                self.workers = max(1, sum(self._client.nthreads().values()))
            self._batches += 1
            light = [
                (self._ship(task.draw.case), task._replace(draw=task.draw._replace(case=None)))  # type: ignore[arg-type]
                for task in batch
            ]
            # As bytes, so that Dask does not search every task for futures.
            return self._client.submit(_perform_batch, pickle.dumps(light), pure=False)
        except OSError as error:
            raise self._lost() from error

    def _ship(self, case: Case) -> str:
        if case.fingerprint not in self._shipped:
            name = f"fwb-instance-{uuid.uuid4().hex}"
            try:
                self._client.register_plugin(_Shipment(case), name=name)
            except ImportError as error:
                cause = "fuzzy-workbench must be installed on the scheduler and on every worker"
                raise InputError(cause, self.address) from error
            self._shipped[case.fingerprint] = name
        return self._shipped[case.fingerprint]

    def collect(self, future: Any) -> list[Outcome] | None:
        # Dask's own timeout would also cut off the transfer of a result, which on a slow link never ends.
        give_up = time.monotonic() + POLL_SECONDS
        while not future.done() and self._client.status == "running":
            if time.monotonic() > give_up:
                return None
            time.sleep(0.001)
        try:
            if future.cancelled() or self._client.status != "running":
                raise self._lost()
            return future.result(CONNECT_SECONDS)
        except (TimeoutError, UnboundLocalError):  # Dask raises the second when a transfer is cancelled
            return None
        except KilledWorker as error:
            raise InputError("several workers in a row died on the same runs", self.address) from error
        except (CancelledError, OSError) as error:
            raise self._lost() from error

    def _lost(self) -> InputError:
        return InputError("the connection to the scheduler was lost", self.address)

    def close(self) -> None:
        if self._client.status == "running":
            with suppress(OSError):
                for name in self._shipped.values():
                    self._client.unregister_worker_plugin(name)
        self._client.close()
