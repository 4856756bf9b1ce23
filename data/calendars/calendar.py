"""An exam office's calendar, and the problem that it makes of some enrolments."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np

from data.calendars.dates import When, day_name
from data.calendars.fields import PARSERS, LargeEarly, Preference, Room, Weights, at
from data.calendars.links import LinkRule
from data.tables.names import NameIndex, counted, quoted, some
from fuzzy.support.errors import InputError
from search import Enrolments, Problem, Rooms, proximity_weights
from search.problem.limits import MAX_PERIODS, MAX_ROOMS

Usual = TypeVar("Usual")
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
    rooms: Mapping[str, Room] = field(default_factory=dict)
    in_rooms: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    alone: tuple[str, ...] = ()
    split: bool = True
    mixed_lengths_cost: int = 0
    lengths: Mapping[str, int] = field(default_factory=dict)
    minutes_at: Mapping[When, int] = field(default_factory=dict)
    cost_at: Mapping[When, int] = field(default_factory=dict)
    links: tuple[LinkRule, ...] = ()
    daily_limit: int | None = None
    large_early: LargeEarly | None = None
    sheet_files: tuple[str, ...] = field(default=(), compare=False, repr=False)  # read with its file
    no_room: tuple[str, ...] = ()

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
        return tuple(Period(start, _setting_at(start, self.seats_at, self.seats)) for start in starts)

    @cached_property
    def period_minutes(self) -> tuple[int, ...]:
        return tuple(_setting_at(start, self.minutes_at, self.minutes) for start, _ in self.schedule)

    @cached_property
    def capacity(self) -> tuple[int | None, ...]:
        """The students that each period can hold, by its seats and by its open rooms."""
        if not self.rooms:
            return tuple(seats for _, seats in self.schedule)
        in_rooms = np.sum([room.seats * ~self.covered(room.closed) for room in self.rooms.values()], axis=0)
        limits = zip(in_rooms.tolist(), self.schedule, strict=True)
        return tuple(total if seats is None else min(total, seats) for total, (_, seats) in limits)

    def times_on(self, day: dt.date) -> tuple[dt.time, ...]:
        """Whether or not they are off."""
        return self.short_days.get(When(day), self.short_days.get(When(day.weekday()), self.times))

    def covered(self, whens: Sequence[When]) -> np.ndarray:
        """For each period, whether any of `whens` covers it."""
        return np.array([any(when.covers(start) for when in whens) for start, _ in self.schedule])

    def overlaps(self) -> np.ndarray:
        """For each two different periods, whether one starts before the other ends."""
        starts = np.array([period.start for period in self.schedule], "datetime64[m]").astype(np.int64)
        later = starts - starts[:, None]
        runs_into = (later > 0) & (later < np.array(self.period_minutes)[:, None])
        return runs_into | runs_into.T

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
        links = [
            (find(first, "links"), link.rule, find(second, "links"))
            for link in self.links
            for first, second in link.pairs()
        ]
        costs = [_setting_at(start, self.cost_at, 0) for start, _ in self.schedule]
        timed = bool(self.lengths or self.minutes_at)
        return Problem(
            enrolments,
            shape[1],
            *constraints,
            name,
            names,
            rooms=self._rooms(shape[0], find) if self.rooms else None,
            links=links,
            days=[start.toordinal() for start, _ in self.schedule],
            overlaps=self.overlaps(),
            exam_minutes=self._exam_minutes(shape[0], index) if timed else None,
            period_minutes=self.period_minutes if timed else None,
            period_cost=costs if any(costs) else None,
            front_load=self.large_early,
            daily_limit=self.daily_limit,
        )

    def _exam_minutes(self, exams: int, index: NameIndex) -> np.ndarray:
        minutes = np.full(exams, self.minutes)
        for name, length in self.lengths.items():
            if (exam := index.find(name)) is not None:
                minutes[exam] = length
        return minutes

    def _rooms(self, exams: int, find: Callable[[str, str], int]) -> Rooms:
        index, rooms = NameIndex(list(self.rooms)), self.rooms.values()
        allowed, alone = np.ones((exams, len(rooms)), bool), np.zeros(exams, bool)
        for exam, names in self.in_rooms.items():
            allowed[find(exam, "in_rooms")] &= np.isin(
                range(len(rooms)), np.array(list(map(index.find, names)))
            )
        alone[[find(exam, "alone") for exam in self.alone]] = True
        most = np.full(exams, MAX_ROOMS)
        most[[find(exam, "no_room") for exam in self.no_room]] = 0
        return Rooms(
            [room.seats for room in rooms],
            names=list(self.rooms),
            cost=[room.cost for room in rooms],
            exclusive=[room.exclusive for room in rooms],
            closed=[self.covered(room.closed) for room in rooms],
            allowed=allowed,
            alone=alone,
            mixed_cost=self.mixed_lengths_cost,
            split=self.split,
            most=most,
        )

    def _starts(self) -> Iterator[dt.datetime]:
        span = _LONGEST_SPAN if self.last_day is None else (self.last_day - self.first_day).days
        off = set(self.days_off)
        for day in (self.first_day + dt.timedelta(offset) for offset in range(span + 1)):
            for time in self.times_on(day):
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
        index = NameIndex(list(self.rooms))
        for exam, names in self.in_rooms.items():
            unknown = [name for name in names if index.find(name) is None]
            if unknown or not names:
                cause = f"there is no room {some(unknown)}" if unknown else "name at least one room"
                raise InputError(cause, place=f"in_rooms, {quoted(exam)}")
        if self.alone and not self.rooms:
            raise InputError("an exam can have a room to itself only where there are rooms", place="alone")

    def remarks(self, exams: Sequence[str] = ()) -> list[str]:
        """For its author: how it was read, overlaps, idle rules, and lengths that do not match `exams`."""
        overlapping = [
            f"Exams last {self.period_minutes[first]} minutes, so some periods overlap, such as "
            f"{self.schedule[first]} and {self.schedule[second]}. No student can sit an exam in both. "
            f"With {self.shortest_gap} minutes, none would overlap."
            for first, second in np.argwhere(self.overlaps())[:1]
        ]
        return [*self.notes, *overlapping, *self.idle_rules(), *self._unmatched_lengths(exams)]

    def _unmatched_lengths(self, exams: Sequence[str]) -> Iterator[str]:
        """No error, since a list of lengths often covers exams that nobody sits this time."""
        if not (self.lengths and exams):
            return
        index = NameIndex(exams)
        found = {name: index.find(name) for name in self.lengths}
        if unknown := [name for name, exam in found.items() if exam is None]:
            yield f"Lengths are given for {counted(len(unknown), 'exam')} that nobody sits: {some(unknown)}."
        timed = set(found.values())
        if rest := [name for exam, name in enumerate(exams) if exam not in timed]:
            lacking = f"{counted(len(rest), 'exam')} without a length"
            yield f"{self.minutes} minutes is taken for {lacking}: {some(rest)}."

    def idle_rules(self) -> list[str]:
        """A message for each rule that covers no period, which is most often a slip of the pen."""
        rules = [
            (name, when) for name in ("seats_at", "minutes_at", "cost_at") for when in getattr(self, name)
        ]
        rules += [
            (f"rooms, {quoted(name)}", when) for name, room in self.rooms.items() for when in room.closed
        ]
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


def _setting_at(start: dt.datetime, rules: Mapping[When, int], usual: Usual) -> int | Usual:
    """The most specific rule wins: a date over a weekday, and with a time over without."""
    covering = [when for when in rules if when.covers(start)]
    return rules[max(covering, key=_specificity)] if covering else usual


def _specificity(when: When) -> tuple[bool, bool, bool]:
    return isinstance(when.day, dt.date), when.day is not None, when.time is not None
