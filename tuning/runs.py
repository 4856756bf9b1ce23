"""One run, as `fwb solve` and the Solve page make it: defaults filled in, and the whole recipe kept."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from data import Instance
from data.tables.names import counted
from data.tables.sources import file_at
from data.timetables.changes import ROOM_KINDS, Change, changes_between, students_affected
from data.timetables.edition import Edition
from data.timetables.listing import Listing, listing_of, read_listing, timetable_of
from fuzzy import Controller, InputError
from fuzzy.support.version import VERSION
from search import METHODS, Budget, Progress, Result, replan, socket_of, solve
from search.methods.options import as_first_given
from search.replanning.replan import USUAL_SECONDS
from search.sockets.difficulty import DIFFICULTY
from search.solver import choose_method, plug
from tuning.amendments import Amendment, Baseline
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
    amendment: Amendment | None = None

    @cached_property
    def edition(self) -> Edition | None:
        """The timetable as it is shown and written. Students of split exams keep the rooms handed out."""
        if self.result.timetable is None:
            return None
        earlier = self.amendment.room_lists(self.instance) if self.amendment else {}
        return Edition(self.instance, self.result.timetable, self.result.rooms, earlier)

    @cached_property
    def listing(self) -> Listing | None:
        """The timetable by names, as `amend` takes it."""
        if (edition := self.edition) is None:
            return None
        return listing_of(self.instance, edition.timetable, edition.rooms, edition.room_lists)

    @cached_property
    def changes(self) -> list[Change]:
        """How a re-planned timetable differs from the one that was handed out."""
        if self.amendment is None or self.listing is None:
            return []
        return changes_between(self.instance, self.amendment.baseline.listing, self.listing)

    @property
    def account_of_changes(self) -> str:
        if self.amendment is None:
            return ""
        moved = counted(len(self._changed("moved")), "exam")
        rehoused = f", {count:,} changed rooms" if (count := len(self._changed(*ROOM_KINDS))) else ""
        affected = counted(students_affected(self.changes), "student")
        return (
            f"{moved} moved{rehoused}, and the changes affect {affected}. "
            f"They count from {self.amendment.baseline.source}. {self.amendment.verdict}"
        )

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
            **({} if self.amendment is None else self._amended(self.amendment)),
        }

    def _amended(self, amendment: Amendment) -> dict[str, Any]:
        return {
            "moved": self._changed("moved"),
            "rehoused": self._changed(*ROOM_KINDS),
            "added": self._changed("added"),
            "dropped": self._changed("dropped"),
            "students_affected": students_affected(self.changes),
            "counted_from": amendment.baseline.source,
            "moves_needed": amendment.needed,
            "moves_at_least": amendment.at_least,
            "proven_fewest": amendment.proven,
            "offers": [offer._asdict() for offer in amendment.offers],
        }

    def _changed(self, *kinds: str) -> list[str]:
        return [change.name for change in self.changes if change.kind in kinds]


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


def amend(
    instance: Instance,
    published: Listing | str | Path,
    max_moves: int | None = None,
    budget: Budget | None = None,
    seed: int = 0,
    *,
    by_hand: Listing | None = None,
    steps: Sequence[int] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    baseline: Baseline | None = None,
) -> Run:
    """`search.replan` from a timetable file, or from an earlier run's `listing`.

    With `by_hand`, that timetable is mended instead. Changes count from `baseline`, or else from `published`.
    """
    if isinstance(published, str | Path):
        published, notes = read_listing(instance, *file_at(published))
        instance = replace(instance, notes=(*instance.notes, *notes))
    start = timetable_of(instance, published if by_hand is None else by_hand)
    if not ((start.periods >= 0) & (start.periods < instance.problem.periods)).any():
        cause = f"the published timetable has no exam of {instance.name} in any of its periods"
        raise InputError(f"{cause}; choose the enrolments and the calendar that it was made for")
    found = replan(
        instance.problem,
        start.periods,
        start.rooms,
        max_moves=max_moves,
        budget=budget,
        seed=seed,
        steps=steps,
        on_progress=on_progress,
        stop=stop,
    )
    offers = found.offers if by_hand is None else ()
    outcome = (found.needed, found.at_least, offers, found.steps)
    amendment = Amendment(published, by_hand, max_moves, *outcome, baseline or Baseline(published))
    return Run(instance, None, None, budget or Budget(USUAL_SECONDS), 1, found.result, amendment=amendment)


def repeat(
    earlier: Run, on_progress: Callable[[Progress], None] | None = None, stop: threading.Event | None = None
) -> Run:
    """The same recipe again. A run that ended by the clock or by Stop gets the iterations that it made."""
    result, budget = earlier.result, earlier.budget
    if (was := earlier.amendment) is not None:
        recipe = (earlier.instance, was.published, was.max_moves, budget, result.seed)
        return amend(
            *recipe,
            by_hand=was.by_hand,
            steps=was.steps,
            on_progress=on_progress,
            stop=stop,
            baseline=was.baseline,
        )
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
