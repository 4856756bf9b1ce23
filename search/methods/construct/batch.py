"""Many constructions in one call of compiled code, each recounted there by the checker's own loop.

A verdict needs hundreds of timetables, and calling `solve` for each takes longer than constructing it. So one
kernel goes through the rows of a `Stack`, each a resample with its seed, and makes what `solve` would make.
A construction that gets stuck needs the repair search, and is marked as left to `solve`.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from fuzzy import Controller
from fuzzy.support.jit import inline, kernel
from search.engine.model import Model
from search.engine.rng import new_rng
from search.engine.stack import Rows, Stack, model_in_row
from search.engine.vectors import as_int
from search.methods.construct.insertion import (
    INSERTED,
    INSERTIONS_PER_SLICE,
    Construction,
    Foresight,
    insert,
    total_penalty,
)
from search.methods.construct.plan import Plan
from search.methods.method import Setup
from search.problem.checker import count_pairs
from search.problem.problem import Problem
from search.sockets.difficulty import DIFFICULTY, tie_breaks
from search.sockets.placement import PLACEMENT

LEFT_TO_SOLVE, _MISCOUNTED = -1, -2


class _Luck(NamedTuple):
    """What each row's seed gives. Drawing it takes as long as half a construction, so it is kept."""

    drawn: np.ndarray
    tie_break: np.ndarray
    rng: np.ndarray


class _Starts(NamedTuple):
    """The timetables that searches begin from, by row. The sides of a verdict mostly share them."""

    controllers: tuple[Controller | None, ...]
    made: np.ndarray
    timetables: np.ndarray
    penalties: np.ndarray


class Evidence(NamedTuple):
    """The problem's own data, for the recount."""

    offsets: np.ndarray
    taken: np.ndarray
    weights: np.ndarray
    allowed: np.ndarray  # empty where nothing is barred
    period: np.ndarray  # scratch: a timetable, by the problem's numbers of the exams
    empty_seats: np.ndarray  # scratch

    @classmethod
    def of(cls, problem: Problem) -> "Evidence":
        allowed = np.zeros((0, 0), bool) if problem.allowed is None else problem.allowed.copy()
        scratch = np.zeros(problem.exam_count, np.int64), np.zeros(problem.periods, np.int64)
        return cls(
            problem.enrolments.offsets, problem.enrolments.taken, problem.weights.copy(), allowed, *scratch
        )


_luck: WeakKeyDictionary[Stack, _Luck] = WeakKeyDictionary()
_starts: WeakKeyDictionary[Stack, _Starts] = WeakKeyDictionary()


def construct_each(stack: Stack, chosen: np.ndarray, setup: Setup) -> np.ndarray:
    return _construct(stack, chosen, Plan.from_options(setup.controls, setup.options))[1]


def starts_for(stack: Stack, chosen: np.ndarray, setup: Setup) -> tuple[np.ndarray, np.ndarray]:
    """The timetable from which a search begins on each of these rows, and its penalty."""
    controllers = tuple(setup.controllers.get(socket.name) for socket in (DIFFICULTY, PLACEMENT))
    starts, rows = _starts.get(stack), stack.capacity
    if starts is None or starts.controllers != controllers:
        timetables, penalties = np.empty((rows, stack.model.exams), np.int32), np.empty(rows, np.int64)
        starts = _starts[stack] = _Starts(controllers, np.zeros(rows, bool), timetables, penalties)
    if len(new := chosen[~starts.made[chosen]]):
        starts.timetables[new], starts.penalties[new] = _construct(
            stack, new, Plan.for_a_start(setup.controls)
        )
        starts.made[new] = True
    return starts.timetables[chosen], starts.penalties[chosen]


def checked(penalties: np.ndarray) -> np.ndarray:
    if penalties.min() == _MISCOUNTED:
        raise RuntimeError("a timetable in a batch does not have the penalty that the checker counts")
    return penalties


def _construct(stack: Stack, chosen: np.ndarray, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    model, luck, evidence = stack.model, _luck_of(stack, chosen), Evidence.of(stack.problem)
    timetables, penalties = np.empty((len(chosen), model.exams), np.int32), np.zeros(len(chosen), np.int64)
    construction, ahead = plan.lay_out(model, seed=0)
    _construct_rows(model, stack.rows, chosen, luck, construction, ahead, evidence, timetables, penalties)
    return timetables, checked(penalties)


def _luck_of(stack: Stack, chosen: np.ndarray) -> _Luck:
    rows, exams = stack.capacity, stack.problem.exam_count
    if (luck := _luck.get(stack)) is None:
        luck = _Luck(np.zeros(rows, bool), np.empty((rows, exams)), np.empty(rows, np.uint64))
        _luck[stack] = luck
    for row in chosen[~luck.drawn[chosen]].tolist():
        luck.tie_break[row], luck.rng[row] = tie_breaks(stack.seeds[row], exams), new_rng(stack.seeds[row])[0]
        luck.drawn[row] = True
    return luck


@inline
def recounted(
    model: Model, rows: Rows, row: int, evidence: Evidence, period: np.ndarray, claimed: int
) -> int:
    """The claimed penalty, if the students of the resample bear it out and no constraint is broken."""
    wishes = faults = 0
    for exam in range(model.exams):
        original = rows.original[row, exam]
        evidence.period[original] = period[exam]
        wishes += model.preference[original, period[exam]]
        faults += len(evidence.allowed) > 0 and not evidence.allowed[original, period[exam]]
    kept = rows.kept[row][: rows.kept_count[row]]
    if model.constrained:
        for place in range(model.periods):
            evidence.empty_seats[place] = model.seats[place]
        for student in kept:
            for entry in range(evidence.offsets[student], evidence.offsets[student + 1]):
                place = evidence.period[evidence.taken[entry]]
                evidence.empty_seats[place] -= 1
                faults += evidence.empty_seats[place] < 0
    penalty, clashes = count_pairs(evidence.offsets, evidence.taken, kept, evidence.period, evidence.weights)
    return _MISCOUNTED if clashes or faults or penalty + wishes != claimed else claimed


@kernel
def _construct_rows(
    model: Model,
    rows: Rows,
    chosen: np.ndarray,
    luck: _Luck,
    construction: Construction,
    ahead: Foresight | None,
    evidence: Evidence,
    timetables: np.ndarray,
    penalties: np.ndarray,
) -> None:
    partial = construction.partial
    for place, row in enumerate(chosen):
        drawn = model_in_row(model, rows, row)
        construction.counters[INSERTED], construction.rng[0] = 0, luck.rng[row]
        for exam in range(model.exams):
            construction.ordering.tie_break[exam] = luck.tie_break[row, exam]
        for rank in range(len(partial.by_size)):
            partial.by_size[rank] = rows.by_size[row, rank]
        while insert(drawn, construction, ahead, as_int(INSERTIONS_PER_SLICE)):
            pass
        if partial.waiting_count[0]:
            penalties[place] = LEFT_TO_SOLVE
            continue
        for exam in range(model.exams):
            timetables[place, exam] = partial.period[exam]
        claimed = total_penalty(drawn, partial.period)
        penalties[place] = recounted(model, rows, row, evidence, partial.period, claimed)
