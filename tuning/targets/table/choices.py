"""What a user says about a table: its inputs, its outputs and the rows that are held out."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from data.tables.names import name_key, quoted, some
from data.tables.numbers import NumberTable, columns_named
from fuzzy import InputError
from fuzzy.model import MAX_INPUTS, MAX_OUTPUTS

MOST_COLUMNS = 200  # that a design chooses its inputs from
MOST_CLASSES = 20
HELD_OUT_SHARE = 0.25
_CLASS_MARK = ": "  # between a column of classes and one of them, in the name of that class's score
_LAST_ROWS = re.compile(r"(?i)last(:\s*[0-9]+\s*%?)?")
_COUNTER = re.compile(r"(?i)(.*[ _])?(id|index|row|no\.?|nr\.?|number|n|#|unnamed: 0)")
_MOST_GAPS = 0.2  # the share of a column's rows


@dataclass(frozen=True)
class Choices:
    """What is left empty is as usual. `validate` is the file of a test table, or names the last rows."""

    inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    validate: str = ""

    @property
    def command_words(self) -> list[str]:
        named = {"--input": self.inputs, "--output": self.outputs, "--validate": [self.validate]}
        return [
            word for flag, values in named.items() for value in filter(None, values) for word in (flag, value)
        ]

    @property
    def is_series(self) -> bool:
        return bool(_LAST_ROWS.fullmatch(self.validate))

    def last_rows(self, rows: int) -> int:
        """Of a time series: `last` is a quarter, `last:30` thirty rows, and `last:30%` that share."""
        amount = self.validate.partition(":")[2].strip()
        if amount.endswith("%"):
            return round(rows * int(amount[:-1]) / 100)
        return int(amount) if amount else round(HELD_OUT_SHARE * rows)


def class_column(table: NumberTable, outputs: Sequence[str]) -> str | None:
    """The column of words to classify: one that is named as an output, or else the table's last."""
    names = list(table.words)
    named = [names[found[0]] for name in outputs if (found := columns_named(names, name))]
    if named and len(outputs) > 1:
        raise InputError(f"{quoted(named[0])} holds classes, so it must be the only output")
    if named:
        if not _holds_classes(table.words[named[0]]):
            raise InputError(
                f"{quoted(named[0])} must hold 2 to {MOST_CLASSES} classes that recur, or numbers"
            )
        return named[0]
    is_last = not outputs and table.ends_in_words
    return names[-1] if is_last and _holds_classes(table.words[names[-1]]) else None


def _holds_classes(words: Sequence[str]) -> bool:
    filled = list(filter(None, map(name_key, words)))
    return 2 <= len(set(filled)) <= min(MOST_CLASSES, len(filled) / 3) and len(filled) > len(words) / 2


def with_scores(table: NumberTable, column: str) -> NumberTable:
    """With a further column for each class, which is 1 in the rows of that class and 0 in the others."""
    spellings: dict[str, str] = {}
    for word, _ in Counter(filter(None, table.words[column])).most_common():
        spellings.setdefault(name_key(word), word)
    keys, classes = np.array(list(map(name_key, table.words[column]))), sorted(spellings)
    scores = np.where(keys[:, None] == "", np.nan, keys[:, None] == np.array(classes))
    names = (f"{column}{_CLASS_MARK}{spellings[key]}" for key in classes)
    return table._replace(names=(*table.names, *names), values=np.hstack([table.values, scores]))


def classes_scored(outputs: Sequence[str]) -> list[str]:
    """The classes, if these are the names of their scores."""
    parts = [name.partition(_CLASS_MARK) for name in outputs]
    is_scores = len(parts) > 1 and all(mark and column == parts[0][0] for column, mark, _ in parts)
    return [name for *_, name in parts] if is_scores else []


def joined(table: NumberTable, test: NumberTable, source: str) -> NumberTable:
    """The test table's rows after the others. A column that it lacks has gaps there."""
    values = np.full((len(test.values), len(table.names)), np.nan)
    found = {name: columns_named(test.names, name) for name in table.names}
    if sum(map(bool, found.values())) < 2:
        raise InputError(f"its columns are {some(test.names, 16)}, and not {some(table.names, 16)}", source)
    for at, columns in enumerate(found.values()):
        if columns:
            values[:, at] = test.values[:, columns[0]]
    words = {}
    for name, own in table.words.items():
        theirs = [list(test.words.values())[at] for at in columns_named(list(test.words), name)]
        words[name] = [*own, *(theirs[0] if theirs else [""] * len(values))]
    notes = [*table.notes, *(f"in {source}: {note}" for note in test.notes)]
    return table._replace(values=np.vstack([table.values, values]), notes=notes, words=words)


def roles(
    table: NumberTable, choices: Choices, scores: Sequence[str]
) -> tuple[list[str], list[str], list[str]]:
    """The columns that may be inputs, the outputs, and a note on each kind of column that is left out."""
    reasons = {name: _unfit(name, column) for name, column in zip(table.names, table.values.T, strict=True)}
    fit = [name for name, reason in reasons.items() if not reason]
    if len(fit) < 2:
        reasons, fit = {}, list(table.names)
    outputs = list(scores) or _named(table, choices.outputs, MAX_OUTPUTS, "outputs") or fit[-1:]
    if inputs := _named(table, choices.inputs, MAX_INPUTS, "inputs"):
        if both := set(inputs) & set(outputs):
            raise InputError(f"{some(sorted(both))} cannot be both an input and an output")
        return inputs, outputs, []
    left_out: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        if reason and name not in outputs:
            left_out.setdefault(reason, []).append(name)
    notes = [
        f"no input unless you name it, for {reason}: {some(own, 16)}" for reason, own in left_out.items()
    ]
    return [name for name in fit if name not in outputs], outputs, notes


def _named(table: NumberTable, names: Sequence[str], most: int, what: str) -> list[str]:
    if len(names) > most:
        raise InputError(f"{len(names)} {what} are past the limit of {most}")
    found = {name: columns_named(table.names, name) for name in names}
    if missing := [name for name, columns in found.items() if len(columns) != 1]:
        raise InputError(
            f"no one column of numbers is headed {some(missing, 16)}; there are {some(table.names, 16)}"
        )
    return list(dict.fromkeys(table.names[columns[0]] for columns in found.values()))


def _unfit(name: str, column: np.ndarray) -> str:
    numbers = column[~np.isnan(column)]
    if not len(numbers) or not np.ptp(numbers):
        return "being constant"
    if _COUNTER.fullmatch(name) and not (numbers % 1).any() and (np.diff(numbers) < 1).sum() <= 1:
        return "counting the rows"  # a test table may begin the count again
    return "having many gaps" if len(numbers) < (1 - _MOST_GAPS) * len(column) else ""
