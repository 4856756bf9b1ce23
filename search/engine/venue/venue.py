"""Rooms, links between exams, overlapping periods and daily limits, as flat arrays for the kernels.

The papers know only exams and periods. These further constraints are here called the *venue*. A *unit* is a
set of exams that must be at the same time. A *piece* is what takes one room: an exam, or a part of a split
exam. An exam that may be split has spare pieces, which stay out of any room until they are needed. A *cell*
is a room in a period. A timetable is a *layout*: each unit's period, then each piece's cell, then each
piece's students.
"""

from typing import NamedTuple

import numpy as np

from search.engine.units import Units, single_exams, units_of
from search.problem.links import LINK_KINDS
from search.problem.problem import Problem, once_per_problem
from search.problem.rooms import Rooms

UNSEATED = -1
_SCRAPS = 3  # spare pieces for the seats that other exams leave over


class Lists(NamedTuple):
    """List i is `entries[starts[i]:starts[i + 1]]`."""

    starts: np.ndarray
    entries: np.ndarray


class Pieces(NamedTuple):
    """Rooms are numbered from the smallest up. Exams that need no room share a last, imaginary one.

    A problem without rooms has one, with the period's seats.
    """

    first: np.ndarray  # a unit's pieces run from here to the next unit's
    students: np.ndarray  # of the whole exam, at its first piece; -1 at the others
    following: np.ndarray  # how many more pieces the exam needs at least; below 0 for a spare one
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
    split_price: int  # of a spare piece in use. It steers a search, and is no part of the penalty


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


def lists_by_owner(owners: np.ndarray, entries: np.ndarray, count: int) -> Lists:
    starts = np.concatenate(([0], np.cumsum(np.bincount(owners, minlength=count))))
    return Lists(starts.astype(np.uint32), entries[np.argsort(owners, kind="stable")].astype(np.uint32))


def _true_columns(table: np.ndarray) -> Lists:
    rows, columns = np.nonzero(table)
    return lists_by_owner(rows, columns, len(table))


@once_per_problem
def venue_of(problem: Problem) -> Venue:
    return _venue(problem, units_of(problem))


@once_per_problem
def single_exam_venue(problem: Problem) -> Venue:
    """The venue of `single_exams`."""
    return _venue(problem, single_exams(problem))


def _venue(problem: Problem, units: Units) -> Venue:
    periods, rooms = problem.periods, problem.rooms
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


def room_order(rooms: Rooms) -> np.ndarray:
    """The problem's number for each of the kernels' rooms."""
    return np.argsort(rooms.seats, kind="stable")


def _piece_counts(problem: Problem) -> np.ndarray:
    """Enough pieces for each exam to make do with the smallest rooms."""
    counts, sizes, rooms = np.maximum(problem.fewest_rooms, 1), problem.enrolments.sizes, problem.rooms
    if rooms is None:
        return counts
    smallest = np.searchsorted(np.cumsum(np.sort(rooms.seats[rooms.seats > 0])), sizes) + 1
    useful = np.min([smallest + _SCRAPS, sizes, rooms.allowed.sum(axis=1), problem.room_limit], axis=0)
    return np.maximum(counts, useful)


def _exam_of_piece(problem: Problem, units: Units) -> np.ndarray:
    """Within a unit, the exams that are hardest to seat come first."""
    rooms, keys = problem.rooms, [-problem.enrolments.sizes]
    keys += [] if rooms is None else [rooms.allowed.sum(axis=1)]
    order = np.lexsort([*keys, units.of_exam])
    return np.repeat(order, _piece_counts(problem)[order])


def _places_in_runs(values: np.ndarray) -> np.ndarray:
    """0, 1, 2... along each run of equal values."""
    number = np.arange(len(values))
    return number - np.maximum.accumulate(number * (np.diff(values, prepend=-1) != 0))


def _pieces(problem: Problem, units: Units) -> Pieces:
    exam, sizes, periods = _exam_of_piece(problem, units), problem.enrolments.sizes, problem.periods
    rooms = problem.rooms or Rooms([0])._shaped(problem.exam_count, periods)
    order, roomless = room_order(rooms), rooms.roomless
    seats = np.where(rooms.closed, -1, rooms.seats[:, None])[order].T
    if problem.rooms is None:
        seats[:, 0] = sizes.sum() if problem.seats is None else np.minimum(problem.seats, sizes.sum())
    allowed, cost, exclusive = rooms.allowed[:, order], rooms.cost[order], rooms.exclusive[order]
    if roomless.any():
        seats = np.column_stack((seats, np.full(periods, sizes.sum())))
        allowed = np.column_stack((allowed & ~roomless[:, None], roomless))
        cost, exclusive = np.append(cost, 0), np.append(exclusive, False)
    # An exam's first piece lists the rooms that can hold it all, if there are any; the others list them all.
    whole = allowed & ((seats.max(axis=0) >= sizes[:, None]) | (problem.fewest_rooms > 1)[:, None])
    usable, place = np.vstack((whole, allowed[_piece_counts(problem) > 1])), _places_in_runs(exam)
    row = np.where(place == 0, exam, len(sizes) + np.cumsum(_piece_counts(problem) > 1)[exam] - 1)
    # Pieces with the same choices share one list, which then stays in the processor's cache.
    _, example, kind = np.unique(np.packbits(usable, axis=1), True, True, axis=0)
    choices, kind = _true_columns(usable[example]), kind.ravel()[row]
    mixed_cost = 0 if problem.exam_minutes is None else rooms.mixed_cost
    minutes = np.where(
        roomless | (mixed_cost == 0), 0, 0 if problem.exam_minutes is None else problem.exam_minutes
    )
    return Pieces(
        first=lists_by_owner(units.of_exam[exam], exam, units.problem.exam_count).starts,
        students=np.where(place == 0, sizes[exam], -1).astype(np.int32),
        following=(np.maximum(problem.fewest_rooms, 1)[exam] - 1 - place).astype(np.int32),
        length=np.unique(minutes, return_inverse=True)[1][exam].astype(np.uint8),
        alone=(rooms.alone & ~roomless)[exam],
        start=choices.starts[kind],
        end=choices.starts[kind + 1],
        choices=choices.entries,
        seats=seats.astype(np.int32).ravel(),
        cost=np.tile(cost, periods).astype(np.int32),
        exclusive=np.tile(exclusive, periods),
        rooms=len(cost),
        mixed_cost=mixed_cost,
        split_price=int(1 + problem.weights.max() + cost.max() + mixed_cost),
    )


