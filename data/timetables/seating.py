"""The rooms that one sheet of a timetable gives its exams: in one cell, or a row for each room or student."""

from collections import Counter
from collections.abc import Mapping, Sequence

from data.tables.names import quoted
from data.tables.roles import Matching
from data.tables.rows import cell
from data.timetables.analysis import seat_students
from data.timetables.entries import Entry
from data.timetables.layout import is_ours
from data.timetables.moments import whole_number
from data.timetables.places import PlaceReader
from search import Problem

Seating = tuple[tuple[int, int], ...] | str  # rooms with their students, or the words for lost ones


def seating_of(
    problem: Problem, places: PlaceReader, matching: Matching, exam: int, entries: Sequence[Entry]
) -> Seating:
    """Numbers that are left out, or no longer add up to the exam's size, are filled in."""
    by_cell = Counter[str]()
    for entry in entries:
        by_cell[entry.room] += _students_of(matching, entry)
    counts_hold = by_cell.total() == problem.enrolments.sizes[exam]
    wanted: dict[int, int] = {}
    for text, students in by_cell.items():
        listed = places.read(text)
        if len({room for room, _ in listed}) < len(listed):
            raise matching.survey.table.error(f"a room is given twice in {quoted(text)}", entries[0].row)
        for room, count in listed:
            if isinstance(room, str):
                return "; ".join(filter(None, by_cell))
            wanted[room] = wanted.get(room, 0) + (
                count or (students if counts_hold and len(listed) == 1 else 0)
            )
    return tuple(sorted(row[1:] for row in seat_students(problem, exam, wanted)))


def _students_of(matching: Matching, entry: Entry) -> int:
    if matching.has("student"):
        return len(entry.students)
    return max(0, whole_number(cell(matching.survey.table.rows[entry.row], matching.column("students"))) or 0)


def room_list(places: PlaceReader, entries: Sequence[Entry]) -> dict[str, str]:
    """Each student's room, where their row names just one."""
    found = ((entry.students, places.rooms_in(entry.room) or ()) for entry in entries)
    return {who: places.names[min(rooms)] for students, rooms in found if len(rooms) == 1 for who in students}


def doubt_unknown_rooms(
    places: PlaceReader, matching: Matching, rows: Mapping[str, int], outdated: bool
) -> None:
    """A room is only taken to be gone if it cannot be a slip, or if the user has named its column.

    `rows` has each different cell of rooms, and its first row.
    """
    role = "room" if matching.has("room") else "exam"
    if outdated and (is_ours(matching) or role in matching.chosen):
        return
    any_known = any(map(places.rooms_in, rows))
    unknown = (
        (room, row) for text, row in rows.items() for room, _ in places.read(text) if isinstance(room, str)
    )
    for name, row in unknown:
        cause = f"there is no room {quoted(name)}"
        if alike := places.alike(name):
            cause += f". If {quoted(alike)} is meant, write that"
        if not outdated:
            raise matching.survey.table.error(cause, row)
        if alike or not any_known:
            gone = matching.answer(
                "it is gone, so that its exams need other rooms", role, *matching.columns[role]
            )
            raise matching.ask(cause if alike else f"{cause}, nor any other that is named", gone, row=row)
