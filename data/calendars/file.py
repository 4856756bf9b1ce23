"""A calendar as TOML."""

import datetime as dt
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from data.calendars.calendar import Calendar
from data.calendars.dates import When
from data.calendars.fields import PARSERS, Preference, Weights, plain_keys
from data.tables.sources import File, file_at
from fuzzy.support.errors import InputError
from fuzzy.support.files import check_format, encoding_note, write_atomic

FORMAT = 2
_SINCE_2 = {"time_zone", "session"}  # a calendar without them is still written as format 1


def load_calendar(path: str | Path) -> Calendar:
    return read_calendar(*file_at(path))


def save_calendar(calendar: Calendar, path: str | Path) -> None:
    write_atomic(path, calendar_toml(calendar))


def read_calendar(name: str, raw: bytes) -> Calendar:
    """A calendar from the content of a file, as an upload gives it."""
    # A page that was copied from leaves no-break spaces around keys, where TOML allows none.
    text = File(name, raw).text(None, []).replace("\xa0", " ")
    try:
        table = tomllib.loads(text, parse_float=str)  # as written: 1.000 and 9.30 are not 1.0 and 9.3
    except (ValueError, RecursionError) as error:
        where = re.search(r" \(at (line \d+).*", str(error))
        cause = f"not valid TOML: {str(error).removesuffix(where[0] if where else '')}"
        advice = "dates, times and names need quotes"
        raise InputError(f"{cause} ({advice})", name, where[1] if where else None) from None
    version = next((table.pop(key) for key in list(table) if key.lower() == "format"), FORMAT)
    check_format(
        int(version) if str(version).isdecimal() and len(str(version)) < 9 else version,
        FORMAT,
        "calendar",
        name,
    )
    try:
        fields = plain_keys(table, tuple(PARSERS))
    except InputError as error:
        raise InputError(error.cause, name, error.place) from None
    for needed in ("first_day", "times"):
        if needed not in fields:
            raise InputError(f"a calendar needs `{needed}`", name)
    if "weights" in fields:
        fields.setdefault("objective", "custom")
    guess = encoding_note(raw)
    return Calendar(**fields, source=name, notes=(f"{Path(name).name}: {guess}.",) if guess else ())


def calendar_toml(calendar: Calendar) -> str:
    import tomli_w

    fields = {name: _plain(getattr(calendar, name)) for name in PARSERS}
    if calendar.lunch == Calendar.lunch:
        del fields["lunch"]
    given = {name: value for name, value in fields.items() if value not in (None, "", [], {})}
    return tomli_w.dumps({"format": 2 if _SINCE_2 & given.keys() else 1, **given, "times": fields["times"]})


def _plain(value: Any) -> Any:
    if isinstance(value, When):
        return str(value)
    if isinstance(value, dt.time):
        return f"{value:%H:%M}"
    if isinstance(value, Weights | Preference):
        return {key: _plain(entry) for key, entry in value._asdict().items() if entry != ()}
    if isinstance(value, Mapping):
        return {str(key): _plain(entry) for key, entry in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple) else value
