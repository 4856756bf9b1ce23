"""When an exam is, as far as one cell says it: `Mon 11 Jan`, `2-5pm`, `Day 2`, `Afternoon`."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from data.calendars.dates import (
    FIRST_USUAL_HOUR,
    date_readings,
    parse_time,
    serial_date,
    split_span,
    weekday_of,
)
from data.tables.names import as_number, is_placeholder, name_key, quoted
from fuzzy.support.errors import InputError

# The hours in which a period of each part of the day starts. The second span is for a day without the first.
PARTS_OF_DAY = {
    "morning": ((0, 12),),
    "afternoon": ((12, 16), (12, 18)),
    "evening": ((17, 24), (16, 24)),
    "pm": ((12, 24),),
}
_PART = re.compile(r"\b(morning|forenoon|afternoon|evening|a\.?m|p\.?m|fn|an|eve)\b\.?(?: session\b)?")
_ALSO_WRITTEN = {"forenoon": "morning", "am": "morning", "fn": "morning", "an": "afternoon", "eve": "evening"}
_NUMBERED = re.compile(r"\b(week|wk|day|period|slot|session|sitting|[dps]) ?(\d{1,3})\b(?![:.]\d)")
_COUNTS = {"week": "week", "wk": "week", "day": "day", "d": "day"}
_UNDECIDED = re.compile(r"(?i)t\.?b\.?[acd]\.?|to be (announced|arranged|confirmed|decided)|none|\?+")
# What programs add: a zone, though times are those of the hall's clock; midnight to a date; day 0 to a time.
_PADDING = re.compile(
    r"(?<=t\d\d:\d\d:\d\d)(\.0+)?(z|[+-]\d\d:?\d\d)?$|(?<=\d)[ t]0?0:00(:00)?$|^(1899-12-3|1900-01-0)\d "
)
_ORDINALS = {
    word: str(number)
    for number, words in enumerate(("i first 1st", "ii second 2nd", "iii third 3rd", "iv fourth 4th"), 1)
    for word in words.split()
}


class Moment(NamedTuple):
    """`dates` has the day-first and the month-first reading. `day`, `week` and `period` are numbers."""

    dates: tuple[dt.date, ...] | None = None
    weekday: int | None = None
    day: int | None = None
    week: int | None = None
    clock: dt.time | None = None
    end: dt.time | None = None
    part: str | None = None
    period: int | None = None

    @property
    def names_a_day(self) -> bool:
        return (self.dates, self.weekday, self.day) != (None, None, None)

    def with_(self, other: "Moment") -> "Moment":
        """What the other says stands."""
        return self._replace(**{name: part for name, part in other._asdict().items() if part is not None})


def is_undecided(text: str) -> bool:
    return is_placeholder(text) or bool(_UNDECIDED.fullmatch(text))


def whole_number(text: str) -> int | None:
    text = name_key(text)
    number = as_number(text.removeprefix("-"))
    if number is None or number > 10**9 or number % 1:
        return None
    return -int(number) if text.startswith("-") else int(number)


class MomentReader:
    """The periods' `starts` supply a year that is left out, and tell 2:00 from 14:00."""

    def __init__(self, starts: Sequence[dt.datetime]) -> None:
        self.days = sorted({start.date() for start in starts})
        self.times = {start.time() for start in starts}

    def read(self, role: str, text: str) -> Moment:
        """Any column may say more than its `role`, which only settles what a bare number is."""
        if is_undecided(text):
            return Moment()
        key = _PADDING.sub("", name_key(text))
        key = _ORDINALS.get(key, key) if role == "period" else key
        if role in ("period", "day", "week") and (number := whole_number(key)) is not None:
            return Moment()._replace(**{role: number})  # type: ignore[arg-type]
        moment = Moment()
        if role in ("time", "end") and (clock := _bare_time(key)) is not None:
            moment = Moment(clock=clock)
        elif (role == "date" or as_number(key) is None) and len(key) < 100:
            dates = () if role in ("time", "end") else self._dates(key)
            moment = Moment(dates, clock=_serial_time(key)) if dates else self._in_words(key, role)
        if moment == Moment():
            what = {"end": "time", "period": "whole period number"}.get(role, role)
            raise InputError(f"{quoted(text)} is not a {what}")
        if role == "end":
            return Moment(end=moment.clock)
        return moment if re.search(r"\d ?a\.?m", key) else moment._replace(clock=self._by_day(moment.clock))

    def _in_words(self, key: str, role: str) -> Moment:
        """Empty unless all of it is understood."""
        numbers = {_COUNTS.get(word, "period"): int(number) for word, number in _NUMBERED.findall(key)}
        rest = " ".join(re.sub(r"[()\[\],]", " ", _NUMBERED.sub(" ", key)).split()).strip(" :-–/")
        rest, clock, end = split_span(rest, bare=role == "time")
        part = None
        if found := _PART.search(rest):
            word = found[1].replace(".", "")
            part, rest = _ALSO_WRITTEN.get(word, word), _PART.sub(" ", rest)
        rest = rest.strip(" :-–/")
        weekday, dates = weekday_of(rest), self._dates(rest)
        if rest and weekday is None and not dates:
            return Moment()
        moment = Moment(dates or None, weekday, clock=clock, end=end, part=part)
        return moment._replace(**numbers)  # type: ignore[arg-type]

    def _by_day(self, clock: dt.time | None) -> dt.time | None:
        if clock is None or clock in self.times or not 1 <= clock.hour <= FIRST_USUAL_HOUR + 1:
            return clock
        later = clock.replace(hour=clock.hour + 12)
        return later if later in self.times or clock.hour < FIRST_USUAL_HOUR else clock

    def _dates(self, text: str) -> tuple[dt.date, ...]:
        if day := serial_date(text):
            return (day,)
        if re.search(r"\d:\d|\d ?[ap]\.?m\b", text):
            return ()
        if (found := date_readings(text)) or not self.days:
            return tuple(found)
        by_year = (tuple(date_readings(f"{text} {year}")) for year in sorted({day.year for day in self.days}))
        return min((dates for dates in by_year if dates), key=self.days_away, default=())

    def days_away(self, dates: Iterable[dt.date]) -> int:
        """From the calendar's span, for the nearest of them."""
        return min(max(0, (self.days[0] - date).days, (date - self.days[-1]).days) for date in dates)


def _bare_time(text: str) -> dt.time | None:
    if re.fullmatch(r"0[.,]\d{1,20}", text):
        return _serial_time(text)
    try:
        return parse_time(text)
    except InputError:
        return None


def _serial_time(text: str) -> dt.time | None:
    """What follows the point in a spreadsheet's number is a share of the day."""
    if not (share := re.fullmatch(r"(?:0|\d{5})[.,](\d{1,20})", text)) or not int(share[1]):
        return None
    return (dt.datetime.min + dt.timedelta(minutes=round(float(f"0.{share[1]}") * 1440))).time()
