"""A table as a target. Its cases are the training rows and the held-out ones."""

import hashlib
import io
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import Any, cast

import numpy as np

from data import Instance
from data.tables.names import counted, quoted, some
from data.tables.numbers import NumberTable, columns_named, read_numbers
from data.tables.sources import File, file_at
from fuzzy import Controller, InputError, Parameter
from fuzzy.model import MAX_INPUTS
from fuzzy.support.errors import located
from fuzzy.support.files import write_atomic
from search import Budget
from tuning.targets.contenders import Contender
from tuning.targets.own import (
    OwnCase,
    OwnTarget,
    Ranges,
    constant_controller,
    plain_rival,
    rising_controller,
    round_range,
)
from tuning.targets.table.choices import (
    HELD_OUT_SHARE,
    MOST_COLUMNS,
    Choices,
    class_column,
    classes_scored,
    joined,
    roles,
    with_scores,
)
from tuning.targets.table.designing import design, standardised
from tuning.targets.table.errors import fit_tables
from tuning.targets.table.least_squares import Floats, regression_terms, solve_conclusions
from tuning.targets.table.screening import screen
from tuning.targets.table.squared_error import LARGEST, SquaredError
from tuning.targets.target import Case, Observations, Outcome, Solved, Stopped, Table, Task
from tuning.targets.words import Words

TRAINING, HELD_OUT = "training", "held-out"
FEWEST_ROWS = 12
MOST_PARTS = 40
_QUICK_ROWS = 10_000
_MOST_ASKED = 20_000
_ROWS_PER_RULE = 6  # that a starter needs before it gets five terms an input


class Rows(OwnCase):
    """A share of a table's rows. Those of a time series are in their order, and others are shuffled."""

    target: "TableTarget"
    kind = "table"
    parts: int

    def __init__(self, target: "TableTarget", name: str, values: Floats) -> None:
        super().__init__(target, name)
        self.values, self.parts = values, min(len(values), MOST_PARTS)

    def columns(self, controller: Controller, part: int | None = None) -> tuple[Floats, Floats]:
        """The inputs and the wanted outputs of the rows that have them all."""
        chosen = self._rows_of(part)[:, self.target.places(controller)]
        chosen = chosen[~np.isnan(chosen).any(axis=1)]
        return chosen[:, : len(controller.inputs)], chosen[:, len(controller.inputs) :]

    def _rows_of(self, part: int | None) -> Floats:
        """Neighbours in a time series are alike, so its parts are stretches."""
        if part is None:
            return self.values
        if self.target.choices.is_series:
            return np.array_split(self.values, self.parts)[part]
        return self.values[part :: self.parts]

    def facts(self) -> dict[str, int]:
        return {"rows": len(self.values)}

    def store(self, folder: Path) -> dict[str, Any]:
        target = self.target
        if not (path := copy_path(folder, target.fingerprint)).exists():
            packed = io.BytesIO()
            np.savez_compressed(packed, names=np.array(target.table.names), values=target.table.values)
            write_atomic(path, packed.getvalue())
        return {**super().store(folder), "choices": asdict(target.choices), "held": target.held_last}


