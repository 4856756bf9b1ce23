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
from search.least_bad.search import least_bad, least_bad_note
from search.problem.checker import check
from search.problem.diagnosis import derived_causes, plain_causes
from search.problem.fixing import after_sitting, under_room_rules, with_settled
from search.problem.problem import Problem
from search.problem.room_checks import room_rows
from search.replanning.clock import Clock
from search.replanning.pins import with_pins
from search.replanning.working import Position
from search.result import Diagnostics, Progress, Result, Trace, with_timetable

METHOD = "replan"
USUAL_SECONDS = 3.0
_SECONDS_FOR_A_FIRST = 60.0  # without a budget, it goes on for this long while it has no timetable at all
_SECONDS_BEFORE_CLASHES = 10.0  # or for this long, if clashes are allowed
_LEAST_BAD_PROPOSALS = 4000  # per exam; not by the clock, so that a run repeats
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
    sat: int = 0,
    allow_clashes: bool = False,
    room_rules: int = 2,
) -> Replanned:
    """Mend a timetable: the fewest exams moved, then students, then changes of room, then the lowest cost.

    `timetable` has -1 for a new exam, and a period past the last for one whose period is gone. With
    `max_moves`, it finds the lowest cost that so many moves in all allow. `pinned` exams stay. `sat` and
    `allow_clashes` are as for `solve`, and `room_rules` is the methods' option of that name.
    """
    given, pins = np.asarray(timetable), list(pinned)
    _refuse_misfits(problem, given, pins, max_moves, seed)
    home = Position.of(problem, given, None if problem.rooms is None else room_rows(problem, rooms))
    past, clock = (home.period >= 0) & (home.period < sat), Clock(stop, on_progress)
    left = after_sitting(under_room_rules(problem, room_rules), home.period, sat)
    left = with_pins(left, home, [exam for exam in pins if not past[exam]])
    patience = _SECONDS_BEFORE_CLASHES if allow_clashes else _SECONDS_FOR_A_FIRST
    request = _Request(given, home.rows(), max_moves, budget, steps, seed, patience, tidy=room_rules > 1)

    causes = plain_causes(left) if left is problem else derived_causes(left)
    found = _mend(left, request, clock, impossible=bool(causes))
    around = " with these pins" * bool(pins) + " in the periods left" * bool(sat)
    notes = [f"No timetable can exist{around}: {cause}." for cause in causes] or _shortfall(
        found, max_moves, around
    )
    if allow_clashes and found.needed is None and not clock.stop.is_set() and sat < problem.periods:
        found = _mend_least_badly(left, sat, request, clock)
        notes += _shortfall(found, max_moves, around)

    options = {"room_rules": room_rules} | ({} if max_moves is None else {"max_moves": max_moves})
    result = _without_a_timetable(clock, seed, options, notes)
    if found.chosen is None:
        return Replanned(result, (), (), found.needed, found.at_least, found.offers, tuple(clock.steps))
    period = found.chosen.period
    seating = [
        old if over else new for over, old, new in zip(past, home.seating, found.chosen.seating, strict=True)
    ]
    rows = None if problem.rooms is None else Position(period, tuple(seating)).rows()
    report = check(problem, period, rows, sat)
    result = with_timetable(result, period.astype(np.int32), rows, report)
    result = replace(result, notes=() if report.feasible else (*notes, least_bad_note(report.violations)))
    moved = (given != -1) & (period != home.period)
    rehoused = ~moved & [
        bool(old) and old.keys() != new.keys() for old, new in zip(home.seating, seating, strict=True)
    ]
    # What is settled costs the same in every timetable, and the search may have left that out.
    offers = tuple(
        each._replace(penalty=each.penalty + report.penalty - found.penalty) for each in found.offers
    )
    lists = (tuple(np.flatnonzero(moved).tolist()), tuple(np.flatnonzero(rehoused & (given != -1)).tolist()))
    return Replanned(result, *lists, found.needed, found.at_least, offers, tuple(clock.steps))


class _Request(NamedTuple):
    timetable: np.ndarray
    rows: np.ndarray
    max_moves: int | None
    budget: Budget | None
    steps: Sequence[int] | None
    seed: int
    seconds_for_a_first: float
    tidy: bool


class _Found(NamedTuple):
    """`chosen` is None if there is no timetable, or none within the limit on moves."""

    at_least: int
    impossible: bool = False
    needed: int | None = None
    offers: tuple[Offer, ...] = ()
    chosen: Position | None = None
    penalty: int = 0


