"""A table as a target. Its cases are the training rows and the held-out ones."""

import hashlib
import io
import re
import threading
import time
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from data.tables.names import counted, quoted, some
from data.tables.numbers import NumberTable, columns_named, read_numbers
from data.tables.sources import File, file_at
from fuzzy import Controller, InputError, Parameter
from fuzzy.model import MAX_INPUTS, MAX_MAGNITUDE
from fuzzy.support.files import write_atomic
from search import Budget
from tuning.targets.contenders import Contender
from tuning.targets.own import OwnCase, OwnTarget, plain_rival, rising_controller, round_range
from tuning.targets.table.least_squares import Floats, regression_terms, solve_conclusions
from tuning.targets.target import Case, Observations, Outcome, Stopped, Task
from tuning.targets.words import Words

TRAINING, HELD_OUT = "training", "held-out"
FEWEST_ROWS = 12
MOST_PARTS = 40
_QUICK_ROWS = 10_000
_HELD_OUT_SHARE = 0.25
_MOST_ASKED = 20_000
_ROUNDING = 1e-7  # of an output's range: a smaller miss is the arithmetic's, and no ground for a verdict
_ROWS_PER_RULE = 6  # that a starter needs before it gets five terms an input
_LARGEST = MAX_MAGNITUDE**0.25  # so that squared errors, and their squares, stay within what a cost may be
_COUNTER = re.compile(r"(?i)(.*[ _])?(id|index|row|no\.?|nr\.?|number|n|#|unnamed: 0)")


class Rows(OwnCase):
    """A share of a table's rows, in random order. Row `n` of it lies in part `n % parts`."""

    target: "TableTarget"
    kind = "table"
    parts: int

    def __init__(self, target: "TableTarget", name: str, values: Floats) -> None:
        super().__init__(target, name)
        self.values, self.parts = values, min(len(values), MOST_PARTS)

    def columns(self, controller: Controller, part: int | None = None) -> tuple[Floats, Floats]:
        """The inputs and the wanted outputs of the rows that have them all."""
        rows = self.values if part is None else self.values[part :: self.parts]
        chosen = rows[:, self.target.places(controller)]
        chosen = chosen[~np.isnan(chosen).any(axis=1)]
        return chosen[:, : len(controller.inputs)], chosen[:, len(controller.inputs) :]

    def facts(self) -> dict[str, int]:
        return {"rows": len(self.values)}

    def store(self, folder: Path) -> dict[str, Any]:
        target = self.target
        if not (path := _copy_path(folder, target.fingerprint)).exists():
            packed = io.BytesIO()
            np.savez_compressed(packed, names=np.array(target.table.names), values=target.table.values)
            write_atomic(path, packed.getvalue())
        return super().store(folder)


class _Whole:
    """What the costs of all parts of a case have in common, for one choice of columns."""

    def __init__(self, case: Rows, controller: Controller) -> None:
        self.case, self.inputs = case, case.columns(controller)[0]
        trained = case.target.training.columns(controller)[1]
        self.low, self.high = trained.min(axis=0), trained.max(axis=0)
        variances = trained.var(axis=0) if len(controller.outputs) > 1 else np.ones(1)
        self.units = np.where(variances, variances, 1.0)

    def cost(self, controller: Controller, part: int | None) -> float:
        inputs, wanted = self.case.columns(controller, part)
        misses = np.abs(controller.infer(inputs) - wanted).clip(max=_LARGEST)
        # Where no rule fires, the miss is the largest that the training rows' range allows.
        misses = np.where(np.isnan(misses), np.maximum(wanted - self.low, self.high - wanted), misses)
        misses[misses < _ROUNDING * (self.high - self.low)] = 0.0
        share = 1 if part is None else self.case.parts  # so that the parts' mean is the cost of the whole
        return float(share * (misses**2 / self.units).mean(axis=1).sum() / len(self.inputs))


