"""Each field of a calendar, from whatever a file or a form holds to one normal value."""

import datetime as dt
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple, TypeVar
from zoneinfo import available_timezones

from data.calendars.dates import FIRST_USUAL_HOUR, When, parse_date, parse_time, parse_when, parse_whens
from data.calendars.lengths import parse_minutes
from data.calendars.links import LinkRule, link_rule
from data.tables.names import name_key, quoted, tick
from fuzzy.support.errors import InputError
from search.problem.limits import (
    MAX_COST,
    MAX_EXAMS,
    MAX_LINKS,
    MAX_PERIODS,
    MAX_ROOM_SEATS,
    MAX_ROOMS,
    MAX_WEIGHT,
    refuse_above,
)

OBJECTIVES = {
    "carter": "Carter's proximity: 16, 8, 4, 2 and 1 for exams one to five periods apart",
    "second-order-1": "Second-order I: 1 for exams in adjacent periods",
    "second-order-2": "Second-order II: 3 for adjacent periods of one day, 1 overnight",
    "second-order-3": "Second-order III: 3 for adjacent periods of one day, 1 across lunch, 0 overnight",
    "custom": "Your own weights for back to back, same day and next day",
}

Key = TypeVar("Key")
Value = TypeVar("Value")


class Weights(NamedTuple):
    """What two exams of one student cost. Back to back replaces same day; it is not added to it."""

    back_to_back: int = 0
    same_day: int = 0
    next_day: int = 0


class Preference(NamedTuple):
    """The exam costs `cost` in any period outside `prefer`, if that is given, or inside `avoid`."""

    exam: str
    prefer: tuple[When, ...] = ()
    avoid: tuple[When, ...] = ()
    cost: int = 100


class Room(NamedTuple):
    """Each exam in it adds `cost`. An `exclusive` room takes one exam at a time."""

    seats: int
    cost: int = 0
    exclusive: bool = False
    closed: tuple[When, ...] = ()


class LargeEarly(NamedTuple):
    """Each of the `exams` largest exams adds `cost` if it is in one of the last `periods` periods."""

    exams: int
    periods: int
    cost: int


RECORDS = (Weights, Preference, Room, LargeEarly, LinkRule)  # what a file holds as a table


@contextmanager
def at(place: object) -> Iterator[None]:
    """Adds to the place of an error raised in the block."""
    try:
        yield
    except InputError as error:
        raise InputError(
            error.cause, error.source, ", ".join(filter(None, (str(place), error.place)))
        ) from None


def plain_keys(table: object, known: tuple[str, ...]) -> dict[str, Any]:
    """A table's entries under their usual spelling: `First Day` is `first_day`."""
    if isinstance(table, RECORDS):
        return table._asdict()
    entries = _entries(table, lambda key: re.sub(r"[ -]", "_", name_key(str(key))), lambda value: value)
    for key in entries:
        if key not in known:
            raise InputError(f"there is no setting {quoted(key)}; there are {', '.join(known)}")
    return entries


def _entries(table: object, key: Callable[[Any], Key], value: Callable[[Any], Value]) -> dict[Key, Value]:
    if not isinstance(table, Mapping):
        raise InputError(f"expected a table of `name = value` lines, not {quoted(table)}")
    entries = {}
    for name, entry in table.items():
        with at(quoted(name)):
            if key(name) in entries:
                raise InputError("this is given twice")
            entries[key(name)] = value(entry)
    return entries


def _whole(low: int, high: int) -> Callable[[object], int]:
    def parse(value: object) -> int:
        text = name_key(str(value))
        if re.fullmatch(r"\d{1,3}([, ]\d{3})+", text):
            text = re.sub(r"[, ]", "", text)
        # A float in the file may be a thousands point (1.000), so only `12.0` as text or from a form passes.
        if re.fullmatch(r"\d{1,12}(\.0)?", text) and low <= (number := int(text.removesuffix(".0"))) <= high:
            return number
        raise InputError(f"expected a whole number from {low} to {high:,}, not {quoted(value)}")

    return parse


def _optional(parse: Callable[[Any], Value]) -> Callable[[Any], Value | None]:
    return lambda value: None if value is None else parse(value)


def _items(value: object) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) and not hasattr(value, "_fields") else [value]


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"expected text in quotes, not {quoted(value)}")
    return value


def _times(value: object) -> tuple[dt.time, ...]:
    times = [parse_time(item) for item in _items(value)]
    if len(set(times)) < len(times):
        raise InputError("a time is given twice")
    if len(times) > 1 and times != sorted(times) and min(times).hour < FIRST_USUAL_HOUR:
        raise InputError(f"is {min(times):%H:%M} in the afternoon? Write it with pm, or in 24 hours")
    return tuple(sorted(times))


def _day(value: object) -> When:
    when = parse_when(value)
    if when.time is not None:
        raise InputError(f"expected a date or a weekday without a time, not {quoted(value)}")
    return when


def _whens(value: object) -> tuple[When, ...]:
    return tuple(dict.fromkeys(when for item in _items(value) for when in parse_whens(item)))


def _objective(value: object) -> str:
    name = re.sub(r"[ _]", "-", name_key(_text(value)))
    name = re.sub(r"(?<=order-)i{1,3}$", lambda numeral: str(len(numeral[0])), name)
    if name not in OBJECTIVES:
        raise InputError(f"{quoted(value)} is not one of {', '.join(OBJECTIVES)}")
    return name


