"""The front door of re-planning: from a published timetable to a checked one that differs least."""

import math
import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fuzzy.support.errors import InputError
from search.engine.budget import Budget
from search.problem.checker import check
from search.problem.diagnosis import plain_causes
from search.problem.problem import Problem
from search.problem.room_checks import room_rows
from search.replanning.board import Position
from search.replanning.clock import Clock
from search.replanning.pins import with_pins
from search.result import Diagnostics, Progress, Result, Trace

METHOD = "replan"
USUAL_SECONDS = 3.0
_SECONDS_FOR_A_FIRST = 60.0  # without a budget, it goes on for this long while it has no timetable at all
_PREVIEWED = 10  # further moves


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
) -> Replanned:
    """Mend a timetable: the fewest exams moved, then students, then changes of room, then the lowest cost.

    `timetable` has -1 for a new exam, and a period past the last for one whose period is gone. With
    `max_moves`, it finds the lowest cost that so many moves in all allow. `pinned` exams stay.
    """
    # scipy takes half a second to import, which other commands should not wait for.
    from search.replanning.ejection import Ejector
    from search.replanning.fewest import Fewest
    from search.replanning.further import Frontier
    from search.replanning.plan import Plan

    given, pins = np.asarray(timetable), list(pinned)
    _refuse_misfits(problem, given, pins, max_moves, seed)
    home = Position.of(problem, given, None if problem.rooms is None else room_rows(problem, rooms))
    plan = Plan(with_pins(problem, home, pins), home, given != -1)
    clock, ejector = Clock(stop, on_progress), Ejector(plan, np.random.default_rng(seed))
    seconds = math.inf if steps else USUAL_SECONDS if budget is None else budget.seconds or math.inf
    most_steps = steps or (((budget and budget.iterations) or math.inf),) * 2

    fewest, offers, chosen = Fewest(ejector, clock), tuple[Offer, ...](), None
    share = 0.9 if max_moves is None else 0.6
    clock.begin(share * seconds, most_steps[0], _SECONDS_FOR_A_FIRST if budget is None else seconds)
    if not (causes := plain_causes(plan.problem)):
        fewest.search()
    clock.begin(max(seconds, clock.seconds + (1 - share) * seconds), most_steps[1])
    needed, at_least = fewest.upset and fewest.upset.moves, fewest.relaxation.least[0]
    if fewest.best is not None and fewest.upset is not None:
        plan.restore(fewest.best)
        ejector.random = np.random.default_rng([seed, 1])  # a step that was cut short has drawn numbers
        frontier = Frontier(
            ejector, clock, max(max_moves or 0, fewest.upset.moves + _PREVIEWED * (not max_moves))
        )
        frontier.search() if max_moves else frontier.extend()
        found = frontier.steps()
        offers = tuple(Offer(upset.moves, upset.students, upset.penalty) for upset, _ in found)
        needed = frontier.least[0].moves
        within = [position for upset, position in found if upset.moves <= (max_moves or 0)]
        chosen = frontier.least[1] if max_moves is None else within[-1] if within else None

    around = " with these pins" * bool(pins)
    if causes or fewest.relaxation.impossible:
        notes = [
            f"No timetable can exist{around}: {cause}." for cause in causes or ["the rules leave no way"]
        ]
    else:
        notes = _shortfall(needed, at_least, max_moves, around) if chosen is None else []
    moved = rehoused = np.zeros(0, int)
    if chosen is not None:
        plan.restore(chosen)
        moved, rehoused = (
            np.flatnonzero(plan.known & (plan.period != home.period)),
            np.flatnonzero(plan.rehoused),
        )
    result = _conclude(problem, chosen, plan.penalty, clock, seed, max_moves, notes)
    lists = (tuple(moved.tolist()), tuple(rehoused.tolist()))
    return Replanned(result, *lists, needed, at_least, offers, tuple(clock.steps))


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


def _shortfall(needed: int | None, at_least: int, max_moves: int | None, around: str) -> list[str]:
    if needed is None:
        return [f"No timetable was found{around} in the time given. Allow more time, or ease the rules."]
    fewest = f"{needed} must move" if needed == at_least else f"the fewest found is {needed}"
    return [f"The limit on moves is {max_moves}, but {fewest}{around}."]


def _conclude(
    problem: Problem,
    chosen: Position | None,
    claimed: int,
    clock: Clock,
    seed: int,
    max_moves: int | None,
    notes: list[str],
) -> Result:
    rows = None if chosen is None or problem.rooms is None else chosen.rows()
    report = None if chosen is None else check(problem, chosen.period, rows)
    if report is not None and not (report.feasible and report.penalty == claimed):
        raise RuntimeError(f"re-planning claimed the penalty {claimed}, against {report}")
    return Result(
        method=METHOD,
        seed=seed,
        options={} if max_moves is None else {"max_moves": max_moves},
        feasible=report is not None,
        timetable=None if chosen is None else chosen.period.astype(np.int32),
        penalty=report.penalty if report else None,
        cost=report.cost if report else None,
        graded_cost=report.cost if report else float(np.finfo(np.float32).max),
        seconds=clock.seconds,
        iterations=sum(clock.steps),
        stopped=clock.stop.is_set(),
        trace=Trace(*np.zeros((4, 0))),
        asked=None,
        notes=tuple(notes),
        diagnostics=Diagnostics(),
        rooms=rows,
        components=report.components if report else {},
    )
