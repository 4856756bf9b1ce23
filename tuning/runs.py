"""One run, as `fwb solve` and the Solve page make it: defaults filled in, and the whole recipe kept."""

import datetime as dt
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from data import Instance
from data.tables.names import counted, some
from data.tables.sources import file_at
from data.timetables.changes import ROOM_KINDS, Change, changes_between, students_affected
from data.timetables.edition import Edition
from data.timetables.listing import (
    Listing,
    edition_of,
    listing_of,
    periods_by_name,
    read_listing,
    timetable_of,
)
from data.timetables.sat import moment_name, periods_sat
from fuzzy import Controller, InputError
from fuzzy.support.version import VERSION
from search import METHODS, Budget, Progress, Result, replan, socket_of, solve
from search.methods.options import as_first_given
from search.replanning.replan import METHOD, USUAL_SECONDS
from search.result import with_timetable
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
    allow_clashes: bool = False

    @cached_property
    def edition(self) -> Edition | None:
        """The timetable as it is shown and written. Students of split exams keep the rooms handed out."""
        if self.result.timetable is None:
            return None
        earlier = self.amendment.room_lists(self.instance) if self.amendment else {}
        sat = periods_sat(self.instance, self.amendment.sat_until if self.amendment else None)
        return Edition(self.instance, self.result.timetable, self.result.rooms, earlier, sat)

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
            **({"violations": list(map(asdict, result.violations))} if self.allow_clashes else {}),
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
            "sat_until": amendment.sat_until and amendment.sat_until.isoformat(timespec="minutes"),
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
    allow_clashes: bool = False,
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
        allow_clashes=allow_clashes,
    )
    return Run(instance, steering, start, budget, jobs, result, others=others, allow_clashes=allow_clashes)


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
    sat_until: dt.datetime | None = None,
    allow_clashes: bool = False,
    room_rules: int = 2,
) -> Run:
    """`search.replan` from a timetable file, or from an earlier run's `listing`.

    With `by_hand`, that timetable is mended instead. Changes count from `baseline`, or else from `published`.
    Periods that begin before `sat_until` keep their exams, and take no others.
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
        sat=periods_sat(instance, sat_until),
        allow_clashes=allow_clashes,
        room_rules=room_rules,
    )
    outcome = (found.needed, found.at_least, found.offers if by_hand is None else (), found.steps)
    amendment = Amendment(published, by_hand, max_moves, *outcome, baseline or Baseline(published), sat_until)
    return _amended_run(instance, budget, found.result, amendment, allow_clashes)


def finish(instance: Instance, by_hand: Listing, baseline: Baseline, sat_until: dt.datetime | None) -> Run:
    """A timetable just as a person made it, also if it breaks rules."""
    edition = edition_of(instance, by_hand, periods_sat(instance, sat_until))
    if (edition.timetable < 0).any():
        raise InputError("every exam needs a period before the timetable can be finished")
    result = Result(METHOD, seed=0, options={}, graded_cost=edition.report.cost)
    result = with_timetable(result, edition.timetable, edition.rooms, edition.report)
    amendment = Amendment(baseline.listing, by_hand, 0, 0, 0, (), (0, 0), baseline, sat_until)
    return _amended_run(instance, None, result, amendment, allow_clashes=not result.feasible)


def _amended_run(
    instance: Instance, budget: Budget | None, result: Result, amendment: Amendment, allow_clashes: bool
) -> Run:
    budget = budget or Budget(USUAL_SECONDS)
    made = Run(instance, None, None, budget, 1, result, amendment=amendment, allow_clashes=allow_clashes)
    if amendment.sat_until is None or not (sat := periods_sat(instance, amendment.sat_until)):
        return made
    notes = [
        f"{counted(sat, 'period')} before {moment_name(amendment.sat_until)} counted as sat: "
        "no exam moves out of them, or into them."
    ]
    periods = periods_by_name(instance)
    if late := [
        change.name
        for change in made.changes
        if change.now and any(each and periods.get(each.when, sat) < sat for each in (change.was, change.now))
    ]:
        notes.append(
            f"For {some(late)}, the past differs from {amendment.baseline.source}. If students were given a "
            "later version, mark that one as handed out."
        )
    return replace(made, result=replace(result, notes=(*notes, *result.notes)))


def repeat(
    earlier: Run, on_progress: Callable[[Progress], None] | None = None, stop: threading.Event | None = None
) -> Run:
    """The same recipe again. A run that ended by the clock or by Stop gets the iterations that it made."""
    result, budget, was = earlier.result, earlier.budget, earlier.amendment
    if was is not None and was.by_hand is not None and was.steps == (0, 0) and earlier.edition is not None:
        return finish(earlier.instance, was.by_hand, was.baseline, was.sat_until)
    if was is None and (budget.seconds or result.stopped) and result.iterations and earlier.jobs == 1:
        earlier = replace(earlier, budget=Budget(iterations=result.iterations))
    return _again(earlier, None if was is None else was.steps, on_progress, stop)


def allow_clashes_in(
    failed: Run, on_progress: Callable[[Progress], None] | None = None, stop: threading.Event | None = None
) -> Run:
    """The recipe of a run that found no timetable, now for the least bad one."""
    return _again(replace(failed, allow_clashes=True), None, on_progress, stop)


def _again(
    earlier: Run,
    steps: Sequence[int] | None,
    on_progress: Callable[[Progress], None] | None,
    stop: threading.Event | None,
) -> Run:
    instance, budget, result = earlier.instance, earlier.budget, earlier.result
    if (was := earlier.amendment) is not None:
        return amend(
            instance,
            was.published,
            was.max_moves,
            budget,
            result.seed,
            by_hand=was.by_hand,
            steps=steps,
            on_progress=on_progress,
            stop=stop,
            baseline=was.baseline,
            sat_until=was.sat_until,
            allow_clashes=earlier.allow_clashes,
            room_rules=result.options.get("room_rules", 1),
        )
    return run(
        instance,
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
        allow_clashes=earlier.allow_clashes,
    )
