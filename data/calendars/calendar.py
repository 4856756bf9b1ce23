"""An exam office's calendar, and the problem that it makes of some enrolments."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, pairwise
from typing import Any, NamedTuple

import numpy as np

from data.calendars.dates import When, day_name
from data.calendars.fields import PARSERS, Preference, Weights, at
from data.tables.names import NameIndex, quoted
from fuzzy.support.errors import InputError
from search import Enrolments, Problem, proximity_weights
from search.problem.limits import MAX_PERIODS

_LONGEST_SPAN = 3660  # days


class Period(NamedTuple):
    start: dt.datetime
    seats: int | None

    def __str__(self) -> str:
        return f"{day_name(self.start.date())} {self.start:%H:%M}"


@dataclass(frozen=True)
class Calendar:
    """Always valid. The fields are those of the file, and also accept the file's spellings as text.

    It runs from `first_day` to `last_day`, or until it has `periods` periods.
    """

    first_day: dt.date
    times: tuple[dt.time, ...]
    last_day: dt.date | None = None
    periods: int | None = None
    name: str = ""
    minutes: int = 120
    days_off: tuple[When, ...] = ()
    short_days: Mapping[When, tuple[dt.time, ...]] = field(default_factory=dict)
    seats: int | None = None
    seats_at: Mapping[When, int] = field(default_factory=dict)
    objective: str = "carter"
    lunch: dt.time = dt.time(12, 30)
    weights: Weights | None = None
    fixed: Mapping[str, tuple[When, ...]] = field(default_factory=dict)
    barred: Mapping[str, tuple[When, ...]] = field(default_factory=dict)
    preferences: tuple[Preference, ...] = ()
    source: str | None = field(default=None, compare=False, repr=False)  # for messages
    time_zone: str = ""
    session: str = ""
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)  # on how its file was read

    def __post_init__(self) -> None:
        try:
            for name, parse in PARSERS.items():
                with at(name):
                    object.__setattr__(self, name, parse(getattr(self, name)))
            self._validate()
        except InputError as error:
            raise InputError(error.cause, self.source, error.place) from None

    def __hash__(self) -> int:
        return hash((self.schedule, self.objective))

    @classmethod
    def weekdays(cls, first_day: dt.date | str, periods: int) -> "Calendar":
        """A calendar to start from: three periods a day, Monday to Friday."""
        fields: dict[str, Any] = {"first_day": first_day, "times": ["09:00", "13:00", "16:00"]}
        return cls(**fields, periods=periods, days_off=(When(5), When(6)))

    def edit(self, **changes: Any) -> "Calendar":
        """A changed copy, or an `InputError` whose `place` starts with the field at fault."""
        return replace(self, **changes)

    @cached_property
    def schedule(self) -> tuple[Period, ...]:
        """The periods in order."""
        starts = islice(self._starts(), self.periods or MAX_PERIODS + 1)
        # The most specific rule wins: a date over a weekday, and with a time over without.
        rules = sorted(self.seats_at, key=_specificity, reverse=True)
        return tuple(
            Period(start, next((self.seats_at[when] for when in rules if when.covers(start)), self.seats))
            for start in starts
        )

    def covered(self, whens: Sequence[When]) -> np.ndarray:
        """For each period, whether any of `whens` covers it."""
        return np.array([any(when.covers(start) for when in whens) for start, _ in self.schedule])

    def overlaps(self) -> np.ndarray:
        """For each two different periods, whether one starts before the other ends."""
        starts = np.array([period.start for period in self.schedule], "datetime64[m]").astype(np.int64)
        apart = np.abs(np.subtract.outer(starts, starts))
        return (apart > 0) & (apart < self.minutes)

    @property
    def usual_session(self) -> str:
        return f"{self.first_day:%Y-%m}"

    @property
    def shortest_gap(self) -> int:
        """The minutes that an exam may last without running into the next period."""
        gaps = (later.start - earlier.start for earlier, later in pairwise(self.schedule))
        return min(gaps, default=dt.timedelta(1)) // dt.timedelta(minutes=1)

    def weight_matrix(self) -> np.ndarray:
        count = len(self.schedule)
        if self.objective == "carter":
            return proximity_weights(count)

        def apart(values: Sequence[int]) -> np.ndarray:
            return np.abs(np.subtract.outer(values, values))

        adjacent = apart(range(count)) == 1
        days = apart([start.toordinal() for start, _ in self.schedule])
        back_to_back = adjacent & (days == 0)
        if self.weights is not None:
            return np.select([back_to_back, days == 0, days == 1], self.weights) * ~np.eye(count, dtype=bool)
        if self.objective == "second-order-1":
            return adjacent.astype(np.int64)
        if self.objective == "second-order-2":
            return 3 * back_to_back + (adjacent & (days == 1))
        across_lunch = apart([int(start.time() >= self.lunch) for start, _ in self.schedule]) == 1
        return back_to_back * np.where(across_lunch, 1, 3)

    def problem(self, enrolments: Enrolments, name: str = "") -> Problem:
        index = NameIndex(enrolments.exams)

        def find(exam: str, place: str) -> int:
            if (found := index.find(exam)) is None:
                cause = f"there is no exam {quoted(exam)} in the enrolments"
                raise InputError(cause, self.source or self.name or "the calendar", place)
            return found

        shape = (len(enrolments.exams), len(self.schedule))
        allowed = np.ones(shape, bool) if self.fixed or self.barred else None
        if allowed is not None:
            for exam, whens in self.fixed.items():
                allowed[find(exam, "fixed")] &= self.covered(whens)
            for exam, whens in self.barred.items():
                allowed[find(exam, "barred")] &= ~self.covered(whens)
        preference = None
        if self.preferences:
            preference = np.zeros(shape, np.int64)
            for wish in self.preferences:
                unwanted = self.covered(wish.avoid) | (bool(wish.prefer) & ~self.covered(wish.prefer))
                preference[find(wish.exam, "preferences")] += wish.cost * unwanted
        seats = None
        if any(period.seats is not None for period in self.schedule):
            seats = [len(enrolments.taken) if limit is None else limit for _, limit in self.schedule]
        names = [str(period) for period in self.schedule]
        constraints = (self.weight_matrix(), seats, allowed, preference)
        return Problem(enrolments, shape[1], *constraints, name, names, overlaps=self.overlaps())

    def _starts(self) -> Iterator[dt.datetime]:
        span = _LONGEST_SPAN if self.last_day is None else (self.last_day - self.first_day).days
        off = set(self.days_off)
        for day in (self.first_day + dt.timedelta(offset) for offset in range(span + 1)):
            usual = self.short_days.get(When(day.weekday()), self.times)
            for time in self.short_days.get(When(day), usual):
                # A date with times of its own is open even if its weekday is not.
                days = (day,) if When(day) in self.short_days else (day, day.weekday(), None)
                if not any(When(which) in off or When(which, time) in off for which in days):
                    yield dt.datetime.combine(day, time)

    def _validate(self) -> None:
        if self.last_day is None and self.periods is None:
            raise InputError("the calendar needs a last day, or a number of `periods`", place="last_day")
        if self.last_day is not None and not 0 <= (self.last_day - self.first_day).days <= _LONGEST_SPAN:
            raise InputError(f"must be {self.first_day} or up to ten years later", place="last_day")
        if (self.objective == "custom") != (self.weights is not None):
            raise InputError('`[weights]` and `objective = "custom"` go together', place="weights")
        count = len(self.schedule)
        if not count:
            raise InputError(
                "the calendar has no period: no time is given, or every day is off", place="times"
            )
        if count > MAX_PERIODS:
            raise InputError(f"the calendar is past the limit of {MAX_PERIODS} periods", place="last_day")
        if self.periods is not None and count < self.periods:
            raise InputError(f"the dates and times give only {count}, not {self.periods}", place="periods")
        # Where an exam must or should be has to exist. Elsewhere a rule may lie outside the dates.
        needed = [(f"fixed, {quoted(exam)}", whens) for exam, whens in self.fixed.items()]
        needed += [
            (f"preferences, {quoted(wish.exam)}", wish.prefer) for wish in self.preferences if wish.prefer
        ]
        for place, whens in needed:
            if not self.covered(whens).any():
                raise InputError(f"the calendar has no period at {', '.join(map(str, whens))}", place=place)

    def remarks(self) -> list[str]:
        """What its author should know: a guessed encoding, periods that overlap, and idle rules."""
        overlapping = [
            f"Exams last {self.minutes} minutes, so some periods overlap, such as {self.schedule[first]} and "
            f"{self.schedule[second]}. No student can sit an exam in both. "
            f"With {self.shortest_gap} minutes, none would overlap."
            for first, second in np.argwhere(self.overlaps())[:1]
        ]
        return [*self.notes, *overlapping, *self.idle_rules()]

    def idle_rules(self) -> list[str]:
        """A message for each rule that covers no period, which is most often a slip of the pen."""
        rules = [("seats_at", when) for when in self.seats_at]
        rules += [("short_days", when) for when, times in self.short_days.items() if times]
        rules += [(f"barred, {quoted(exam)}", when) for exam, whens in self.barred.items() for when in whens]
        rules += [
            (f"preferences, {quoted(wish.exam)}", when) for wish in self.preferences for when in wish.avoid
        ]
        idle = [(place, when) for place, when in rules if not self.covered([when]).any()]
        first, last = self.first_day, self.last_day or self.schedule[-1].start.date()
        dated = (
            when for when in self.days_off if isinstance(when.day, dt.date) and not first <= when.day <= last
        )
        idle += [("days_off", when) for when in dated]
        return [f"The calendar has no period at {when} ({place})." for place, when in idle]


def _specificity(when: When) -> tuple[bool, bool, bool]:
    return isinstance(when.day, dt.date), when.day is not None, when.time is not None
