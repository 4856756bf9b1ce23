"""One run, as `fwb solve` and the Solve page make it: defaults filled in, and the whole recipe kept."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from data import Instance
from fuzzy import Controller
from fuzzy.support.version import VERSION
from search import METHODS, Budget, Progress, Result, socket_of, solve
from search.methods.options import as_first_given
from search.sockets.difficulty import DIFFICULTY
from search.solver import choose_method, plug
from tuning.targets.defaults import default_controllers

ControllerChoice = Controller | Literal["default"] | None


@dataclass(frozen=True, eq=False)
class Run:
    """A result, with everything that made it. The method, the options and the seed are in `result`."""

    instance: Instance
    controller: Controller | None
    ordering: Controller | None
    budget: Budget
    jobs: int
    result: Result
    version: str = VERSION
    others: tuple[Controller, ...] = ()  # in the method's remaining sockets

    @property
    def gap(self) -> float | None:
        """How far the cost lies above the best known, as a share of it."""
        best, cost = self.instance.best_known, self.result.cost
        return None if best is None or cost is None else cost / best - 1

    @property
    def controllers(self) -> tuple[Controller, ...]:
        return tuple(filter(None, (self.controller, self.ordering, *self.others)))

    def summary(self) -> dict[str, Any]:
        """The object that `fwb solve --json` prints."""
        result = self.result
        return {
            **score(self.instance, result.feasible, result.penalty, result.cost, result.components),
            "method": result.method,
            "controller": None if self.controller is None else self.controller.name,
            "ordering": None if self.ordering is None else self.ordering.name,
            "controllers": {socket_of(each).name: each.name for each in self.controllers},
            "options": result.options,
            "seed": result.seed,
            "seconds": result.seconds,
            "iterations": result.iterations,
            "stopped": result.stopped,
            "notes": [*self.instance.notes, *result.notes],
        }


def score(
    instance: Instance,
    feasible: bool,
    penalty: int | None,
    cost: float | None,
    components: Mapping[str, int] | None = None,
) -> dict[str, Any]:
    """What `solve` and `check` both say of a timetable."""
    return {
        "instance": instance.name,
        "feasible": feasible,
        "penalty": penalty,
        "cost": cost,
        "exams": instance.problem.exam_count,
        "students": instance.problem.student_count,
        "periods": instance.problem.periods,
        "best_known": instance.best_known,
        "best_published_mean": instance.best_published_mean,
        "figure": "cost" if instance.yardstick.students is None else "penalty",  # the key to show
        "components": dict(components or {}),
    }


def run(
    instance: Instance,
    method: str | None = None,
    controller: ControllerChoice = "default",
    budget: Budget | None = None,
    seed: int = 0,
    *,
    options: Mapping[str, object] | None = None,
    ordering: ControllerChoice = "default",
    others: Sequence[Controller] = (),
    jobs: int = 1,
    observe: bool = False,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Run:
    """`search.solve` with the shipped presets as defaults.

    `controller` steers the method, `ordering` orders its starting timetable, and `others` fill whichever
    sockets they name. None asks for the non-fuzzy rule. A `difficulty` controller given to a method other
    than `construct` orders the start.
    """
    named = [controller if isinstance(controller, Controller) else None, *others]
    chosen = choose_method(method, named)
    plugged = plug(chosen, named, ordering if isinstance(ordering, Controller) else None)
    decided = {*plugged, *([DIFFICULTY.name] if ordering is None else [])}
    if controller is None or "default" not in (controller, ordering):
        decided.add(chosen.socket or "")
    plugged |= default_controllers(chosen.name, decided, options or {})
    steering, start = plugged.pop(chosen.socket or "", None), plugged.pop(DIFFICULTY.name, None)
    others = tuple(plugged.values())
    budget = budget or chosen.default_budget
    result = solve(
        instance.problem,
        chosen.name,
        steering,
        budget,
        seed,
        options=options,
        ordering=start,
        others=others,
        jobs=jobs,
        observe=observe,
        on_progress=on_progress,
        stop=stop,
    )
    return Run(instance, steering, start, budget, jobs, result, others=others)


def repeat(
    earlier: Run, on_progress: Callable[[Progress], None] | None = None, stop: threading.Event | None = None
) -> Run:
    """The same recipe again. A run that ended by the clock or by Stop gets the iterations that it made."""
    result, budget = earlier.result, earlier.budget
    if (budget.seconds or result.stopped) and result.iterations and earlier.jobs == 1:
        budget = Budget(iterations=result.iterations)
    return run(
        earlier.instance,
        result.method,
        earlier.controller,
        budget,
        result.seed,
        options=as_first_given(METHODS[result.method].options, result.options),
        ordering=earlier.ordering,
        others=earlier.others,
        jobs=earlier.jobs,
        on_progress=on_progress,
        stop=stop,
    )
