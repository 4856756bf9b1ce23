"""Cost over a grid of one or two parameters, with the same runs in every cell."""

import itertools
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fuzzy import Controller
from tuning.exploring.grids import Grid, coarse_to_fine, lay_grid
from tuning.exploring.variants import Effort, Variant
from tuning.judging.evaluation import check_count
from tuning.running.executors import Executor
from tuning.targets.draws import repeated_draws
from tuning.targets.kinds import CaseLike, as_case
from tuning.targets.target import Stopped

MAX_RUNS = 100


@dataclass(eq=False)
class Landscape(Grid):
    costs: NDArray[np.float64]  # one dimension per parameter; NaN until computed
    failures: NDArray[np.int64]

    @property
    def done(self) -> int:
        return int(np.isfinite(self.costs).sum())

    @property
    def total(self) -> int:
        return self.costs.size

    def filled(self) -> NDArray[np.float64]:
        """The costs, with each missing one taken from the nearest finished cell."""
        from scipy.ndimage import distance_transform_edt

        costs = self.costs.copy()
        missing = np.isnan(costs)
        if missing.all():
            return costs
        return costs[tuple(distance_transform_edt(missing, return_distances=False, return_indices=True))]


def landscape(
    controller: Controller,
    problem: CaseLike,
    parameters: str | Sequence[str],
    *,
    steps: int = 11,
    runs: int = 1,
    ranges: Mapping[str, tuple[float, float]] | None = None,
    iterations: int | None = None,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    resample: bool = True,
    executor: Executor | None = None,
    stop: threading.Event | None = None,
    on_cell: Callable[[Landscape], None] | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Landscape:
    """The mean cost in each cell, on the same runs for all. If stopped, the cells finished so far."""
    check_count("runs", runs, MAX_RUNS)
    case = as_case(problem)
    base = Variant(case.target.contender(controller, options), case.target)
    grid = lay_grid(base, parameters, steps, ranges)
    found = Landscape(
        **vars(grid), costs=np.full(grid.shape, np.nan), failures=np.zeros(grid.shape, np.int64)
    )
    cells = {base.changed(grid.values_at(*cell)): cell for cell in coarse_to_fine(grid.shape)}
    draws, finished = repeated_draws(case, case.parts or runs, seed, resample), itertools.count(1)

    def fill_in(variant: Variant) -> None:
        if len(variant.outcomes) == len(draws):
            cell, evaluation = cells[variant], variant.on(draws)
            found.failures[cell], found.costs[cell] = evaluation.failures, evaluation.mean
            if on_cell:
                on_cell(found)
            if on_progress:
                on_progress(next(finished), len(cells))

    with suppress(Stopped):
        Effort(iterations, executor or Executor(), stop).run(itertools.product(cells, draws), fill_in)
    return found
