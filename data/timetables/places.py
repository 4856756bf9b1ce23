"""An exam's rooms as a timetable's cell gives them: `Hall`, `Hall, Lab`, or `Hall (200); Gym (35)`."""

import difflib
import re
from functools import cache

from data.tables.names import NameIndex, name_key
from data.timetables.moments import is_undecided
from search import Problem

_COUNTED = re.compile(r"(.*?)\s*(?:\(\s*([0-9]{1,9})\s*\)|: ?([0-9]{1,9}))", re.DOTALL)
_BETWEEN = re.compile(r"(\s*(?:[,/|+&]|\band\b)\s*)")
_NO_ROOM = re.compile(r"(?i)no room|online|remote|take[ -]home")
_MOST_PIECES = 8  # of one room's name, between commas and the like

Place = tuple[int | str, int]  # a room, or the name of one that is not known; and its students, or 0


class PlaceReader:
    def __init__(self, problem: Problem) -> None:
        assert problem.rooms is not None
        self.names = problem.rooms.names
        self._index, self._bare = NameIndex(self.names), NameIndex(list(map(_bare, self.names)))
        self.read = cache(self._read)

    def rooms_in(self, text: str) -> frozenset[int] | None:
        return frozenset(room for room, _ in self.read(text) if isinstance(room, int)) or None

    def in_building(self, building: str, text: str) -> str:
        return f"{building} {text}" if building and self._find(f"{building} {text}") else text

    def alike(self, name: str) -> str | None:
        """A room of which an unknown name may be another spelling. Other numbers make another room."""
        words = _words(name)
        for known in self.names:
            theirs = _words(known)
            same_numbers = re.findall(r"\d+", name) == re.findall(r"\d+", known)
            close = difflib.SequenceMatcher(None, name_key(name)[:100], name_key(known)).ratio() >= 0.75
            lettered = any(len(word) == 1 for word in words ^ theirs)  # `Hall A` is not `Hall B`
            if (words and theirs and (words <= theirs or theirs <= words)) or (
                same_numbers and close and not lettered
            ):
                return known
        return None

    def _read(self, text: str) -> tuple[Place, ...]:
        if whole := self._find(text):
            return (whole,)
        parts = filter(None, map(str.strip, re.split(r"[;\n]", text)))
        return tuple(place for part in parts for place in self._listed(part))

    def _listed(self, text: str) -> list[Place]:
        """Commas and the like may also belong to a name, so the longest name that is known goes first."""
        pieces, places, start = _BETWEEN.split(text), list[Place](), 0
        while start < len(pieces):
            ends = range(start + 1, min(start + 2 * _MOST_PIECES, len(pieces) + 1), 2)
            known = ((end, self._find("".join(pieces[start:end]))) for end in reversed(ends))
            end, place = next(
                ((end, place) for end, place in known if place), (start + 1, (pieces[start], 0))
            )
            places.append(place)
            start = end + 1
        if not any(isinstance(room, int) for room, _ in places):
            return [] if is_undecided(text) or _NO_ROOM.fullmatch(text) else [(text, 0)]
        return [place for place in places if place[0] != ""]

    def _find(self, text: str) -> Place | None:
        counted = _COUNTED.fullmatch(text) if len(text) < 1000 else None
        readings = [(text, 0), *([(counted[1], int(counted[2] or counted[3]))] if counted else [])]
        for index, spell in ((self._index, str), (self._bare, _bare)):
            for name, students in readings:
                if spell(name) and (room := index.find(spell(name))) is not None:
                    return room, students
        return None


def _bare(name: str) -> str:
    """`Room 101` is `101`, and `LT-1` is `LT1`."""
    return re.sub(r"^(room|rm)\b\.? ?|(?<=[^\W\d])[ _-](?=\w)", "", name_key(name))


def _words(name: str) -> set[str]:
    return set(re.findall(r"\w+", name_key(name))) - {"room"}
