"""One run of one contender on one case: the unit of work that executors share out."""

import threading
import time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from search import METHODS, Budget, solve
from tuning.cases import Case
from tuning.contenders import Contender


class Stopped(Exception):
    """The work was stopped before it was done."""


class Task(NamedTuple):
    contender: Contender
    case: Case
    iterations: int | None = None  # None is the method's budget for one trial
    detailed: bool = False  # bring back the timetable and what the controller was asked
    seconds: float | None = None  # a time limit, which no longer repeats exactly


class Outcome(NamedTuple):
    cost: float  # graded above any timetable's cost when there is none
    feasible: bool
    repaired: bool
    seconds: float
    timetable: NDArray[np.integer] | None = None
    asked: NDArray[np.float64] | None = None


def perform(task: Task, stop: threading.Event | None = None) -> Outcome:
    if stop is not None and stop.is_set():
        raise Stopped
    contender, problem = task.contender, task.case.drawn()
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
        task.case.seed,
        options=contender.options,
        ordering=contender.ordering,
        observe=task.detailed and controller is not None,
        stop=stop,
    )
    seconds = time.perf_counter() - began
    if result.stopped:
        raise Stopped
    repaired = bool(result.diagnostics.figures.get("repaired"))
    details = (result.timetable, result.asked) if task.detailed else ()
    return Outcome(float(result.graded_cost), result.feasible, repaired, seconds, *details)
