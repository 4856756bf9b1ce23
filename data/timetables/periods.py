"""From what a timetable's rows say of days, times and numbers to the periods of an instance."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

from data.calendars.dates import WEEKDAYS, day_name
from data.instances import Instance
from data.tables.names import quoted, some
from data.tables.roles import Matching
from data.timetables.entries import TimeCells
from data.timetables.layout import COUNTINGS, Layouts, is_ours
from data.timetables.moments import PARTS_OF_DAY, Moment
from fuzzy.support.errors import InputError

UNPLACED = -1
_NEAR = dt.timedelta(hours=1)  # a time this close to a period's start may well mean that period

Found = int | str  # a period, or else the words for a time that the calendar does not have


class _Counting(NamedTuple):
    """How periods are numbered: through the whole calendar or afresh each day, and from which number."""

    daily: bool
    first: int


class PeriodFinder:
    """`rows` has each different way in which the table says when, and the first row that does so."""

    def __init__(
        self,
        instance: Instance,
        layouts: Layouts,
        matching: Matching,
        rows: Mapping[TimeCells, int],
        outdated: bool,
        notes: list[str],
    ) -> None:
        self.instance, self.matching, self.rows = instance, matching, rows
        self.outdated, self.notes, self.table = outdated, notes, matching.survey.table
        self.starts = instance.starts or ()
        self.period_at = {start: period for period, start in enumerate(self.starts)}
        self.days = layouts.moments.days
        self.moments = {when: self._read(layouts, when) for when in rows}

    def find(self) -> dict[TimeCells, Found]:
        if self.starts and any(moment.names_a_day for moment in self.moments.values()):
            return self._by_days()
        return self._by_numbers()

    def _read(self, layouts: Layouts, when: TimeCells) -> Moment:
        parts = []
        for role, text in when:
            try:
                parts.append(layouts.moment(role, text))
            except InputError as error:
                if (role == "period" and not self.starts) or self.table.unit == "line":
                    raise self._error(
                        f"expected an exam and a whole period number, not {quoted(text)}", when
                    ) from None
                if self.starts:
                    raise self._error(error.cause, when) from None
        if self.table.unit == "line" and not when:
            raise self._error("expected an exam and a whole period number", when)
        moment = reduce(Moment.with_, parts, Moment())
        # A spreadsheet may put any date before a time, so the first date stands.
        return moment._replace(dates=next((part.dates for part in parts if part.dates), None))

    def _error(self, cause: str, when: TimeCells) -> InputError:
        return self.table.error(cause, self.rows[when])

    def _by_numbers(self) -> dict[TimeCells, Found]:
        days_of: defaultdict[int | None, set[object]] = defaultdict(set)
        for when, moment in self.moments.items():
            days_of[moment.period].add((moment.dates, moment.weekday, moment.day))
            if moment.period is None and moment != Moment() and self.starts:
                raise self._error(f"{_written(when)} needs a date", when)
        unnumbered = not self.starts and not self.matching.has("period")
        if unnumbered or any(len(days) > 1 for period, days in days_of.items() if period is not None):
            raise self.table.error("the timetable gives dates, so it needs its calendar (--calendar)")
        first = self._first_number([period for period in days_of if period not in (None, UNPLACED)])
        self._note_days_off()
        return {
            when: UNPLACED if moment.period in (None, UNPLACED) else (moment.period or 0) - first
            for when, moment in self.moments.items()
        }

    def _first_number(self, numbers: list[int]) -> int:
        """Periods count from 1 only if they cannot count from 0: the last is used, and 0 is not."""
        count, way = self.instance.problem.periods, self.matching.chosen.get("period")
        if way in COUNTINGS:
            if COUNTINGS[way] and 0 in numbers:
                raise self.table.error("there is a period 0, so the periods do not count from 1")
            return COUNTINGS[way]
        if not numbers or min(numbers) < 1:
            return 0
        ours = is_ours(self.matching)
        if max(numbers) == count and not (ours and self.outdated and self.table.unit == "row"):
            self.notes.append(f"The periods run from 1 to {count}, so they were read as counting from 1.")
            return 1
        if self.outdated and not ours:
            raise self._ask_for_first("no exam is in period 0. Do the periods count from 0 or from 1?")
        # Carter's cost is the same either way, but the dates are not.
        if max(numbers) < count and (self.starts or not self.instance.problem.is_plain):
            self.notes.append("No exam is in period 0. The periods were read as counting from 0.")
        return 0

    def _ask_for_first(self, doubt: str) -> InputError:
        column = self.matching.columns.get("period", ())
        answers = (
            self.matching.answer(f"they count from {first}", way, *column) for way, first in COUNTINGS.items()
        )
        return self.matching.ask(doubt, *answers)

    def _note_days_off(self) -> None:
        calendar = self.instance.calendar
        dated = [str(when) for when in calendar.days_off if isinstance(when.day, dt.date)] if calendar else []
        if self.outdated and dated:
            self.notes.append(
                f"Its numbers were counted in today's calendar, which leaves out {some(dated)}. "
                "If they were given before that, write dates and times instead."
            )

    def _by_days(self) -> dict[TimeCells, Found]:
        order, numbered = self._date_order(), self._numbered_days()
        days = {when: self._day(when, order, numbered) for when in self.moments}
        counting = self._counting(days)
        found = {when: self._period(when, day, counting) for when, day in days.items()}
        if not self.outdated:
            for when, period in found.items():
                if isinstance(period, str):
                    raise self._error(f"the calendar has no period at {_written(when)}", when)
        elif not is_ours(self.matching):
            self._doubt_lost(found, days)
        return found

    def _date_order(self) -> int:
        """A spreadsheet rewrites dates in its own order. The one that fits the calendar is meant."""
        readings, days = {each.dates for each in self.moments.values() if each.dates}, set(self.days)
        day_first, month_first = (sum(dates[end] in days for dates in readings) for end in (0, -1))
        both = {dates for dates in readings if len(dates) > 1 and days >= set(dates)}
        if day_first == month_first and both:
            texts = {dict(when).get("date") for when, moment in self.moments.items() if moment.dates in both}
            cause = f"day and month could be swapped in {some(sorted(map(str, texts)))}"
            raise self.table.error(f"{cause}; write dates like 2027-01-31")
        return -1 if month_first > day_first else 0

    def _numbered_days(self) -> dict[int, dt.date]:
        """Exam days in turn, or days of the month."""
        numbers = {each.day for each in self.moments.values() if each.day is not None and not each.dates}
        if not numbers:
            return {}
        in_turn = dict(enumerate(self.days, 0 if 0 in numbers else 1))
        of_month = {day.day: day for day in self.days}
        if len(of_month) == len(self.days) and numbers <= set(of_month):
            if not numbers <= set(in_turn):
                in_turn = of_month
            elif min(numbers) > 1 and any(in_turn[number] != of_month[number] for number in numbers):
                raise self.table.error(
                    "the days' numbers may count exam days, or days of the month; write dates"
                )
        if (first := min(numbers)) in in_turn:
            self.notes.append(f"Day {first} was read as {day_name(in_turn[first])}.")
            self._note_days_off()
        return in_turn

    def _day(self, when: TimeCells, order: int, numbered: Mapping[int, dt.date]) -> dt.date | None:
        moment = self.moments[when]
        if moment.dates:
            day = moment.dates[order]
            if moment.weekday not in (None, day.weekday()):
                raise self._error(
                    f"{day_name(day)} is no {WEEKDAYS[moment.weekday or 0]}; mend or empty one of them", when
                )
            return day
        if moment.day is not None:
            return numbered.get(moment.day)
        monday = self.days[0] - dt.timedelta(self.days[0].weekday())
        days = [day for day in self.days if day.weekday() == moment.weekday]
        days = [day for day in days if moment.week in (None, (day - monday).days // 7 + 1)]
        if len(days) > 1:
            cause = f"{_written(when)} may be on {day_name(days[0])} or {day_name(days[1])}"
            raise self._error(f"{cause}; add a column of dates, or of weeks from 1", when)
        return next(iter(days), None)

    def _times(self, day: dt.date) -> list[dt.time]:
        """Also those that are off, so that the second period of a day stays the second."""
        if self.instance.calendar is not None:
            return list(self.instance.calendar.times_on(day))
        return [start.time() for start in self.starts if start.date() == day]

    def _described(self, moment: Moment, day: dt.date) -> list[dt.time]:
        """The times of that day that fit the moment's clock or its part of the day."""
        if moment.clock is not None:
            return [moment.clock]
        spans = PARTS_OF_DAY[moment.part] if moment.part else ((0, 24),)
        fitting = ([time for time in self._times(day) if low <= time.hour < high] for low, high in spans)
        return next(filter(None, fitting), [])

    def _numbered(self, counting: _Counting, number: int, day: dt.date | None) -> dt.datetime | None:
        starts = self.starts
        if counting.daily:
            starts = () if day is None else tuple(dt.datetime.combine(day, time) for time in self._times(day))
        return starts[number - counting.first] if 0 <= number - counting.first < len(starts) else None

    def _counting(self, days: Mapping[TimeCells, dt.date | None]) -> _Counting | None:
        """The numbering that agrees with every row's day and time. None where the numbers are not used."""
        way = self.matching.chosen.get("period", "")
        countings = [_Counting(True, 1), _Counting(False, 0), _Counting(False, 1), _Counting(True, 0)]
        countings = [each for each in countings if COUNTINGS.get(way, each.first) == each.first]
        meant: dict[_Counting, list[dt.datetime]] = {counting: [] for counting in countings}
        timed = all(each.clock or each.part for each in self.moments.values() if each.period is not None)
        for when, moment in self.moments.items():
            day = days[when]
            if moment.period is None or (moment.names_a_day and day not in self.days):
                continue
            for counting in list(meant):
                start = self._numbered(counting, moment.period, day)
                if start and (
                    day is None or (start.date() == day and start.time() in self._described(moment, day))
                ):
                    meant[counting].append(start)
                else:
                    del meant[counting]
            if not meant:
                clock = f" {moment.clock:%H:%M}" if moment.clock else ""
                cause = f"period {moment.period} is not {day_name(day) + clock if day else 'in the calendar'}"
                if not (self.outdated and timed):
                    raise self._error(f"{cause}; mend or empty one of them", when)
                self.notes.append(
                    f"In {self.table.place(self.rows[when])}, {cause}. The dates and times stand."
                )
                return None
        counting, *others = meant
        if any(meant[other] != meant[counting] for other in others):
            if self.outdated:
                raise self._ask_for_first("do the periods of a day count from 0 or from 1?")
            self.notes.append(f"The periods were read as counting from {counting.first}.")
        return counting

    def _period(self, when: TimeCells, day: dt.date | None, counting: _Counting | None) -> Found:
        moment = self.moments[when]
        if moment == Moment():
            return UNPLACED
        start = None
        if counting is not None and moment.period is not None and moment.clock is None:
            start = self._numbered(counting, moment.period, day)
        if not moment.names_a_day:
            if start is None:
                raise self._error(f"{_written(when)} needs a date", when)
            return self.period_at[start]
        if day is None:
            return f"{'day ' * (moment.day is not None)}{' '.join(text for _, text in when)}"
        times = [start.time()] if start and start.date() == day else self._described(moment, day)
        starts = [dt.datetime.combine(day, time) for time in times]
        periods = [self.period_at[each] for each in starts if each in self.period_at]
        if len(periods) > 1:
            raise self._error(f"{_written(when)} needs a time", when)
        if periods:
            return periods[0]
        return f"{day} {times[0]:%H:%M}" if len(times) == 1 else f"{day} {moment.part or ''}".strip()

    def _doubt_lost(self, found: Mapping[TimeCells, Found], days: Mapping[TimeCells, dt.date | None]) -> None:
        """A time is only taken to be gone if it cannot be a slip, or if the user has named its column."""
        role = next((role for role in ("time", "date", "day") if self.matching.has(role)), "exam")
        lost = [when for when, period in found.items() if isinstance(period, str)]
        if not lost or role in self.matching.chosen:
            return
        gone = self.matching.answer(
            "it is gone, so that its exams must move", role, *self.matching.columns[role]
        )
        if all(isinstance(period, str) or period == UNPLACED for period in found.values()):
            doubt = f"the calendar has none of its times, such as {_written(lost[0])}. Is it the right one?"
            raise self.matching.ask(doubt, gone, row=self.rows[lost[0]])
        for when in lost:
            day, clock = days[when], self.moments[when].clock
            if day is None or clock is None or clock in self._times(day):
                continue
            written = dt.datetime.combine(day, clock)
            if near := next((start for start in self.starts if abs(start - written) < _NEAR), None):
                doubt = f"no period starts at {_written(when)}. If {near:%H:%M} is meant, write that"
                raise self.matching.ask(doubt, gone, row=self.rows[when])


def _written(when: TimeCells) -> str:
    return quoted(" ".join(text for role, text in when if role != "end"))
