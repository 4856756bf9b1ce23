"""The front door of re-planning: from a published timetable to a checked one that differs least."""

import math
import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fuzzy.support.errors import InputError
from search.engine.budget import Budget
from search.least_bad.search import least_bad_note
from search.problem.checker import check
from search.problem.diagnosis import derived_causes, plain_causes
from search.problem.fixing import after_sitting, under_room_rules
from search.problem.problem import Problem
from search.problem.room_checks import room_rows
from search.replanning.clock import Clock
from search.replanning.pins import with_pins
from search.replanning.working import Position
from search.result import Progress, Result, with_timetable

METHOD = "replan"
USUAL_SECONDS = 3.0
_SECONDS_FOR_A_FIRST = 60.0  # without a budget, it goes on for this long while it has no timetable at all
_SECONDS_BEFORE_CLASHES = 10.0  # or for this long, if clashes are allowed


class Offer(NamedTuple):
    """The lowest penalty found with so many moves, and the students who sit the exams moved."""

    moves: int
    students: int
    penalty: int


@dataclass(frozen=True, eq=False)
class Replanned:
    """`moved` exams have another period, and `rehoused` ones only other rooms. New exams are in neither.

    `needed` is the fewest moves found to mend the timetable, and none can do with fewer than `at_least`.
    `offers` says what further moves buy. Giving `steps` back to `replan` repeats the run.
    """

    result: Result
    moved: tuple[int, ...]
    rehoused: tuple[int, ...]
    needed: int | None
    at_least: int
    offers: tuple[Offer, ...]
    steps: tuple[int, ...]

    @property
    def proven(self) -> bool:
        return self.needed == self.at_least


def replan(
    problem: Problem,
    timetable: ArrayLike,
    rooms: ArrayLike | None = None,
    *,
    max_moves: int | None = None,
    pinned: Iterable[int] = (),
    budget: Budget | None = None,
    seed: int = 0,
    steps: Sequence[int] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    sat: int = 0,
    allow_clashes: bool = False,
    room_rules: int = 2,
) -> Replanned:
    """Mend a timetable: the fewest exams moved, then students, then changes of room, then the lowest cost.

    `timetable` has -1 for a new exam, and a period past the last for one whose period is gone. With
    `max_moves`, it finds the lowest cost that so many moves in all allow. `pinned` exams stay. `sat` and
    `allow_clashes` are as for `solve`, and `room_rules` is the methods' option of that name.
    """
    # scipy takes half a second to import, which other commands should not wait for.
    from search.replanning.mending import Mended, Mending

    given, pins = np.asarray(timetable), list(pinned)
    _refuse_misfits(problem, given, pins, max_moves, seed)
    home = Position.of(problem, given, None if problem.rooms is None else room_rows(problem, rooms))
    past, clock = (home.period >= 0) & (home.period < sat), Clock(stop, on_progress)
    left = after_sitting(under_room_rules(problem, room_rules), home.period, sat)
    left = with_pins(left, home, [exam for exam in pins if not past[exam]])
    seconds = math.inf if steps else USUAL_SECONDS if budget is None else budget.seconds or math.inf
    patience = _SECONDS_BEFORE_CLASHES if allow_clashes else _SECONDS_FOR_A_FIRST
    mending = Mending(
        given,
        home.rows(),
        max_moves,
        seed,
        clock,
        seconds,
        seconds_for_a_first=patience if budget is None else seconds,
        most_steps=tuple(steps or [(budget and budget.iterations) or math.inf] * 2),
        tidies_rooms=room_rules > 1,
    )

    around = " with these pins" * bool(pins) + " in the periods left" * bool(sat)
    if causes := plain_causes(left) if left is problem else derived_causes(left):
        found, notes = Mended(0), [f"No timetable can exist{around}: {cause}." for cause in causes]
    else:
        found = mending.mend(left)
        notes = mending.shortfall(found, around)
    if allow_clashes and found.needed is None and not clock.stop.is_set() and sat < problem.periods:
        found = mending.mend_least_badly(left, sat)
        notes += mending.shortfall(found, around)

    options = {"room_rules": room_rules} | ({} if max_moves is None else {"max_moves": max_moves})
    result = _without_a_timetable(clock, seed, options, notes)
    moved = rehoused = tuple[int, ...]()
    settled_cost = 0  # the same in every timetable, and left out of the search
    if found.chosen is not None:
        seating = tuple((home if over else found.chosen).seating[exam] for exam, over in enumerate(past))
        amended = Position(found.chosen.period.astype(np.int32), seating)
        rows = None if problem.rooms is None else amended.rows()
        report = check(problem, amended.period, rows, sat)
        notes = [] if report.feasible else [*notes, least_bad_note(report.violations)]
        result = with_timetable(replace(result, notes=tuple(notes)), amended.period, rows, report)
        moved, rehoused = _changes(home, amended, np.flatnonzero(given != -1).tolist())
        settled_cost = report.penalty - found.penalty
    offers = tuple(Offer(each.moves, each.students, each.penalty + settled_cost) for each in found.offers)
    return Replanned(result, moved, rehoused, found.needed, found.at_least, offers, tuple(clock.steps))


def _changes(old: Position, new: Position, exams: list[int]) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Those of the exams that have another period, and those that have only other rooms."""
    moved = tuple(exam for exam in exams if old.period[exam] != new.period[exam])
    housed = (exam for exam in exams if old.period[exam] == new.period[exam] and old.seating[exam])
    return moved, tuple(exam for exam in housed if old.seating[exam].keys() != new.seating[exam].keys())


def _refuse_misfits(
    problem: Problem, timetable: np.ndarray, pinned: list[int], max_moves: int | None, seed: int
) -> None:
    if timetable.shape != (problem.exam_count,) or timetable.dtype.kind not in "iu":
        raise InputError(f"a timetable needs one whole period number for each of {problem.exam_count} exams")
    if not all(isinstance(exam, int | np.integer) and 0 <= exam < problem.exam_count for exam in pinned):
        raise InputError(f"pinned exams must be whole numbers from 0 to {problem.exam_count - 1}")
    for what, number in (("the most moves", max_moves or 0), ("the seed", seed)):
        if number < 0:
            raise InputError(f"{what} must be 0 or more, not {number}")


def _without_a_timetable(clock: Clock, seed: int, options: dict[str, int], notes: list[str]) -> Result:
    return Result(
        method=METHOD,
        seed=seed,
        options=options,
        graded_cost=float(np.finfo(np.float32).max),
        seconds=clock.seconds,
        iterations=sum(clock.steps),
        stopped=clock.stop.is_set(),
        notes=tuple(notes),
    )
