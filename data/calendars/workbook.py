"""A calendar's rooms, lengths and rules as a workbook, to fill in and read back."""

from collections.abc import Iterable, Sequence
from typing import Any

from data.calendars.calendar import Calendar
from data.calendars.sheet_kinds import LARGE_EARLY, NO_ROOM, SETTINGS
from data.tables.names import NameIndex, natural_order
from data.tables.workbooks import workbook_bytes

_WIDE = ("room", "closed", "exam", "rooms", "fixed", "barred", "rule", "when", "setting")


def rules_workbook(calendar: Calendar, exams: Sequence[str] = ()) -> bytes:
    """Each of `exams` gets a row, even if nothing is said of it yet."""
    rooms = (
        (name, room.seats, room.cost, _yes(room.exclusive), _listed(room.closed))
        for name, room in calendar.rooms.items()
    )
    linked = [
        f"exam {number + 1}" for number in range(max([2, *(len(link.exams) for link in calendar.links)]))
    ]
    by_period = (calendar.minutes_at, calendar.seats_at, calendar.cost_at)
    whens = dict.fromkeys(when for table in by_period for when in table)
    settings = {name: getattr(calendar, name) for name in SETTINGS} | {"split": _yes(calendar.split)}
    settings |= {name: getattr(calendar.large_early, part, None) for name, part in LARGE_EARLY.items()}
    sheets: dict[str, list[Sequence[Any]]] = {
        "Rooms": [("room", "seats", "cost", "exclusive", "closed"), *rooms],
        "Exams": [("exam", "minutes", "rooms", "alone", "fixed", "barred"), *_exam_rows(calendar, exams)],
        "Rules": [
            ("rule", *linked),
            *((link.rule.replace("_", " "), *link.exams) for link in calendar.links),
        ],
        "Periods": [
            ("when", "minutes", "seats", "cost"),
            *((str(when), *(table.get(when) for table in by_period)) for when in whens),
        ],
        "Settings": [
            ("setting", "value"),
            *((name.replace("_", " "), value) for name, value in settings.items()),
        ],
    }
    return workbook_bytes(sheets, dict.fromkeys((*_WIDE, *linked), 22), {*_WIDE, *linked})


def _exam_rows(calendar: Calendar, exams: Sequence[str]) -> list[Sequence[Any]]:
    in_rooms = {**calendar.in_rooms, **dict.fromkeys(calendar.no_room, (NO_ROOM,))}
    alone, lists = set(calendar.alone), (in_rooms, calendar.fixed, calendar.barred)
    named = list(
        dict.fromkeys(name for names in (calendar.lengths, calendar.alone, *lists) for name in names)
    )
    index = NameIndex(exams)
    covered = set(map(index.find, named))
    rows: list[Sequence[Any]] = []
    for name in (*named, *(exam for number, exam in enumerate(exams) if number not in covered)):
        rooms, fixed, barred = (_listed(table.get(name, ())) for table in lists)
        rows.append((name, calendar.lengths.get(name), rooms, "yes" * (name in alone), fixed, barred))
    return sorted(rows, key=lambda row: natural_order(row[0]))


def _yes(truth: bool) -> str:
    return "yes" if truth else "no"


def _listed(items: Iterable[object]) -> str:
    return "; ".join(map(str, items))
