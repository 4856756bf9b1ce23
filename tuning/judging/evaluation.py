"""How good one controller is on one case, over enough runs to see the noise."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fuzzy import Controller
from fuzzy.support.errors import InputError
from tuning.judging.differences import Difference, paired_difference
from tuning.running.executors import Executor
from tuning.targets.contenders import Contender
from tuning.targets.draws import refuse_repeats, repeated_draws
from tuning.targets.kinds import CaseLike, as_case
from tuning.targets.outcomes import graded_costs
from tuning.targets.target import Case, Draw, Outcome, Stopped, Task

OnProgress = Callable[[int, int], None]
MAX_RUNS = 10_000


@dataclass(frozen=True)
class Evaluation:
    """Runs on one instance. One that found no timetable, or broke, counts at a penalty."""

    outcomes: tuple[Outcome, ...]

    @property
    def costs(self) -> NDArray[np.float64]:
        """All NaN if every run broke."""
        return graded_costs(self.outcomes)[0]

    @property
    def cost(self) -> float | None:
        """The cost of the first run, which is on the instance as it is."""
        return self.outcomes[0].cost if self.outcomes[0].feasible else None

    @property
    def mean(self) -> float:
        return float(self.costs.mean())

    @property
    def spread(self) -> float:
        """The standard deviation."""
        return float((self.costs - self.costs[0]).std(ddof=1)) if len(self.outcomes) > 1 else 0.0

    @property
    def best(self) -> float | None:
        return min((outcome.cost for outcome in self.outcomes if outcome.feasible), default=None)

    @property
    def failures(self) -> int:
        return sum(not outcome.feasible for outcome in self.outcomes)

    @property
    def repairs(self) -> int:
        return sum(outcome.repaired for outcome in self.outcomes)

    @property
    def seconds(self) -> float:
        return sum(outcome.seconds for outcome in self.outcomes)

    @property
    def typical_seconds(self) -> float:
        """The median, which leaves out the first run's loading of the kernels."""
        return float(np.median([outcome.seconds for outcome in self.outcomes]))

    @property
    def asked(self) -> NDArray[np.float64] | None:
        return self.outcomes[0].asked

    def versus(self, reference: "Evaluation") -> Difference:
        """The paired difference from an evaluation with the same instance, runs and seed."""
        new, old = graded_costs(self.outcomes, reference.outcomes)
        runs = len(new) if np.ptp(new) or np.ptp(old) else 1  # what no seed changes is one observation
        found = paired_difference(new[:runs], old[:runs])
        if any(outcome.failure for outcome in (*self.outcomes, *reference.outcomes)):
            return replace(found, low=-math.inf, high=math.inf, p_value=1.0, pairs=len(new))
        return found


def evaluate(
    controller: Controller | Contender,
    problem: CaseLike,
    *,
    runs: int = 8,
    observe: bool = False,
    iterations: int | None = None,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    resample: bool = True,
    executor: Executor | None = None,
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
) -> Evaluation | None:
    """Run a controller on a case and on resamples of it; None if stopped.

    A construction makes no random choice, so other seeds alone would show no spread.
    """
    check_count("runs", runs, MAX_RUNS)
    case = as_case(problem)
    contender = case.target.contender(controller, options)
    draws = repeated_draws(case, min(runs, case.parts or runs), seed, resample)
    tasks = [Task(contender, draw, iterations, observe and run == 0) for run, draw in enumerate(draws)]
    try:
        return Evaluation(run_tasks(tasks, executor, stop, on_progress))
    except Stopped:
        return None


def evaluate_each(
    contenders: Sequence[Contender],
    draws: Sequence[Draw],
    iterations: int | None,
    executor: Executor | None,
    stop: threading.Event | None,
    on_progress: OnProgress | None = None,
) -> list[Evaluation]:
    """Every contender on the same draws, one draw at a time so that each resample is made only once."""
    tasks = [Task(contender, draw, iterations) for draw in draws for contender in contenders]
    outcomes = run_tasks(tasks, executor, stop, on_progress)
    return [Evaluation(outcomes[place :: len(contenders)]) for place in range(len(contenders))]


def run_tasks(
    tasks: Sequence[Task],
    executor: Executor | None,
    stop: threading.Event | None,
    on_progress: OnProgress | None = None,
) -> tuple[Outcome, ...]:
    outcomes = []
    for outcome in (executor or Executor()).map(tasks, stop):
        outcomes.append(outcome)
        if on_progress:
            on_progress(len(outcomes), len(tasks))
    return tuple(outcomes)


def check_count(name: str, count: int, most: int, least: int = 1) -> None:
    if not least <= count <= most:
        raise InputError(f"{name} must be between {least} and {most:,}, not {count}")


def checked_cases(given: CaseLike | Sequence[CaseLike]) -> list[Case]:
    """One case or several, all different and all of one target."""
    cases = [as_case(each) for each in (given if isinstance(given, Sequence) else [given])]
    if not cases:
        raise InputError("at least one instance or case is needed")
    if len({case.target.fingerprint for case in cases}) > 1:
        raise InputError("the cases belong to different targets")
    refuse_repeats(cases)
    return cases
