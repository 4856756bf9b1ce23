"""Lengths of exams and periods as people write them."""

import re
from decimal import Decimal

from data.tables.names import name_key, quoted
from fuzzy.support.errors import InputError

MOST_MINUTES = 24 * 60

_MINUTES = r"(?P<minutes>[0-9]{1,4})(?:[.,]0)?\s?(?:minutes?|mins?|m)?\.?"
_SPELLINGS = (
    _MINUTES,
    r"(?P<hours>[0-9]{1,2}):(?P<minutes>[0-5][0-9])(?::00)?",
    rf"(?P<hours>[0-9]{{1,2}}(?:[.,][0-9]{{1,2}})?)\s?(?:hours?|hrs?|h)\.?\s?(?:{_MINUTES})?",
)


def parse_minutes(value: object) -> int:
    """`90`, `90 min`, `1:30`, `1h30` and `1.5 hours` are all the same."""
    text = name_key(str(value))
    for match in filter(None, (re.fullmatch(spelling, text) for spelling in _SPELLINGS)):
        hours = Decimal(match.groupdict().get("hours", "0").replace(",", "."))
        minutes = 60 * hours + int(match["minutes"] or 0)
        if 1 <= minutes <= MOST_MINUTES and not minutes % 1:
            return int(minutes)
    raise InputError(f'{quoted(value)} is not a length of up to a day; write it like 90, "1:30" or "1.5 h"')
