"""Tasks as searches for a timetable."""

import threading
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import cast

from fuzzy import Controller
from fuzzy.support.pauses import thread_clock
from search import METHODS, Budget, Problem, socket_of, solve
from search.batches import Batcher
from search.engine.recording import Recording
from search.solver import plug
from tuning.targets.replays import Replay
from tuning.targets.target import Draw, Outcome, Stopped, Task
from tuning.targets.timetabling.resamples import resampled


def perform(
    tasks: Sequence[Task], problems: Sequence[Problem], stop: threading.Event | None
) -> list[Outcome]:
    """Runs that can share a call of compiled code do so. The rest, such as a stuck one, go alone."""
    groups: dict[tuple[int, int | None], dict[Problem, list[int]]] = defaultdict(lambda: defaultdict(list))
    for place, (task, problem) in enumerate(zip(tasks, problems, strict=True)):
        if _suits_a_batch(task):
            groups[id(task.contender), task.iterations][problem].append(place)
    done: dict[int, Outcome] = {}
    for by_problem in groups.values():
        batcher = _batcher(tasks[next(iter(by_problem.values()))[0]])
        for problem, places in by_problem.items():
            _heed(stop)
            done |= _batch(batcher, problem, {at: tasks[at].draw for at in places})
    return [done.get(place) or _solve(task, problems[place], stop) for place, task in enumerate(tasks)]


def replay(task: Task, problem: Problem) -> Replay:
    controller = cast(Controller, task.contender.controller)
    recording = Recording(socket_of(controller).name)
    outcome = _solve(task, problem, None, recording)
    cost, moments = outcome.cost if outcome.feasible else None, tuple(recording.moments)
    return Replay(controller, cost, moments, recording.sampling, recording.exams, problem.period_names)


def _suits_a_batch(task: Task) -> bool:
    """A batch keeps no timetable and looks at no clock. A construction needs none."""
    method = METHODS[task.contender.method]
    return bool(method.batch) and not task.detailed and (task.seconds is None or method.trial_iterations == 1)


def _batcher(task: Task) -> Batcher:
    contender, method = task.contender, METHODS[task.contender.method]
    plugged = plug(method, [contender.controller, *contender.held])
    return Batcher(method, plugged, contender.options, task.iterations or method.trial_iterations)


def _batch(batcher: Batcher, problem: Problem, draws: Mapping[int, Draw]) -> dict[int, Outcome]:
    began = thread_clock()
    costs = batcher.costs(problem, [(draw.seed, draw.resample) for draw in draws.values()]).tolist()
    seconds = (thread_clock() - began) / len(draws)
    return {
        at: Outcome(cost, True, False, seconds) for at, cost in zip(draws, costs, strict=True) if cost >= 0
    }


def _heed(stop: threading.Event | None) -> None:
    if stop is not None and stop.is_set():
        raise Stopped


def _solve(
    task: Task, problem: Problem, stop: threading.Event | None, recording: Recording | None = None
) -> Outcome:
    _heed(stop)
    contender, problem = task.contender, resampled(problem, task.draw.resample)
    controller = contender.controller
    if task.seconds is None:
        budget = Budget(iterations=task.iterations or METHODS[contender.method].trial_iterations)
    else:
        budget = Budget(task.seconds, task.iterations)
    began = thread_clock()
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
        recording=recording,
    )
    seconds = thread_clock() - began
    if result.stopped:
        raise Stopped
    repaired = bool(result.diagnostics.figures.get("repaired"))
    outcome = Outcome(float(result.graded_cost), result.feasible, repaired, seconds)
    if not task.detailed:
        return outcome
    return outcome._replace(timetable=result.timetable, asked=result.asked, rooms=result.rooms)
