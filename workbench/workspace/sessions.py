"""The name under which an exam session's iCalendar events go out. Their identifiers are made from it."""

import datetime as dt
from collections.abc import Mapping
from contextlib import suppress
from itertools import count

from data.calendars.dates import date_readings, split_time
from data.timetables.edition import Edition
from data.timetables.events import Issued, event_of, identifier
from data.timetables.listing import Listing
from fuzzy.support.errors import InputError
from workbench.workspace.footprints import Footprint


def session_name(edition: Edition, published: Listing, known: Mapping[str, Footprint], issued: Issued) -> str:
    """The name that its earlier events had, or else one that no `known` session has. The latest come last."""
    instance = edition.instance
    assert instance.starts is not None
    if instance.calendar and instance.calendar.session:
        return instance.calendar.session
    for name, footprint in reversed(list(known.items())):
        if footprint.fits(instance):
            return name

    def names(day: dt.date) -> list[str]:
        """Release 2.0.0 went by the month alone."""
        return [f"{day:%Y-%m} {instance.calendar.name if instance.calendar else ''}".strip(), f"{day:%Y-%m}"]

    exams = instance.problem.enrolments.exams
    contents = {name: event_of(edition, exam).digest() for exam, name in enumerate(exams)}

    def unchanged(name: str) -> int:
        return sum(issued.get(identifier(name, exam), ("",))[0] == said for exam, said in contents.items())

    first = instance.calendar.first_day if instance.calendar else instance.starts[0].date()
    began, month = _first_day(published) or first, first.replace(day=1)
    for name in (*names(first), *names(began)):
        if name not in known and 2 * sum(identifier(name, exam) in issued for exam in exams) > len(exams):
            return name
    for name in (*names(month - dt.timedelta(1)), *names(month + dt.timedelta(31))):
        if name not in known and unchanged(name):
            return name
    for name in known if published else ():  # as when the students have been given other numbers
        if 2 * unchanged(name) > len(exams):
            return name
    usual = names(began)[0]
    return next(name for n in count(1) if (name := usual + f" ({n})" * (n > 1)) not in known)


def _first_day(published: Listing) -> dt.date | None:
    days = []
    for when in {sitting.when for sitting in published.values()}:
        with suppress(InputError):
            if len(readings := date_readings(split_time(when)[0])) == 1:
                days += readings
    return min(days, default=None)
