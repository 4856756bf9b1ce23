"""What the commands that judge controllers share: their target, its cases, and where the runs are made."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from data import ReadOptions
from fuzzy import Controller, InputError
from fuzzy.support.jit import on_compile
from tuning.running.executors import Executor
from tuning.running.opening import open_executor
from tuning.targets import kinds
from tuning.targets.target import Case, Failure, Target
from workbench.cli.arguments import open_instance
from workbench.cli.console import note, progress_bar, stop_on_interrupt
from workbench.workspace import Workspace

_COMPILING = "Compiling the search for this computer. It is done once."


def open_target(
    function: Path | None,
    data: Path | None,
    time_limit: float | None = None,
    inputs: Sequence[str] | None = None,
    outputs: Sequence[str] | None = None,
    validate: Sequence[str] | None = None,
) -> Target:
    target = kinds.open_target(function, data, time_limit, inputs or (), outputs or (), validate or ())
    for text in target.notes:
        note(f"{target.name}: {text}")
    return target


def refuse_flags(target: Target, given: Mapping[str, object]) -> None:
    """Refuse those of these options that were given, but that the target has no use for."""
    for flag, value in given.items():
        if value is not None and flag not in target.flags:
            raise InputError(f"{flag} does not apply to this target", target.name)


def open_cases(
    target: Target,
    names: Sequence[str] | None,
    periods: int | None = None,
    calendar: str | None = None,
    reading: ReadOptions | None = None,
) -> list[Case]:
    """The cases that `--train`, `--validate` or `--on` name."""
    chosen = None if reading == ReadOptions() else reading
    refuse_flags(target, {"--periods": periods, "--calendar": calendar, "an enrolment option": chosen})
    find_instance = partial(open_instance, periods=periods, calendar=calendar, reading=reading)
    return [target.read_case(name, find_instance) for name in names or ()]


def open_controller(reference: str) -> Controller:
    return Workspace().resolve_controller(reference, note)


@contextmanager
def running(
    jobs: int | None, scheduler: str | None
) -> Iterator[tuple[Executor, threading.Event, Callable[[float, str], None]]]:
    """Where the runs go, the event that Ctrl-C sets, and the way to show progress."""
    with (
        open_executor(jobs, scheduler) as executor,
        progress_bar() as show,
        stop_on_interrupt() as stop,
        on_compile(lambda: note(_COMPILING)),
    ):
        yield executor, stop, show


def note_failures(failures: Sequence[tuple[Failure, int]]) -> None:
    """The commonest failures, each with its count and traceback."""
    for failure, count in failures[:3]:
        note(f"{count:,} of the runs failed: {failure.summary}")
        for line in failure.traceback.splitlines():
            note(f"  {line}")
