"""The five kinds of table that add to a calendar: their columns, and what a row of each says."""

import datetime as dt
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from data.calendars.dates import (
    FIRST_USUAL_HOUR,
    When,
    date_readings,
    is_day_first,
    minutes_between,
    parse_date,
    parse_time,
    parse_whens,
    split_span,
    weekday_of,
    with_plain_dates,
)
from data.calendars.fields import PARSERS, LargeEarly, parse_room, parse_room_name, parse_truth
from data.calendars.lengths import LENGTH, length_in
from data.calendars.links import link_rule
from data.tables.headings import (
    BUILDING,
    DATE,
    END,
    EXAM,
    IDENTIFIER,
    PERIOD,
    ROOM,
    START,
    heading_words,
    squeezed,
)
from data.tables.names import (
    as_number,
    is_placeholder,
    name_key,
    natural_order,
    quoted,
    tick,
    without_exponent,
)
from data.tables.roles import Matching, Role
from data.tables.rows import cell
from data.tables.survey import Survey
from fuzzy.support.errors import InputError
from search.problem.limits import MAX_EXAMS, MAX_LINKS, MAX_ROOMS

SETTINGS = ("daily_limit", "split", "mixed_lengths_cost")
LARGE_EARLY = {f"large_early_{part}": part for part in LargeEarly._fields}
STARTS = "starts"  # no field of a calendar: the periods, where a table lists them all
NO_ROOM = "none"
_EXAM = rf"{EXAM}s?{IDENTIFIER}?|code"
_NO_ROOM = re.compile(r"(?i)none|no ?rooms?( needed| required)?|not (needed|required)")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(\.[0-9]{3})+")
_CLOCK = re.compile(r"\d[:.h]\d\d\b|\d ?[ap]\.?m")
_OPEN = r"open|available|active|in use|ok|confirmed|approved"
_SHUT = r"closed|unavailable|not available|inactive|out of use|cancell?ed"

Addition = tuple[str, Any]  # a calendar's field, and what a row adds to it


class Record(NamedTuple):
    """One row of a table, by its roles."""

    matching: Matching
    row: int

    def each(self, role: str) -> list[str]:
        cells = self.matching.survey.table.rows[self.row]
        texts = (cell(cells, column) for column in self.matching.columns.get(role, ()))
        return [text for text in texts if not is_placeholder(text)]

    def get(self, role: str) -> str:
        return " ".join(self.each(role))

    def dated(self, role: str) -> str:
        """Its dates are spelt out, where the column's other dates show whether the day comes first."""
        column = self.matching.column(role)
        return (
            ""
            if column is None
            else with_plain_dates(self.get(role), _day_first(self.matching.survey, column))
        )

    def need(self, role: str) -> str:
        if not (text := self.get(role)):
            raise InputError(f"the {role} is missing")
        return text


@lru_cache(maxsize=4)
def _day_first(survey: Survey, column: int) -> bool | None:
    return is_day_first(survey.values[column])


class TableKind(NamedTuple):
    """A table of this kind has one role from each group that is `needed`, and two columns at least.

    `fields` has the calendar's field that a role gives in full.
    """

    name: str
    roles: tuple[Role, ...]
    needed: tuple[tuple[str, ...], ...]
    fields: dict[str, str]
    most: int
    read: Callable[[Record], Iterator[Addition]]
    refine: Callable[[Matching], None] = lambda matching: None


def _listed(text: str) -> list[str]:
    return [part.strip() for part in re.split(r"[;\n]", text) if part.strip()]


def _whens(text: str) -> tuple[When, ...]:
    """Commas part them too, unless they belong to a date."""
    whens: list[When] = []
    for part in [] if name_key(text) in ("none", "never") else _listed(text):
        with suppress(InputError):
            whens += parse_whens(part)
            continue
        whens += (when for piece in part.split(",") for when in parse_whens(piece))
    return tuple(whens)


def _yes_or_no(text: str, yes: str, no: str) -> bool | None:
    if re.fullmatch(f"{yes}|{no}", name_key(text)):
        return bool(re.fullmatch(yes, name_key(text)))
    return tick(text)


