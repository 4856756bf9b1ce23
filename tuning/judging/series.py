"""Runs that grow on demand and are remembered, so that an edit pays only for its own."""

import threading
from collections import OrderedDict
from collections.abc import Hashable, Sequence
from contextlib import closing
from dataclasses import fields

from fuzzy import Controller
from tuning.running.executors import Executor
from tuning.targets.contenders import Contender
from tuning.targets.draws import fresh_draws
from tuning.targets.target import Case, Draw, Outcome, Task

_REMEMBERED_RUNS = 250_000  # about 50 MB

_remembered: OrderedDict[Hashable, list[Outcome]] = OrderedDict()
_remembering = threading.Lock()


def behaviour(subject: Controller | Contender | None) -> Hashable:
    """Equal for two that search alike, whatever they are called."""
    if isinstance(subject, Contender):
        controllers = tuple(map(behaviour, (subject.controller, *subject.held)))
        return subject.method, repr(sorted(subject.options.items())), controllers
    if subject is None:
        return None
    acting = (each.name for each in fields(subject) if each.compare)
    return tuple(getattr(subject, name) for name in acting if name not in ("name", "description"))


def forget_runs() -> None:
    with _remembering:
        _remembered.clear()


class Series:
    """The runs of a subject and its references, in that order, on the same draws of each case."""

    def __init__(
        self, sides: Sequence[Contender], cases: Sequence[Case], iterations: int | None, seed: int
    ) -> None:
        self.sides, self.cases, self.target = sides, cases, cases[0].target
        self.is_finite = all(case.parts for case in cases)  # a case with parts has no more runs than those
        self._iterations, self._seed = iterations, seed
        behaviours = list(map(behaviour, sides))
        self.copies = {side for side in range(1, len(sides)) if behaviours[side] == behaviours[0]}
        self._runs = [
            [_recall((acts, case.fingerprint, iterations, seed)) for case in cases] for acts in behaviours
        ]

    def outcomes(self, side: int, each: int | None = None) -> list[list[Outcome]]:
        """A contender's first `each` runs, by case."""
        return [runs[:each] for runs in self._runs[side]]

    def known(self, sides: Sequence[int]) -> int:
        """How many runs all of these have on every case."""
        return min(len(runs) for side in sides for runs in self._runs[side])

    def extend(
        self, sides: Sequence[int], each: int, executor: Executor, stop: threading.Event | None
    ) -> None:
        """Bring these up to `each` runs on every case. `Stopped` keeps those that were made."""
        tasks, places, first = [], [], self.known(sides)
        draws = [self._draws(case, first, each) for case in self.cases]
        for side in (side for side in sides if side not in self.copies):  # a copy shares the subject's runs
            for runs, own in zip(self._runs[side], draws, strict=True):
                for run in range(len(runs), first + len(own)):
                    tasks.append(Task(self.sides[side], own[run - first], self._iterations))
                    places.append((runs, run))
        with closing(executor.map(tasks, stop)) as outcomes:
            for (runs, run), outcome in zip(places, outcomes, strict=True):
                runs[run : run + 1] = [outcome]  # another thread may have made the same run meanwhile

    def _draws(self, case: Case, start: int, end: int) -> list[Draw]:
        if case.parts:
            return [Draw(case, 0, part=part) for part in range(case.parts)[start:end]]
        return fresh_draws([case], end - start, "verdict", self._seed, case.fingerprint, skip=start)


def _recall(key: Hashable) -> list[Outcome]:
    with _remembering:
        runs = _remembered[key] = _remembered.pop(key, [])
        held = sum(len(each) + 100 for each in _remembered.values())  # a key weighs something too
        while held > _REMEMBERED_RUNS and len(_remembered) > 1:
            held -= len(_remembered.popitem(last=False)[1]) + 100
        return runs
