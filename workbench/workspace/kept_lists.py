"""The room lists that have gone out. A timetable's own file is for the public, and names no student."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

from data import Instance
from data.enrolments.stored import opened_json
from data.tables.sources import file_at
from data.timetables.edition import Edition
from data.timetables.listing import Listing, Sitting, listing_of, with_lists
from data.timetables.room_lists import RoomList
from fuzzy.support.errors import InputError
from fuzzy.support.files import write_atomic

FORMAT = 1
_MOST_KEPT = 5


class KeptLists:
    """A file for each exam and set of rooms, with its last few lists, the newest first."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def keep(self, edition: Edition) -> None:
        listing = listing_of(edition.instance, edition.timetable, edition.rooms)
        for exam, listed in edition.room_lists.items():
            with suppress(InputError):  # a workspace that cannot be written must not stop an export
                path = self._path(exam, listing[exam])
                if (kept := _read(path))[:1] != [listed]:
                    lists = [listed, *(each for each in kept if each != listed)][:_MOST_KEPT]
                    write_atomic(path, json.dumps({"kind": "room lists", "format": FORMAT, "lists": lists}))

    def complete(self, instance: Instance, listing: Listing) -> Listing:
        """Each split exam that has no list gets the latest whose numbers are nearest to its own."""
        students, found = set(instance.problem.enrolments.students), {}
        for exam, sitting in listing.items():
            if len(sitting.rooms) > 1 and not sitting.room_list:
                kept = [each for each in _read(self._path(exam, sitting)) if not students.isdisjoint(each)]
                if kept:
                    found[exam] = _nearest(kept, sitting)
        return with_lists(listing, found)

    def _path(self, exam: str, sitting: Sitting) -> Path:
        key = json.dumps([exam, *sorted(sitting.rooms)]).encode()
        return self.folder / f"{hashlib.sha256(key).hexdigest()[:16]}.json"


def _nearest(lists: list[RoomList], sitting: Sitting) -> RoomList:
    def distance(listed: RoomList) -> int:
        rooms = list(listed.values())
        return sum(abs(rooms.count(room) - students) for room, students in sitting.rooms.items())

    return min(lists, key=distance)


def _read(path: Path) -> list[RoomList]:
    if not path.is_file():
        return []
    with opened_json(file_at(path), "room lists", FORMAT) as content:
        return [{student: str(room) for student, room in each.items()} for each in content["lists"]]
