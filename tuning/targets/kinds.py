"""The kinds of target, and how what a caller gives or a study has stored becomes a case of one."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from data import Instance
from search import Problem
from tuning.targets.target import Case
from tuning.targets.timetabling.copies import read_problem
from tuning.targets.timetabling.target import InstanceCase

CaseLike = Case | Instance | Problem


def as_case(given: CaseLike) -> Case:
    return given if isinstance(given, Case) else InstanceCase(given)


def restore_case(folder: Path, record: Mapping[str, Any]) -> Case:
    """The reverse of `Case.store`."""
    return InstanceCase(read_problem(folder, record["name"], record["fingerprint"]))
