"""Cost over a grid of one or two parameters, filled in from coarse to fine."""

import itertools
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fuzzy import Controller
from fuzzy.support.errors import InputError
from tuning.judging.evaluation import Evaluation, check_count
from tuning.running.executors import Executor
from tuning.spaces.space import named_dimension
from tuning.targets.draws import repeated_draws
from tuning.targets.kinds import CaseLike, as_case
from tuning.targets.target import Stopped, Task

MAX_STEPS = 101
MAX_RUNS = 100


@dataclass(eq=False)
class Landscape:
    controller: Controller
    parameters: tuple[str, ...]
    axes: tuple[NDArray[np.float64], ...]
    log: tuple[bool, ...]
    costs: NDArray[np.float64]  # one dimension per parameter; NaN until computed
    failures: NDArray[np.int64]

    @property
    def done(self) -> int:
        return int(np.isfinite(self.costs).sum())

    @property
    def total(self) -> int:
        return self.costs.size

    def values_at(self, *cell: int) -> dict[str, float]:
        return {
            name: axis[at].item() for name, axis, at in zip(self.parameters, self.axes, cell, strict=True)
        }

    def controller_at(self, *cell: int) -> Controller:
        return self.controller.with_parameters(self.values_at(*cell))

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
    names = (parameters,) if isinstance(parameters, str) else tuple(parameters)
    if len(names) not in (1, 2) or len(set(names)) < len(names):
        raise InputError("a landscape needs one parameter, or two different ones")
    check_count("steps", steps, MAX_STEPS, least=2)
    check_count("runs", runs, MAX_RUNS)
    case = as_case(problem)
    contender = case.target.contender(controller, options)
    dimensions = [named_dimension(contender, name, (ranges or {}).get(name), case.target) for name in names]
    axes = tuple(dimension.levels(steps) for dimension in dimensions)
    shape = tuple(map(len, axes))
    log = tuple(dimension.log for dimension in dimensions)
    found = Landscape(controller, names, axes, log, np.full(shape, np.nan), np.zeros(shape, np.int64))

    cells = _coarse_to_fine(shape)
    draws = repeated_draws(case, runs, seed, resample)
    variants = [contender.changed(found.values_at(*cell)) for cell in cells]
    tasks = [Task(variant, draw, iterations) for variant in variants for draw in draws]
    with suppress(Stopped), closing((executor or Executor()).map(tasks, stop)) as outcomes:
        for done, cell in enumerate(cells, 1):
            evaluation = Evaluation(tuple(itertools.islice(outcomes, runs)))
            found.failures[cell], found.costs[cell] = evaluation.failures, evaluation.mean
            if on_cell:
                on_cell(found)
            if on_progress:
                on_progress(done, len(cells))
    return found


def _coarse_to_fine(shape: tuple[int, ...]) -> list[tuple[int, ...]]:
    """The corners first, then the cells that each halving of the axes adds."""
    depths = [_halving_depths(length) for length in shape]
    cells = itertools.product(*map(range, shape))
    return sorted(cells, key=lambda cell: max(depth[at] for depth, at in zip(depths, cell, strict=True)))


def _halving_depths(length: int) -> list[int]:
    depths = [0] * length
    spans = [(0, length - 1)]
    for low, high in spans:
        if high - low > 1:
            middle = (low + high) // 2
            depths[middle] = max(depths[low], depths[high]) + 1
            spans += [(low, middle), (middle, high)]
    return depths