def _mend(
    problem: Problem,
    request: _Request,
    clock: Clock,
    *,
    impossible: bool = False,
    known: Position | None = None,
) -> _Found:
    """Search for the fewest moves, and then for what further ones buy. `known` is a feasible timetable."""
    # scipy takes half a second to import, which other commands should not wait for.
    from search.replanning.ejection import Ejector
    from search.replanning.fewest import Fewest
    from search.replanning.further import Frontier
    from search.replanning.revision import Revision

    max_moves, budget, began = request.max_moves, request.budget, clock.seconds
    revision = Revision(
        problem, Position.of(problem, request.timetable, request.rows), request.timetable != -1
    )
    ejector = Ejector(revision, np.random.default_rng(request.seed))
    seconds = math.inf if request.steps else USUAL_SECONDS if budget is None else budget.seconds or math.inf
    most_steps = request.steps or (((budget and budget.iterations) or math.inf),) * 2

    fewest, share = Fewest(ejector, clock), 0.9 if max_moves is None else 0.6
    clock.steps.clear()
    clock.begin(
        began + share * seconds, most_steps[0], request.seconds_for_a_first if budget is None else seconds
    )
    if not impossible:
        fewest.search(known)
    clock.begin(max(began + seconds, clock.seconds + (1 - share) * seconds), most_steps[1])
    at_least = fewest.relaxation.least[0]
    if fewest.best is None or fewest.disruption is None:
        return _Found(at_least, impossible or fewest.relaxation.impossible)

    revision.restore(fewest.best)
    ejector.random = np.random.default_rng([request.seed, 1])  # a step that was cut short has drawn numbers
    frontier = Frontier(
        ejector, clock, max(max_moves or 0, fewest.disruption.moves + _PREVIEWED * (not max_moves))
    )
    frontier.search() if max_moves else frontier.extend()
    steps = frontier.steps()
    offers = tuple(
        Offer(disruption.moves, disruption.students, disruption.penalty) for disruption, _ in steps
    )
    found = _Found(at_least, needed=frontier.least[0].moves, offers=offers)
    within = [position for disruption, position in steps if disruption.moves <= (max_moves or 0)]
    if max_moves is not None and not within:
        return found
    revision.restore(frontier.least[1] if max_moves is None else within[-1])
    if request.tidy and problem.rooms is not None:
        revision.tidy_rooms()
    report = check(problem, revision.period, revision.position().rows())
    if not report.feasible or report.penalty != revision.penalty:
        raise RuntimeError(f"re-planning claimed the penalty {revision.penalty}, against {report}")
    return found._replace(chosen=revision.position(), penalty=revision.penalty)


def _mend_least_badly(problem: Problem, sat: int, request: _Request, clock: Clock) -> _Found:
    """The least bad timetable settles which rules are broken, and the rest is mended as usual."""
    home = Position.of(problem, request.timetable, request.rows)
    budget = Budget(iterations=_LEAST_BAD_PROPOSALS * problem.exam_count)
    least = least_bad(
        problem, sat, budget, request.seed, (home.period, home.rows()), clock.on_progress, clock.stop
    )
    broken = {
        name for each in check(least.eased, least.timetable, least.rooms).violations for name in each.exams
    }
    settled = np.array([name in broken for name in problem.enrolments.exams])
    excused = with_settled(least.eased, least.timetable, settled)
    found = _mend(excused, request, clock, known=Position.of(excused, least.timetable, least.rooms))
    return found._replace(at_least=0)  # the bound holds only for this choice of rules to break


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


def _shortfall(found: _Found, max_moves: int | None, around: str) -> list[str]:
    if found.chosen is not None:
        return []
    if found.impossible:
        return [f"No timetable can exist{around}: the rules leave no way."]
    if (needed := found.needed) is None:
        return [f"No timetable was found{around} in the time given. Allow more time, or ease the rules."]
    fewest = f"{needed} must move" if needed == found.at_least else f"the fewest found is {needed}"
    return [f"The limit on moves is {max_moves}, but {fewest}{around}."]


def _without_a_timetable(clock: Clock, seed: int, options: dict[str, int], notes: list[str]) -> Result:
    return Result(
        method=METHOD,
        seed=seed,
        options=options,
        feasible=False,
        timetable=None,
        penalty=None,
        cost=None,
        graded_cost=float(np.finfo(np.float32).max),
        seconds=clock.seconds,
        iterations=sum(clock.steps),
        stopped=clock.stop.is_set(),
        trace=Trace(*np.zeros((4, 0))),
        asked=None,
        notes=tuple(notes),
        diagnostics=Diagnostics(),
    )
