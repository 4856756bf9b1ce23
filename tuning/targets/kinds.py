"""The kinds of target, and how what a caller gives or a study has stored becomes a case of one."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from data import Instance
from data.tables.names import name_key
from fuzzy import InputError
from search import Problem
from tuning.targets.function.target import load_target, restore_function_case
from tuning.targets.table.loading import load_data, restore_rows
from tuning.targets.table.target import HELD_OUT, TRAINING
from tuning.targets.target import Case, Target
from tuning.targets.timetabling.copies import read_problem
from tuning.targets.timetabling.target import TIMETABLING, InstanceCase

CaseLike = Case | Instance | Problem


def as_case(given: CaseLike) -> Case:
    return given if isinstance(given, Case) else InstanceCase(given)


def restore_case(folder: Path, record: Mapping[str, Any]) -> Case:
    """The reverse of `Case.store`. A function's case can be shown, but runs only once it is `revived`."""
    match record.get("kind", "instance"):
        case "instance":
            return InstanceCase(read_problem(folder, record["name"], record["fingerprint"]))
        case "function":
            return restore_function_case(record)
        case "table":
            return restore_rows(folder, record)
    raise InputError(f"has a kind of target that this release does not know: {record['kind']!r}", folder)


def open_target(
    function: str | Path | None = None,
    data: str | Path | None = None,
    time_limit: float | None = None,
    inputs: Sequence[str] = (),
    outputs: Sequence[str] = (),
    validate: Sequence[str] = (),
) -> Target:
    """A file with a cost function, a table of wanted outputs, or else timetabling.

    Of `validate`, a table takes what is no name of a case: a test table, or its last rows.
    """
    if function is not None and data is not None:
        raise InputError("give --target or --data, not both")
    if data is None and (inputs or outputs):
        raise InputError("--input and --output name the columns of a --data table")
    if function is not None:
        return load_target(function, time_limit)
    if time_limit is not None:
        raise InputError("--time-limit is for the function of a --target")
    if data is None:
        return TIMETABLING
    held_out = [text for text in validate if name_key(text) not in (TRAINING, HELD_OUT)]
    if len(held_out) > 1:
        raise InputError("give one test table, or the last rows", "--validate")
    return load_data(data, inputs, outputs, *held_out)