def _seats(record: Record) -> str:
    """Seats are whole, so `1.200` has a thousands point, unless every number ends in `.000`."""
    text, column = record.get("seats"), record.matching.column("seats")
    text = re.sub(r"(?i)\s*(seats|places|desks)$|(?<=\d)[.,]00?$", "", text)
    if column is None or not _GROUPED.fullmatch(text):
        return without_exponent(text)
    if "seats" not in record.matching.chosen and record.matching.survey.holds(column, r"\d+\.000"):
        answer = record.matching.answer("the point marks thousands", "seats", column)
        raise record.matching.ask(
            f"is {text} seats {text[:-4]}, or {text.replace('.', ',')}?", answer, row=record.row
        )
    return text.replace(".", "")


def _closed(record: Record) -> tuple[When, ...]:
    closed, until, available = map(record.dated, ("closed", "closed-until", "available"))
    is_open = _yes_or_no(available, _OPEN, _SHUT) if available else True
    if is_open is None:
        cause = (
            f"{quoted(available)} is neither yes nor no; list when a room is shut under the heading `closed`"
        )
        raise InputError(cause)
    is_shut = _yes_or_no(closed, _SHUT, _OPEN)
    if is_shut is not None and tick(until) is None:
        raise InputError(f"it is closed until {quoted(until)}; give the first day under the heading `closed`")
    if is_shut or not is_open:
        return (When(),)
    return _whens(f"{closed} to {until}" if until else closed) if is_shut is None else ()


def _room_row(record: Record) -> Iterator[Addition]:
    given = {
        "seats": _seats(record),
        "cost": without_exponent(record.get("cost")),
        "exclusive": record.get("exclusive"),
    }
    name = " ".join((*record.each("building"), record.need("room")))
    room = parse_room({"closed": _closed(record), **{key: text for key, text in given.items() if text}})
    yield "rooms", {parse_room_name(name): room}


def _refine_rooms(matching: Matching) -> None:
    _tell_rooms_apart(matching)
    survey = matching.survey
    for column in matching.left_out:
        heading = survey.label(column)
        is_day = weekday_of(name_key(heading)) is not None or date_readings(heading)
        if is_day or any(re.search(rf"\b({_SHUT})\b", name_key(text)) for text in survey.values[column]):
            matching.doubt_leftover(column, advice="List when a room is shut under the heading `closed`")


def _tell_rooms_apart(matching: Matching) -> None:
    """A building is part of the name only where names repeat. Failing that, the rooms' codes are used."""
    survey, room = matching.survey, matching.columns["room"][0]
    names = [name_key(text) for text in survey.values[room]]
    if len(set(names)) == len(names):
        if "building" not in matching.chosen:
            matching.columns.pop("building", None)
    elif not matching.has("building") and "room" not in matching.chosen:
        apart = [each for each in matching.left_out if survey.distinct(room, each) > survey.distinct(room)]
        codes = [
            each for each in apart if _ROOM.rank(survey.label(each)) is not None and survey.is_key(each, 1)
        ]
        if codes:
            matching.columns["room"] = (codes[0],)
        elif apart:
            label = quoted(survey.label(apart[0]))
            matching.doubts.append(
                matching.ask(
                    f"some rooms have the same name, and differ in {label}",
                    matching.answer(f"{label} is part of the name", "building", apart[0]),
                    matching.answer("they are the same rooms", "room", room),
                )
            )


def _exam_row(record: Record) -> Iterator[Addition]:
    exam = record.need("exam")
    if text := record.get("minutes"):
        yield "lengths", {exam: length_in(record.matching, text, record.row)}
    if _NO_ROOM.fullmatch(text := "; ".join(record.each("rooms"))):
        yield "no_room", [exam]
    elif text and name_key(text) != "any":
        yield "in_rooms", {exam: tuple(_listed(text))}
    if parse_truth(record.get("alone")):
        yield "alone", [exam]
    for role in ("fixed", "barred"):
        if whens := _whens(record.dated(role)):
            yield role, {exam: whens}


