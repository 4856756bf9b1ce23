"""How far a controller's outputs lie from the wanted ones, in the figures that people quote."""

from typing import NamedTuple

import numpy as np

from tuning.targets.target import Observations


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
