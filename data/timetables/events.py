"""A timetable as iCalendar events, which a second import updates and does not double."""

import datetime as dt
import hashlib
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from data.instances import Instance
from fuzzy.support.version import VERSION

Issued = dict[str, tuple[str, int]]  # by identifier: a digest of what the event last said, and its SEQUENCE

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029]")
_ESCAPES = str.maketrans({"\\": r"\\", ";": r"\;", ",": r"\,", "\n": r"\n"})


def write_events(
    instance: Instance,
    timetable: np.ndarray,
    exams: Sequence[int],
    issued: Issued,
    places: Sequence[str],
    cancelled: Mapping[str, int] | None = None,
) -> bytes:
    """An event that differs from what was `issued` gets the next SEQUENCE, and `issued` is updated.

    `places` names the rooms of each exam. `cancelled` has exams that are gone, with the periods they had.
    """
    import icalendar

    class Text(icalendar.vText):
        def to_ical(self) -> bytes:
            """The library's own escaping takes a backslash before an N for a line break."""
            return self.translate(_ESCAPES).encode()

    calendar, names = instance.calendar, instance.problem.enrolments.exams
    starts = instance.starts
    assert starts is not None
    # Without a zone, the time is that of the clock on the hall's wall.
    zone = ZoneInfo(calendar.time_zone) if calendar and calendar.time_zone else None
    feed = icalendar.Calendar()
    feed.add("prodid", f"-//Fuzzy Workbench//{VERSION}//EN")
    feed.add("version", "2.0")
    stamp = dt.datetime.now(dt.UTC)

    def add(name: str, label: str, period: int, minutes: int | None, **further: str) -> None:
        start = starts[period].replace(tzinfo=zone)
        identifier = _identifier(instance, name)
        event = icalendar.Event()
        event.add("uid", identifier)
        event.add("dtstamp", stamp)
        event.add("summary", Text(_CONTROL.sub(" ", label.replace("\r\n", "\n"))))
        event.add("dtstart", start)
        event.add("dtend", start + dt.timedelta(minutes=minutes or 0))
        for key, text in further.items():
            if text:
                event.add(key, Text(_CONTROL.sub(" ", text)))
        content = _content(event)
        before, sequence = issued.get(identifier, (content, 0))
        issued[identifier] = content, sequence + (before != content)
        event.add("sequence", issued[identifier][1])
        feed.add_component(event)

    for exam in exams:
        add(
            names[exam],
            instance.exam_labels[exam],
            timetable[exam],
            instance.minutes_of(exam),
            location=places[exam],
        )
    for name, period in (cancelled or {}).items():
        add(name, f"Cancelled: {name}", period, calendar.minutes if calendar else None, status="CANCELLED")
    if zone is not None:
        feed.add_missing_timezones(
            starts[0].date() - dt.timedelta(366), starts[-1].date() + dt.timedelta(366)
        )
    return feed.to_ical()


def learn_events(raw: bytes, issued: Issued) -> None:
    """Add what an earlier export says, wherever it is further on than `issued`."""
    import icalendar

    with suppress(ValueError, KeyError, TypeError, AttributeError, IndexError):  # not a file of ours
        for event in icalendar.Calendar.from_ical(raw).events:
            identifier, sequence = str(event["uid"]), int(event.get("sequence", 0))
            if identifier not in issued or sequence > issued[identifier][1]:
                issued[identifier] = _content(event), sequence


def count_as_issued(instance: Instance, exams: Iterable[str], issued: Issued) -> None:
    """These exams were published, perhaps from elsewhere, so their next events are revisions."""
    for exam in exams:
        issued.setdefault(_identifier(instance, exam), ("", 0))


def _identifier(instance: Instance, exam: str) -> str:
    """No file's name plays a part. The session tells an exam from its resit."""
    calendar, starts = instance.calendar, instance.starts
    assert starts is not None
    session = (calendar.session or calendar.usual_session) if calendar else f"{starts[0]:%Y-%m}"
    return _digest(session, exam) + "@fuzzy-workbench"


def _content(event: Any) -> str:
    place = [str(event["location"])] if "location" in event else []
    return _digest(str(event["summary"]), event.start.isoformat(), event.end.isoformat(), *place)


def _digest(*parts: str) -> str:
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:32]