def _refuse_timetable(matching: Matching) -> None:
    survey = matching.survey
    dated = any(survey.headed(column, f"{DATE}|{PERIOD}") for column in matching.left_out)
    if dated and matching.has("rooms") and "rooms" not in matching.chosen:
        cause = "this looks like a timetable, whose rooms would become rules"
        answer = matching.answer("each exam must keep its room", "rooms", *matching.columns["rooms"])
        matching.doubts.insert(0, matching.ask(cause, answer))


def _rule_row(record: Record) -> Iterator[Addition]:
    exams = record.each("exam")
    if len(exams) == 1:
        exams = _listed(exams[0] if ";" in exams[0] else exams[0].replace(",", ";"))
    yield "links", [link_rule(record.need("rule"), exams)]


def _order_exams(matching: Matching) -> None:
    """`exam` comes before `other exam`, and `exam 1` before `exam 2`, wherever they stand."""

    def rank(column: int) -> tuple[bool, tuple[list[str], str]]:
        heading = squeezed(matching.survey.label(column))
        mark = re.fullmatch(rf"(?:first|second|other|with)?(?:{_EXAM})(?P<mark>[0-9]+|[a-z]|)", heading)
        return heading.startswith(("second", "other", "with")), natural_order(mark["mark"] if mark else "")

    if "exam" not in matching.chosen:
        matching.columns["exam"] = tuple(sorted(matching.columns["exam"], key=rank))


def _timed(record: Record) -> tuple[tuple[When, ...], int | None]:
    """The periods that a row means, and the minutes from its start to its end if it gives both."""
    whens, text = _whens(record.dated("when")), record.dated("time")
    if not text:
        return whens, None
    rest, start, end = split_span(text, bare=True)
    if start is None:
        rest, start = "", parse_time(rest)
    if record.get("end"):
        end = parse_time(record.get("end"))
    is_dated = bool(date_readings(rest))
    if not is_dated and _CLOCK.search(rest):
        raise InputError(f"{quoted(text)} has several times; give each period a row")
    if not record.matching.has("when"):
        whens = (When(parse_date(rest) if is_dated else None),)
    return tuple(When(day, start) for day, _ in whens), None if end is None else minutes_between(start, end)


def _period_row(record: Record) -> Iterator[Addition]:
    whens, minutes = _timed(record)
    if not whens:
        raise InputError("the day or time is missing")
    if record.get("number") and any(when.time is None for when in whens):
        raise InputError(f"give the time at which the period {quoted(record.get('number'))} starts")
    if text := record.get("minutes"):
        minutes = length_in(record.matching, text, record.row)
    given = {"minutes": minutes, "seats": _seats(record), "cost": without_exponent(record.get("cost"))}
    for role, value in given.items():
        if value:
            yield f"{role}_at", PARSERS[f"{role}_at"](dict.fromkeys(whens, value))
    lists_all = record.matching.has("number") or not record.matching.has("minutes", "seats", "cost")
    for day, time in whens if lists_all else ():
        if isinstance(day, dt.date) and time is not None:
            says_am = re.search(r"\d ?a\.?m", name_key(record.get("time") or record.get("when")))
            if time.hour < FIRST_USUAL_HOUR and not says_am:
                raise InputError(f"is {time:%H:%M} in the afternoon? Write it with am or pm")
            yield STARTS, [dt.datetime.combine(day, time)]


def _setting_row(record: Record) -> Iterator[Addition]:
    name, value = "_".join(heading_words(record.need("setting"))), record.get("value")
    if name not in (*SETTINGS, *LARGE_EARLY):
        known = ", ".join(each.replace("_", " ") for each in (*SETTINGS, *LARGE_EARLY))
        raise InputError(f"there is no setting {quoted(record.get('setting'))}; there are {known}")
    if value and name in SETTINGS:
        yield name, PARSERS[name](value)
    elif value:
        yield "large_early", {LARGE_EARLY[name]: value}


