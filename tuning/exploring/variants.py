"""Variants of a controller and their runs. Landscapes, sensitivity and suggestions are all made of these."""

import math
import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, field

from fuzzy import InputError
from tuning.judging.evaluation import Evaluation, OnProgress, check_count
from tuning.running.executors import Executor
from tuning.targets.contenders import Contender
from tuning.targets.target import Draw, Outcome, Target, Task

MAX_PLANNED_RUNS = 1_000_000


@dataclass(eq=False)
class Variant:
    """A contender, with every run that it has had."""

    contender: Contender
    target: Target
    outcomes: dict[Draw, Outcome] = field(default_factory=dict)

    def changed(self, values: Mapping[str, float]) -> "Variant":
        """With other values for some parameters, and whatever the target solves directly solved again."""
        varied = self.contender.changed({**self.contender.changes, **values})
        return Variant(self.target.settled(varied), self.target)

    def on(self, draws: Iterable[Draw]) -> Evaluation:
        return Evaluation(tuple(self.outcomes[draw] for draw in draws))


@dataclass
class Effort:
    """Where runs are made, and how many are done of the `total` that is planned."""

    iterations: int | None
    executor: Executor
    stop: threading.Event | None
    on_progress: OnProgress | None = None
    total: int = 0
    done: int = 0
    broken: list[Outcome] = field(default_factory=list)

    def run(
        self, wanted: Iterable[tuple[Variant, Draw]], on_run: Callable[[Variant], object] | None = None
    ) -> None:
        """Make those of the runs that are missing, in order. `Stopped` keeps the ones that were made."""
        missing = [(variant, draw) for variant, draw in dict.fromkeys(wanted) if draw not in variant.outcomes]
        self.total = max(self.total, self.done + len(missing))
        tasks = [Task(variant.contender, draw, self.iterations) for variant, draw in missing]
        with closing(self.executor.map(tasks, self.stop)) as outcomes:
            for (variant, draw), outcome in zip(missing, outcomes, strict=True):
                variant.outcomes[draw] = outcome
                self.done += 1
                if outcome.failure:
                    self.broken.append(outcome)
                if self.on_progress:
                    self.on_progress(self.done, self.total)
                if on_run:
                    on_run(variant)


def check_limits(runs: int | None, seconds: float | None) -> None:
    if runs is not None:
        check_count("runs", runs, MAX_PLANNED_RUNS)
    if seconds is not None and not 0 < seconds < math.inf:
        raise InputError(f"seconds must be above 0, not {seconds}")
