"""Rooms, lengths and rules from spreadsheets. Each table is known by its headings."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from data.calendars.dates import When, parse_when
from data.calendars.fields import PARSERS, LargeEarly, at, parse_room, parse_room_name, parse_truth
from data.calendars.lengths import parse_minutes
from data.calendars.links import link_rule
from data.tables.names import as_number, name_key, natural_order, quoted, some
from data.tables.rows import (
    HEADER_SEARCH,
    Row,
    Table,
    cell,
    heading_words,
    is_blank,
    is_caption,
    is_footer,
    read_tables,
)
from data.tables.sources import File, unpack, without_encoding_option
from fuzzy.support.errors import InputError
from search.problem.limits import MAX_EXAMS, MAX_LINKS, MAX_ROOMS, refuse_above

SETTINGS = ("daily_limit", "split", "mixed_lengths_cost")
LARGE_EARLY = {f"large_early_{part}": part for part in LargeEarly._fields}
_EXAM = r"(exam|course|module|paper|unit|subject)s?(code|id)?|code"
_ROOM = r"(exam)?(room|venue|hall|location)s?(name|code|id|number|no)?"
_LENGTH = r"(exam|period)?((length|duration)(in)?)?(minutes|mins?|hours|hrs)|(exam|period)?(length|duration)"
_SEATS, _COST = r"(exam|numberof|noof)?(seats|capacity|places)|size", r"cost|penalty"
_LONGEST_IN_HOURS = 8  # a bare number up to this is more likely hours than minutes
_NOTHING = ("", "-", "n/a")

Cells = Mapping[str, str]  # a row's filled cells by their roles
Entry = tuple[str, Any]  # a calendar's field, and what a row adds to it


class _Kind(NamedTuple):
    """A table is of this kind if it has the `needed` columns, and two of the `columns` at least."""

    name: str
    columns: dict[str, str]  # each role, and its headings
    needed: tuple[str, ...]
    fields: dict[str, str]  # the calendar's field that a column gives in full
    most: int
    read: Callable[[Cells], Iterator[Entry]]


def read_sheets(files: Sequence[File]) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The calendar's fields that the tables give, and notes on what was passed over."""
    fields, notes = dict[str, Any](), list[str]()
    for file in unpack(files):
        tables = [table for table in read_tables(file, None, notes) if not table.hidden]
        unknown = [table.sheet for table in tables if not _read_table(table, fields, notes)]
        if len(unknown) == len(tables):
            wanted = "`room` and `seats`, `exam` and `minutes`, `rule` and `exam`, `when` and `minutes`"
            raise InputError(f"expected the headings {wanted}, or `setting` and `value`", file.name)
        if unknown:
            notes.append(
                f"{file.stem}{file.suffix}: no rooms or rules were found on the sheets {some(unknown)}."
            )
    for field, value in fields.items():
        try:
            with at(field):
                fields[field] = PARSERS[field](value)
        except InputError as error:
            raise InputError(error.cause, ", ".join(file.name for file in files), error.place) from None
    return fields, without_encoding_option(notes)


def add_entries(held: Any, added: Any) -> Any:
    """Lists and tables are joined. Two different values for one thing are refused."""
    if isinstance(held, list):
        held.extend(added)
    elif type(held) is tuple:
        return held + added
    elif isinstance(held, dict):
        for key, value in added.items():
            if held.setdefault(key, value) != value:
                raise InputError(f"{quoted(key)} is given twice, and not alike")
    elif held != added:
        raise InputError("this is given twice, and not alike")
    return held


