"""The generations of a CMA-ES study, as its trials show them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fuzzy.support.errors import InputError
from tuning.studies.journal import Trial, ranking


def check_points(trials: Sequence[Trial], journal: Path) -> None:
    for trial in trials[1:]:
        if trial.point is None or len(trial.point) != len(trial.values) or not np.isfinite(sum(trial.point)):
            cause = "the journal is damaged: CMA-ES's point is missing. Delete the lines from this trial on"
            raise InputError(f"{cause} to resume from there", journal, f"trial {trial.number}")


def generation(trials: Sequence[Trial], index: int, size: int) -> list[Trial]:
    """The best first. Trial 0 is the start, and belongs to none."""
    return sorted(trials[1 + index * size : 1 + (index + 1) * size], key=ranking)


def centres(trials: Sequence[Trial], size: int) -> list[NDArray[np.float64]]:
    """Where the population lies, apart from any one trial's luck: its last mean, and two averages of them.

    Optuna does not give the mean out. CMA-ES defines it as this weighted mean of a generation's better half.
    """
    count = (len(trials) - 1) // size
    if count < 1:
        return []
    weights = np.log((size + 1) / 2) - np.log(np.arange(1, size // 2 + 1))
    spans = sorted({1, max(1, count // 8), max(1, count // 3)})
    means = [
        np.average(
            np.array([each.point for each in generation(trials, index, size)[: size // 2]]), 0, weights
        )
        for index in range(count - spans[-1], count)
    ]
    return [np.mean(means[-span:], axis=0) for span in spans]
