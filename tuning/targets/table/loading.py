"""Opening a table as a target: from a user's file, or from a study's copy of it."""

import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from data.tables.numbers import NumberTable
from data.tables.sources import File, file_at
from fuzzy import InputError
from tuning.targets.table.choices import Choices
from tuning.targets.table.target import TableTarget, copy_path, opened
from tuning.targets.target import Case


def load_data(
    table: str | Path | File,
    inputs: Sequence[str] = (),
    outputs: Sequence[str] = (),
    validate: str | Path | None = None,
) -> TableTarget:
    """A table of inputs and wanted outputs: delimited text or a workbook, with a heading over each column.

    `validate` is a test table's file, or for a time series `last`, `last:ROWS` or `last:SHARE%`.
    """
    choices = Choices(tuple(inputs), tuple(outputs), str(validate or ""))
    if isinstance(table, File):
        return opened(table, table.name, None, choices)
    return opened(file_at(table), str(table), Path(table).absolute(), choices)


def restore_rows(folder: Path, record: Mapping[str, Any]) -> Case:
    """From the study's own copy. The file that the record names is never opened."""
    path = copy_path(folder, record["digest"])
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            table = NumberTable(tuple(stored["names"].tolist()), stored["values"], [])
    except (OSError, EOFError, ValueError, KeyError, zipfile.BadZipFile) as error:
        raise InputError(f"the study's copy of {record['file']} is missing or damaged", path) from error
    named = record.get("choices", {})
    choices = Choices(
        tuple(named.get("inputs", ())), tuple(named.get("outputs", ())), named.get("validate", "")
    )
    target = TableTarget(table, record["file"], None, choices, record.get("held", 0))
    if target.fingerprint != record["digest"]:
        raise InputError(f"is not the copy of {target.name} that the study was begun with", path)
    return target.case(record["name"])
