"""Rooms, lengths, periods and rules from spreadsheets. Each table's kind is known by its columns."""

import datetime as dt
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from data.calendars.dates import When
from data.calendars.fields import PARSERS, at
from data.calendars.sheet_kinds import KINDS, Record, TableKind
from data.tables.headings import EXAM, IDENTIFIER
from data.tables.names import name_key, quoted, some
from data.tables.questions import AmbiguousInput
from data.tables.roles import Chosen, Matching, find_header
from data.tables.rows import Row, Table, is_blank, is_caption, is_footer, read_tables, sheet_named
from data.tables.sources import File, unpack, without_encoding_option
from data.tables.survey import Survey
from fuzzy.support.errors import InputError
from search.problem.limits import refuse_above

TABLE = "table"  # among a sheet's choices, it names the kind
_SUBTOTAL = re.compile(r"(.+ )?(sub-?)?totals?:?")
Choices = Mapping[tuple[str, str | None], Chosen]  # by the file's name, and the sheet's if it has several


class MatchedTable(NamedTuple):
    """A table as the `kind` that it comes nearest to. `key` is its own in `Choices`."""

    key: tuple[str, str | None]
    kind: TableKind
    matching: Matching
    is_known: bool

    @property
    def name(self) -> str:
        return ", ".join(filter(None, (File(self.key[0], b"").stem, self.key[1])))


def match_sheets(file: File, choices: Choices, notes: list[str]) -> list[MatchedTable]:
    members = unpack([file])
    tables = [
        table if table.sheet or len(members) == 1 else replace(table, sheet=member.stem)
        for member in members
        for table in read_tables(member, None, notes)
        if not table.hidden
    ]
    if not tables:
        raise InputError("the file is empty", file.name)
    chosen: dict[Table, Chosen] = {}
    for (name, sheet), given in choices.items():
        if name == file.name and given:
            if sheet is None and len(tables) > 1:
                raise InputError(f"say which `sheet` is meant: {some(each.sheet for each in tables)}", name)
            chosen[tables[0] if sheet is None else sheet_named(tables, sheet)] = given
    keys = ((file.name, table.sheet if len(tables) > 1 else None) for table in tables)
    return [_match(key, table, chosen.get(table, {})) for key, table in zip(keys, tables, strict=True)]


def _match(key: tuple[str, str | None], table: Table, chosen: Chosen) -> MatchedTable:
    wanted = name_key(str(chosen.get(TABLE, "")))
    if wanted and wanted not in KINDS:
        raise table.error(f"there is no kind of table {quoted(wanted)}; there are {', '.join(KINDS)}")
    columns = {role: given for role, given in chosen.items() if role != TABLE}
    surveys: dict[int | None, Survey] = {}
    sheets = []
    for kind in [KINDS[wanted]] if wanted else KINDS.values():
        header = find_header(table, kind.roles, columns)
        survey = surveys[header] = surveys.get(header) or Survey(table, header)
        matching = Matching(survey, kind.roles, columns, partial(_as_toml, key))
        sheets.append(
            MatchedTable(key, kind, matching, bool(wanted or columns) or _is_of_kind(kind, matching))
        )
    sheet = max(sheets, key=_likeness)
    kind, matching = sheet.kind, sheet.matching
    if not sheet.is_known:
        usual = "`room` and `seats`, `exam` and `minutes`, `rule` and `exam`, `date` and `time`"
        matching.doubts.append(matching.ask(f"expected the headings {usual}, or `setting` and `value`"))
    elif lacking := [roles[0] for roles in kind.needed if not matching.has(*roles)]:
        matching.doubts.append(matching.ask(f"a table of {kind.name} needs a column for the {lacking[0]}"))
    else:
        kind.refine(matching)
    return sheet


def _is_of_kind(kind: TableKind, matching: Matching) -> bool:
    survey = matching.survey
    of_exams = any(survey.headed(column, rf"{EXAM}s?{IDENTIFIER}?") for column in matching.left_out)
    if of_exams and kind.name in ("rooms", "periods"):
        return False
    doubted = sum(isinstance(each, AmbiguousInput) for each in matching.doubts)
    found = sum(map(len, matching.columns.values())) + doubted
    return found > 1 and all(matching.has(*roles) for roles in kind.needed)


