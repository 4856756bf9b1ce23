"""Dates and times as people write them. A date that can be read two ways is never guessed."""

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from data.tables.names import name_key, quoted
from fuzzy.support.errors import InputError

# Spelt out here, because strftime's names follow the machine's language.
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)

_TIME = re.compile(r"(\d{1,2})(?:(?:[:.]|\s?h\s?)(\d\d)(?::(\d\d))?)?\s?(?:([ap])\.?\s?m\.?|h|uhr)?")
_TRAILING_TIME = re.compile(
    r"(?:^|[\s,@]+|(?<=\d)t)(?:at\s)?"
    r"(\d{1,2}(?::\d\d){1,2}(?:\s?[ap]\.?m\.?)?|\d{1,2}(?:\.\d\d)?\s?[ap]\.?m\.?|\d{1,2}h(?:\d\d)?|\d{1,2}\.\d\d|noon)$"
)
_CLOCK = r"\d{1,2}(?:[:.h]?\d\d){0,2}\s?(?:[ap]\.?m\.?|h)?|noon"
_TRAILING_SPAN = re.compile(rf"(?:^|[\s,@]+)(?:from\s)?({_CLOCK})\s?(?:[-–—]|to|until)\s?({_CLOCK})$")
_THROUGH = re.compile(r"\s(?:to|until|through|-)\s|\s?(?:[–—]|\.\.)\s?|(?<=[a-z]{3})-(?=[a-z]{3})")
_NUMERIC_DATE = re.compile(r"(?<![\d/.-])(\d{1,2})([/.-])(\d{1,2})\2(\d{4}|\d\d)\b")
_SERIAL_ZERO = dt.date(1899, 12, 30)  # spreadsheets count days from here
FIRST_USUAL_HOUR = 7  # an earlier one may well be in the afternoon
_ALWAYS = "always"
_LONGEST_RANGE = 366  # days


class When(NamedTuple):
    """Some periods: those on a date or a weekday (Monday is 0), those at a time, or those with both.

    With neither, it is all of them.
    """

    day: dt.date | int | None = None
    time: dt.time | None = None

    def covers(self, start: dt.datetime) -> bool:
        return self.day in (None, start.date(), start.weekday()) and self.time in (None, start.time())

    def __str__(self) -> str:
        day = WEEKDAYS[self.day] if isinstance(self.day, int) else self.day
        time = None if self.time is None else f"{self.time:%H:%M}"
        return " ".join(str(part) for part in (day, time) if part is not None) or _ALWAYS


def day_name(day: dt.date) -> str:
    return f"{WEEKDAYS[day.weekday()][:3]} {day.day} {MONTHS[day.month - 1][:3]} {day.year}"


def parse_time(value: object) -> dt.time:
    if isinstance(value, dt.time):
        value = f"{value:%H:%M:%S}"
    text = name_key(str(value)).replace("noon", "12:00")
    match = _TIME.fullmatch(re.sub(r"^(\d{1,2})(\d\d)$", r"\1:\2", text))
    if match and not isinstance(value, float) and not int(match[3] or 0):  # 9.3 may be 09:30 or 09:18
        hour, minute, half = int(match[1]), int(match[2] or 0), match[4]
        if minute < 60 and (1 <= hour <= 12 if half else hour < 24):
            return dt.time(hour % 12 + 12 * (half == "p") if half else hour, minute)
    raise InputError(f'{quoted(value)} is not a time; write it like "09:00" or "2:30 pm"')


def parse_date(value: object) -> dt.date:
    readings = date_readings(value)
    if len(readings) > 1:
        first, second = readings
        raise InputError(
            f"{quoted(value)} may be {day_name(first)} or {day_name(second)}; write {first} or {second}"
        )
    if not readings:
        raise InputError(f'{quoted(value)} is not a date; write it like 2027-01-31 or "31 Jan 2027"')
    return readings[0]


def date_readings(value: object) -> list[dt.date]:
    """Every date that the value can mean: none, one, or the day-first and then the month-first reading."""
    if isinstance(value, dt.datetime):
        value = value.date() if value.time() == dt.time() else ""
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b", "", name_key(str(value))))
    weekday = _position(words[0], WEEKDAYS) if words else None
    words = words[weekday is not None :]
    if len(words) == 1 and re.fullmatch(r"\d{8}", words[0]):
        words = [words[0][:4], words[0][4:6], words[0][6:]]
    if len(words) != 3 or any(word.isdecimal() and len(word) > 4 for word in words):
        return []
    numbers = [word for word in words if word.isdecimal()]
    if len(numbers) == 3:
        a, b, c = numbers
        orders = [(a, b, c)] if len(a) == 4 else [(c, b, a), (c, a, b)]
    elif (
        len(numbers) == 2
        and (month := _position(next(w for w in words if w not in numbers), MONTHS)) is not None
    ):
        a, b = numbers
        orders = [(a, str(month + 1), b) if len(a) == 4 else (b, str(month + 1), a)]
    else:
        return []
    readings = []
    for year, month_number, day in orders:
        with suppress(ValueError):
            if len(year) in (2, 4):
                full_year = int(year) if len(year) == 4 else 1970 + (int(year) - 70) % 100
                readings.append(dt.date(full_year, int(month_number), int(day)))
    return [
        day for day in dict.fromkeys(readings) if weekday in (None, day.weekday()) and 1900 < day.year < 3000
    ]


