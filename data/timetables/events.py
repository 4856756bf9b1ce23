"""A timetable as iCalendar events, which a second import updates and does not double."""

import datetime as dt
import hashlib
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple
from zoneinfo import ZoneInfo

from data.instances import Instance
from data.timetables.edition import Edition
from data.timetables.room_lists import room_lists
from fuzzy.support.version import VERSION

Issued = dict[str, tuple[str, int]]  # by identifier: a digest of what the event last said, and its SEQUENCE

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029]")
_ESCAPES = str.maketrans({"\\": r"\\", ";": r"\;", ",": r"\,", "\n": r"\n"})


class Event(NamedTuple):
    summary: str
    start: dt.datetime
    end: dt.datetime
    location: str = ""
    description: str = ""
    status: str = ""

    def digest(self, *further: str) -> str:
        times = (self.start.isoformat(), self.end.isoformat())
        return _digest(self.summary, *times, *filter(None, (self.location, self.description, *further)))


def event_of(edition: Edition, exam: int, student: str | None = None) -> Event:
    """In a timetable that breaks rules, every event is tentative and says why."""
    instance = edition.instance
    faults = edition.faults_of(instance.problem.enrolments.exams[exam], student)
    return Event(
        _printable("Breaks a rule: " * bool(faults) + instance.exam_labels[exam]),
        *_times(instance, edition.timetable[exam], instance.minutes_of(exam)),
        _printable(edition.place_of(exam, student)),
        _printable(faults or edition.warning or ""),
        "TENTATIVE" if edition.warning else "",
    )


def write_events(
    edition: Edition,
    exams: Sequence[int],
    issued: Issued,
    session: str | None = None,
    student: str | None = None,
    cancelled: Mapping[str, int] | None = None,
) -> bytes:
    """An event that differs from what was `issued` gets the next SEQUENCE, and `issued` is updated.

    `cancelled` has exams that are gone, with the periods they had.
    """
    import icalendar

    class Text(icalendar.vText):
        def to_ical(self) -> bytes:
            """The library's own escaping takes a backslash before an N for a line break."""
            return self.translate(_ESCAPES).encode()

    instance, calendar = edition.instance, edition.instance.calendar
    names, starts = instance.problem.enrolments.exams, instance.starts
    assert starts is not None
    feed = icalendar.Calendar()
    feed.add("prodid", f"-//Fuzzy Workbench//{VERSION}//EN")
    feed.add("version", "2.0")
    stamp, session = dt.datetime.now(dt.UTC), session or session_of(instance)

    def add(exam: str, event: Event, content: str) -> None:
        uid = identifier(session, exam)
        before, sequence = issued.get(uid, (content, 0))
        issued[uid] = content, sequence + (before != content)
        entry = icalendar.Event()
        entry.add("uid", uid)
        entry.add("dtstamp", stamp)
        entry.add("dtstart", event.start)
        entry.add("dtend", event.end)
        entry.add("sequence", issued[uid][1])
        for key in ("summary", "location", "description", "status"):
            if text := getattr(event, key):
                entry.add(key, Text(text))
        feed.add_component(entry)

    in_order = room_lists(instance.problem, edition.rooms, {})
    for exam in exams:
        # All files share an exam's SEQUENCE, so it follows the whole exam and not one student's part of it.
        listed = edition.room_lists.get(names[exam], {})
        exceptions = [f"{who} {room}" for who, room in listed.items() if room != in_order[names[exam]][who]]
        content = event_of(edition, exam).digest(*exceptions)
        add(names[exam], event_of(edition, exam, student), content)
    for name, period in (cancelled or {}).items():
        times = _times(instance, period, calendar.minutes if calendar else None)
        gone = Event(_printable(f"Cancelled: {name}"), *times, status="CANCELLED")
        add(name, gone, gone.digest())
    if calendar and calendar.time_zone:
        feed.add_missing_timezones(
            starts[0].date() - dt.timedelta(366), starts[-1].date() + dt.timedelta(366)
        )
    return feed.to_ical()


def learn_events(raw: bytes, issued: Issued) -> None:
    """Add what an earlier export says, wherever it is further on than `issued`."""
    import icalendar

    with suppress(ValueError, KeyError, TypeError, AttributeError, IndexError):  # not a file of ours
        for entry in icalendar.Calendar.from_ical(raw).events:
            uid, sequence = str(entry["uid"]), int(entry.get("sequence", 0))
            if uid not in issued or sequence > issued[uid][1]:
                texts = (str(entry.get(key, "")) for key in ("location", "description"))
                start, end = entry.decoded("dtstart"), entry.decoded("dtend")
                issued[uid] = Event(str(entry["summary"]), start, end, *texts).digest(), sequence


def count_as_issued(session: str, exams: Iterable[str], issued: Issued, sequence: int = 0) -> None:
    """These exams were published, perhaps from elsewhere, so their next events are revisions."""
    for exam in exams:
        issued.setdefault(identifier(session, exam), ("", sequence))


def identifier(session: str, exam: str) -> str:
    """No file's name plays a part. The session tells an exam from its resit."""
    return _digest(session, exam) + "@fuzzy-workbench"


def session_of(instance: Instance) -> str:
    """Where nothing is known of earlier exports."""
    calendar, starts = instance.calendar, instance.starts
    assert starts is not None
    return (calendar.session or calendar.usual_session) if calendar else f"{starts[0]:%Y-%m}"


def _times(instance: Instance, period: int, minutes: int | None) -> tuple[dt.datetime, dt.datetime]:
    """Without a zone, the time is that of the clock on the hall's wall."""
    calendar, starts = instance.calendar, instance.starts
    assert starts is not None
    zone = ZoneInfo(calendar.time_zone) if calendar and calendar.time_zone else None
    start = starts[period].replace(tzinfo=zone)
    return start, start + dt.timedelta(minutes=minutes or 0)


def _printable(text: str) -> str:
    return _CONTROL.sub(" ", text.replace("\r\n", "\n"))


def _digest(*parts: str) -> str:
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:32]
