"""Why no timetable can exist, where a cause can be named."""

from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from search.problem.enrolments import Enrolments
from search.problem.link_causes import link_causes
from search.problem.problem import Problem, once_per_problem

_CLIQUE_STEPS = 150_000
_MOST_OF_A_KIND = 10


def diagnose(problem: Problem) -> list[str]:
    """Reasons why the problem is impossible. An empty list does not prove that it is possible."""
    return list(plain_causes(problem) or clique_causes(problem))


@once_per_problem
def plain_causes(problem: Problem) -> tuple[str, ...]:
    """The causes that take no search to find."""
    fixed = (
        np.zeros(problem.exam_count, bool) if problem.allowed is None else problem.allowed.sum(axis=1) == 1
    )
    return _causes(problem, fixed)


@once_per_problem
def derived_causes(problem: Problem) -> tuple[str, ...]:
    """The same for a problem that was derived from the user's, where one period left does not mean fixed."""
    return _causes(problem, np.zeros(problem.exam_count, bool))


def _causes(problem: Problem, fixed: np.ndarray) -> tuple[str, ...]:
    kinds = (
        _exams_without_a_period(problem),
        _too_few_seats(problem),
        _too_few_rooms(problem),
        _exams_with_one_period(problem, fixed),
        _overloaded_student(problem),
        link_causes(problem),
    )
    return tuple(cause for kind in kinds for cause in islice(kind, _MOST_OF_A_KIND))


@once_per_problem
def clique_causes(problem: Problem) -> tuple[str, ...]:
    clique = _clique_larger_than(problem.enrolments, problem.periods)
    if not clique:
        return ()
    return (
        f"{len(clique)} exams all clash with each other, and there are only {problem.periods} periods: "
        + _names(problem, sorted(clique)),
    )


def largest_clique(enrolments: Enrolments) -> list[int]:
    """Exams that all clash with each other, as many as a bounded search finds. Each needs its own period."""
    student = int(np.diff(enrolments.offsets).argmax())
    clique = enrolments.taken[enrolments.offsets[student] : enrolments.offsets[student + 1]].tolist() or [0]
    while larger := _clique_larger_than(enrolments, len(clique)):
        clique = larger
    return sorted(clique)


def _names(problem: Problem, exams: Iterable[int]) -> str:
    return ", ".join(problem.enrolments.exams[exam] for exam in exams)


def _exams_without_a_period(problem: Problem) -> Iterator[str]:
    if problem.allowed is None and problem.seats is None and problem.is_simple:
        return
    allowed, sizes, names = problem.open_periods, problem.enrolments.sizes, problem.enrolments.exams
    for exam in np.flatnonzero(~allowed.any(axis=1)).tolist():
        yield f"exam {names[exam]} {_why_no_period(problem, exam)}"
    if problem.seats is not None:
        largest = np.where(allowed, problem.seats, -1).max(axis=1)
        for exam in np.flatnonzero((sizes > largest) & (largest >= 0)).tolist():
            yield (
                f"exam {names[exam]} has {sizes[exam]:,} students, "
                f"and the largest period open to it has {largest[exam]:,} seats"
            )


def _why_no_period(problem: Problem, exam: int) -> str:
    periods = np.ones(problem.periods, bool) if problem.allowed is None else problem.allowed[exam].copy()
    if not periods.any():
        return "is barred from every period"
    if problem.exam_minutes is not None and problem.period_minutes is not None:
        minutes, longest = problem.exam_minutes[exam], problem.period_minutes[periods].max()
        if minutes > longest:
            return f"takes {minutes} minutes, and the longest period open to it has {longest}"
        periods &= problem.period_minutes >= minutes
    rooms = problem.rooms
    assert rooms is not None  # nothing else closes a period
    usable = rooms.allowed[exam, :, None] & ~rooms.closed[:, periods]
    if not usable.any():
        return "has no room that is open in any of its periods"
    seats, has = usable * rooms.seats[:, None], f"has {problem.enrolments.sizes[exam]:,} students"
    if rooms.split:
        most = np.sort(seats, axis=0)[-problem.room_limit[exam] :].sum(axis=0).max()
        return f"{has}, and the rooms open to it have {most:,} seats together"
    return f"{has}, and the largest room open to it has {seats.max():,} seats; exams may not be split"


def _too_few_seats(problem: Problem) -> Iterator[str]:
    needed, seats = problem.seats_needed.sum(), problem.capacity
    if seats is not None and seats.sum() < needed:
        yield f"the exams need {needed:,} seats in all, and the periods have {seats.sum():,}"


