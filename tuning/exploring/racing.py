"""Finding the best of many variants cheaply, and then testing it on runs that had no say in the choice."""

import math
import threading
import time
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from tuning.judging.differences import LEVEL, percent_changes
from tuning.judging.evaluation import OnProgress
from tuning.judging.sequences import Estimate, estimate
from tuning.judging.series import Series, behaviour
from tuning.running.executors import Executor
from tuning.targets.contenders import Contender
from tuning.targets.draws import derive_seed
from tuning.targets.target import Case

_FEWEST_CONFIRMING_PAIRS = 12
_MOST_CONFIRMING_PAIRS = 1_200  # each needs a new resample, which costs more than a quick run
_REPORTS = 40


@dataclass
class Effort:
    """Where runs are made, and how many of the `total` that was planned are done."""

    cases: Sequence[Case]
    iterations: int | None
    seed: int
    executor: Executor
    stop: threading.Event | None
    on_progress: OnProgress | None
    total: int = 0
    done: int = 0

    def series(self, contenders: Sequence[Contender], *purpose: int | str) -> Series:
        return Series(contenders, self.cases, self.iterations, *purpose, self.seed)

    def extend(self, series: Series, sides: Sequence[int], each: int) -> None:
        step = max(self.total // (_REPORTS * len(sides) * len(self.cases)), 1)
        for reach in [*range(series.known(sides) + step, each, step), each]:
            before = series.performed
            series.extend(sides, reach, self.executor, self.stop)
            self.done += series.performed - before
            if self.on_progress:
                self.on_progress(self.done, max(self.total, self.done))

    def runs_in(self, seconds: float, contender: Contender) -> int:
        """How many runs fit in that time, by a short trial on draws that are ready."""
        each = 8 if self.cases[0].target.is_quick(contender) else 1
        for _ in range(2 if each > 1 else 1):
            series, began = self.series([contender], "race"), time.perf_counter()
            series.extend([0], each, Executor() if each > 1 else self.executor, self.stop)
        took = time.perf_counter() - began
        side_by_side = 1 if each > 1 else min(self.executor.workers, len(self.cases))
        return max(int(seconds * series.performed / took * self.executor.workers / side_by_side), 1)


def race(
    base: Contender,
    entrants: Sequence[Contender],
    parts: Sequence[Hashable],
    places: int,
    runs: int,
    effort: Effort,
) -> list[int]:
    """Successive halving: the best `places` entrants that lead `base`, at most one for each part."""
    series = effort.series([*entrants, base], "race")
    alive, each = list(range(len(entrants))), 0
    rounds = max(math.ceil(math.log2(max(len(alive), 1) / places)), 1)
    changes: dict[int, float] = {}
    for _ in range(rounds):
        each += max(runs // (rounds * (len(alive) + 1) * len(effort.cases)), 1)
        effort.extend(series, [*alive, len(entrants)], each)
        reference = series.costs(len(entrants))
        with np.errstate(invalid="ignore"):
            changes = {at: float(percent_changes(series.costs(at), reference).mean()) for at in alive}
        ranked = sorted((at for at in alive if math.isfinite(changes[at])), key=changes.__getitem__)
        alive = ranked[: max(math.ceil(len(alive) / 2), 2 * places)]
    best = {parts[at]: at for at in reversed(alive) if changes[at] < 0}
    return sorted(best.values(), key=changes.__getitem__)[:places]


def confirm(
    base: Contender, finalists: Sequence[Contender], runs: int, effort: Effort
) -> list[tuple[Estimate, dict[str, Estimate]]]:
    """Each finalist's difference from `base`, overall and by case. The finalists share the level of error."""
    if not finalists:
        return []
    # The draws depend on the base, so an edit that was accepted on some is never followed up on the same.
    series = effort.series([*finalists, base], "confirm", derive_seed(repr(behaviour(base))))
    pairs = max(min(runs // (len(finalists) + 1), _MOST_CONFIRMING_PAIRS), _FEWEST_CONFIRMING_PAIRS)
    effort.total = effort.done + pairs * (len(finalists) + 1)
    effort.extend(series, range(len(finalists) + 1), max(math.ceil(pairs / len(effort.cases)), 3))
    reference = series.costs(len(finalists))
    return [
        (
            estimate(costs, reference, LEVEL / len(finalists), only_look=True),
            {
                case.name: estimate([new], [old], only_look=True)
                for case, new, old in zip(effort.cases, costs, reference, strict=True)
            },
        )
        for costs in map(series.costs, range(len(finalists)))
    ]
