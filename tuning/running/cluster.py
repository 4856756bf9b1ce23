"""Runs tasks on the workers of a dask.distributed scheduler."""

import asyncio
import logging
import pickle
import threading
import time
import uuid
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any, cast

from distributed import Client, KilledWorker, SchedulerPlugin, WorkerPlugin, get_worker

from fuzzy.support.errors import InputError
from fuzzy.support.version import VERSION
from tuning.running.executors import POLL_SECONDS, Pool, perform
from tuning.targets.target import Case, Outcome, Task

CONNECT_SECONDS = 10
WORKERLESS_SECONDS = 300  # how long a job waits for a new worker when the last has gone
_LOOK_SECONDS = 2.0
_log = logging.getLogger(__name__)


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


class _Janitor(SchedulerPlugin):
    """Takes a client's cases off the cluster when its connection ends, as when it is killed."""

    def __init__(self, client: str) -> None:
        self.client, self.name = client, f"fwb-janitor-{client}"

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self.client:
            left = [name for name in scheduler.worker_plugins if name.startswith(f"fwb-instance-{client}")]
            self.clearing = asyncio.gather(*(scheduler.unregister_worker_plugin(None, name) for name in left))
            scheduler.remove_plugin(self.name)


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
        self._looked = time.monotonic()
        self._workerless_since: float | None = None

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
            name = f"fwb-instance-{self._client.id}-{uuid.uuid4().hex}"
            try:
                if not self._shipped:
                    self._client.register_plugin(_Janitor(self._client.id))
                self._client.register_plugin(_Shipment(case), name=name)
            except OSError:  # a worker died as it was told; the scheduler and the others have the case
                self._client.nthreads()  # unless it was the scheduler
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
                self._look_for_workers()
                return None
            time.sleep(0.001)
        self._workerless_since = None
        try:
            if future.cancelled() or self._client.status != "running":
                raise self._lost()
            return future.result(CONNECT_SECONDS)
        except (TimeoutError, UnboundLocalError):  # Dask raises the second when a transfer is cancelled
            if future.status == "error":  # the run's own, which no wait would mend
                raise
            return None
        except KilledWorker as error:
            raise InputError("several workers in a row died on the same runs", self.address) from error
        except (CancelledError, OSError) as error:
            raise self._lost() from error

    def _look_for_workers(self) -> None:
        if (now := time.monotonic()) - self._looked < _LOOK_SECONDS:
            return
        self._looked = now
        try:
            present = self._client.nthreads()
        except OSError as error:
            raise self._lost() from error
        if present:
            if self._workerless_since is not None:
                _log.warning("A worker has joined %s, and the runs go on.", self.address)
            self._workerless_since = None
        elif self._workerless_since is None:
            self._workerless_since = now
            _log.warning(
                "No worker is left at %s. Waiting up to %d s for one.", self.address, WORKERLESS_SECONDS
            )
        elif now - self._workerless_since > WORKERLESS_SECONDS:
            raise InputError(f"the scheduler has had no workers for {WORKERLESS_SECONDS} s", self.address)

    def _lost(self) -> InputError:
        return InputError("the connection to the scheduler was lost", self.address)

    def close(self) -> None:
        if self._client.status == "running":
            for name in self._shipped.values():
                with suppress(OSError):
                    self._client.unregister_worker_plugin(name)
        self._client.close()