class TableTarget(OwnTarget):
    """The cost is the mean squared error. Several outputs each count in units of their own variance."""

    cost_label = "Mean squared error"
    words = Words(cost=cost_label, cost_heading=cost_label, varied="parts")
    usual_groups = ("cp", "terms", "rules")

    def __init__(self, table: NumberTable, source: str, path: Path | None = None) -> None:
        """`source` is only shown. `path` is the file to watch for edits, if there is one."""
        values = np.where(np.abs(table.values) <= _LARGEST, table.values + 0.0, np.nan)
        values = values[~np.isnan(values).all(axis=1)]
        if len(values) < FEWEST_ROWS:
            cause = f"has {counted(len(values), 'row')} of numbers, and a fit needs at least {FEWEST_ROWS}"
            raise InputError(cause, source)
        self.table, self.source, self.name = table._replace(values=values), source, Path(source).name
        self.path, self._stamp, self.files = path, _stamp(path), [path] if path else []
        self.identity = f"table {self.name} {table.names}"
        self.fingerprint = hashlib.sha256(repr(table.names).encode() + values.tobytes()).hexdigest()
        self.notes = list(table.notes)
        if gaps := int(np.isnan(values).any(axis=1).sum()):
            self.notes.append(f"a number is missing in {counted(gaps, 'row')}, left out where it is needed")
        # RandomState's stream is frozen, so the same table is always split in the same way.
        shuffled = values[np.random.RandomState(0).permutation(len(values))]
        held = round(_HELD_OUT_SHARE * len(values))
        self.training = Rows(self, TRAINING, shuffled[held:])
        self.held_out = Rows(self, HELD_OUT, shuffled[:held])
        self.cases = (self.training, self.held_out)
        self._places: dict[tuple[str, ...], list[int]] = {}

    @property
    def usual_training(self) -> Sequence[Case]:
        return (self.training,)

    @property
    def usual_validation(self) -> Sequence[Case]:
        return (self.held_out,)

    @property
    def command_words(self) -> list[str]:
        return ["--data", self.source]

    def is_stale(self) -> bool:
        return _stamp(self.path) != self._stamp

    def refreshed(self) -> "TableTarget":
        if self.path is None or not self.is_stale():
            return self
        stamp = _stamp(self.path)
        try:
            return TableTarget(read_numbers(file_at(self.path)), self.source, self.path)
        except InputError as error:
            kept = TableTarget(self.table, self.source, self.path)
            kept.notes, kept._stamp = [f"the rows as last read are still in use. {error}"], stamp
            return kept

    def places(self, controller: Controller) -> list[int]:
        """The column of each input and output."""
        names = tuple(variable.name for variable in controller.variables)
        if names not in self._places:
            self._places[names] = self._find(names)
        return self._places[names]

    def _find(self, names: Sequence[str]) -> list[int]:
        table = self.table
        found = [columns_named(table.names, name) for name in names]
        for name, columns in zip(names, found, strict=True):
            if columns and (len(columns) > 1 or found.count(columns) > 1):
                raise InputError(f"it is not clear which column is {quoted(name)}", self.name)
        if missing := [name for name, columns in zip(names, found, strict=True) if not columns]:
            cause = f"no column of numbers is headed {some(missing, 16)}; there are {some(table.names, 16)}"
            raise InputError(cause, self.name)
        places = [columns[0] for columns in found]
        for case in (self.training, self.held_out):
            if (~np.isnan(case.values[:, places]).any(axis=1)).sum() < 2:
                raise InputError(f"too few {case.name} rows have all of {some(names, 16)}", self.name)
        return places

    def check(self, controller: Controller) -> None:
        self.places(controller)

    def perform(self, tasks: Sequence[Task], stop: threading.Event | None) -> list[Outcome]:
        outcomes, wholes = [], dict[tuple[str, tuple[int, ...]], _Whole]()
        for task in tasks:
            if stop is not None and stop.is_set():
                raise Stopped
            began, case = time.perf_counter(), cast(Rows, task.draw.case)
            controller, part = cast(Controller, task.contender.controller), task.draw.part
            key = (case.fingerprint, tuple(case.target.places(controller)))
            if key not in wholes:
                wholes[key] = _Whole(case, controller)
            cost = wholes[key].cost(controller, part)
            asked = wholes[key].inputs[:_MOST_ASKED] if task.detailed else None
            outcomes.append(Outcome(cost, True, False, time.perf_counter() - began, asked=asked))
        return outcomes

    def observations(self, controller: Controller) -> list[Observations]:
        if self.misfit(controller):
            return []
        rows = {case.name: case.columns(controller) for case in (self.training, self.held_out)}
        return [Observations(name, x, wanted, controller.infer(x)) for name, (x, wanted) in rows.items()]

    def solved(self, controller: Controller) -> Controller:
        """A Sugeno controller with the conclusions that fit the training rows best."""
        if controller.kind != "sugeno":
            raise InputError(
                "least squares needs a Sugeno controller; change its kind first", controller.name
            )
        return solve_conclusions(controller, *self.training.columns(controller))

    def settled(self, contender: Contender) -> Contender:
        controller = contender.controller
        if controller is None or controller.kind != "sugeno" or not self.tunable(contender):
            return contender
        return Contender(contender.name, "", self.solved(controller))

    def tunable(self, contender: Contender) -> list[Parameter]:
        controller, listed = contender.controller, super().tunable(contender)
        if controller is None or controller.kind != "sugeno":
            return listed
        outputs = {output.name for output in controller.outputs if controller.kind_of(output) == "sugeno"}
        return [each for each in listed if each.variable not in outputs]  # least squares sets those

    def non_fuzzy(self, contender: Contender) -> Contender:
        like = cast(Controller, contender.controller)
        return plain_rival("linear regression", like, regression_terms(*self.training.columns(like)))

    def is_quick(self, contender: Contender) -> bool:
        return len(self.table.values) <= _QUICK_ROWS

    def describe_budget(self, contenders: Sequence[Contender], budget: Budget | None) -> str:
        return "one part of the rows"

    def usual_columns(self) -> tuple[list[str], list[str]]:
        """The last column as the output, and as inputs the others that are no constant or row number."""
        telling = [
            name
            for name, column in zip(self.table.names, self.table.values.T, strict=True)
            if len(np.unique(column[~np.isnan(column)])) > 1
            and not (_COUNTER.fullmatch(name) and (np.diff(column) >= 1).all() and not (column % 1).any())
        ]
        *inputs, output = telling if len(telling) > 1 else self.table.names
        return inputs[:MAX_INPUTS], [output]

    def starter(
        self, inputs: Sequence[str] | None = None, outputs: Sequence[str] | None = None
    ) -> Controller:
        """A Sugeno controller over these columns, with its conclusions solved."""
        usual_inputs, usual_outputs = self.usual_columns()
        outputs = usual_outputs if outputs is None else outputs
        if inputs is None:
            inputs = [name for name in (*usual_inputs, *usual_outputs) if name not in outputs][:MAX_INPUTS]
        if both := set(inputs) & set(outputs):
            raise InputError(f"{some(sorted(both))} cannot be both an input and an output")
        columns = self.table.values[:, self._find([*inputs, *outputs])]
        ranges = list(map(round_range, np.nanmin(columns, axis=0), np.nanmax(columns, axis=0)))
        fine = len(inputs) <= 2 and len(self.training.values) >= _ROWS_PER_RULE * 5 ** len(inputs)
        controller = rising_controller(
            f"{Path(self.name).stem[:50]}-fit",
            dict(zip(inputs, ranges, strict=False)),
            dict(zip(outputs, ranges[len(inputs) :], strict=True)),
            terms=5 if fine else 3,
        )
        return replace(self.solved(controller), description=f"Started from the columns of {self.name}.")


