"""`--target` and `--data`, and the cases and contenders that a command names under them."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from data import ReadOptions
from fuzzy import Controller, InputError
from tuning.targets import kinds
from tuning.targets.target import Case, Failure, Target
from workbench.cli.arguments import open_instance
from workbench.cli.console import note
from workbench.cli.target_options import DataFile, TargetFile, TimeLimit  # noqa: F401
from workbench.workspace import Workspace


def open_target(function: Path | None, data: Path | None, time_limit: float | None = None) -> Target:
    target = kinds.open_target(function, data, time_limit)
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


def note_failures(failures: Sequence[tuple[Failure, int]]) -> None:
    """The commonest failures, each with its count and traceback."""
    for failure, count in failures[:3]:
        note(f"{count:,} of the runs failed: {failure.summary}")
        for line in failure.traceback.splitlines():
            note(f"  {line}")