def serial_date(text: str) -> dt.date | None:
    """A date as a spreadsheet holds it. What follows the point is the time of day."""
    serial = re.fullmatch(r"(\d{5})([.,]\d+)?", text)
    return _SERIAL_ZERO + dt.timedelta(int(serial[1])) if serial else None


def is_day_first(texts: Iterable[str]) -> bool | None:
    """What dates such as `31/01/2027` among them show. None if there are none, or they disagree."""
    pairs = [(int(found[1]), int(found[3])) for text in texts for found in _NUMERIC_DATE.finditer(text)]
    orders = {first > 12 for first, second in pairs if max(first, second) > 12}
    return orders.pop() if len(orders) == 1 else None


def with_plain_dates(text: str, day_first: bool | None) -> str:
    """A spreadsheet's cell, with its dates in a spelling that can be read one way only."""

    def plain(found: re.Match[str]) -> str:
        readings = date_readings(found[0])
        return str(readings[0 if day_first else -1]) if readings else found[0]

    if text.isdecimal() and (day := serial_date(text)):
        return str(day)
    return text if day_first is None else _NUMERIC_DATE.sub(plain, text)


def split_time(value: object) -> tuple[str, dt.time | None]:
    """What stands before a closing time, and that time."""
    text = name_key(str(value))
    match = _TRAILING_TIME.search(text) if len(text) < 100 else None
    return (text[: match.start()], parse_time(match[1])) if match else (text, None)


def split_span(text: str, bare: bool = False) -> tuple[str, dt.time | None, dt.time | None]:
    """What stands before a closing time or span of time, its start, and its end.

    `9-12` may also be a date, so it is a span only if `bare` allows that.
    """
    key = name_key(text)
    match = _TRAILING_SPAN.search(key) if len(key) < 100 else None
    if match is None or not (bare or re.search(r"[:.a-z]", match[1] + match[2])):
        return *split_time(key), None
    start, end = parse_time(match[1]), parse_time(match[2])
    if "p" in match[2] and "m" not in match[1] and start.hour < 12:  # `2-5pm`, but not `11-1pm`
        afternoon = start.replace(hour=start.hour + 12)
        start = afternoon if afternoon < end else start
    return key[: match.start()], start, end


def minutes_between(start: dt.time, end: dt.time) -> int:
    """An end that seems to come first is in the afternoon, as in `11:00-1:00`."""
    minutes = 60 * (end.hour - start.hour) + end.minute - start.minute
    return minutes if minutes > 0 else minutes % (12 * 60)


def weekday_of(word: str) -> int | None:
    return _position(word.rstrip(".").removesuffix("s"), WEEKDAYS)


def parse_when(value: object) -> When:
    """A date, a weekday, a time, a day followed by a time, or `always`."""
    day, time = split_time(value)
    if day == _ALWAYS or (not day and time is not None):
        return When(None, time)
    weekday = weekday_of(day)
    return When(parse_date(day) if weekday is None else weekday, time)


def parse_whens(value: object) -> list[When]:
    """One when, or each day of a range such as `2027-01-11 to 2027-01-13`, `11-13 Jan 2027` or `Mon-Wed`."""
    text = name_key(str(value))[:200]
    with suppress(InputError):
        return [parse_when(value)]
    ends = _THROUGH.split(re.sub(r"^(\d{1,2})-(?=\d{1,2} [a-z])", r"\1 to ", text.removeprefix("from ")))
    if len(ends) != 2:
        return [parse_when(value)]
    last = parse_when(ends[1])
    if isinstance(last.day, dt.date) and not date_readings(split_time(ends[0])[0]):
        ends[0] += f" {MONTHS[last.day.month - 1]}" * ends[0].isdecimal() + f" {last.day.year}"
    first = parse_when(ends[0])
    if first.time is None and last.time is None:
        if isinstance(first.day, int) and isinstance(last.day, int):
            return [When((first.day + step) % 7) for step in range((last.day - first.day) % 7 + 1)]
        if isinstance(first.day, dt.date) and isinstance(last.day, dt.date):
            days = (last.day - first.day).days
            if 0 <= days <= _LONGEST_RANGE:
                return [When(first.day + dt.timedelta(step)) for step in range(days + 1)]
    raise InputError(f"{quoted(value)} is not a range of whole days, in order and within a year")


def _position(word: str, names: tuple[str, ...]) -> int | None:
    fits = (index for index, name in enumerate(names) if len(word) >= 3 and name.lower().startswith(word))
    return next(fits, None)
