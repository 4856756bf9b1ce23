"""The trend through noisy cells and its uncertainty: a Gaussian process that is zero at the controller."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_LINEAR_WITHIN = 10.0  # percent. Larger changes are compressed, or one ruinous corner would set the scale
_LENGTHS = (0.15, 0.4, 1.0)  # in sides of the grid
_AMPLITUDES = (0.5, 1.5)  # in the cells' own root mean square
_ROUGHNESS = (0.002, 0.05)  # the share of the variance that each cell has to itself
_Z = 1.96


class Trend(NamedTuple):
    """In percent, with a 95% interval for each place."""

    change: Floats
    low: Floats
    high: Floats


def fit_trend(seen: Floats, changes: Floats, noise: Floats, origin: Floats, wanted: Floats) -> Trend:
    """From `changes` at the places `seen`, with `noise` as their covariance, to the places `wanted`.

    Places are rows of coordinates. The smoothness that makes the changes likeliest is used.
    """
    from scipy.linalg import cholesky, solve_triangular

    values = _LINEAR_WITHIN * np.arcsinh(changes / _LINEAR_WITHIN)
    slopes = 1 / np.hypot(1, changes / _LINEAR_WITHIN)
    size = max(float(np.mean(values**2)), 1e-12)
    noise = noise * np.outer(slopes, slopes) + 1e-9 * size * np.eye(len(values))
    fits = []
    for shape in itertools.product(_LENGTHS, _ROUGHNESS):
        prior = _covariance(seen, seen, origin, *shape)
        for variance in size * np.square(_AMPLITUDES):
            factor = cholesky(variance * prior + noise, lower=True)
            whitened = solve_triangular(factor, values, lower=True)
            surprise = whitened @ whitened / 2 + np.log(np.diag(factor)).sum()
            fits.append((surprise, shape, variance, factor, whitened))
    _, shape, variance, factor, whitened = min(fits, key=lambda fit: fit[0])
    weights = solve_triangular(factor, variance * _covariance(seen, wanted, origin, *shape), lower=True)
    before = 2 * variance * (1 - _likeness(wanted, origin[None], *shape)[:, 0])
    mean, error = whitened @ weights, np.sqrt(np.maximum(before - (weights**2).sum(axis=0), 0))
    return Trend(*(_LINEAR_WITHIN * np.sinh((mean + z * error) / _LINEAR_WITHIN) for z in (0, -_Z, _Z)))


def _covariance(first: Floats, second: Floats, origin: Floats, length: float, roughness: float) -> Floats:
    """Of the differences from the origin."""
    left, right = (_likeness(each, origin[None], length, roughness) for each in (first, second))
    return _likeness(first, second, length, roughness) - left - right.T + 1


def _likeness(first: Floats, second: Floats, length: float, roughness: float) -> Floats:
    """Matérn's 3/2 correlation, which allows the kinks that a cost has."""
    from scipy.spatial.distance import cdist

    distances = cdist(first, second) * math.sqrt(3) / length
    return (1 - roughness) * (1 + distances) * np.exp(-distances) + roughness * (distances < 1e-9)
