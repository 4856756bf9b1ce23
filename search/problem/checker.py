"""The independent checker. It counts student by student, and never looks at the conflict graph."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fuzzy.support.errors import InputError
from fuzzy.support.jit import kernel
from search.problem.problem import Problem


@dataclass(frozen=True)
class Violation:
    """One broken hard constraint. Periods count from 0."""

    kind: Literal["unplaced", "clash", "seats", "barred"]
    exams: tuple[str, ...]
    period: int | None
    message: str


@dataclass(frozen=True)
class Report:
    """A timetable's total penalty, its cost per student, and every hard constraint that it breaks."""

    feasible: bool
    penalty: int
    cost: float
    violations: tuple[Violation, ...]


def check(problem: Problem, timetable: ArrayLike) -> Report:
    """Score a timetable: one period per exam, from 0, with -1 for an exam that has none."""
    given = np.asarray(timetable)
    if given.shape != (problem.exam_count,) or given.dtype.kind not in "iu":
        raise InputError(f"a timetable needs one whole period number for each of {problem.exam_count} exams")
    period = np.where((given >= 0) & (given < problem.periods), given.astype(np.int64), -1)
    enrolments = problem.enrolments
    everyone, weights = np.arange(problem.student_count, dtype=np.uint32), problem.weights.copy()
    penalty, clashes = count_pairs(enrolments.offsets, enrolments.taken, everyone, period, weights)
    placed = np.flatnonzero(period >= 0)
    if problem.preference is not None:
        penalty += int(problem.preference[placed, period[placed]].sum())
    violations = (
        *_unplaced(problem, given, period),
        *(_clashes(problem, period) if clashes else ()),
        *_overfull(problem, period, placed),
        *_barred(problem, period, placed),
    )
    return Report(not violations, penalty, penalty / problem.student_count, violations)


@kernel
def count_pairs(
    offsets: np.ndarray, taken: np.ndarray, students: np.ndarray, period: np.ndarray, weights: np.ndarray
) -> tuple[int, int]:
    """The penalty of these students' pairs of exams, and how many of the pairs clash."""
    penalty = clashes = 0
    for student in students:
        start = np.uint64(offsets[student])
        for first in range(start, np.uint64(offsets[student + 1])):
            here = period[np.uint64(taken[first])]
            for second in range(start, first):
                there = period[np.uint64(taken[second])]
                if here >= 0 and there >= 0:
                    penalty += weights[np.uint64(here), np.uint64(there)]
                    clashes += here == there
    return penalty, clashes


def _unplaced(problem: Problem, given: np.ndarray, period: np.ndarray) -> Iterator[Violation]:
    for exam in np.flatnonzero(period < 0):
        name = problem.enrolments.exams[exam]
        outside = f"is in period {given[exam]}, but the periods run from 0 to {problem.periods - 1}"
        cause = "has no period" if given[exam] == -1 else outside
        yield Violation("unplaced", (name,), None, f"exam {name} {cause}")


def _clashes(problem: Problem, period: np.ndarray) -> Iterator[Violation]:
    enrolments, periods = problem.enrolments, period.tolist()
    students: Counter[tuple[int, int]] = Counter()
    for exams in np.split(enrolments.taken, enrolments.offsets[1:-1]):
        students.update((a, b) for a, b in combinations(exams.tolist(), 2) if periods[a] == periods[b] >= 0)
    for (first, second), count in sorted(students.items()):
        names = (enrolments.exams[first], enrolments.exams[second])
        who = "1 student" if count == 1 else f"{count} students"
        message = f"exams {names[0]} and {names[1]} share {who} in {problem.period_names[periods[first]]}"
        yield Violation("clash", names, periods[first], message)


def _overfull(problem: Problem, period: np.ndarray, placed: np.ndarray) -> Iterator[Violation]:
    if problem.seats is None:
        return
    load = np.bincount(period[placed], problem.enrolments.sizes[placed], problem.periods).astype(np.int64)
    for full in np.flatnonzero(load > problem.seats).tolist():
        names = tuple(problem.enrolments.exams[exam] for exam in np.flatnonzero(period == full))
        message = f"{problem.period_names[full]} has {problem.seats[full]} seats for {load[full]} students"
        yield Violation("seats", names, full, f"{message}, in exams {', '.join(names)}")


def _barred(problem: Problem, period: np.ndarray, placed: np.ndarray) -> Iterator[Violation]:
    if problem.allowed is None:
        return
    for exam in placed[~problem.allowed[placed, period[placed]]]:
        name, where = problem.enrolments.exams[exam], int(period[exam])
        yield Violation(
            "barred", (name,), where, f"exam {name} is not allowed in {problem.period_names[where]}"
        )
