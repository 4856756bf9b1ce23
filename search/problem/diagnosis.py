"""Why no timetable can exist, where a cause can be named."""

from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from search.problem.problem import Problem, once_per_problem

_CLIQUE_STEPS = 150_000
_MOST_OF_A_KIND = 10


def diagnose(problem: Problem) -> list[str]:
    """Reasons why the problem is impossible. An empty list does not prove that it is possible."""
    return list(plain_causes(problem) or clique_causes(problem))


@once_per_problem
def plain_causes(problem: Problem) -> tuple[str, ...]:
    """The causes that take no search to find."""
    finders = (_homeless_exams, _too_few_seats, _fixed_exams, _overloaded_student)
    return tuple(cause for find in finders for cause in islice(find(problem), _MOST_OF_A_KIND))


@once_per_problem
def clique_causes(problem: Problem) -> tuple[str, ...]:
    clique = _clique_larger_than(problem, problem.periods)
    if not clique:
        return ()
    return (
        f"{len(clique)} exams all clash with each other, and there are only {problem.periods} periods: "
        + _names(problem, sorted(clique)),
    )


def _names(problem: Problem, exams: Iterable[int]) -> str:
    return ", ".join(problem.enrolments.exams[exam] for exam in exams)


def _homeless_exams(problem: Problem) -> Iterator[str]:
    if problem.allowed is None and problem.seats is None:
        return
    allowed = np.ones((1, problem.periods), bool) if problem.allowed is None else problem.allowed
    sizes, names = problem.enrolments.sizes, problem.enrolments.exams
    for exam in np.flatnonzero(~allowed.any(axis=1)):
        yield f"exam {names[exam]} is barred from every period"
    if problem.seats is not None:
        largest = np.broadcast_to(np.where(allowed, problem.seats, -1).max(axis=1), sizes.shape)
        for exam in np.flatnonzero((sizes > largest) & (largest >= 0)):
            yield (
                f"exam {names[exam]} has {sizes[exam]:,} students, "
                f"and the largest period open to it has {largest[exam]:,} seats"
            )


def _too_few_seats(problem: Problem) -> Iterator[str]:
    needed = len(problem.enrolments.taken)
    if problem.seats is not None and problem.seats.sum() < needed:
        yield f"the exams need {needed:,} seats in all, and the periods have {problem.seats.sum():,}"


def _fixed_exams(problem: Problem) -> Iterator[str]:
    if problem.allowed is None:
        return
    enrolments = problem.enrolments
    home = np.where(problem.allowed.sum(axis=1) == 1, problem.allowed.argmax(axis=1), -1)
    open_periods = problem.allowed.copy()
    for exam in np.flatnonzero(home >= 0).tolist():
        around = enrolments.graph.around(exam)
        open_periods[around, home[exam]] = False
        for other in around[(home[around] == home[exam]) & (around > exam)]:
            pair = f"{enrolments.exams[exam]} and {enrolments.exams[other]}"
            yield f"exams {pair} share students, and both are fixed to {problem.period_names[home[exam]]}"
    for exam in np.flatnonzero((home < 0) & problem.allowed.any(axis=1) & ~open_periods.any(axis=1)).tolist():
        yield f"every period open to exam {enrolments.exams[exam]} holds a fixed exam that clashes with it"
    if problem.seats is not None:
        for period, seats in enumerate(problem.seats):
            fixed = np.flatnonzero(home == period)
            if len(fixed) > 1 and (load := enrolments.sizes[fixed].sum()) > seats:
                yield (
                    f"the exams fixed to {problem.period_names[period]} need {load:,} seats, "
                    f"and it has {seats:,}: {_names(problem, fixed)}"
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


def _clique_larger_than(problem: Problem, size: int) -> list[int]:
    """Branch and bound over bitsets, cut short after a fixed number of steps."""
    graph = problem.enrolments.graph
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
