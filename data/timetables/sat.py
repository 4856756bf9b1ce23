"""The periods that have been sat. An amendment leaves their exams alone, and gives them no others."""

import datetime as dt
import os
from zoneinfo import ZoneInfo

from data.calendars.dates import day_name, parse_date, split_time
from data.instances import Instance
from fuzzy.support.errors import InputError


def usual_sat_until(instance: Instance) -> dt.datetime | None:
    """The present minute, if the calendar has begun and its last day is not over."""
    starts, calendar = instance.starts, instance.calendar
    if given := os.environ.get("FWB_NOW"):
        now = parse_moment(given)
    else:
        zone = ZoneInfo(calendar.time_zone) if calendar and calendar.time_zone else None
        now = dt.datetime.now(zone).replace(tzinfo=None, second=0, microsecond=0)
    return now if starts is not None and starts[0] < now and now.date() <= starts[-1].date() else None


def parse_moment(text: str) -> dt.datetime:
    """A date without a time is the start of that day."""
    day, time = split_time(text)
    return dt.datetime.combine(parse_date(day), time or dt.time())


def moment_name(moment: dt.datetime) -> str:
    return f"{day_name(moment.date())} {moment:%H:%M}"


def periods_sat(instance: Instance, until: dt.datetime | None) -> int:
    """How many begin before that moment."""
    if until is None:
        return 0
    if instance.starts is None:
        raise InputError("what has been sat goes by dates; give a calendar (--calendar)")
    return sum(start < until for start in instance.starts)
