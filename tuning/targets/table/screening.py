"""Which of many columns matter, and which of those bend the output.

It is a stepwise regression. A step takes a column's line, its curve, or its product with another, whichever
explains most of what is left, for as long as that is more than the best of so many tries would do by chance.
"""

from typing import NamedTuple

import numpy as np

from tuning.targets.table.least_squares import Floats

_MOST_STEPS = 60
_EXPLAINED = 1e-9  # the share of the variance below which nothing is left to explain
_BUMPS = np.linspace(-1.75, 1.75, 8)  # in standard deviations


class Screening(NamedTuple):
    """Columns by their numbers, the most telling first."""

    telling: list[int]
    curved: list[int]
    idle: list[int]


def screen(inputs: Floats, wanted: Floats) -> Screening:
    """Both are standardised, and have no gaps."""
    rows, count = inputs.shape
    bases = [np.linalg.qr(basis)[0] for column in inputs.T for basis in _line_and_curves(column)]
    kinds = len(bases) // count
    product_sizes = np.maximum((inputs**2).T @ inputs**2, 1e-12)
    taken, left = np.ones((rows, 1)), wanted
    telling: dict[int, None] = {}
    curved: dict[int, None] = {}
    for _ in range(_MOST_STEPS):
        squares = float((left**2).sum())
        if squares < _EXPLAINED * wanted.size:
            break
        steps = []  # each as its columns, whether it bends, its basis, and the tries that it is the best of
        for kind in range(kinds):
            best = max(range(count), key=lambda at: ((bases[at * kinds + kind].T @ left) ** 2).sum())
            steps.append(([best], kind > 0, bases[best * kinds + kind], count))
        products = sum((inputs.T @ (inputs * own[:, None])) ** 2 for own in left.T) / product_sizes
        pair = [int(at) for at in np.unravel_index(np.argmax(products), (count, count))]
        steps.append((pair, True, inputs[:, pair].prod(axis=1, keepdims=True), count * (count + 1) / 2))
        merits = [
            _merit(np.hstack([taken, basis]), wanted, squares, basis, tries) for *_, basis, tries in steps
        ]
        columns, bends, basis, _ = steps[int(np.argmax(merits))]
        if max(merits) <= 0:
            break
        taken = np.hstack([taken, basis])
        left = _left_over(taken, wanted)
        telling |= dict.fromkeys(columns)
        curved |= dict.fromkeys(columns * bends)
    hints = ((inputs.T @ left) ** 2).sum(axis=1)
    idle = [at for at in np.argsort(-hints).tolist() if at not in telling]
    return Screening(list(telling), list(curved), idle)


def _line_and_curves(column: Floats) -> list[Floats]:
    bumps = np.exp(-2 * (column[:, None] - _BUMPS) ** 2)
    cubic = column[:, None] ** np.arange(1, 4)
    return [basis - basis.mean(axis=0) for basis in (column[:, None], cubic, bumps)]


def _left_over(taken: Floats, wanted: Floats) -> Floats:
    return wanted - taken @ np.linalg.lstsq(taken, wanted)[0]


def _merit(taken: Floats, wanted: Floats, before: float, basis: Floats, tries: float) -> float:
    """The fall in the extended Bayesian information criterion."""
    rows, outputs = wanted.shape
    if taken.shape[1] > rows / 2:
        return 0.0
    after = max(float((_left_over(taken, wanted) ** 2).sum()), 1e-300)
    return float(
        outputs * (rows * np.log(before / after) - basis.shape[1] * np.log(rows)) - 2 * np.log(tries)
    )
