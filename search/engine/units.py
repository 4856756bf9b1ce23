"""A problem as the methods search it. Exams that must be at the same time are one unit.

Lengths, and the costs of periods and of late exams, come down to where a unit is allowed and what it prefers,
so the units make a simple problem, which every method can search. What is left over is `beyond` it.
"""

from dataclasses import dataclass

import numpy as np

from search.engine.schedule import stakes_of
from search.problem.enrolments import Enrolments
from search.problem.links import Link, narrow, tie_leaders
from search.problem.numbers import read_only
from search.problem.problem import Problem, once_per_problem


@dataclass(frozen=True, eq=False)
class Units:
    """Units are numbered from the heaviest down, unless the problem was simple already."""

    problem: Problem
    of_exam: np.ndarray
    links: tuple[Link, ...]  # between different units


def beyond(problem: Problem) -> list[str]:
    """The constraints that the units' problem leaves out, by name."""
    kinds = dict.fromkeys(link.kind for link in problem.links if link.kind != "together")
    present = {
        "rooms": problem.rooms is not None,
        f"links between exams ({', '.join(kinds)})": bool(kinds),
        "periods that overlap": problem.overlaps is not None,
        "a limit on a student's exams in a day": problem.daily_limit is not None,
    }
    return [name for name, there in present.items() if there]


def _most_students(problem: Problem) -> np.ndarray | None:
    """The periods' capacity, with a margin for the exams that need no room."""
    if problem.capacity is None:
        return None
    most = problem.capacity + (problem.enrolments.sizes - problem.seats_needed).sum()
    return np.asarray(most if problem.seats is None else np.minimum(most, problem.seats))


@once_per_problem
def single_exams(problem: Problem) -> Units:
    """Each exam as a unit of its own, without costs, for a timetable in which tied exams may have parted."""
    simple = Problem(problem.enrolments, problem.periods, 0, problem.seats, problem.open_periods)
    links = tuple(link for link in problem.links if link.first != link.second)
    return Units(simple, np.arange(problem.exam_count), links)


@once_per_problem
def units_of(problem: Problem) -> Units:
    if problem.is_simple:
        return Units(problem, np.arange(problem.exam_count), ())
    group = np.unique(tie_leaders(problem.links, problem.exam_count), return_inverse=True)[1]
    unit = np.argsort(np.argsort(-np.bincount(group, stakes_of(problem)), kind="stable"))[group]
    old, shape = problem.enrolments, (unit.max() + 1, problem.periods)
    members: list[list[str]] = [[] for _ in range(shape[0])]
    for name, own in zip(old.exams, unit.tolist(), strict=True):
        members[own].append(name)
    names = [" + ".join(each) for each in members]
    if len(set(names)) < len(names):
        names = [f"{name} ({number})" for number, name in enumerate(names)]
    enrolments = Enrolments.from_pairs(old.takers, unit[old.taken], students=old.students, exams=names)
    allowed, preference = np.ones(shape, bool), np.zeros(shape, np.int64)
    np.logical_and.at(allowed, unit, narrow(problem.open_periods, problem.links, problem.relations))
    for costs in problem.period_costs.values():
        np.add.at(preference, unit, costs)
    simple = Problem(
        enrolments,
        problem.periods,
        problem.weights,
        _most_students(problem),
        allowed,
        None,
        problem.name,
        problem.period_names,
    )
    # Sums may pass the limit on what a user can give.
    simple.preference = read_only(preference) if preference.any() else None
    links = {Link(int(unit[first]), kind, int(unit[second])) for first, kind, second in problem.links}
    return Units(simple, unit, tuple(sorted(link for link in links if link.first != link.second)))
