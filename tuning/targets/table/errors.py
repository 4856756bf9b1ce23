"""How far a controller's outputs lie from the wanted ones, in the figures that people quote."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from data.tables.names import counted
from fuzzy import Controller
from tuning.targets.table.choices import classes_scored
from tuning.targets.target import Observations, Table


class Errors(NamedTuple):
    """Over the rows where a rule fires; NaN if there are none."""

    rows: int
    unanswered: int  # rows where no rule fires
    root_mean_square: float
    largest: float
    explained: float  # R²


def errors_of(rows: Observations, output: int = 0) -> Errors:
    answered = ~np.isnan(rows.given[:, output])
    wanted = rows.wanted[answered, output]
    if not len(wanted):
        return Errors(len(answered), len(answered), np.nan, np.nan, np.nan)
    misses = np.abs(wanted - rows.given[answered, output])
    square = float(np.mean(misses**2))
    explained = 1 - square / float(wanted.var()) if wanted.var() else np.nan
    return Errors(len(answered), int((~answered).sum()), square**0.5, float(misses.max()), explained)


def confusion(rows: Observations) -> np.ndarray:
    """Counts by the true class and the chosen one, which has the highest score."""
    counts = np.zeros((rows.wanted.shape[1],) * 2, int)
    np.add.at(counts, (rows.wanted.argmax(axis=1), np.nan_to_num(rows.given, nan=-np.inf).argmax(axis=1)), 1)
    return counts


def fit_tables(sides: Mapping[str, Sequence[Observations]], controller: Controller) -> list[Table]:
    """For each side and case. For classes, the first side's confusion on its last case follows."""
    outputs = [each.name for each in controller.outputs]
    found = [(side.capitalize(), rows) for side, own in sides.items() for rows in own]
    if classes := classes_scored(outputs):
        rows = [
            [side, each.case, f"{np.trace(confusion(each)) / len(each.wanted):.1%}"] for side, each in found
        ]
        last = next(iter(sides.values()))[-1]
        counts = [[name, *map(str, own)] for name, own in zip(classes, confusion(last), strict=True)]
        return [
            Table(
                "Each row is given the class with the highest score.", ["Fit", "Rows", "Accuracy"], rows, 2
            ),
            Table(
                f"The {last.case} rows.", ["True class", *(f"Called {name}" for name in classes)], counts, 1
            ),
        ]
    return [_error_table(found, at, name) for at, name in enumerate(outputs)]


def _error_table(found: Sequence[tuple[str, Observations]], output: int, name: str) -> Table:
    errors = [errors_of(each, output) for _, each in found]
    rows = [
        [side, each.case, *("–" if np.isnan(value) else f"{value:.3g}" for value in own[2:])]
        for (side, each), own in zip(found, errors, strict=True)
    ]
    caption = f"Errors in the units of {name}."
    if unanswered := sum(each.unanswered for each in errors):
        caption += f" No rule fires on {counted(unanswered, 'row')}, left out here but counted in the cost."
    return Table(caption, ["Fit", "Rows", "RMS error", "Largest error", "R²"], rows, 2)
