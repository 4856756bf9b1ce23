"""`fwb prepare`."""

import os
import time
from typing import Annotated

import typer

from fuzzy.support.cache import cache_folder
from fuzzy.support.children import ChildFailed
from fuzzy.support.errors import InputError
from workbench.cli.console import note, progress_bar, say
from workbench.shell import preparing

_USUAL_JOBS = 4  # more would mostly wait for kernels that they share


def prepare(
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help=f"Cores to use; by default up to {_USUAL_JOBS}.")
    ] = None,
) -> None:
    """Compile every kernel now, so that no page or command has to wait for one."""
    if not preparing.is_cache_writable():
        raise InputError("cannot be written; name another folder in NUMBA_CACHE_DIR", cache_folder())
    note("Compiling the engine for this computer. The first time takes a few minutes.")
    began = time.monotonic()
    with progress_bar() as show:

        def report(done: int, stages: int, title: str) -> None:
            show(done / stages, f"{done} of {stages} stages; the last was {title}")

        try:
            preparing.prepare(jobs or min(os.cpu_count() or 1, _USUAL_JOBS), report)
        except ChildFailed as error:
            raise InputError(f"compiling failed: {error}") from None
    if not preparing.is_prepared():
        raise InputError("the kernels could not be stored; is the disk full?", cache_folder())
    say(f"The kernels are ready in {cache_folder()}, after {time.monotonic() - began:.0f} s.")
