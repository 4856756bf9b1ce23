"""Finds a student, an exam or a room by name."""

from functools import lru_cache
from typing import NamedTuple

from data.tables.names import NameIndex, counted, name_key
from search import Enrolments
from workbench.amending.sheet import Sheet


class Match(NamedTuple):
    """`exams` are in the order in which they are sat."""

    title: str
    exams: list[int]


def look_up(sheet: Sheet, words: str) -> list[Match]:
    """A student goes by the whole name. Any part of an exam's name or title, or of a room's name, will do."""
    if not (key := name_key(words)):
        return []
    enrolments, rooms, found = sheet.problem.enrolments, sheet.problem.rooms, []
    if (student := _students(enrolments).find(words)) is not None:
        own = enrolments.taken[enrolments.offsets[student] : enrolments.offsets[student + 1]].tolist()
        found.append(Match(f"Student {enrolments.students[student]}: {counted(len(own), 'exam')}", own))
    exact = sheet.index.find(words)
    alike = [exam for exam, label in enumerate(sheet.instance.exam_labels) if key in name_key(label)]
    if exams := alike if exact is None else [exact]:
        found.append(Match(f"{counted(len(exams), 'exam')} by that name", exams))
    if rooms is not None:
        exact = NameIndex(rooms.names).find(words)
        for room, name in enumerate(rooms.names):
            if room == exact or (exact is None and key in name_key(name)):
                held = [exam for exam, own in enumerate(sheet.position.seating) if room in own]
                found.append(
                    Match(f"{name}: {rooms.seats[room]:,} seats, {counted(len(held), 'exam')}", held)
                )
    return [Match(title, sorted(exams, key=sheet.position.period.__getitem__)) for title, exams in found]


@lru_cache(maxsize=2)
def _students(enrolments: Enrolments) -> NameIndex:
    return NameIndex(enrolments.students)
