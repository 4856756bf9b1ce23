"""A calendar as TOML."""

import datetime as dt
import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from data.calendars.calendar import Calendar
from data.calendars.dates import When
from data.calendars.fields import PARSERS, RECORDS, at, plain_keys
from data.calendars.sheet_kinds import STARTS
from data.calendars.sheets import Choices, add_entries, dates_of, read_sheets
from data.tables.names import name_key, quoted, some
from data.tables.questions import AmbiguousInput
from data.tables.roles import Chosen
from data.tables.sources import File, file_at
from fuzzy.support.errors import InputError
from fuzzy.support.files import check_format, encoding_note, write_atomic

FORMAT = 4
# The format that brought each later key. A calendar is written in the oldest that can hold it.
_SINCE = {
    **dict.fromkeys(("time_zone", "session"), 2),
    **dict.fromkeys(("rooms", "in_rooms", "alone", "split", "mixed_lengths_cost", "lengths"), 3),
    **dict.fromkeys(("minutes_at", "cost_at", "links", "daily_limit", "large_early"), 3),
    "no_room": 4,
}
_MOST_SHEETS = 20


def load_calendar(path: str | Path) -> Calendar:
    return read_calendar(*file_at(path), lambda name: file_at(Path(path).parent / name))


def save_calendar(calendar: Calendar, path: str | Path) -> None:
    write_atomic(path, calendar_toml(calendar))


def read_calendar(
    name: str, raw: bytes, beside: Callable[[str], File | None] | None = None, choices: Choices | None = None
) -> Calendar:
    """A calendar from the content of a file, as an upload gives it.

    `beside` finds the `sheets` that it names, and `choices` overrule what it says of their columns.
    """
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
        fields = plain_keys(table, (*PARSERS, "sheets"))
        files, own = _sheet_files(fields.pop("sheets", []), beside)
        merged = {key: {**own.get(key, {}), **chosen} for key, chosen in (choices or {}).items()}
        added, notes = read_sheets(files, own | merged)
        starts = added.pop(STARTS, [])
        if starts and not {"first_day", "times"} & set(fields):
            dates = dates_of(starts)
            with at("days_off"):
                dates["days_off"] += PARSERS["days_off"](fields.pop("days_off", []))
            fields = dates | fields
        for key, entries in added.items():
            with at(key):
                fields[key] = add_entries(PARSERS[key](fields[key]), entries) if key in fields else entries
    except AmbiguousInput:
        raise
    except InputError as error:
        raise InputError(error.cause, error.source or name, error.place) from None
    for needed in ("first_day", "times"):
        if needed not in fields:
            raise InputError(f"a calendar needs `{needed}`", name)
    if "weights" in fields:
        fields.setdefault("objective", "custom")
    guess = encoding_note(raw)
    notes += (f"{Path(name).name}: {guess}.",) if guess else ()
    calendar = Calendar(**fields, source=name, notes=notes, sheet_files=tuple(file.name for file in files))
    if starts and (differing := sorted({start for start, _ in calendar.schedule} ^ set(starts))):
        listed = some(f"{start:%Y-%m-%d %H:%M}" for start in differing)
        advice = "To take the periods from the table, leave out `first_day`, `last_day` and `times`"
        return calendar.edit(
            notes=(*notes, f"The table of periods and the calendar differ at {listed}. {advice}.")
        )
    return calendar


def _sheet_files(
    entries: object, beside: Callable[[str], File | None] | None
) -> tuple[list[File], dict[tuple[str, str | None], Chosen]]:
    """An entry is a file's name, or a table with its `file`, perhaps a `sheet`, and headings by role."""
    listed: list[Any] = entries if isinstance(entries, list) else [entries]
    tables = [dict(entry) if isinstance(entry, dict) else {"file": entry} for entry in listed]
    if len(tables) > _MOST_SHEETS or not all(isinstance(each.get("file"), str) for each in tables):
        raise InputError(f"expected the names of up to {_MOST_SHEETS} files, in quotes", place="sheets")
    files, choices = {}, dict[tuple[str, str | None], Chosen]()
    for entry in tables:
        name, sheet = entry.pop("file"), entry.pop("sheet", None)
        if beside is None or (file := beside(name)) is None:
            raise InputError(f"it needs the file {quoted(name)}; give the two together", place="sheets")
        files[file.name], key = file, (file.name, None if sheet is None else str(sheet))
        given = {
            role: list(map(str, each)) if isinstance(each, list) else str(each)
            for role, each in entry.items()
        }
        choices[key] = {**choices.get(key, {}), **given}
    return list(files.values()), choices


def open_files(calendar: Calendar, files: Sequence[File], choices: Choices | None = None) -> Calendar:
    """Uploads: a calendar with the sheets that it names, or sheets whose content replaces `calendar`'s."""
    others = {name_key(file.stem + file.suffix): file for file in files if file.suffix != ".toml"}
    whole = [file for file in files if file.suffix == ".toml"]
    if len(whole) > 1:
        raise InputError("give one calendar at a time", whole[1].name)
    for file in whole:
        calendar = read_calendar(
            *file, lambda name: others.get(name_key(re.split(r"[\\/]", name)[-1])), choices
        )
        calendar = calendar.edit(name=calendar.name or file.stem)
    rest = [file for file in others.values() if not whole or file.name not in calendar.sheet_files]
    changes, notes = read_sheets(rest, choices or {})
    if starts := changes.pop(STARTS, []):
        changes |= dates_of(starts)
        notes += ("The table lists the periods, so it has replaced the dates and times.",)
    return calendar.edit(**changes, notes=(*calendar.notes, *notes) if whole else notes, sheet_files=())


def calendar_toml(calendar: Calendar) -> str:
    import tomli_w

    fields = {name: _plain(getattr(calendar, name)) for name in PARSERS}
    for name in ("lunch", "split", "mixed_lengths_cost"):
        if getattr(calendar, name) == getattr(Calendar, name):
            del fields[name]
    given = {name: value for name, value in fields.items() if value not in (None, "", [], {})}
    version = max(_SINCE.get(name, 1) for name in given)
    if any(When() in room.closed for room in calendar.rooms.values()):
        version = max(version, 4)
    return tomli_w.dumps({"format": version, **given, "times": fields["times"]})


def _plain(value: Any) -> Any:
    if isinstance(value, When):
        return str(value)
    if isinstance(value, dt.time):
        return f"{value:%H:%M}"
    if isinstance(value, RECORDS):
        return {key: _plain(entry) for key, entry in value._asdict().items() if entry != ()}
    if isinstance(value, Mapping):
        return {str(key): _plain(entry) for key, entry in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple) else value
