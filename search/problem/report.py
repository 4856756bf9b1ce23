"""What the checker says of a timetable."""

from dataclasses import dataclass, field
from typing import Literal

Kind = Literal[
    "unplaced",
    "clash",
    "seats",
    "barred",
    "length",
    "link",
    "daily_limit",
    "no_room",
    "room_seats",
    "room_closed",
    "room_barred",
    "room_shared",
    "split",
]


@dataclass(frozen=True)
class Violation:
    """One broken hard constraint. Periods and rooms count from 0. A clash or a daily limit has `students`."""

    kind: Kind
    exams: tuple[str, ...]
    period: int | None
    message: str
    room: int | None = None
    students: tuple[str, ...] = ()


@dataclass(frozen=True)
class Report:
    """A timetable's total penalty, its cost per student, and every hard constraint that it breaks.

    The `components` add up to the penalty.
    """

    feasible: bool
    penalty: int
    cost: float
    violations: tuple[Violation, ...]
    components: dict[str, int] = field(default_factory=dict, compare=False)
