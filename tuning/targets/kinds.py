"""The kinds of target, and how what a caller gives or a study has stored becomes a case of one."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from data import Instance
from fuzzy import InputError
from search import Problem
from tuning.targets.target import Case, Target
from tuning.targets.timetabling.copies import read_problem
from tuning.targets.timetabling.target import TIMETABLING, InstanceCase

CaseLike = Case | Instance | Problem


def as_case(given: CaseLike) -> Case:
    return given if isinstance(given, Case) else InstanceCase(given)


def restore_case(folder: Path, record: Mapping[str, Any]) -> Case:
    """The reverse of `Case.store`."""
    return InstanceCase(read_problem(folder, record["name"], record["fingerprint"]))


def revived(cases: Sequence[Case], target: Target | None) -> tuple[Case, ...]:
    """A study's restored cases, able to run. `target` is the one that the user has named, if any."""
    return tuple(cases)


def open_target(
    function: str | Path | None = None, data: str | Path | None = None, time_limit: float | None = None
) -> Target:
    """A file with a cost function, a table of wanted outputs, or else timetabling."""
    if function or data:
        raise InputError("only timetabling can be a target")
    return TIMETABLING
