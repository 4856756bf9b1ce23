"""The independent checker. It counts student by student, and never looks at the conflict graph."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from fuzzy.support.errors import InputError
from fuzzy.support.jit import kernel
from search.problem.links import LINK_KINDS
from search.problem.problem import Problem
from search.problem.report import Report, Violation
from search.problem.room_checks import check_rooms, room_rows

__all__ = ["Report", "Violation", "check", "count_pairs", "periods_of"]


def check(problem: Problem, timetable: ArrayLike, rooms: ArrayLike | None = None, sat: int = 0) -> Report:
    """Score a timetable: one period per exam, from 0, with -1 for an exam that has none.

    Where the problem has rooms, `rooms` gives one for each exam, or else rows of exam, room and students.
    The first `sat` periods are over, so a rule that only their exams break is passed over.
    """
    given, period = np.asarray(timetable), periods_of(problem, timetable)
    students = (
        problem.enrolments.offsets,
        problem.enrolments.taken,
        np.arange(problem.student_count, dtype=np.uint32),
    )
    components, placed = {}, np.flatnonzero(period >= 0)
    for name, weights in problem.weight_parts.items():
        components[name], clashes = count_pairs(*students, period, weights.copy())
    if problem.overlaps is not None:
        clashes += count_pairs(*students, period, problem.overlaps.astype(np.int64))[0]
    for name, costs in problem.period_costs.items():
        components[name] = int(costs[placed, period[placed]].sum())
    violations = [
        *_unplaced(problem, given, period),
        *(_clashes(problem, period) if clashes else ()),
        *_overfull(problem, period, placed),
        *_barred(problem, period, placed),
        *_too_long(problem, period, placed),
        *_broken_links(problem, period),
        *_heavy_days(problem, period),
    ]
    if problem.rooms is not None:
        room_costs, room_violations = check_rooms(problem, problem.rooms, period, room_rows(problem, rooms))
        components |= room_costs
        violations += room_violations
    if sat:
        past = {problem.enrolments.exams[exam] for exam in placed[period[placed] < sat]}
        violations = [each for each in violations if not past.issuperset(each.exams)]
    penalty = sum(components.values())
    return Report(not violations, penalty, penalty / problem.student_count, tuple(violations), components)


def periods_of(problem: Problem, timetable: ArrayLike) -> np.ndarray:
    """With -1 for each period that does not exist."""
    given = np.asarray(timetable)
    if given.shape != (problem.exam_count,) or given.dtype.kind not in "iu":
        raise InputError(f"a timetable needs one whole period number for each of {problem.exam_count} exams")
    return np.where((given >= 0) & (given < problem.periods), given.astype(np.int64), -1)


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


def _at_once(problem: Problem, first: int, second: int) -> bool:
    return first == second or (problem.overlaps is not None and bool(problem.overlaps[first, second]))


def _clashes(problem: Problem, period: np.ndarray) -> Iterator[Violation]:
    enrolments, periods, called = problem.enrolments, period.tolist(), problem.period_names
    caught: dict[tuple[int, int], list[str]] = defaultdict(list)
    for student, exams in zip(
        enrolments.students, np.split(enrolments.taken, enrolments.offsets[1:-1]), strict=True
    ):
        for first, second in combinations([exam for exam in exams.tolist() if periods[exam] >= 0], 2):
            if _at_once(problem, periods[first], periods[second]):
                caught[first, second].append(student)
    for (first, second), students in sorted(caught.items()):
        names = enrolments.exams[first], enrolments.exams[second]
        here, there = periods[first], periods[second]
        when = called[here] if here == there else f"{called[here]} and {called[there]}, which overlap"
        message = f"exams {names[0]} and {names[1]} share {_counted(students)} in {when}"
        yield Violation("clash", names, here, message, students=tuple(students))


def _counted(students: list[str]) -> str:
    return "1 student" if len(students) == 1 else f"{len(students)} students"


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


def _too_long(problem: Problem, period: np.ndarray, placed: np.ndarray) -> Iterator[Violation]:
    if problem.exam_minutes is None or problem.period_minutes is None:
        return
    for exam in placed[problem.exam_minutes[placed] > problem.period_minutes[period[placed]]]:
        name, where = problem.enrolments.exams[exam], int(period[exam])
        has = f"{problem.period_names[where]} has {problem.period_minutes[where]}"
        message = f"exam {name} takes {problem.exam_minutes[exam]} minutes, and {has}"
        yield Violation("length", (name,), where, message)


def _link_holds(problem: Problem, kind: str, here: int, there: int) -> bool:
    same_day = problem.days is None or bool(problem.days[here] == problem.days[there])
    if kind == "directly_before":
        later = (other for other in range(here, problem.periods) if not _at_once(problem, here, other))
        return same_day and next(later, None) == there
    apart = not _at_once(problem, here, there)
    holds = {"together": here == there, "apart": apart, "before": apart and here < there}
    return (holds | {"same_day": same_day, "different_day": not same_day})[kind]


def _broken_links(problem: Problem, period: np.ndarray) -> Iterator[Violation]:
    for first, kind, second in problem.links:
        here, there = int(period[first]), int(period[second])
        if min(here, there) >= 0 and not _link_holds(problem, kind, here, there):
            names = (problem.enrolments.exams[first], problem.enrolments.exams[second])
            found = f"they are in {problem.period_names[here]} and {problem.period_names[there]}"
            yield Violation(
                "link", names, here, f"exam {names[0]} must be {LINK_KINDS[kind]} {names[1]}, and {found}"
            )


def _heavy_days(problem: Problem, period: np.ndarray) -> Iterator[Violation]:
    if problem.daily_limit is None or problem.days is None:
        return
    enrolments, day = problem.enrolments, np.where(period >= 0, problem.days[period], -1)
    keys = enrolments.takers << 32 | day[enrolments.taken]
    keys, counts = np.unique(keys[day[enrolments.taken] >= 0], return_counts=True)
    caught: dict[tuple[int, ...], list[str]] = defaultdict(list)
    for student, heavy in (divmod(key, 2**32) for key in keys[counts > problem.daily_limit].tolist()):
        own = enrolments.taken[enrolments.offsets[student] : enrolments.offsets[student + 1]]
        caught[tuple(own[day[own] == heavy].tolist())].append(enrolments.students[student])
    for exams, students in sorted(caught.items()):
        names, first = tuple(enrolments.exams[exam] for exam in exams), int(period[list(exams)].min())
        when = f"on the day of {problem.period_names[first]}, where the limit is {problem.daily_limit}"
        message = f"exams {', '.join(names)} share {_counted(students)} {when}"
        yield Violation("daily_limit", names, first, message, students=tuple(students))