def _read_table(table: Table, fields: dict[str, Any], notes: list[str]) -> bool:
    if (found := _find_header(table)) is None:
        return False
    kind, header, roles = found
    headings, where = table.rows[header], ", ".join(filter(None, (File(table.source, b"").stem, table.sheet)))
    if ignored := [text for column, text in enumerate(headings) if text.strip() and column not in roles]:
        notes.append(f"{where}: these columns were passed over: {some(ignored)}.")
    body = [
        (number, row)
        for number, row in enumerate(table.rows[header + 1 :], header + 1)
        if not (is_blank(row) or is_caption(row) or row == headings)
    ]
    refuse_above(len(body), kind.most, f"rows of {kind.name}", table.source)
    while body and _is_footer(kind, body[-1][1]):
        notes.append(f"{where}: row {body.pop()[0] + 1} was taken for a footer, and passed over.")
    for field in (kind.fields[role] for role in roles.values() if role in kind.fields):
        fields.setdefault(field, [] if field in ("alone", "links") else {})
    for number, row in body:
        try:
            if not is_blank(row[len(headings) :]):
                raise InputError("there are more cells than headings; put a list in quotes")
            cells = {role: cell(row, column) for column, role in roles.items()}
            for column, role in roles.items():
                if role == "minutes" and cells[role]:
                    cells[role] = _with_unit(cells[role], headings[column])
            for field, value in kind.read(
                {role: text for role, text in cells.items() if text.lower() not in _NOTHING}
            ):
                fields[field] = add_entries(fields[field], value) if field in fields else value
        except InputError as error:
            raise table.error(": ".join(filter(None, (error.place, error.cause))), number) from None
    return True


def _is_footer(kind: _Kind, row: Row) -> bool:
    """An exam or a setting of which nothing is said is no sentence, though its name may have a space."""
    lone = kind.name in ("exams", "settings") and is_blank(row[1:])
    return is_footer(row) and not lone


def _find_header(table: Table) -> tuple[_Kind, int, dict[int, str]] | None:
    for number, row in enumerate(table.rows[:HEADER_SEARCH]):
        words = ["".join(heading_words(text)) for text in row]
        for kind in _KINDS:
            roles = {
                column: role
                for column, word in enumerate(words)
                for role, pattern in kind.columns.items()
                if re.fullmatch(pattern, word)
            }
            given = list(roles.values())
            if not set(kind.needed) <= set(given) or len(set(given)) < 2:
                continue
            if kind.name == "rooms" and any(re.fullmatch(_EXAM, word) for word in words if word != "code"):
                continue  # a list of exams, with their sizes and rooms
            if kind.name == "rules":
                in_order = sorted(roles, key=lambda column: _rank(words[column]))
                return (
                    kind,
                    number,
                    {each: roles[each] + str(each) * (roles[each] == "exam") for each in in_order},
                )
            if twice := [row[column] for column, role in roles.items() if given.count(role) > 1]:
                raise table.error(
                    f"the columns {some(twice)} say the same thing; rename or remove one", number
                )
            if "rooms" in given and {"date", "period"} & set(words):
                raise table.error("this looks like a timetable, whose rooms would become rules", number)
            return kind, number, roles
    return None


def _rank(heading: str) -> tuple[bool, tuple[list[str], str]]:
    """In an order, `exam` comes before `other exam` and `exam 1` before `exam 2`, wherever they stand."""
    mark = re.fullmatch(rf"(?:first|second|other|with)?(?:{_EXAM})(?P<mark>[0-9]+|[a-z]|)", heading)
    return heading.startswith(("second", "other", "with")), natural_order(mark["mark"] if mark else "")


def _with_unit(text: str, heading: str) -> str:
    if (number := as_number(text)) is None or "min" in name_key(heading):
        return text
    if re.search(r"hours|hrs|\bh\b", name_key(heading)):
        return f"{text} h"
    if number <= _LONGEST_IN_HOURS:
        raise InputError(f"is {text} in hours? Head the column `hours` or `minutes`")
    return text


def _listed(text: str) -> list[str]:
    return [part.strip() for part in text.split(";") if part.strip()]


def _whens(text: str) -> tuple[When, ...]:
    """Commas part them too, unless they belong to a date."""
    whens: list[When] = []
    for part in _listed(text.replace("\n", ";")):
        with suppress(InputError):
            whens.append(parse_when(part))
            continue
        whens += map(parse_when, part.split(","))
    return tuple(whens)


