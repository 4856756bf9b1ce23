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
ALL_PARTS = slice(None)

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
    """Contenders' runs on the same draws of each case. `purpose` chooses the draws.

    A case that has parts has no more runs than those; `parts` picks some, to keep the others fresh.
    """

    def __init__(
        self,
        contenders: Sequence[Contender],
        cases: Sequence[Case],
        iterations: int | None,
        *purpose: int | str,
        remember: bool = False,
        parts: slice = ALL_PARTS,
    ) -> None:
        self.contenders, self.cases, self.iterations, self.purpose = contenders, cases, iterations, purpose
        self._parts = parts
        self._runs: list[list[list[Outcome]]] = [
            [_recall((acts, case.fingerprint, iterations, purpose)) for case in cases]
            for acts in map(behaviour, contenders if remember else ())
        ] or [[[] for _ in cases] for _ in contenders]

    def outcomes(self, side: int, each: int | None = None) -> list[list[Outcome]]:
        """A contender's first `each` runs, by case."""
        return [runs[:each] for runs in self._runs[side]]

    def draws(self, case: Case, start: int, end: int) -> list[Draw]:
        if case.parts:
            parts = range(case.parts)[self._parts] or range(case.parts)
            return [Draw(case, 0, part=part) for part in parts[start:end]]
        return fresh_draws([case], end - start, *self.purpose, case.fingerprint, skip=start)

    def known(self, sides: Sequence[int]) -> int:
        """How many runs all of these have on every case."""
        return min(len(runs) for side in sides for runs in self._runs[side])

    def extend(
        self, sides: Sequence[int], each: int, executor: Executor, stop: threading.Event | None
    ) -> list[Outcome]:
        """The new runs that bring these up to `each` on every case. `Stopped` keeps those that were made."""
        tasks, places, filled = [], [], set()
        first = self.known(sides)
        draws = [self.draws(case, first, each) for case in self.cases]
        for side in sides:
            for runs, own in zip(self._runs[side], draws, strict=True):
                if id(runs) not in filled:  # contenders that behave alike share one list
                    filled.add(id(runs))
                    for run in range(len(runs), first + len(own)):
                        tasks.append(Task(self.contenders[side], own[run - first], self.iterations))
                        places.append((runs, run))
        with closing(executor.map(tasks, stop)) as outcomes:
            for (runs, run), outcome in zip(places, outcomes, strict=True):
                runs[run : run + 1] = [outcome]  # another thread may have made the same run meanwhile
        return [runs[run] for runs, run in places]


def _recall(key: Hashable) -> list[Outcome]:
    with _remembering:
        runs = _remembered[key] = _remembered.pop(key, [])
        held = sum(len(each) + 100 for each in _remembered.values())  # a key weighs something too
        while held > _REMEMBERED_RUNS and len(_remembered) > 1:
            held -= len(_remembered.popitem(last=False)[1]) + 100
        return runs