def load_data(table: str | Path | File) -> TableTarget:
    """A table of inputs and wanted outputs: delimited text or a workbook, with a heading over each column."""
    if isinstance(table, File):
        return TableTarget(read_numbers(table), table.name)
    return TableTarget(read_numbers(file_at(table)), str(table), Path(table).absolute())


def restore_rows(folder: Path, record: Mapping[str, Any]) -> Case:
    """From the study's own copy. The file that the record names is never opened."""
    path = _copy_path(folder, record["digest"])
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            table = NumberTable(tuple(stored["names"].tolist()), stored["values"], [])
    except (OSError, EOFError, ValueError, KeyError, zipfile.BadZipFile) as error:
        raise InputError(f"the study's copy of {record['file']} is missing or damaged", path) from error
    target = TableTarget(table, record["file"])
    if target.fingerprint != record["digest"]:
        raise InputError(f"is not the copy of {target.name} that the study was begun with", path)
    return target.case(record["name"])


def _copy_path(folder: Path, digest: str) -> Path:
    return folder / "tables" / f"{int(digest[:16], 16):016x}.npz"


def _stamp(path: Path | None) -> tuple[int, int] | None:
    try:
        return (path.stat().st_mtime_ns, path.stat().st_size) if path else None
    except OSError:
        return None
