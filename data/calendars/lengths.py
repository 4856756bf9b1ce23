"""Lengths of exams and periods as people write them."""

import re
from decimal import Decimal

from data.tables.names import as_number, name_key, quoted, without_exponent
from data.tables.roles import Matching, Role
from fuzzy.support.errors import InputError

MOST_MINUTES = 24 * 60

_MINUTES = r"(?P<minutes>[0-9]{1,4})(?:[.,]0+)?\s?(?:minutes?|mins?|m)?\.?"
_SPELLINGS = (
    _MINUTES,
    r"(?P<hours>[0-9]{1,2}):(?P<minutes>[0-5][0-9])(?::00)?\s?(?:hours?|hrs?|h)?",
    rf"(?P<hours>[0-9]{{1,2}}(?:[.,][0-9]{{1,2}})?)\s?(?:hours?|hrs?|h)\.?,?\s?(?:and )?(?:{_MINUTES})?",
)
_HOURS_AND_MINUTES = re.compile(r"([0-9]{1,2})(?:[.,]([0-5][0-9]?))?")
_EITHER_WAY = re.compile(r"([0-9]{1,2})[.,](3|[1-4]0|[14]5)\s?(?:hours?|hrs?|h)\.?")
_LONGEST_IN_HOURS = 8  # a bare number up to this is more likely hours than minutes


def parse_minutes(value: object) -> int:
    """`90`, `90 min`, `1:30`, `1h30` and `1.5 hours` are all the same. `1.30 hours` is never guessed."""
    if either := _EITHER_WAY.fullmatch(name_key(str(value))):
        clock = f"{either[1]}:{either[2]:0<2}"
        raise InputError(f'does {quoted(value)} mean {clock}, or is it a decimal? Write it like "{clock}"')
    return _minutes(value)


def _minutes(value: object) -> int:
    text = name_key(str(value))
    for match in filter(None, (re.fullmatch(spelling, text) for spelling in _SPELLINGS)):
        hours = Decimal(match.groupdict().get("hours", "0").replace(",", "."))
        minutes = 60 * hours + int(match["minutes"] or 0)
        if 1 <= minutes <= MOST_MINUTES and not minutes % 1:
            return int(minutes)
    raise InputError(f'{quoted(value)} is not a length of up to a day; write it like 90, "1:30" or "1.5 h"')


LENGTH = Role(
    "minutes",
    (
        r"(exam(ination)?|period)?((length|duration)(in)?)?(minutes|mins?|hours|hrs)",
        r"(exam(ination)?|period|session)?(length|duration)(ofexam)?|timeallowed|writingtime",
    ),
    hint=r"length|duration|dur|minutes|mins|hours|hrs|time",
    ways=("hours", "hours-minutes"),
)


def length_in(matching: Matching, text: str, row: int) -> int:
    """A cell of a table's lengths. The user's choice or the heading gives the unit of a bare number."""
    way, heading = matching.chosen.get("minutes"), name_key(matching.heading("minutes"))
    text = without_exponent(name_key(text))
    if (number := as_number(text)) is None:
        return parse_minutes(text)
    if way == "hours":
        return _minutes(f"{text} h")
    if way == "hours-minutes" and (parts := _HOURS_AND_MINUTES.fullmatch(text)):
        return _minutes(f"{parts[1]}:{parts[2] or '':0<2}")
    says_minutes, says_hours = "min" in heading.replace("examin", ""), re.search(r"hours|hrs|\bh\b", heading)
    in_minutes = says_minutes and not says_hours
    in_hours = way == "hours-minutes" or (says_hours and not says_minutes)
    if in_hours and not _EITHER_WAY.fullmatch(f"{text} h"):
        return _minutes(f"{text} h")
    if not in_hours and (in_minutes or number > _LONGEST_IN_HOURS):
        return _minutes(text)
    column = matching.columns["minutes"]
    raise matching.ask(
        f"is {text} a decimal, or hours and minutes?" if in_hours else f"is {text} in hours?",
        matching.answer("2.5 is two and a half hours", "hours", *column),
        matching.answer("2.30 is two and a half hours", "hours-minutes", *column),
        row=row,
    )
