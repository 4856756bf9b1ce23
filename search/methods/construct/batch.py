"""Many constructions in one call of compiled code, each recounted there by the checker's own loop."""

from collections.abc import Mapping
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from fuzzy.support.jit import inline, kernel
from search.engine.control import Control
from search.engine.model import Model
from search.engine.rng import new_rng
from search.engine.stack import Rows, Stack, model_in_row
from search.methods.construct.insertion import INSERTED, Foresight, Site, insert, total_penalty
from search.methods.construct.plan import Plan
from search.problem.checker import count_pairs
from search.problem.problem import Problem
from search.sockets.difficulty import tie_breaks

_STUCK, _MISCOUNTED = -1, -2


class _Luck(NamedTuple):
    """What each row's seed gives. Drawing it takes as long as half a construction, so it is kept."""

    drawn: np.ndarray
    tie_break: np.ndarray
    rng: np.ndarray


class _Evidence(NamedTuple):
    """The problem's own data, for the recount."""

    offsets: np.ndarray
    taken: np.ndarray
    weights: np.ndarray
    allowed: np.ndarray  # empty where nothing is barred
    period: np.ndarray  # scratch: a timetable, by the problem's numbers of the exams
    empty_seats: np.ndarray  # scratch

    @classmethod
    def of(cls, problem: Problem) -> "_Evidence":
        allowed = np.zeros((0, 0), bool) if problem.allowed is None else problem.allowed.copy()
        scratch = np.zeros(problem.exam_count, np.int64), np.zeros(problem.periods, np.int64)
        return cls(
            problem.enrolments.offsets, problem.enrolments.taken, problem.weights.copy(), allowed, *scratch
        )


_luck: WeakKeyDictionary[Stack, _Luck] = WeakKeyDictionary()


def construct_each(
    stack: Stack, chosen: np.ndarray, controls: Mapping[str, Control], options: Mapping[str, Any]
) -> np.ndarray:
    evidence, penalties = _Evidence.of(stack.problem), np.zeros(len(chosen), np.int64)
    site, ahead = Plan.from_options(controls, options).lay_out(stack.model, seed=0)
    _construct_rows(
        stack.model, stack.rows, chosen, _luck_of(stack, chosen), site, ahead, evidence, penalties
    )
    if penalties.min() == _MISCOUNTED:
        raise RuntimeError("a construction in a batch does not have the penalty that the checker counts")
    return penalties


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
def _recount(model: Model, rows: Rows, row: int, evidence: _Evidence, period: np.ndarray) -> int:
    """The penalty by the students of the resample, or -1 if the timetable breaks a constraint."""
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
    return -1 if clashes or faults else penalty + wishes


@kernel
def _construct_rows(
    model: Model,
    rows: Rows,
    chosen: np.ndarray,
    luck: _Luck,
    site: Site,
    ahead: Foresight | None,
    evidence: _Evidence,
    penalties: np.ndarray,
) -> None:
    partial = site.partial
    for place, row in enumerate(chosen):
        drawn = model_in_row(model, rows, row)
        site.counters[INSERTED], site.rng[0] = 0, luck.rng[row]
        for exam in range(model.exams):
            site.ordering.tie_break[exam] = luck.tie_break[row, exam]
        for rank in range(len(partial.by_size)):
            partial.by_size[rank] = rows.by_size[row, rank]
        while insert(drawn, site, ahead):
            pass
        if partial.waiting_count[0]:
            penalties[place] = _STUCK
        else:
            penalty = _recount(model, rows, row, evidence, partial.period)
            penalties[place] = penalty if penalty == total_penalty(drawn, partial.period) else _MISCOUNTED