def _named(cells: Cells, role: str) -> str:
    if role not in cells:
        raise InputError(f"the {role} is missing")
    return cells[role]


def _room_row(cells: Cells) -> Iterator[Entry]:
    given = {
        role: _whens(text) if role == "closed" else text for role, text in cells.items() if role != "room"
    }
    yield "rooms", {parse_room_name(_named(cells, "room")): parse_room(given)}


def _exam_row(cells: Cells) -> Iterator[Entry]:
    exam = _named(cells, "exam")
    if "minutes" in cells:
        yield "lengths", {exam: parse_minutes(cells["minutes"])}
    if "rooms" in cells:
        yield "in_rooms", {exam: tuple(_listed(cells["rooms"]))}
    if parse_truth(cells.get("alone", "")):
        yield "alone", [exam]
    for role in ("fixed", "barred"):
        if role in cells:
            yield role, {exam: _whens(cells[role])}


def _rule_row(cells: Cells) -> Iterator[Entry]:
    exams = [text for role, text in cells.items() if role != "rule"]
    if len(exams) == 1:
        exams = _listed(exams[0] if ";" in exams[0] else exams[0].replace(",", ";"))
    yield "links", [link_rule(_named(cells, "rule"), exams)]


def _period_row(cells: Cells) -> Iterator[Entry]:
    whens = _whens(_named(cells, "when"))
    for role in ("minutes", "seats", "cost"):
        if role in cells:
            yield f"{role}_at", PARSERS[f"{role}_at"](dict.fromkeys(whens, cells[role]))


def _setting_row(cells: Cells) -> Iterator[Entry]:
    name, value = "_".join(heading_words(_named(cells, "setting"))), cells.get("value")
    if name not in (*SETTINGS, *LARGE_EARLY):
        known = ", ".join(each.replace("_", " ") for each in (*SETTINGS, *LARGE_EARLY))
        raise InputError(f"there is no setting {quoted(cells['setting'])}; there are {known}")
    if value is not None:
        yield (
            (name, PARSERS[name](value)) if name in SETTINGS else ("large_early", {LARGE_EARLY[name]: value})
        )


_KINDS = (
    _Kind(
        "rules",
        {
            "rule": r"rule|link|relation|constraint",
            "exam": rf"(first|second|other|with)?({_EXAM})([0-9]+|[a-z])?|other",
        },
        ("rule", "exam"),
        {"rule": "links"},
        MAX_LINKS,
        _rule_row,
    ),
    _Kind(
        "rooms",
        {
            "room": _ROOM,
            "seats": _SEATS,
            "cost": _COST,
            "exclusive": r"exclusive|oneexamatatime",
            "closed": r"(closed|unavailable)(on|at)?",
        },
        ("room", "seats"),
        {"room": "rooms"},
        MAX_ROOMS,
        _room_row,
    ),
    _Kind(
        "exams",
        {
            "exam": _EXAM,
            "minutes": _LENGTH,
            "rooms": rf"(in|only|allowed)?{_ROOM}",
            "alone": r"alone|ownroom",
            "fixed": r"fixed(to|at|on)?",
            "barred": r"barred(from)?",
        },
        ("exam",),
        {"minutes": "lengths", "rooms": "in_rooms", "alone": "alone", "fixed": "fixed", "barred": "barred"},
        MAX_EXAMS,
        _exam_row,
    ),
    _Kind(
        "periods",
        {"when": r"when|periods?", "minutes": _LENGTH, "seats": _SEATS, "cost": _COST},
        ("when",),
        {"minutes": "minutes_at", "seats": "seats_at", "cost": "cost_at"},
        MAX_EXAMS,
        _period_row,
    ),
    _Kind(
        "settings",
        {"setting": r"settings?", "value": r"values?"},
        ("setting", "value"),
        {},
        100,
        _setting_row,
    ),
)
