"""Chooses where tasks run."""

import os

from fuzzy.support.errors import InputError
from tuning.running.executors import Executor
from tuning.running.interpreters import Cores

MAX_JOBS = 1024


def open_executor(jobs: int | None = None, scheduler: str | None = None) -> Executor:
    """`jobs` cores (by default all), or the Dask cluster whose scheduler is at that address."""
    if scheduler:
        if jobs is not None:
            raise InputError("give either a number of jobs or a scheduler, not both")
        try:
            from tuning.running.cluster import Cluster
        except ModuleNotFoundError as error:
            raise InputError("a scheduler needs Dask: install fuzzy-workbench[cluster]") from error
        return Cluster(scheduler)
    jobs = available_cores() if jobs is None else jobs
    if not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"jobs must be between 1 and {MAX_JOBS}, not {jobs}")
    return Executor() if jobs == 1 else Cores(jobs)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