def _too_few_rooms(problem: Problem) -> Iterator[str]:
    if (rooms := problem.rooms) is None:
        return
    unshared = rooms.alone | ~(rooms.allowed & ~rooms.exclusive).any(axis=1)
    if (needed := problem.fewest_rooms[unshared].sum()) > (sittings := (~rooms.closed).sum()):
        yield f"the exams that share no room need {needed:,} rooms in all, and the periods have {sittings:,}"


def _exams_with_one_period(problem: Problem, fixed: np.ndarray) -> Iterator[str]:
    if problem.allowed is None and problem.is_simple:
        return
    allowed, enrolments = problem.open_periods, problem.enrolments
    home = np.where(allowed.sum(axis=1) == 1, allowed.argmax(axis=1), -1)
    open_periods = allowed.copy()
    for exam in np.flatnonzero(home >= 0).tolist():
        around = enrolments.graph.around(exam)
        open_periods[around, home[exam]] = False
        for other in around[(home[around] == home[exam]) & (around > exam)]:
            pair = f"{enrolments.exams[exam]} and {enrolments.exams[other]}"
            tied = "are fixed to" if fixed[exam] and fixed[other] else "can only be in"
            yield f"exams {pair} share students, and both {tied} {problem.period_names[home[exam]]}"
    for exam in np.flatnonzero((home < 0) & allowed.any(axis=1) & ~open_periods.any(axis=1)).tolist():
        around = enrolments.graph.around(exam)
        in_the_way = around[(home[around] >= 0) & allowed[exam, home[around]]]
        holds = "a fixed exam that" if fixed[in_the_way].all() else "an exam that has no other period, and"
        yield f"every period open to exam {enrolments.exams[exam]} holds {holds} clashes with it"
    if problem.capacity is not None:
        for period, seats in enumerate(problem.capacity):
            there = np.flatnonzero(home == period)
            if len(there) > 1 and (load := problem.seats_needed[there].sum()) > seats:
                tied = "fixed to" if fixed[there].all() else "that can only be in"
                yield (
                    f"the exams {tied} {problem.period_names[period]} need {load:,} seats, "
                    f"and it has {seats:,}: {_names(problem, there)}"
                )


def _overloaded_student(problem: Problem) -> Iterator[str]:
    enrolments = problem.enrolments
    student = int(np.diff(enrolments.offsets).argmax())
    exams = enrolments.taken[enrolments.offsets[student] : enrolments.offsets[student + 1]]
    if len(exams) > problem.periods:
        yield (
            f"student {enrolments.students[student]} sits {len(exams)} exams, which all clash with each "
            f"other, and there are only {problem.periods} periods: {_names(problem, exams)}"
        )
    elif problem.daily_limit is not None and problem.days is not None:
        most = np.minimum(np.unique(problem.days, return_counts=True)[1], problem.daily_limit).sum()
        if len(exams) > most:
            yield (
                f"student {enrolments.students[student]} sits {len(exams)} exams, and with at most "
                f"{problem.daily_limit} a day there is time for {most}: {_names(problem, exams)}"
            )


def _clique_larger_than(enrolments: Enrolments, size: int) -> list[int]:
    """Branch and bound over bitsets, cut short after a fixed number of steps."""
    graph = enrolments.graph
    # Bit i stands for order[i], so that the highest bit is always the best-connected candidate.
    order = np.argsort(graph.degree, kind="stable")
    order = order[graph.degree[order] >= size]
    rows = (np.unpackbits(graph.adjacency_bits[exam].view(np.uint8), bitorder="little") for exam in order)
    adjacent = [
        int.from_bytes(np.packbits(row[order], bitorder="little").tobytes(), "little") for row in rows
    ]
    steps = 0

    def could_hold(candidates: int, needed: int) -> bool:
        """A clique needs as many colours as it has members."""
        nonlocal steps
        for _ in range(needed - 1):
            free = candidates
            while free:
                steps += 1
                vertex = (free & -free).bit_length() - 1
                candidates ^= 1 << vertex
                free &= ~(adjacent[vertex] | 1 << vertex)
        return candidates != 0

    def extend(clique: list[int], candidates: int, step_limit: int) -> list[int]:
        if len(clique) > size:
            return clique
        while steps < step_limit and could_hold(candidates, size + 1 - len(clique)):
            vertex = candidates.bit_length() - 1
            candidates ^= 1 << vertex
            if found := extend([*clique, vertex], candidates & adjacent[vertex], step_limit):
                return found
        return []

    for vertex in reversed(range(len(order))):
        # No single start may use up all the steps.
        step_limit = min(steps + _CLIQUE_STEPS // 8, _CLIQUE_STEPS)
        if found := extend([vertex], adjacent[vertex] & ((1 << vertex) - 1), step_limit):
            return order[found].tolist()
    return []
