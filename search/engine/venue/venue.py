"""The constraints that the units' simple problem leaves out, as flat arrays for the kernels.

A *piece* is what takes a room: an exam, or one part of a split exam. A *cell* is a room in a period.
A timetable is here a *layout*: each unit's period, then each piece's cell, then each piece's students.
"""

from typing import NamedTuple

import numpy as np

from search.engine.units import Units, units_of
from search.problem.links import LINK_KINDS
from search.problem.problem import Problem, once_per_problem
from search.problem.rooms import Rooms


class Lists(NamedTuple):
    """List i is `entries[starts[i]:starts[i + 1]]`."""

    starts: np.ndarray
    entries: np.ndarray


class Pieces(NamedTuple):
    """Rooms are numbered from the smallest up. A problem without rooms has one, with the period's seats."""

    first: np.ndarray  # a unit's pieces run from here to the next unit's
    students: np.ndarray  # of the whole exam, at its first piece; -1 at the others
    following: np.ndarray  # how many more pieces the exam has
    length: np.ndarray  # the exam's, as a rank
    alone: np.ndarray
    start: np.ndarray  # the rooms that a piece may have are `choices[start:end]`
    end: np.ndarray
    choices: np.ndarray
    seats: np.ndarray  # per cell; -1 where it is closed
    cost: np.ndarray  # per cell
    exclusive: np.ndarray  # per cell
    rooms: int
    mixed_cost: int


class Links(NamedTuple):
    partners: Lists  # of each unit
    relation: np.ndarray  # of each entry there
    holds: np.ndarray  # [relation, the unit's period, the partner's]


class Days(NamedTuple):
    """A cohort is the students with one set of units, if those are more than the daily limit."""

    of_period: np.ndarray
    cohorts: Lists  # of each unit
    units: Lists  # of each cohort
    limit: int


class Venue(NamedTuple):
    pieces: Pieces
    links: Links
    days: Days
    overlapping: Lists  # the other periods that each overlaps
    at_once: np.ndarray  # [period, period]: 1 where they are the same or overlap
    period_class: np.ndarray  # periods of one class can trade all their exams, as far as links allow
    capped: bool  # whether a period has fewer seats than its rooms


def _lists(owners: np.ndarray, entries: np.ndarray, count: int) -> Lists:
    starts = np.concatenate(([0], np.cumsum(np.bincount(owners, minlength=count))))
    return Lists(starts.astype(np.uint32), entries[np.argsort(owners, kind="stable")].astype(np.uint32))


def _true_columns(table: np.ndarray) -> Lists:
    rows, columns = np.nonzero(table)
    return _lists(rows, columns, len(table))


@once_per_problem
def venue_of(problem: Problem) -> Venue:
    units, periods, rooms = units_of(problem), problem.periods, problem.rooms
    overlaps = np.zeros((periods, periods), bool) if problem.overlaps is None else problem.overlaps
    days = _days(problem, units)
    traits = [days.of_period, np.where(overlaps.any(axis=1), np.arange(periods), -1)]
    traits += [] if rooms is None else list(rooms.closed[rooms.closed.any(axis=1)])
    return Venue(
        pieces=_pieces(problem, units),
        links=_links(problem, units),
        days=days,
        overlapping=_true_columns(overlaps),
        at_once=(overlaps | np.eye(periods, dtype=bool)).astype(np.int8),
        period_class=np.unique(traits, axis=1, return_inverse=True)[1].ravel(),
        capped=rooms is not None and problem.seats is not None,
    )


@once_per_problem
def _exam_of_piece(problem: Problem) -> np.ndarray:
    """Within a unit, the exams that are hardest to seat come first."""
    rooms, keys = problem.rooms, [-problem.enrolments.sizes]
    keys += [] if rooms is None else [rooms.allowed.sum(axis=1)]
    order = np.lexsort([*keys, units_of(problem).of_exam])
    return np.repeat(order, problem.fewest_rooms[order])


def _pieces(problem: Problem, units: Units) -> Pieces:
    exam, sizes, periods = _exam_of_piece(problem), problem.enrolments.sizes, problem.periods
    rooms = problem.rooms or Rooms([0])._shaped(problem.exam_count, periods)
    order, number = np.argsort(rooms.seats, kind="stable"), np.arange(len(exam))
    seats = np.where(rooms.closed, -1, rooms.seats[:, None])[order].T
    if problem.rooms is None:
        seats[:, 0] = sizes.sum() if problem.seats is None else np.minimum(problem.seats, sizes.sum())
    large_enough = (seats.max(axis=0) >= sizes[:, None]) | (problem.fewest_rooms > 1)[:, None]
    usable = rooms.allowed[:, order] & large_enough
    # Exams with the same choices share one list, which then stays in the processor's cache.
    _, example, kind = np.unique(np.packbits(usable, axis=1), True, True, axis=0)
    choices, kind = _true_columns(usable[example]), kind.ravel()[exam]
    leads = np.diff(exam, prepend=-1) != 0
    mixing = rooms.mixed_cost and problem.exam_minutes is not None
    minutes = problem.exam_minutes if mixing else np.zeros_like(sizes)
    return Pieces(
        first=_lists(units.of_exam[exam], number, units.problem.exam_count).starts,
        students=np.where(leads, sizes[exam], -1).astype(np.int32),
        following=(np.maximum.accumulate(number * leads) + problem.fewest_rooms[exam] - 1 - number).astype(
            np.int32
        ),
        length=np.unique(np.asarray(minutes), return_inverse=True)[1][exam].astype(np.uint8),
        alone=rooms.alone[exam],
        start=choices.starts[kind],
        end=choices.starts[kind + 1],
        choices=choices.entries,
        seats=seats.astype(np.int32).ravel(),
        cost=np.tile(rooms.cost[order], periods).astype(np.int32),
        exclusive=np.tile(rooms.exclusive[order], periods),
        rooms=len(rooms),
        mixed_cost=rooms.mixed_cost if mixing else 0,
    )


