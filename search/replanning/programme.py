"""An integer programme that is built block by block, and solved by HiGHS."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

_MOST_NODES = 2000  # unlike a time limit, it ends the search at the same point on every computer
_INFEASIBLE = 2


class OutOfTimeError(Exception):
    """The clock ended a solve, so whatever it had found would not be found again."""


class Solution(NamedTuple):
    """`values` is None if none were found. Nothing costs less than `bound`; it is infinite if none exist."""

    values: np.ndarray | None
    bound: float


class Programme:
    def __init__(self) -> None:
        self._costs: list[float] = []
        self._tops: list[float] = []
        self._entries: list[tuple[np.ndarray, ...]] = []
        self._limits: list[np.ndarray] = []
        self._rows = 0

    def variables(self, costs: ArrayLike, most: ArrayLike = 1) -> np.ndarray:
        """The numbers of new whole variables, from 0 to `most`."""
        first, costs = len(self._costs), np.asarray(costs, float)
        self._costs += costs.tolist()
        self._tops += np.broadcast_to(most, costs.shape).tolist()
        return np.arange(first, len(self._costs))

    def limit(
        self, *terms: tuple[ArrayLike, ArrayLike, ArrayLike], most: ArrayLike, exactly: bool = False
    ) -> None:
        """Each term is rows (from 0), variables and factors. A row adds up to its `most`, or less."""
        rows, variables, factors = (
            np.concatenate(part)
            for part in zip(*(np.broadcast_arrays(*map(np.atleast_1d, term)) for term in terms), strict=True)
        )
        if len(rows):
            used, rows = np.unique(rows.astype(np.int64), return_inverse=True)
            high = np.asarray(most, float)[used] if np.ndim(most) else np.full(len(used), most, float)
            self._entries.append((rows + self._rows, variables, factors))
            self._limits.append(np.stack((high if exactly else np.full(len(high), -np.inf), high)))
            self._rows += len(used)

    def solve(self, seconds: float) -> Solution:
        if seconds <= 0:
            raise OutOfTimeError
        if not self._entries:
            values = np.where(np.array(self._costs) < 0, self._tops, 0).astype(np.int64)
            return Solution(values, float(values @ self._costs))
        rows, variables, factors = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csr_array((factors.astype(float), (rows, variables)), (self._rows, len(self._costs)))
        found = milp(
            self._costs,
            constraints=LinearConstraint(matrix, *np.hstack(self._limits)),
            integrality=1,
            bounds=Bounds(0, self._tops),
            options={"time_limit": seconds, "node_limit": _MOST_NODES, "mip_rel_gap": 0},
        )
        if found.status == _INFEASIBLE:
            return Solution(None, np.inf)
        if "time limit" in found.message.lower():
            raise OutOfTimeError
        if found.x is None:
            return Solution(None, -np.inf)
        return Solution(np.rint(found.x).astype(np.int64), found.mip_dual_bound)