_SEATS = Role(
    "seats",
    (
        r"(max(imum)?)?exam(ination)?s?(seating)?(seats|capacity|cap|places|desks)",
        r"(max(imum)?|total|room|seating|(number|no)(of)?)?(seats|capacity|cap|places|desks)|(room)?size",
    ),
    hint=r"seats|seating|capacity|cap|places|desks",
    read=lambda text: re.match(r"\d", text) and re.sub(r"\D", "", text),
)
_COST = Role("cost", (r"(room|period)?(cost|penalty)",), hint=r"cost|penalty")
_ROOM = Role(
    "room",
    (
        rf"{ROOM}name",
        ROOM,
        rf"{ROOM}{IDENTIFIER}",
        rf"(exam)?(location|space|facility)s?(name|{IDENTIFIER})?",
        r"name",
        r"id|code",
    ),
)
KINDS = {
    kind.name: kind
    for kind in (
        TableKind(
            "rules",
            (
                Role("exam", (rf"(first|second|other|with)?({_EXAM})([0-9]+|[a-z])?|other",), many=True),
                Role("rule", (r"rule|link|relation|constraint",)),
            ),
            (("rule",), ("exam",)),
            {"rule": "links"},
            MAX_LINKS,
            _rule_row,
            _order_exams,
        ),
        TableKind(
            "rooms",
            (
                _ROOM,
                _SEATS,
                Role("building", (BUILDING, r"location")),
                _COST,
                Role("exclusive", (r"exclusive|oneexamatatime",), hint=r"exclusive|shared?|shareable"),
                Role(
                    "closed",
                    (r"(closed|unavailable|notavailable|closures?)(on|at|from|dates?|days?)?",),
                    hint=r"closed|closures?|unavailab\w+|booked|blocked",
                ),
                Role("closed-until", (r"(closed|unavailable)(until|to)",)),
                Role(
                    "available",
                    (r"(is)?(available|active|open|usable|inuse)(forexams)?|availability|status",),
                    hint=r"availab\w+",
                ),
            ),
            (("room",), ("seats",)),
            {"room": "rooms"},
            MAX_ROOMS,
            _room_row,
            _refine_rooms,
        ),
        TableKind(
            "exams",
            (
                Role(
                    "exam",
                    (
                        rf"{EXAM}s?(ids?|codes?)",
                        r"code",
                        rf"{EXAM}s?",
                        rf"{EXAM}s?{IDENTIFIER}",
                        rf"{EXAM}s?(names?|titles?)",
                    ),
                ),
                LENGTH,
                Role(
                    "rooms",
                    (rf"(in|only|allowed|required)?({ROOM}|locations?)(name|{IDENTIFIER})?",),
                    hint=r"rooms?|venues?",
                ),
                Role("alone", (r"alone|ownroom",)),
                Role("fixed", (r"fixed(to|at|on|date|time)?",), hint=r"fixed|date", many=True),
                Role("barred", (r"barred(from)?",), hint=r"barred|unavailable|avoid"),
            ),
            (("exam",),),
            {
                "minutes": "lengths",
                "rooms": "in_rooms",
                "alone": "alone",
                "fixed": "fixed",
                "barred": "barred",
            },
            MAX_EXAMS,
            _exam_row,
            _refuse_timetable,
        ),
        TableKind(
            "periods",
            (
                Role(
                    "when",
                    (rf"when|{DATE}", rf"{PERIOD}|(week)?day"),
                    read=lambda text: _whens(with_plain_dates(text, True)),
                ),
                Role("time", (START,), hint=r"time|start"),
                Role("end", (END,)),
                Role("number", (rf"{PERIOD}|{IDENTIFIER}",), read=lambda text: as_number(text.lstrip("PS "))),
                LENGTH,
                _SEATS,
                _COST,
            ),
            (("when", "time"),),
            {"minutes": "minutes_at", "seats": "seats_at", "cost": "cost_at"},
            MAX_EXAMS,
            _period_row,
        ),
        TableKind(
            "settings",
            (Role("setting", (r"settings?",)), Role("value", (r"values?",))),
            (("setting",), ("value",)),
            {},
            100,
            _setting_row,
        ),
    )
}