def _likeness(sheet: MatchedTable) -> tuple[int, bool, bool, int]:
    matching = sheet.matching
    whole = all(matching.has(*roles) for roles in sheet.kind.needed)
    return len(matching.chosen), sheet.is_known, whole, len(matching.columns)


def _as_toml(key: tuple[str, str | None], role: str, columns: Sequence[str]) -> str:
    file = File(key[0], b"")
    given = {
        "file": file.stem + file.suffix,
        "sheet": key[1],
        role: columns[0] if len(columns) == 1 else columns,
    }
    entries = (f"{name} = {json.dumps(value, ensure_ascii=False)}" for name, value in given.items() if value)
    return f"{{ {', '.join(entries)} }} under `sheets`"


def read_sheets(files: Sequence[File], choices: Choices) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The calendar's fields that the tables give, and notes on how they were read.

    Where a table lists all the periods, they are under `STARTS`.
    """
    fields, notes = dict[str, Any](), list[str]()
    for file in files:
        sheets = match_sheets(file, choices, notes)
        known = [sheet for sheet in sheets if sheet.is_known] or sheets[:1]
        for sheet in known:
            sheet.matching.settle()
            _read_rows(sheet, fields, notes)
        if others := [sheet.key[1] for sheet in sheets if sheet not in known]:
            notes.append(
                f"{file.stem}{file.suffix}: no rooms or rules were found on the sheets {some(others)}."
            )
    for field in fields.keys() & PARSERS.keys():
        try:
            with at(field):
                fields[field] = PARSERS[field](fields[field])
        except InputError as error:
            raise InputError(error.cause, ", ".join(file.name for file in files), error.place) from None
    return fields, without_encoding_option(notes)


def dates_of(starts: Sequence[dt.datetime]) -> dict[str, Any]:
    """The fields of a calendar that has just these periods."""
    by_day: dict[dt.date, set[dt.time]] = {}
    for start in sorted(starts):
        by_day.setdefault(start.date(), set()).add(start.time())
    first, last = min(by_day), max(by_day)
    usual = max(by_day.values(), key=list(by_day.values()).count)
    days = (first + dt.timedelta(step) for step in range(min((last - first).days, 3660)))
    return {
        "first_day": first,
        "last_day": last,
        "periods": None,
        "times": sorted(usual),
        "short_days": {When(day): sorted(times) for day, times in by_day.items() if times != usual},
        "days_off": [When(day) for day in days if day not in by_day],
    }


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


def _read_rows(sheet: MatchedTable, fields: dict[str, Any], notes: list[str]) -> None:
    kind, matching, survey = sheet.kind, sheet.matching, sheet.matching.survey
    if account := matching.account():
        notes.append(f"{sheet.name}: {account}")
    body = [(number, row) for number, row in survey.numbered_rows() if not is_caption(row)]
    refuse_above(len(body), kind.most, f"rows of {kind.name}", survey.table.source)
    while body and _is_footer(kind, body[-1][1]):
        notes.append(f"{sheet.name}: row {body.pop()[0] + 1} was taken for a footer, and passed over.")
    for field in _given_in_full(sheet):
        fields.setdefault(field, [] if field in ("alone", "no_room", "links") else {})
    for number, _ in body:
        record = Record(matching, number)
        if _SUBTOTAL.fullmatch(name_key(record.get("room"))):
            notes.append(f"{sheet.name}: row {number + 1} was taken for a total, and passed over.")
            continue
        try:
            for field, value in kind.read(record):
                fields[field] = add_entries(fields[field], value) if field in fields else value
        except AmbiguousInput:
            raise
        except InputError as error:
            raise survey.table.error(": ".join(filter(None, (error.place, error.cause))), number) from None


def _given_in_full(sheet: MatchedTable) -> Iterator[str]:
    for role, field in sheet.kind.fields.items():
        if sheet.matching.has(role):
            yield from (field, "no_room") if field == "in_rooms" else (field,)


def _is_footer(kind: TableKind, row: Row) -> bool:
    """An exam or a setting of which nothing is said is no sentence, though its name may have a space."""
    lone = kind.name in ("exams", "settings") and is_blank(row[1:])
    return is_footer(row) and not lone
