"""`--target` and `--data`, and the cases and contenders that a command names under them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated

import typer

from data import ReadOptions
from fuzzy import InputError
from tuning.targets import kinds
from tuning.targets.contenders import Contender, read_contender
from tuning.targets.target import Case, Failure, Target
from workbench.cli.arguments import open_instance
from workbench.cli.console import note
from workbench.workspace import Workspace

TargetFile = Annotated[
    Path | None,
    typer.Option("--target", metavar="FILE.py", help="Judge by this file's cost(controller, case, seed)."),
]
DataFile = Annotated[
    Path | None, typer.Option("--data", metavar="TABLE", help="Judge by rows of inputs and wanted outputs.")
]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="S", help="With --target: a longer call fails; 60 by default.")
]
_RIVALS = ("linear", "constant")


def open_target(function: Path | None, data: Path | None, time_limit: float | None = None) -> Target:
    target = kinds.open_target(function, data, time_limit)
    for text in target.notes:
        note(f"{target.name}: {text}")
    return target


def open_cases(
    target: Target,
    names: Sequence[str] | None,
    periods: int | None = None,
    calendar: str | None = None,
    reading: ReadOptions | None = None,
) -> list[Case]:
    """The cases that `--train`, `--validate` or `--on` name."""
    if not target.is_own:
        return [kinds.as_case(open_instance(name, periods, calendar, reading)) for name in names or ()]
    if periods is not None or calendar is not None or reading not in (None, ReadOptions()):
        raise InputError("periods, calendars and enrolment options are for timetabling only", target.name)
    return [target.case(name) for name in names or ()]


def open_contenders(
    target: Target, texts: Sequence[str], options: Mapping[str, str] | None = None
) -> list[Contender]:
    """Under a user's own target, `linear` or `constant` names the non-fuzzy rival."""
    workspace = Workspace()
    if not target.is_own:
        return [
            read_contender(text, lambda name: workspace.resolve_controller(name, note), options)
            for text in texts
        ]
    named = {
        text: target.contender(workspace.resolve_controller(text, note), options)
        for text in texts
        if text.lower() not in _RIVALS
    }
    return [named.get(text) or _rival(target, text, list(named.values())) for text in texts]


def note_failures(failures: Sequence[tuple[Failure, int]]) -> None:
    """The commonest failures, each with its count and traceback."""
    for failure, count in failures[:3]:
        note(f"{count:,} of the runs failed: {failure.summary}")
        for line in failure.traceback.splitlines():
            note(f"  {line}")


def _rival(target: Target, text: str, others: Sequence[Contender]) -> Contender:
    model = others[0] if others else target.starter()
    rival = None if model is None else target.non_fuzzy(target.contender(model))
    if rival is None or not rival.name.startswith(text.lower()):
        raise InputError(f"{text} is not its non-fuzzy rival", target.name)
    return rival
