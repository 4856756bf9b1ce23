"""A controller of every size for a table, with its inputs and its ridge chosen by cross-validation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzy.model import MAX_INPUTS
from tuning.targets.table.least_squares import Floats
from tuning.targets.table.planes import Planes
from tuning.targets.table.screening import Screening, screen

RowNumbers = NDArray[np.intp]
Miss = Callable[[Floats, Floats], Floats]  # each row's error, from the given and the wanted outputs
MOST_RULES = 16
FOLDS = 5
_FREEDOMS = (0.05, 2.0)  # a tight ridge for noisy tables, and a loose one
_MOST_CURVED = 5  # conditions in a rule
_FEW_COLUMNS = 8  # up to here, all of them are tried beside those that screening keeps
_FOLD_ROWS, _FINAL_ROWS, _CHECKED_ROWS = 1500, 3000, 5000  # the terms are moved on at most so many
_FOLD_ITERATIONS, _FINAL_ITERATIONS = 40, 300
_FINAL_WORK = 3e9  # multiplications for one size
_PATIENCE = 3  # sizes without any gain
_GAIN = 0.98  # an error must fall below this share of another to earn further rules
_EXACT = 1e-6  # as a share of the variance
_BEHIND = 2.0  # a set-up with this many times the leader's error is given up


class Growth(NamedTuple):
    columns: list[int]  # the curved ones first
    models: list[Planes]  # of one rule, two rules and so on
    errors: list[Floats]  # of each model: on each row, by cross-validation
    best: int  # the number of rules to keep


@dataclass
class _SetUp:
    """One choice of columns and ridge, with a model for each fold."""

    columns: list[int]
    curved: int
    freedom: float
    models: list[Planes]
    errors: list[Floats]

    @property
    def best(self) -> int:
        """The fewest rules that are within a standard error of the best, or all but as good."""
        lowest = min(self.errors, key=np.mean)
        bars = (
            max(lowest.mean() / _GAIN, lowest.mean() + _standard_error(own - lowest), _EXACT)
            for own in self.errors
        )
        return 1 + [own.mean() <= bar for own, bar in zip(self.errors, bars, strict=True)].index(True)

    @property
    def error(self) -> float:
        return max(float(self.errors[self.best - 1].mean()), _EXACT)


def grow(
    inputs: Floats, wanted: Floats, takes_all: bool, miss: Miss, report: Callable[[int, int], None]
) -> Growth:
    """Both are standardised. Folds are stretches of the rows, so shuffle those that are no time series.

    With `takes_all`, every column is an input. A gap is NaN, and its row is left out where that matters.
    """
    some = _spread(len(inputs), _CHECKED_ROWS)
    found = screen(np.nan_to_num(inputs[some]), wanted[some])
    choices = _column_choices(found, takes_all)
    whole = ~np.isnan(inputs[:, choices[-1][0]]).any(axis=1)
    inputs, wanted = inputs[whole], wanted[whole]
    setups = [
        _SetUp(columns, curved, freedom, [], []) for columns, curved in choices for freedom in _FREEDOMS
    ]
    folds, growing = _folds(len(inputs)), setups
    for size in range(1, MOST_RULES + 1):
        for setup in growing:
            report(size, 2 * MOST_RULES)
            _add_rule(setup, inputs[:, setup.columns], wanted, folds, miss)
        lowest = min(each.error for each in setups)
        growing = [
            each
            for each in growing
            if size <= np.argmin([own.mean() for own in each.errors]) + _PATIENCE + 1
            and each.error > _EXACT
            and (size < 2 * _PATIENCE or each.error < _BEHIND * lowest)
        ]
    # Among equals the first wins, which has fewer columns and the tighter ridge.
    winner = next(each for each in setups if each.error * _GAIN <= min(other.error for other in setups))
    models = _final_models(winner, inputs[:, winner.columns], wanted, report)
    return Growth(winner.columns, models, winner.errors, winner.best)


def _standard_error(values: Floats) -> float:
    return float(values.std(ddof=1) / len(values) ** 0.5 * (1 + 1e-9))  # so that no one row decides


def _column_choices(found: Screening, takes_all: bool) -> list[tuple[list[int], int]]:
    """Each with the number of its columns that get terms. The last holds all the others."""
    ranked = list(dict.fromkeys([*found.curved, *found.telling, *found.idle]))
    counts = {len(ranked)} if takes_all else {min(max(len(found.telling), 1), MAX_INPUTS)}
    if len(ranked) <= _FEW_COLUMNS:
        counts.add(len(ranked))
    most_curved = (
        _MOST_CURVED if len(ranked) <= _FEW_COLUMNS else min(max(len(found.curved), 2), _MOST_CURVED)
    )
    return [(ranked[:count], min(count, most_curved)) for count in sorted(counts)]


def _spread(count: int, most: int) -> RowNumbers:
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def _folds(count: int) -> list[tuple[RowNumbers, RowNumbers]]:
    """The rows to fit and the rows to check. One fold of a long table is as sure as five of a short one."""
    stretches = np.array_split(np.arange(count), FOLDS)
    wanted = FOLDS if count <= _FOLD_ROWS else 2 if count <= _CHECKED_ROWS else 1
    folds = [(np.setdiff1d(np.arange(count), checked), checked) for checked in stretches[-wanted:]]
    return [(a[_spread(len(a), _FOLD_ROWS)], b[_spread(len(b), _CHECKED_ROWS)]) for a, b in folds if len(b)]


def _add_rule(
    setup: _SetUp, inputs: Floats, wanted: Floats, folds: Sequence[tuple[RowNumbers, RowNumbers]], miss: Miss
) -> None:
    models, misses = [], []
    for at, (fitted, checked) in enumerate(folds):
        if setup.models:
            model = setup.models[at].grown(inputs[fitted], wanted[fitted], _FOLD_ITERATIONS)
        else:
            model = Planes.linear(inputs[fitted], wanted[fitted], setup.curved, setup.freedom)
        models.append(model)
        misses.append(miss(model.answers(inputs[checked]), wanted[checked]))
    setup.models = models
    setup.errors.append(np.concatenate(misses))


def _final_models(
    setup: _SetUp, inputs: Floats, wanted: Floats, report: Callable[[int, int], None]
) -> list[Planes]:
    some = _spread(len(inputs), _FINAL_ROWS)
    path = [Planes.linear(inputs[some], wanted[some], setup.curved, setup.freedom)]
    for size in range(2, len(setup.errors) + 1):
        report(MOST_RULES + size, 2 * MOST_RULES)
        affordable = _FINAL_WORK / (len(some) * (size * (inputs.shape[1] + 1)) ** 2)
        iterations = int(np.clip(affordable, _FOLD_ITERATIONS, _FINAL_ITERATIONS))
        path.append(path[-1].grown(inputs[some], wanted[some], iterations))
    return [each.solved(inputs, wanted) for each in path]
