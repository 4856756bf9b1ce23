"""A controller's cost on a table: its mean squared error, over all the rows or a part of them."""

import numpy as np

from fuzzy.model import MAX_MAGNITUDE
from tuning.targets.table.least_squares import Floats

LARGEST = MAX_MAGNITUDE**0.25  # so that squared errors, and their squares, stay within what a cost may be
_ROUNDING = 1e-7  # of an output's range: a smaller miss is the arithmetic's, and no ground for a verdict


class SquaredError:
    """`inputs` are those of all of a case's rows, and `trained` the outputs that the training rows want."""

    def __init__(self, inputs: Floats, trained: Floats) -> None:
        self.inputs, self._low, self._high = inputs, trained.min(axis=0), trained.max(axis=0)
        variances = trained.var(axis=0) if trained.shape[1] > 1 else np.ones(1)
        self._units = np.where(variances, variances, 1.0)

    def of(self, given: Floats, wanted: Floats, parts: int) -> float:
        """For the rows of one of so many parts. The mean over the parts is the cost of the whole."""
        misses = np.abs(given - wanted).clip(max=LARGEST)
        # Where no rule fires, the miss is the largest that the training rows' range allows.
        misses = np.where(np.isnan(misses), np.maximum(wanted - self._low, self._high - wanted), misses)
        misses[misses < _ROUNDING * (self._high - self._low)] = 0.0
        return float(parts * (misses**2 / self._units).mean(axis=1).sum() / len(self.inputs))
