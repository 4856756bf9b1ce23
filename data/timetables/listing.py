"""A timetable by names alone, which outlives changes to the enrolments, the rooms and the calendar."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from data.instances import Instance
from data.tables.names import NameIndex
from data.tables.roles import Chosen
from data.timetables.analysis import rooms_by_exam, rooms_in_words, seat_students
from data.timetables.edition import Edition
from data.timetables.reading import UNPLACED, Timetable, read_timetable
from data.timetables.room_lists import RoomList, RoomLists, room_lists, rooms_held, students_of
from fuzzy.support.errors import InputError
from search.problem.limits import MAX_STUDENTS
from search.problem.room_checks import room_rows


@dataclass(frozen=True)
class Sitting:
    """An exam's period by name, and its numbers of students by room. A split one may say who sits where."""

    when: str
    rooms: dict[str, int] = field(default_factory=dict)
    room_list: RoomList = field(default_factory=dict)

    @property
    def where(self) -> str:
        return rooms_in_words(self.rooms)

    def room_of(self, student: str) -> str:
        return self.room_list.get(student) or self.where


Listing = dict[str, Sitting]  # by exam; one that has no period is left out


def listing_of(
    instance: Instance, timetable: np.ndarray, rooms: np.ndarray | None = None, lists: RoomLists | None = None
) -> Listing:
    problem = instance.problem
    placed = zip(problem.enrolments.exams, timetable.tolist(), rooms_by_exam(problem, rooms), strict=True)
    listing = {exam: sitting_in(instance, when, used) for exam, when, used in placed if when != UNPLACED}
    return with_lists(listing, lists or {})


def lists_of(listing: Listing) -> RoomLists:
    return {exam: sitting.room_list for exam, sitting in listing.items() if sitting.room_list}


def with_lists(listing: Listing, lists: RoomLists) -> Listing:
    return listing | {
        exam: replace(listing[exam], room_list=listed) for exam, listed in lists.items() if exam in listing
    }


def edition_of(instance: Instance, listing: Listing, sat: int = 0) -> Edition:
    """As things stand today. An exam whose time is gone has no period."""
    given = timetable_of(instance, listing)
    periods = np.where(given.periods < instance.problem.periods, given.periods, UNPLACED)
    return Edition(instance, periods, given.rooms, lists_of(listing), sat)


def lists_handed_out(instance: Instance, published: Listing) -> RoomLists:
    """Where a split exam does not say who sits where, its list is the one that an export of it would give."""
    implied = room_lists(instance.problem, timetable_of(instance, published).rooms, {})
    kept, names = sittings_by_exam(instance, published)[0], instance.problem.enrolments.exams
    return {**implied, **lists_of({names[exam]: sitting for exam, sitting in kept.items()})}


def sitting_in(instance: Instance, period: int, rooms: dict[int, int]) -> Sitting:
    problem = instance.problem
    names = () if problem.rooms is None else problem.rooms.names
    when = instance.period_name(period) if 0 <= period < problem.periods else f"period {period}"
    return Sitting(when, {names[room]: students for room, students in sorted(rooms.items())})


def read_listing(
    instance: Instance, name: str, raw: bytes, columns: Chosen | None = None
) -> tuple[Listing, tuple[str, ...]]:
    """A published timetable, which may name exams, times and rooms that are gone; and notes on it."""
    given = read_timetable(instance, name, raw, outdated=True, columns=columns)
    exams = instance.problem.enrolments.exams
    listing = listing_of(instance, given.periods, given.rooms, given.room_lists)
    if not listing:
        raise InputError(f"it has none of the exams of {instance.name}", name)
    for exam in {*given.lost_times, *given.lost_rooms}:
        if (sitting := listing.get(exams[exam])) is not None:
            rooms = {given.lost_rooms[exam]: 0} if exam in given.lost_rooms else sitting.rooms
            listing[exams[exam]] = Sitting(given.lost_times.get(exam, sitting.when), rooms)
    return listing | {exam: Sitting(when) for exam, when in given.dropped.items()}, given.notes


def periods_by_name(instance: Instance) -> dict[str, int]:
    """Each period under all the names by which a listing may know it."""
    names: dict[str, int] = {}
    for period in range(instance.problem.periods):
        dated = () if instance.starts is None else (f"{instance.starts[period]:%Y-%m-%d %H:%M}",)
        names |= dict.fromkeys(
            (str(period), f"period {period}", instance.period_name(period), *dated), period
        )
    return names


def sittings_by_exam(instance: Instance, listing: Listing) -> tuple[dict[int, Sitting], Listing]:
    """Those of the instance's exams by their numbers, and those of exams that it no longer has."""
    exams = instance.problem.enrolments.exams
    index, kept, dropped = NameIndex(exams), dict[int, Sitting](), {}
    for name, sitting in listing.items():
        exam = index.find(name)
        if exam is None or (name != exams[exam] and exams[exam] in listing):
            dropped[name] = sitting
        else:
            kept[exam] = sitting
    return kept, dropped


def timetable_of(instance: Instance, listing: Listing) -> Timetable:
    """A new exam has -1, one whose time is gone the period after the last, and one that lost a room none."""
    problem, periods = instance.problem, periods_by_name(instance)
    rooms = NameIndex(() if problem.rooms is None else problem.rooms.names)
    timetable, wanted = np.full(problem.exam_count, UNPLACED), {}
    loads: dict[int, Counter[int]] = defaultdict(Counter)  # by period and room
    for exam, sitting in sittings_by_exam(instance, listing)[0].items():
        timetable[exam] = periods.get(sitting.when, problem.periods)
        found = {
            room: count for name, count in sitting.rooms.items() if (room := rooms.find(name)) is not None
        }
        if not found or len(found) < len(sitting.rooms):
            continue
        if len(found) == 1:
            found = dict.fromkeys(found, int(problem.enrolments.sizes[exam]))
        elif sitting.room_list:  # a student who has left frees a seat in their own room
            staying = Counter(rooms_held(students_of(problem, exam), sitting.room_list, rooms).values())
            found = {room: staying[room] for room in found} if staying else found
        wanted[exam] = found
        loads[timetable[exam]].update(found)
    rows = []
    for exam, found in wanted.items():
        load = loads[timetable[exam]]
        load.subtract(found)
        rows += (seated := seat_students(problem, exam, found, load))
        load.update({room: count for _, room, count in seated})
    return Timetable(timetable, (), None if problem.rooms is None else room_rows(problem, rows))


def listing_to_json(listing: Listing) -> dict[str, Any]:
    return {
        exam: [sitting.when, sitting.rooms, *filter(None, [sitting.room_list])]
        for exam, sitting in listing.items()
    }


def listing_from_json(stored: dict[str, Any]) -> Listing:
    def sitting(when: str, rooms: dict[str, int], listed: dict[str, str] | None = None) -> Sitting:
        counts = {room: min(abs(int(count)), MAX_STUDENTS) for room, count in rooms.items()}
        return Sitting(str(when), counts, {student: str(room) for student, room in (listed or {}).items()})

    return {exam: sitting(*fields) for exam, fields in stored.items()}
