"""How many runs fit into a survey's time."""

import math
import time
from dataclasses import dataclass

from tuning.exploring.duels import Draws
from tuning.exploring.variants import MAX_PLANNED_RUNS, Effort, Variant

_TRIAL_RUNS = 96
_TOO_LONG_TO_REPEAT = 10.0  # seconds
_OVERTIME, _LEAST_SHARE = 1.5, 0.1
_QUICK_SECONDS, _SLOW_SECONDS = 5.0, 25.0
_MOST_QUICK_RUNS, _MOST_SLOW_RUNS = 40_000, 6_000


@dataclass
class PacedEffort(Effort):
    _began: float = 0.0
    _seconds: float = math.inf

    def plan(self, base: Variant, draws: Draws, runs: int | None, seconds: float | None) -> bool:
        """Set `total` to `runs`, or by a short trial to what fits in `seconds`. False if no run is whole."""
        quick = base.target.is_quick(base.contender)
        (tried,) = draws.first(_TRIAL_RUNS if quick else max(self.executor.workers, 2))
        # A first round is mostly drawing resamples, or starting the processes for a user's function.
        for _ in range(1 if runs else 2):
            base.outcomes.clear()
            began, trial = time.perf_counter(), Effort(self.iterations, self.executor, self.stop)
            trial.run((base, draw) for draw in tried)
            if time.perf_counter() - began > _TOO_LONG_TO_REPEAT:
                break
        rate = len(tried) / (time.perf_counter() - began)
        usual = min(rate * _QUICK_SECONDS, _MOST_QUICK_RUNS)
        usual = usual if quick else max(usual, min(rate * _SLOW_SECONDS, _MOST_SLOW_RUNS))
        self.total = runs or min(math.ceil(rate * seconds if seconds else usual), MAX_PLANNED_RUNS)
        self._began, self._seconds = began, math.inf if runs else _OVERTIME * self.total / rate
        self.done, self.broken = trial.done, trial.broken
        return len(self.broken) < self.done

    def in_time(self, runs: int) -> int:
        """That many of the planned runs, or fewer if the work has turned out slower than its trial."""
        spent = time.perf_counter() - self._began
        needed = spent / max(self.done, 1) * max(self.total - self.done, 1)
        return int(runs * min(max((self._seconds - spent) / needed, _LEAST_SHARE), 1))
