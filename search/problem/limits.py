"""The sizes past which input is refused."""

from fuzzy.support.errors import InputError

MAX_EXAMS = 25_000
MAX_STUDENTS = 500_000
MAX_PERIODS = 500
MAX_WEIGHT = 10_000
MAX_PREFERENCE = 1_000_000_000
MAX_ROOMS = 1_000
MAX_ROOM_SEATS = 1_000_000
MAX_LINKS = 100_000
MAX_COST = 1_000_000  # of a room, a period, a late exam or mixed lengths
MAX_MINUTES = 10_080
MAX_LENGTHS = 100  # different lengths of exam, where mixing them has a cost


def refuse_above(count: int, limit: int, what: str, source: object = None) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} is past the limit of {limit:,}", source)