@cache
def time_zones() -> dict[str, str]:
    """Their names, in order, by the key of each."""
    names = available_timezones() - {"localtime", "Factory"}
    return {name_key(name): name for name in sorted(names)}


def _time_zone(value: object) -> str:
    key = name_key(_text(value)).replace(" ", "_")
    if key and key not in time_zones():
        raise InputError(f'there is no time zone {quoted(value)}; write it like "Europe/London"')
    return key and time_zones()[key]


def _weights(value: object) -> Weights:
    return Weights(**_entries(plain_keys(value, Weights._fields), str, _whole(0, MAX_WEIGHT)))


def _preferences(value: object) -> tuple[Preference, ...]:
    parsers: dict[str, Any] = {"exam": _text, "prefer": _whens, "avoid": _whens, "cost": _whole(0, 1_000_000)}
    preferences = []
    for number, item in enumerate(_items(value), 1):
        with at(f"entry {number}"):
            fields = {key: parsers[key](entry) for key, entry in plain_keys(item, Preference._fields).items()}
            if "exam" not in fields or not (fields.get("prefer") or fields.get("avoid")):
                raise InputError("a preference needs an `exam`, and periods to `prefer` or to `avoid`")
            preferences.append(Preference(**fields))
    return tuple(preferences)


def parse_truth(value: object) -> bool:
    if (truth := tick(str(value))) is None:
        raise InputError(f"expected yes or no, not {quoted(value)}")
    return truth


def _names(value: object) -> tuple[str, ...]:
    return tuple(dict.fromkeys(str(item) if type(item) is int else _text(item) for item in _items(value)))


def _record(kind: Any, value: object, parsers: Mapping[str, Callable[[Any], Any]]) -> Any:
    fields = {}
    for key, entry in plain_keys(value, tuple(parsers)).items():
        with at(key):
            fields[key] = parsers[key](entry)
    if lacking := [key for key in parsers if key not in fields and key not in kind._field_defaults]:
        raise InputError(f"`{lacking[0]}` is missing")
    return kind(**fields)


def parse_room(value: object) -> Room:
    """A lone number is its seats."""
    parsers = {"seats": _whole(0, MAX_ROOM_SEATS), "cost": _cost, "exclusive": parse_truth, "closed": _whens}
    return _record(Room, value if isinstance(value, Mapping | Room) else {"seats": value}, parsers)


def parse_room_name(value: object) -> str:
    name = str(value).strip()
    if not name or ";" in name:
        raise InputError("a room needs a name, without a semicolon: timetables put that between rooms")
    return name


def _by_name(
    table: object, name: Callable[[Any], str], value: Callable[[Any], Value], most: int, what: str
) -> dict[str, Value]:
    refuse_above(len(table) if isinstance(table, Mapping) else 0, most, what)
    entries = _entries(table, name, value)
    _entries(entries, name_key, str)  # refuses two spellings of one name
    return entries


def _links(value: object) -> tuple[LinkRule, ...]:
    rules, pairs = [], 0
    for number, item in enumerate(_items(value), 1):
        with at(f"entry {number}"):
            rules.append(link_rule(*_record(LinkRule, item, {"rule": _text, "exams": _names})))
        pairs += rules[-1].pair_count
        if pairs > MAX_LINKS:
            raise InputError(f"the rules link more than the limit of {MAX_LINKS:,} pairs of exams")
    return tuple(dict.fromkeys(rules))


def _large_early(value: object) -> LargeEarly:
    return _record(
        LargeEarly, value, {"exams": _whole(1, MAX_EXAMS), "periods": _whole(1, MAX_PERIODS), "cost": _cost}
    )


_seats, _cost = _whole(0, 10**9), _whole(0, MAX_COST)
PARSERS: dict[str, Callable[[Any], Any]] = {
    "name": _text,
    "first_day": parse_date,
    "last_day": _optional(parse_date),
    "periods": _optional(_whole(1, MAX_PERIODS)),
    "times": _times,
    "minutes": _whole(1, 24 * 60),
    "time_zone": _time_zone,
    "session": _text,
    "days_off": _whens,
    "seats": _optional(_seats),
    "objective": _objective,
    "lunch": parse_time,
    "weights": _optional(_weights),
    "short_days": lambda table: _entries(table, _day, _times),
    "seats_at": lambda table: _entries(table, parse_when, _seats),
    "fixed": lambda table: _entries(table, str, _whens),
    "barred": lambda table: _entries(table, str, _whens),
    "preferences": _preferences,
    "daily_limit": _optional(_whole(1, MAX_PERIODS)),
    "split": parse_truth,
    "mixed_lengths_cost": _cost,
    "alone": _names,
    "no_room": _names,
    "large_early": _optional(_large_early),
    "minutes_at": lambda table: _entries(table, parse_when, parse_minutes),
    "cost_at": lambda table: _entries(table, parse_when, _cost),
    "rooms": lambda table: _by_name(table, parse_room_name, parse_room, MAX_ROOMS, "rooms"),
    "in_rooms": lambda table: _entries(table, str, _names),
    "lengths": lambda table: _by_name(table, str, parse_minutes, MAX_EXAMS, "exams"),
    "links": _links,
}