def _links(problem: Problem, units: Units) -> Links:
    kinds = list(LINK_KINDS)
    rows = [(first, second, 2 * kinds.index(kind)) for first, kind, second in units.links]
    rows += [(second, first, relation + 1) for first, second, relation in rows]
    unit, partner, relation = np.array(rows, np.int64).reshape(-1, 3).T
    holds = np.array([each for holds in problem.relations.values() for each in (holds, holds.T)], order="C")
    count = units.problem.exam_count
    return Links(_lists(unit, partner, count), _lists(unit, relation, count).entries, holds)


def _days(problem: Problem, units: Units) -> Days:
    enrolments, limit, day = (
        units.problem.enrolments,
        problem.daily_limit,
        np.zeros(problem.periods, np.uint32),
    )
    cohorts: list[tuple[int, ...]] = []
    if limit is not None and problem.days is not None:
        day[:] = np.unique(problem.days, return_inverse=True)[1]
        if limit < np.bincount(day).max():
            lists = np.split(enrolments.taken, enrolments.offsets[1:-1])
            cohorts = sorted({tuple(own.tolist()) for own in lists if len(own) > limit})
    cohort = np.repeat(np.arange(len(cohorts)), np.array([len(own) for own in cohorts], np.int64))
    unit = np.array([unit for own in cohorts for unit in own], np.int64)
    of_unit, of_cohort = _lists(unit, cohort, len(enrolments.exams)), _lists(cohort, unit, len(cohorts))
    return Days(day if cohorts else day * 0, of_unit, of_cohort, limit or 0)


def timetable_of(problem: Problem, layout: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """What a search of the units found, as the exams' periods and the rows of their rooms."""
    if problem.is_simple:
        return layout[: problem.exam_count], None
    units = units_of(problem)
    if problem.rooms is None:
        return layout[units.of_exam], None
    cell, students = layout[units.problem.exam_count :].reshape(2, -1)
    room = np.argsort(problem.rooms.seats, kind="stable")[cell % len(problem.rooms)]
    rows = np.column_stack((_exam_of_piece(problem), room, students))
    return layout[units.of_exam], rows[np.lexsort((rows[:, 1], rows[:, 0]))]


def layout_of(problem: Problem, timetable: np.ndarray, rows: np.ndarray | None = None) -> np.ndarray:
    """The reverse, for a timetable that may be faulty. -1 stands for a period or rooms still to find."""
    units, exam, sizes = units_of(problem), _exam_of_piece(problem), problem.enrolments.sizes
    periods = np.full(units.problem.exam_count, -1)
    by_size = np.argsort(sizes, kind="stable")  # where tied exams disagree, the largest has its way
    placed = by_size[timetable[by_size] >= 0]
    periods[units.of_exam[placed]] = timetable[placed]
    cell, students, rooms = np.full(len(exam), -1), sizes[exam], problem.rooms
    if rooms is None:
        cell = periods[units.of_exam[exam]]
    elif rows is not None and len(rows):
        usable = rows[rooms.allowed[rows[:, 0], rows[:, 1]]]
        used, seated = (np.bincount(usable[:, 0], weights, len(sizes)) for weights in (None, usable[:, 2]))
        sound = (
            (used == problem.fewest_rooms)
            & ((seated == sizes) | (used == 1))
            & (timetable == periods[units.of_exam])
        )
        sound = (np.bincount(units.of_exam, ~sound) == 0)[units.of_exam] & (timetable >= 0)
        kept, pieces = usable[sound[usable[:, 0]]], np.argsort(exam, kind="stable")
        pieces, rank = pieces[sound[exam[pieces]]], np.argsort(np.argsort(rooms.seats, kind="stable"))
        cell[pieces] = timetable[kept[:, 0]] * len(rooms) + rank[kept[:, 1]]
        students[pieces] = np.where(used[kept[:, 0]] > 1, kept[:, 2], students[pieces])
    return np.concatenate((periods, cell, students)).astype(np.int32)
