"""An exam's rooms as a timetable's cell gives them: `Hall`, or `Hall (200); Gym (35)`."""

import re

from data.tables.names import NameIndex, quoted
from data.timetables.analysis import seat_students
from fuzzy.support.errors import InputError
from search import Problem

Places = tuple[tuple[int, int], ...]  # each room, with its students

_COUNTED = re.compile(r"(.*?)\s*\(\s*([0-9]{1,9})\s*\)", re.DOTALL)


class PlaceReader:
    def __init__(self, problem: Problem) -> None:
        assert problem.rooms is not None
        self.problem, self.index = problem, NameIndex(problem.rooms.names)

    def read(self, exam: int, text: str) -> Places:
        """Numbers that are left out, or no longer add up to the exam's size, are filled in."""
        parts = [text] if self._find(text) else text.split(";")
        wanted: dict[int, int] = {}
        for part in filter(None, map(str.strip, parts)):
            if (found := self._find(part)) is None:
                raise InputError(f"there is no room {quoted(part)}")
            if found[0] in wanted:
                raise InputError(f"the room {quoted(part)} is given twice")
            wanted[found[0]] = found[1]
        return tuple(sorted(row[1:] for row in seat_students(self.problem, exam, wanted)))

    def _find(self, text: str) -> tuple[int, int] | None:
        counted = _COUNTED.fullmatch(text) if len(text) < 1000 else None
        for name, students in [(text, "0"), *([counted.groups()] if counted else [])]:
            for spelling in (name, f"room {name}"):  # ITC2007's rooms go by their numbers
                if (room := self.index.find(spelling)) is not None:
                    return room, int(students)
        return None
