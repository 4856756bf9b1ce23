"""The diagnosis's part for links between exams."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from search.problem.links import LINK_KINDS, ORDERS, narrow, tie_leaders
from search.problem.problem import Problem


def link_causes(problem: Problem) -> Iterator[str]:
    if not problem.links:
        return
    leader = tie_leaders(problem.links, problem.exam_count)
    causes = [*_ties(problem, leader), *_contradictions(problem, leader), *_cycle(problem, leader)]
    yield from causes or _squeezed_out(problem)


def _ties(problem: Problem, leader: np.ndarray) -> Iterator[str]:
    enrolments, names = problem.enrolments, problem.enrolments.exams
    for head in np.flatnonzero(np.bincount(leader) > 1):
        tied = np.flatnonzero(leader == head)
        for exam in tied.tolist():
            around = enrolments.graph.around(exam)
            for other in around[(leader[around] == head) & (around > exam)]:
                student = enrolments.students[
                    np.intersect1d(enrolments.sitters(exam), enrolments.sitters(other))[0]
                ]
                pair = f"{names[exam]} and {names[other]}"
                yield f"exams {pair} must be at the same time, and student {student} sits both"
        listed, each_open = ", ".join(names[exam] for exam in tied), problem.open_periods[tied]
        common, size = each_open.all(axis=0), problem.seats_needed[tied].sum()
        if not common.any():
            if each_open.any(axis=1).all():
                yield f"exams {listed} must be at the same time, and no period is open to them all"
        elif problem.capacity is not None and size > (most := problem.capacity[common].max()):
            cause = f"need {size:,} seats, where the largest period open to them has {most:,}"
            yield f"exams {listed} must be at the same time, and {cause}"


def _contradictions(problem: Problem, leader: np.ndarray) -> Iterator[str]:
    names = problem.enrolments.exams
    for first, kind, second in problem.links:
        if leader[first] == leader[second] and kind not in ("together", "same_day"):
            other = "itself" if first == second else f"{names[second]}, and also at the same time"
            yield f"exam {names[first]} must be {LINK_KINDS[kind]} {other}"


def _cycle(problem: Problem, leader: np.ndarray) -> Iterator[str]:
    names, sorter, worded = problem.enrolments.exams, TopologicalSorter[int](), {}
    for first, kind, second in problem.links:
        if kind in ORDERS and leader[first] != leader[second]:
            sorter.add(leader[second], leader[first])
            worded[leader[first], leader[second]] = f"{names[first]} before {names[second]}"
    try:
        sorter.prepare()
    except CycleError as error:
        ring = error.args[1]
        tied = ", counting tied exams as one" if (np.bincount(leader)[ring] > 1).any() else ""
        steps = ", ".join(worded[pair] for pair in pairwise(ring))
        yield f"the orders between exams run in a cycle{tied}: {steps}"


def _squeezed_out(problem: Problem) -> Iterator[str]:
    names = problem.enrolments.exams
    left = narrow(problem.open_periods, problem.links, problem.relations)
    for exam in np.flatnonzero(problem.open_periods.any(axis=1) & ~left.any(axis=1)):
        own = [link for link in problem.links if exam in (link.first, link.second)]
        listed = "; ".join(
            f"{names[first]} {LINK_KINDS[kind]} {names[second]}" for first, kind, second in own
        )
        yield f"its links leave exam {names[exam]} no period: {listed}"
