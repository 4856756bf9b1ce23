"""A timetable by names alone, which outlives changes to the enrolments, the rooms and the calendar."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from data.instances import Instance
from data.tables.names import NameIndex
from data.timetables.analysis import rooms_by_exam, seat_students
from data.timetables.reading import UNPLACED, Timetable, read_timetable
from fuzzy.support.errors import InputError
from search.problem.room_checks import room_rows


@dataclass(frozen=True)
class Sitting:
    """An exam's period by name, and its students by room."""

    when: str
    rooms: dict[str, int] = field(default_factory=dict)

    @property
    def where(self) -> str:
        return "; ".join(self.rooms)


Listing = dict[str, Sitting]  # by exam; one that has no period is left out


def listing_of(instance: Instance, timetable: np.ndarray, rooms: np.ndarray | None = None) -> Listing:
    problem = instance.problem
    placed = zip(problem.enrolments.exams, timetable.tolist(), rooms_by_exam(problem, rooms), strict=True)
    return {exam: sitting_in(instance, period, used) for exam, period, used in placed if period != UNPLACED}


def sitting_in(instance: Instance, period: int, rooms: dict[int, int]) -> Sitting:
    problem = instance.problem
    names = () if problem.rooms is None else problem.rooms.names
    when = instance.period_name(period) if 0 <= period < problem.periods else f"period {period}"
    return Sitting(when, {names[room]: students for room, students in sorted(rooms.items())})


def read_listing(instance: Instance, name: str, raw: bytes) -> tuple[Listing, tuple[str, ...]]:
    """A published timetable, which may name exams, times and rooms that are gone; and notes on it."""
    given, exams = read_timetable(instance, name, raw, outdated=True), instance.problem.enrolments.exams
    listing = listing_of(instance, given.periods, given.rooms)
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
    timetable, rows = np.full(problem.exam_count, UNPLACED), []
    for exam, sitting in sittings_by_exam(instance, listing)[0].items():
        timetable[exam] = periods.get(sitting.when, problem.periods)
        found = {
            room: count for name, count in sitting.rooms.items() if (room := rooms.find(name)) is not None
        }
        if found and len(found) == len(sitting.rooms):
            rows += seat_students(problem, exam, found)
    return Timetable(timetable, (), None if problem.rooms is None else room_rows(problem, rows))


def listing_to_json(listing: Listing) -> dict[str, Any]:
    return {exam: [sitting.when, sitting.rooms] for exam, sitting in listing.items()}


def listing_from_json(stored: dict[str, Any]) -> Listing:
    return {
        exam: Sitting(str(when), {room: abs(int(count)) for room, count in rooms.items()})
        for exam, (when, rooms) in stored.items()
    }
