"""A first-order Sugeno model of standardised rows, grown a rule at a time.

Each rule has a Gaussian term on every curved input, and concludes a plane. The planes are one shared plane
plus a departure for each rule, which a ridge holds back. For given terms that is linear least squares, so
L-BFGS moves only the terms, with the planes solved inside.
"""

from dataclasses import dataclass, replace

import numpy as np

from tuning.targets.table.least_squares import Floats

_WIDTHS = (0.1, 10.0)  # of a term, in standard deviations
_NEW_WIDTH = 0.7
_NEAR = 0.35  # how far beyond the rows a rule may conclude, as a share of their range
_RESTRAINTS = (1.0, 10.0, 100.0, 1e3, 1e4)
_LEAST_NOISE = 1e-10
_ROWS_AT_ONCE = 5000


@dataclass(frozen=True)
class Planes:
    """The terms are over the first inputs, and the planes over all of them and a constant."""

    centres: Floats  # [rule, curved input]
    log_widths: Floats
    planes: Floats  # [rule, input and constant, output]
    freedom: float  # the variance of a departure that is expected before any row is seen
    noise: float  # the mean squared error on its own rows
    restraint: float = 0.0  # on what each rule concludes at its centre; raised until that is near the rows

    @classmethod
    def linear(cls, inputs: Floats, wanted: Floats, curved: int, freedom: float) -> "Planes":
        middle = np.zeros((1, curved))
        return cls(middle, middle, np.zeros(0), freedom, noise=1.0).solved(inputs, wanted)

    def answers(self, inputs: Floats) -> Floats:
        return np.einsum("nr,rnm->nm", self._shares(inputs), _with_ones(inputs) @ self.planes)

    def grown(self, inputs: Floats, wanted: Floats, iterations: int) -> "Planes":
        """With one more rule, which starts at the row that is missed most."""
        worst = np.argmax(((self.answers(inputs) - wanted) ** 2).sum(axis=1))
        centres = np.vstack([self.centres, inputs[worst, : self.centres.shape[1]]])
        log_widths = np.vstack([self.log_widths, np.full(centres.shape[1], np.log(_NEW_WIDTH))])
        start = replace(self, centres=centres, log_widths=log_widths)
        model = start.moved(inputs, wanted, iterations)
        for restraint in _RESTRAINTS:
            if restraint > self.restraint and not model._is_near(wanted):
                model = replace(start, restraint=restraint).moved(inputs, wanted, iterations)
        return model

    def levels(self, planes: Floats | None = None) -> Floats:
        """[rule, output]: what each rule concludes at its centre."""
        planes = self.planes if planes is None else planes
        return np.einsum("rk,rkm->rm", self._peaks(planes.shape[1]), planes)

    def _peaks(self, width: int) -> Floats:
        return _with_ones(np.pad(self.centres, ((0, 0), (0, width - 1 - self.centres.shape[1]))))

    def _is_near(self, wanted: Floats) -> bool:
        low, high, levels = wanted.min(axis=0), wanted.max(axis=0), self.levels()
        return bool((np.maximum(low - levels, levels - high) <= _NEAR * (high - low)).all())

    def moved(self, inputs: Floats, wanted: Floats, iterations: int) -> "Planes":
        """With the terms moved downhill. Their centres stay among the rows."""
        from scipy.optimize import minimize

        rules, curved = self.centres.shape
        if not curved:
            return self.solved(inputs, wanted)

        def placed(values: Floats) -> Planes:
            centres, log_widths = values.reshape(2, rules, curved)
            return replace(self, centres=centres, log_widths=log_widths)

        extents = list(zip(inputs.min(axis=0), inputs.max(axis=0), strict=True))[:curved]
        found = minimize(
            lambda values: placed(values)._loss_and_slope(inputs, wanted),
            np.ravel([self.centres, self.log_widths]),
            jac=True,
            method="L-BFGS-B",
            bounds=extents * rules + [np.log(_WIDTHS)] * (rules * curved),
            options={"maxfun": iterations, "maxiter": iterations, "ftol": 1e-6, "maxcor": 20},
        )
        return placed(found.x).solved(inputs, wanted)

    def solved(self, inputs: Floats, wanted: Floats) -> "Planes":
        """With the best planes for these terms."""
        fitted = replace(self, planes=self._solve(inputs, wanted)[0])
        return replace(
            fitted, noise=max(float(np.mean((fitted.answers(inputs) - wanted) ** 2)), _LEAST_NOISE)
        )

    def _offsets(self, inputs: Floats) -> Floats:
        """[row, rule, curved input], in widths from the centre."""
        return (inputs[:, None, : self.centres.shape[1]] - self.centres) * np.exp(-self.log_widths)

    def _shares(self, inputs: Floats) -> Floats:
        logarithms = -0.5 * (self._offsets(inputs) ** 2).sum(axis=2)
        strengths = np.exp(np.maximum(logarithms - logarithms.max(axis=1, keepdims=True), -100))
        return strengths / strengths.sum(axis=1, keepdims=True)

    def _solve(self, inputs: Floats, wanted: Floats) -> tuple[Floats, Floats]:
        """The planes, and their departures. The shared plane is their mean."""
        rules, width = len(self.centres), inputs.shape[1] + 1
        gram, moments = np.zeros((rules * width, rules * width)), np.zeros((rules * width, wanted.shape[1]))
        for start in range(0, len(inputs), _ROWS_AT_ONCE):
            some = slice(start, start + _ROWS_AT_ONCE)
            spread = self._shares(inputs[some])[:, :, None] * _with_ones(inputs[some])[:, None, :]
            equations = spread.reshape(len(spread), -1)
            gram += equations.T @ equations
            moments += equations.T @ wanted[some]
        gram += np.kron(np.eye(rules) - 1 / rules, np.eye(width)) * (self.noise / self.freedom)
        for rule, peak in enumerate(self._peaks(width) if self.restraint else ()):
            own = slice(rule * width, (rule + 1) * width)
            gram[own, own] += self.noise * self.restraint * np.outer(peak, peak)
        gram += np.eye(len(gram)) * 1e-12 * len(inputs)  # for inputs that repeat one another
        planes = np.linalg.solve(gram, moments).reshape(rules, width, -1)
        return planes, planes - planes.mean(axis=0)

    def _loss_and_slope(self, inputs: Floats, wanted: Floats) -> tuple[float, Floats]:
        """The logarithm of the penalised squares. The planes are at their best, so they add no slope."""
        (planes, departures), shares = self._solve(inputs, wanted), self._shares(inputs)
        concluded = _with_ones(inputs) @ planes
        misses = np.einsum("nr,rnm->nm", shares, concluded) - wanted
        levels = self.levels(planes)
        doubts = (departures**2).sum() / self.freedom + (self.log_widths**2).sum()
        loss = (misses**2).sum() + self.noise * (doubts + self.restraint * (levels**2).sum())
        by_share = 2 * np.einsum("nm,rnm->nr", misses, concluded)
        by_logarithm = shares * (by_share - (shares * by_share).sum(axis=1, keepdims=True))
        offsets = self._offsets(inputs)
        pulls = by_logarithm[:, :, None] * offsets
        by_centre = pulls.sum(axis=0) * np.exp(-self.log_widths)
        slopes = np.einsum("rm,rkm->rk", levels, planes[:, : self.centres.shape[1]])
        by_centre += 2 * self.noise * self.restraint * slopes
        by_width = (pulls * offsets).sum(axis=0) + 2 * self.noise * self.log_widths
        return float(np.log(loss)), np.ravel([by_centre, by_width]) / loss


def _with_ones(inputs: Floats) -> Floats:
    return np.column_stack([inputs, np.ones(len(inputs))])
