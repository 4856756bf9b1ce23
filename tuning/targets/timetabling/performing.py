"""Tasks as searches for a timetable."""

import threading
import time
from collections.abc import Sequence

from search import METHODS, Budget, Problem, solve
from tuning.targets.target import Outcome, Stopped, Task
from tuning.targets.timetabling.resamples import resampled


def perform(
    tasks: Sequence[Task], problems: Sequence[Problem], stop: threading.Event | None
) -> list[Outcome]:
    return [_solve(task, problem, stop) for task, problem in zip(tasks, problems, strict=True)]


def _solve(task: Task, problem: Problem, stop: threading.Event | None) -> Outcome:
    if stop is not None and stop.is_set():
        raise Stopped
    contender, problem = task.contender, resampled(problem, task.draw.resample)
    controller = contender.controller
    if task.seconds is None:
        budget = Budget(iterations=task.iterations or METHODS[contender.method].trial_iterations)
    else:
        budget = Budget(task.seconds, task.iterations)
    began = time.perf_counter()
    result = solve(
        problem,
        contender.method,
        controller,
        budget,
        task.draw.seed,
        options=contender.options,
        ordering=contender.ordering,
        others=contender.others,
        observe=task.detailed and controller is not None,
        stop=stop,
    )
    seconds = time.perf_counter() - began
    if result.stopped:
        raise Stopped
    repaired = bool(result.diagnostics.figures.get("repaired"))
    details = (result.timetable, result.asked) if task.detailed else ()
    return Outcome(float(result.graded_cost), result.feasible, repaired, seconds, *details)
