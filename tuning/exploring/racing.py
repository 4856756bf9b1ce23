"""Finding the best of many variants cheaply, and then testing it on runs that had no say in the choice."""

import math
import threading
import time
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

from fuzzy import InputError
from tuning.judging.differences import LEVEL
from tuning.judging.evaluation import OnProgress, check_count
from tuning.judging.sequences import Estimate, estimate_runs, mean_change
from tuning.judging.series import Series, behaviour
from tuning.running.executors import Executor
from tuning.targets.contenders import Contender
from tuning.targets.draws import derive_seed
from tuning.targets.outcomes import graded_costs
from tuning.targets.target import Case, Outcome

MAX_PLANNED_RUNS = 1_000_000
_FEWEST_CONFIRMING_PAIRS = 12
_MOST_CONFIRMING_PAIRS = 1_500  # each needs a new resample, which costs more than a quick run
_REPORTS = 40
_TRIAL_RUNS = 96
_TOO_LONG_TO_REPEAT = 10.0  # seconds
_OVERTIME, _LEAST_SHARE = 1.5, 0.1
_QUICK_SECONDS, _SLOW_SECONDS = 5.0, 25.0
_MOST_QUICK_RUNS, _MOST_SLOW_RUNS = 40_000, 6_000
_CHOOSING_PARTS, _CONFIRMING_PARTS = slice(0, None, 2), slice(1, None, 2)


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
    broken: list[Outcome] = field(default_factory=list)
    _began: float = 0.0
    _seconds: float = math.inf

    @property
    def held_out(self) -> Sequence[Case]:
        """The target's cases for confirming on, unless the choice is made on them."""
        held_out, used = self.cases[0].target.usual_validation, {case.fingerprint for case in self.cases}
        return () if any(case.fingerprint in used for case in held_out) else held_out

    def series(self, contenders: Sequence[Contender], *purpose: int | str) -> Series:
        if self.held_out:  # least squares has seen every training row, so none of those is fresh
            cases = self.held_out if purpose[0] == "confirm" else self.cases
            return Series(contenders, cases, self.iterations, *purpose, self.seed)
        parts = _CONFIRMING_PARTS if purpose[0] == "confirm" else _CHOOSING_PARTS
        return Series(contenders, self.cases, self.iterations, *purpose, self.seed, parts=parts)

    def extend(self, series: Series, sides: Sequence[int], each: int) -> None:
        """`Series.extend`, in steps that are reported. A step has few sides, as batches are by contender."""
        size = max(self.total // _REPORTS, 2 * self.executor.workers)
        step, known = math.ceil(size / len(self.cases)), series.known(sides)
        together = max(step // max(each - known, 1), 1)
        for reach in [*range(known + step, each, step), each]:
            for first in range(0, len(sides), together):
                self.count(series.extend(sides[first : first + together], reach, self.executor, self.stop))

    def count(self, outcomes: Sequence[Outcome]) -> None:
        self.done += len(outcomes)
        self.broken += [each for each in outcomes if each.failure]
        if self.on_progress:
            self.on_progress(self.done, max(self.total, self.done))

    def in_time(self, runs: int) -> int:
        """That many of the planned runs, or fewer if the work has turned out slower than its trial."""
        spent = time.perf_counter() - self._began
        needed = spent / max(self.done, 1) * max(self.total - self.done, 1)
        return int(runs * min(max((self._seconds - spent) / needed, _LEAST_SHARE), 1))

    def plan(self, contender: Contender, runs: int | None, seconds: float | None) -> bool:
        """Set `total` to `runs`, or by a short trial to what fits in `seconds`. False if no run is whole."""
        if runs is not None:
            check_count("runs", runs, MAX_PLANNED_RUNS)
        if seconds is not None and not 0 < seconds < math.inf:
            raise InputError(f"seconds must be above 0, not {seconds}")
        quick = self.cases[0].target.is_quick(contender)
        each = math.ceil((_TRIAL_RUNS if quick else max(self.executor.workers, 2)) / len(self.cases))
        # A first round is mostly drawing resamples, or starting the processes for a user's function.
        for _ in range(1 if runs and not quick else 2):
            began = time.perf_counter()
            outcomes = self.series([contender], "race").extend([0], each, self.executor, self.stop)
            if time.perf_counter() - began > _TOO_LONG_TO_REPEAT:
                break
        rate = len(outcomes) / (time.perf_counter() - began)
        usual = min(rate * _QUICK_SECONDS, _MOST_QUICK_RUNS)
        usual = usual if quick else max(usual, min(rate * _SLOW_SECONDS, _MOST_SLOW_RUNS))
        self.total = runs or min(math.ceil(rate * seconds if seconds else usual), MAX_PLANNED_RUNS)
        self._began, self._seconds = began, math.inf if runs else _OVERTIME * self.total / rate
        self.count(outcomes)
        return len(self.broken) < len(outcomes)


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
        each += max(effort.in_time(runs) // (rounds * (len(alive) + 1) * len(effort.cases)), 1)
        effort.extend(series, [*alive, len(entrants)], each)
        changes = {at: _change(series, at, len(entrants)) for at in alive}
        ranked = sorted((at for at in alive if math.isfinite(changes[at])), key=changes.__getitem__)
        alive = ranked[: max(math.ceil(len(alive) / 2), 2 * places)]
    best = {parts[at]: at for at in reversed(alive) if changes[at] < 0}
    return sorted(best.values(), key=changes.__getitem__)[:places]


def _change(series: Series, side: int, reference: int) -> float:
    costs = map(graded_costs, series.outcomes(side), series.outcomes(reference))
    return mean_change(*zip(*costs, strict=True))


def confirm(
    base: Contender, finalists: Sequence[Contender], runs: int, effort: Effort
) -> list[tuple[Estimate, dict[str, Estimate]]]:
    """Each finalist's difference from `base`, overall and by case. The finalists share the level of error."""
    if not finalists:
        return []
    # The draws depend on the base, so an edit that was accepted on some is never followed up on the same.
    series = effort.series([*finalists, base], "confirm", derive_seed(repr(behaviour(base))))
    pairs = max(
        min(effort.in_time(runs) // (len(finalists) + 1), _MOST_CONFIRMING_PAIRS), _FEWEST_CONFIRMING_PAIRS
    )
    pairs = max(pairs, *((case.parts or 0) * len(effort.cases) for case in series.cases))
    effort.total = effort.done + pairs * (len(finalists) + 1)
    effort.extend(series, range(len(finalists) + 1), max(math.ceil(pairs / len(effort.cases)), 3))
    cases, reference = series.cases, series.outcomes(len(finalists))
    return [
        (
            estimate_runs(cases, own, reference, LEVEL / len(finalists), only_look=True),
            {
                case.name: estimate_runs([case], [new], [old], only_look=True)
                for case, new, old in zip(cases, own, reference, strict=True)
            },
        )
        for own in map(series.outcomes, range(len(finalists)))
    ]