def _links(problem: Problem, units: Units) -> Links:
    kinds = list(LINK_KINDS)
    rows = [(first, second, 2 * kinds.index(kind)) for first, kind, second in units.links]
    rows += [(second, first, relation + 1) for first, second, relation in rows]
    unit, partner, relation = np.array(rows, np.int64).reshape(-1, 3).T
    holds = np.array([each for holds in problem.relations.values() for each in (holds, holds.T)], order="C")
    count = units.problem.exam_count
    return Links(lists_by_owner(unit, partner, count), lists_by_owner(unit, relation, count).entries, holds)


def _days(problem: Problem, units: Units) -> Days:
    enrolments, limit = units.problem.enrolments, problem.daily_limit
    day = np.zeros(problem.periods, np.uint32)
    cohorts: list[tuple[int, ...]] = []
    if limit is not None and problem.days is not None:
        day[:] = np.unique(problem.days, return_inverse=True)[1]
        if limit < np.bincount(day).max():
            lists = np.split(enrolments.taken, enrolments.offsets[1:-1])
            cohorts = sorted({tuple(own.tolist()) for own in lists if len(own) > limit})
    cohort = np.repeat(np.arange(len(cohorts)), np.array([len(own) for own in cohorts], np.int64))
    unit = np.array([unit for own in cohorts for unit in own], np.int64)
    of_unit = lists_by_owner(unit, cohort, len(enrolments.exams))
    of_cohort = lists_by_owner(cohort, unit, len(cohorts))
    return Days(day if cohorts else day * 0, of_unit, of_cohort, limit or 0)


def timetable_of(problem: Problem, layout: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """What a search of the units found, as the exams' periods and the rows of their rooms."""
    if problem.is_simple:
        return layout[: problem.exam_count], None
    units = units_of(problem)
    if problem.rooms is None:
        return layout[units.of_exam], None
    cell, students = layout[units.problem.exam_count :].reshape(2, -1)
    exam = _exam_of_piece(problem, units)
    used = (cell != UNSEATED) & ~problem.rooms.roomless[exam]
    room = room_order(problem.rooms)[cell[used] % venue_of(problem).pieces.rooms]
    rows = np.column_stack((exam[used], room, students[used]))
    return layout[units.of_exam], rows[np.lexsort((rows[:, 1], rows[:, 0]))]


def layout_of(problem: Problem, timetable: np.ndarray, rows: np.ndarray | None = None) -> np.ndarray:
    """The reverse, for a timetable that may be faulty. -1 stands for a period or rooms still to find."""
    units, sizes, rooms = units_of(problem), problem.enrolments.sizes, problem.rooms
    periods, exam = np.full(units.problem.exam_count, -1), _exam_of_piece(problem, units)
    by_size = np.argsort(sizes, kind="stable")  # where tied exams disagree, the largest has its way
    placed = by_size[timetable[by_size] >= 0]
    periods[units.of_exam[placed]] = timetable[placed]
    cell, students = np.full(len(exam), UNSEATED), sizes[exam]
    if rooms is None:
        cell = periods[units.of_exam[exam]]
    elif rows is not None:
        usable = rows[rooms.allowed[rows[:, 0], rows[:, 1]] & ~rooms.roomless[rows[:, 0]]]
        used, seated = (np.bincount(usable[:, 0], weights, len(sizes)) for weights in (None, usable[:, 2]))
        sound = (
            (used >= problem.fewest_rooms)
            & (used <= _piece_counts(problem))
            & ((seated == sizes) | (used <= 1))
            & (timetable == periods[units.of_exam])
        )
        sound = (np.bincount(units.of_exam, ~sound) == 0)[units.of_exam] & (timetable >= 0)
        (own, room, count), width = usable[sound[usable[:, 0]]].T, venue_of(problem).pieces.rooms
        first_piece = np.unique(exam, return_index=True)[1]
        pieces = first_piece[own] + _places_in_runs(own)
        cell[pieces] = timetable[own] * width + np.argsort(room_order(rooms))[room]
        students[pieces] = np.where(used[own] > 1, count, students[pieces])
        cell[first_piece[sound & rooms.roomless]] = (timetable[sound & rooms.roomless] + 1) * width - 1
    return np.concatenate((periods, cell, students)).astype(np.int32)
