"""Days, times and periods as choices on a form, and as words."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence

from data import Calendar
from data.calendars.dates import WEEKDAYS, When, day_name


def when_name(when: When) -> str:
    time = "" if when.time is None else f"{when.time:%H:%M}"
    if when.day is None:
        return f"Every day at {time}" if time else "Always"
    day = f"{WEEKDAYS[when.day]}s" if isinstance(when.day, int) else day_name(when.day)
    return f"{day} at {time}" if time else day


def when_names(whens: Iterable[When]) -> str:
    return ", ".join(map(when_name, whens))


def period_choices(calendar: Calendar) -> list[When]:
    """Every way to name some of the periods: times of day, each date and its periods, then weekdays."""
    starts = [start for start, _ in calendar.schedule]
    weekly = sorted({(start.weekday(), start.time()) for start in starts})
    choices = [
        *(When(None, time) for time in sorted({start.time() for start in starts})),
        *(When(start.date(), time) for start in starts for time in (None, start.time())),
        *(When(weekday, time) for weekday, start in weekly for time in (None, start)),
    ]
    return list(dict.fromkeys(choices))


def day_choices(calendar: Calendar) -> list[When]:
    """The weekdays, and every date from the first to the last, open or not."""
    span = ((calendar.last_day or calendar.schedule[-1].start.date()) - calendar.first_day).days
    return [*map(When, range(7)), *(When(calendar.first_day + dt.timedelta(day)) for day in range(span + 1))]


def split_times(text: str) -> list[str]:
    """Commas part the times, and so does a space, unless it belongs to one as in `2 pm`."""
    return [
        part.strip() for part in re.split(r"[,;]|(?:(?<=[\dm.])|(?<=\dh))\s+(?=\d)", text) if part.strip()
    ]


def times_text(times: Sequence[dt.time | str]) -> str:
    return ", ".join(time if isinstance(time, str) else f"{time:%H:%M}" for time in times)