class TableTarget(OwnTarget):
    """The cost is the mean squared error. Several outputs each count in units of their own variance."""

    cost_label = "Mean squared error"
    words = Words(
        cost=cost_label,
        cost_heading=cost_label,
        varied="parts",
        repeats="The error is the same on every part of the rows, so there is no spread to test against.",
        rival="linear regression",
        designing="Cross-validation chooses the inputs, the terms and the number of rules.",
    )
    usual_groups = ("cp", "terms", "rules")
    solves_designs = True

    def __init__(
        self,
        table: NumberTable,
        source: str,
        path: Path | None = None,
        choices: Choices = Choices(),  # noqa: B008 (it is frozen)
        held_last: int = 0,
    ) -> None:
        """`source` is only shown. `path` is the file to watch for edits, if there is one.

        `held_last` of the rows are a test table's. A column of classes becomes a score for each class.
        """
        self.as_read, self.source, self.name, self.choices = table, source, Path(source).name, choices
        self.path, self._stamp, self._test_rows = path, _stamp(path), held_last
        self.files = [path, *([Path(choices.validate)] if held_last else [])] if path else []
        self.identity = f"table {self.name} {table.names}"
        with located(source):
            labels = class_column(table, choices.outputs)
            table = with_scores(table, labels) if labels else table
            values = np.where(np.abs(table.values) <= LARGEST, table.values + 0.0, np.nan)
            is_filled = ~np.isnan(values).all(axis=1)
            self.table = table._replace(values=values[is_filled])
            self.held_last = int((np.flatnonzero(is_filled) >= len(values) - held_last).sum())
            self.candidates, self.outputs, unfit = roles(self.table, choices, self._scores())
            self._split()
        self.notes = [*table.notes, *unfit]
        if words := [name for name in table.words if name != labels]:
            self.notes.append(f"left out for holding no numbers: {some(words)}")
        if gaps := int(np.isnan(self.table.values).any(axis=1).sum()):
            self.notes.append(f"a number is missing in {counted(gaps, 'row')}, left out where it is needed")
        self.designable = {", ".join(self.outputs): "The wanted output."}
        self._places: dict[tuple[str, ...], list[int]] = {}

    def _scores(self) -> Sequence[str]:
        """The columns of the classes. A study's copy of the table has them as plain numbers."""
        names = self.table.names
        added = names[len(self.as_read.names) :]
        column = names[-1].partition(": ")[0]
        kept = [name for name in names if name.startswith(f"{column}: ")]
        is_copy = not self.as_read.words and classes_scored(kept) and self.choices.outputs in ((), (column,))
        return added or (kept if is_copy else ())

    def _split(self) -> None:
        values = self.table.values
        if len(values) - self.held_last < FEWEST_ROWS:
            rows = counted(len(values) - self.held_last, "row")
            raise InputError(f"has {rows} of numbers, and a fit needs at least {FEWEST_ROWS}")
        last = self.choices.last_rows(len(values)) if self.choices.is_series else self.held_last
        if self.choices.validate and not 2 <= last <= len(values) - FEWEST_ROWS // 2:
            raise InputError(f"{counted(last, 'row')} of {len(values):,} cannot be held out")
        split = f"last {last} {self.choices.is_series}" if last else ""
        self.fingerprint = hashlib.sha256(
            f"{self.table.names!r}{split}".encode() + values.tobytes()
        ).hexdigest()
        if last:
            training, held_out = values[:-last], values[-last:]
            training = training if self.choices.is_series else _shuffled(training)
        else:
            held_out, training = np.split(_shuffled(values), [round(HELD_OUT_SHARE * len(values))])
        self.training, self.held_out = Rows(self, TRAINING, training), Rows(self, HELD_OUT, held_out)
        self.cases = (self.training, self.held_out)

    def with_choices(self, choices: Choices) -> "TableTarget":
        """The same rows. A test table stays for as long as `choices` still name it."""
        table, tested = self.as_read, self._test_rows
        if tested and choices.validate != self.choices.validate:
            words = {name: own[:-tested] for name, own in table.words.items()}
            table, tested = table._replace(values=table.values[:-tested], words=words), 0
        return TableTarget(table, self.source, self.path, choices, tested)

    def tested_on(self, file: File) -> "TableTarget":
        """With all of its own rows to train on, and all of that file's held out."""
        test, own = read_numbers(file), self.with_choices(replace(self.choices, validate="")).as_read
        choices = replace(self.choices, validate=file.name)
        return TableTarget(joined(own, test, file.name), self.source, self.path, choices, len(test.values))

    @property
    def usual_training(self) -> Sequence[Case]:
        return (self.training,)

    @property
    def usual_validation(self) -> Sequence[Case]:
        return (self.held_out,)

    @property
    def command_words(self) -> list[str]:
        return ["--data", self.source, *self.choices.command_words]

    def read_case(self, text: str, find_instance: Callable[[str], Instance]) -> Case:
        return self.held_out if text == self.choices.validate else self.case(text)

    def revived(self, stored: Case) -> Case:
        """A study has its own copy, which also serves where only the choices or the classes are new."""
        if isinstance(stored, Rows) and not self.choices.validate:
            own, theirs = self.table.values, stored.target.table.values
            if np.array_equal(own[:, : theirs.shape[1]], theirs, equal_nan=True):
                return stored
        return super().revived(stored)

    def is_stale(self) -> bool:
        return _stamp(self.path) != self._stamp

    def refreshed(self) -> "TableTarget":
        if self.path is None or not self.is_stale():
            return self
        stamp = _stamp(self.path)
        try:
            return opened(file_at(self.path), self.source, self.path, self.choices)
        except InputError as error:
            kept = self.with_choices(self.choices)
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
        outcomes, errors = [], dict[tuple[str, tuple[int, ...]], SquaredError]()
        for task in tasks:
            if stop is not None and stop.is_set():
                raise Stopped
            began, case = time.perf_counter(), cast(Rows, task.draw.case)
            controller, part = cast(Controller, task.contender.controller), task.draw.part
            key = (case.fingerprint, tuple(case.target.places(controller)))
            if key not in errors:
                trained = case.target.training.columns(controller)[1]
                errors[key] = SquaredError(case.columns(controller)[0], trained)
            inputs, wanted = case.columns(controller, part)
            cost = errors[key].of(controller.infer(inputs), wanted, 1 if part is None else case.parts)
            asked = errors[key].inputs[:_MOST_ASKED] if task.detailed else None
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
        """The inputs and the outputs that were named, or else the last column and those before it.

        Of more columns than a controller can have, the inputs are those that tell most.
        """
        if len(self.candidates) <= MAX_INPUTS:
            return self.candidates, self.outputs
        return [name for name in self.candidates if name in self._most_telling], self.outputs

    @cached_property
    def _most_telling(self) -> list[str]:
        inputs, wanted = (standardised(side)[1][:_QUICK_ROWS] for side in self._named_columns(self.training))
        found = screen(np.nan_to_num(inputs), wanted)
        return [self.candidates[at] for at in (*found.telling, *found.idle)][:MAX_INPUTS]

    def _named_columns(self, case: Rows) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """The candidates and the outputs, of the rows that have every output."""
        column = {name: at for at, name in enumerate(self.table.names)}
        rows = case.values[~np.isnan(case.values[:, [column[name] for name in self.outputs]]).any(axis=1)]
        inputs, outputs = (
            {name: rows[:, column[name]] for name in own} for own in (self.candidates, self.outputs)
        )
        return inputs, outputs

    def flat_start(self) -> Controller:
        if not self.candidates:
            raise InputError("no column is left to be an input", self.name)
        if len(self.candidates) > MOST_COLUMNS:
            cause = (
                f"{len(self.candidates)} columns are past the limit of {MOST_COLUMNS} to choose inputs from"
            )
            raise InputError(f"{cause}; name some with --input", self.name)
        inputs, outputs = map(self._ranges, self.usual_columns())
        means = np.nanmean(self.training.values[:, self._find(list(outputs))], axis=0)
        return constant_controller(inputs, outputs, means.tolist())

    def solved_design(self, train: Sequence[Case], report: Callable[[int, int], None]) -> Solved:
        rows = np.vstack([cast(Rows, case).values for case in train])
        return design(*self._named_columns(Rows(self, TRAINING, rows)), bool(self.choices.inputs), report)

    def _ranges(self, names: Sequence[str]) -> Ranges:
        columns = self.table.values[:, self._find(names)].T
        return {n: round_range(np.nanmin(own), np.nanmax(own)) for n, own in zip(names, columns, strict=True)}

    def achievements(self, controller: Controller) -> list[Table]:
        sides = {
            "this controller": controller,
            "linear regression": self.non_fuzzy(self.contender(controller)).controller,
        }
        return fit_tables(
            {name: self.observations(cast(Controller, each)) for name, each in sides.items()}, controller
        )

    def starter(
        self, inputs: Sequence[str] | None = None, outputs: Sequence[str] | None = None
    ) -> Controller:
        """A Sugeno controller over these columns, with its conclusions solved."""
        usual_inputs, usual_outputs = self.usual_columns()
        outputs = usual_outputs if outputs is None else outputs
        is_cut = inputs is None
        if inputs is None:
            inputs = [name for name in (*usual_inputs, *usual_outputs) if name not in outputs][:MAX_INPUTS]
        if both := set(inputs) & set(outputs):
            raise InputError(f"{some(sorted(both))} cannot be both an input and an output")
        self._find([*inputs, *outputs])
        fine = len(inputs) <= 2 and len(self.training.values) >= _ROWS_PER_RULE * 5 ** len(inputs)
        controller = rising_controller(
            f"{Path(self.name).stem[:50]}-fit",
            self._ranges(inputs),
            self._ranges(outputs),
            terms=5 if fine else 3,
        )
        origin = f"Started from the columns of {self.name}."
        if is_cut and len(self.candidates) > MAX_INPUTS:
            origin += f" Of its {len(self.candidates)} columns, these are the {MAX_INPUTS} that tell most."
        return replace(self.solved(controller), description=origin)


def opened(file: File, source: str, path: Path | None, choices: Choices) -> TableTarget:
    table, tested = read_numbers(file), 0
    if choices.validate and not choices.is_series:
        test = read_numbers(file_at(choices.validate))
        table, tested = joined(table, test, choices.validate), len(test.values)
    return TableTarget(table, source, path, choices, tested)


def _shuffled(values: Floats) -> Floats:
    """RandomState's stream is frozen, so the same table is always split in the same way."""
    return values[np.random.RandomState(0).permutation(len(values))]


def copy_path(folder: Path, digest: str) -> Path:
    return folder / "tables" / f"{int(digest[:16], 16):016x}.npz"


def _stamp(path: Path | None) -> tuple[int, int] | None:
    try:
        return (path.stat().st_mtime_ns, path.stat().st_size) if path else None
    except OSError:
        return None
