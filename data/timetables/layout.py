"""Which columns of a timetable say what, whether it is a list or a grid."""

import re
import shlex
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

from data.calendars.lengths import LENGTH
from data.instances import Instance
from data.tables import headings
from data.tables.headings import EXAM, IDENTIFIER, squeezed
from data.tables.roles import MOST_COLUMNS_TRIED, Chosen, Matching, Role, find_header, role_key
from data.tables.rows import Row, Table, cell
from data.tables.survey import Survey
from data.timetables.exam_names import ExamFinder
from data.timetables.moments import Moment, MomentReader, whole_number
from data.timetables.places import PlaceReader
from fuzzy.support.errors import InputError

COUNTINGS = {"period-from-0": 0, "period-from-1": 1}
_OUR_HEADINGS = {"exam", "period", "date", "time", "students", "title", "minutes", "room", "brokenrules"}
_EXAM = (rf"{EXAM}s?{IDENTIFIER}\d*", rf"{EXAM}s?\d*", r"codes?", rf"{EXAM}s?(names?|titles?)")
_DATE = (headings.DATE, r"(exam)?(day|dateandtime|datetime|dayanddate|daydate)|when")
_DAY = (r"(exam|week)?day(number|no|ofweek|oftheweek)?",)
_ROOM = (rf"{headings.ROOM}(name|{IDENTIFIER})?\d*", r"(exam)?(location|place|where)s?(name|code|id)?")
_ROOM_HINT = r"(class)?rooms?|venues?|halls?|locations?"
_PERIOD_OF_DAY = re.compile(r"[0-6]")  # more likely that than an hour
_HIGHEST_GRID = 10  # rows, among which its header is looked for
_NEAR_DAYS = 60  # a date further than this from the calendar is not taken for an exam's by its content


class Layouts:
    """Matches tables to the exams, the times and the rooms of one instance."""

    def __init__(self, instance: Instance) -> None:
        self.exams, self.moments = ExamFinder(instance), MomentReader(instance.starts or ())
        self.places = None if instance.problem.rooms is None else PlaceReader(instance.problem)
        self.moment = cache(self.moments.read)
        self.roles = self._roles()

    def _roles(self) -> list[Role]:
        def says(role: str, *parts: str) -> Callable[[str], object]:
            return partial(self._parts, role, parts)

        roles = [
            Role("exam", _EXAM, read=self.exams.exams_in, telling=True, many=True),
            Role("date", _DATE, "date", self._near_date, telling=True),
            Role("day", _DAY, read=says("day", "weekday", "day"), telling=True),
            Role("week", (r"(exam)?week(number|no)?",), read=says("week", "week")),
            Role("end", (headings.END,), read=says("end", "end")),
            Role("time", (headings.START, headings.PERIOD), "time|start", self._known_time, telling=True),
            Role("period", (headings.PERIOD,), "period|slot", says("period", "period"), ways=(*COUNTINGS,)),
            replace(LENGTH, hint=""),
            Role("student", (rf"{headings.STUDENT}{IDENTIFIER}?",)),
            Role("students", (r"(number|no)?(of)?(students|candidates)|size|entries",), read=whole_number),
            Role("title", (rf"({EXAM}s?)?(title|name|description)",)),
            Role("status", (r"(exam)?status",)),
            Role("number"),  # the second part of an exam's name
        ]
        if self.places is not None:
            roles.append(Role("room", _ROOM, _ROOM_HINT, self.places.rooms_in, telling=True, many=True))
            roles.append(Role("building", (headings.BUILDING,)))
        return roles

    def _parts(self, role: str, names: Sequence[str], text: str) -> object:
        parts = tuple(getattr(self.moment(role, text), name) for name in names)
        return parts if any(part is not None for part in parts) else None

    def _near_date(self, text: str) -> object:
        dates = self.moment("date", text).dates
        return None if dates and self.moments.days and self.moments.days_away(dates) > _NEAR_DAYS else dates

    def _known_time(self, text: str) -> object:
        moment = self.moment("time", text)
        if moment.names_a_day or _PERIOD_OF_DAY.fullmatch(text):
            return None
        return moment.clock if moment.clock in self.moments.times else moment.part

    def _said(self, role: str, text: str) -> Moment:
        """Empty where it is not understood."""
        with suppress(InputError):
            return self.moment(role, text)
        return Moment()

    def names_a_day(self, text: str) -> bool:
        """`9-12` is taken for a time."""
        is_time = self._said("time", text).end is not None and not self._said("time", text).names_a_day
        return not (text.isdecimal() or is_time) and self._said("date", text).names_a_day

    def banner(self, row: Row) -> str:
        """The day that a row names, if it has nothing else."""
        filled = [text.strip() for text in row if text.strip()]
        alone = len(filled) == 1 and self.exams.named(filled[0]) is None
        return filled[0] if alone and self.names_a_day(filled[0]) else ""

    def match(self, table: Table, chosen: Chosen) -> Matching:
        table = self._with_one_header(table)
        header = None if table.unit == "line" else find_header(table, self.roles, chosen)
        survey = Survey(table, header, passed_over=self.banner)
        given = {role_key(name).partition("-")[0] for name in chosen}
        shaped = {role: columns for role, columns in self._by_shape(survey).items() if role not in given}
        matching = Matching(survey, self.roles, chosen, _as_flag, shaped)
        for role in self.roles if matching.has("date") else ():
            # Beside a date these add little, so one that is not understood need not stop the reading.
            spare = (
                matching.column(role.name)
                if role.name in {"day", "week", "end"} - {*matching.chosen}
                else None
            )
            if spare is not None and not role.fits(survey.values[spare]):
                del matching.columns[role.name]
        if (period := matching.column("period")) is not None and "period" not in matching.chosen:
            self._doubt_period(matching, period)
        if not self.is_whole(matching):
            matching.doubts.append(
                matching.ask("expected a column `exam`, and either `period` or `date` and `time`")
            )
        return matching

    def _doubt_period(self, matching: Matching, period: int) -> None:
        survey = matching.survey
        said = [self._said("period", text) for text in set(survey.values[period])]
        if matching.has("date") and set(said) == {Moment()} and (matching.has("time") or len(said) == 1):
            del matching.columns["period"]  # such as the session `January 2027`
        # Numbers that never pass one day's periods may count within days, which another column then gives.
        numbers = [moment.period for moment in said if moment.period is not None]
        within_days = numbers and max(numbers) <= len(self.moments.times) and len(self.moments.days) > 1
        if within_days and not matching.has("date", "day"):
            for column in matching.left_out:
                if survey.holds(column, r"\d\d?") and not survey.is_key(column, 1):
                    matching.doubt_leftover(column, "day")

    def _with_one_header(self, table: Table) -> Table:
        """A grid may have a row of days, each written once, above a row of times."""
        for at, (upper, lower) in enumerate(pairwise(table.rows[:_HIGHEST_GRID])):
            axes = [
                Counter(self._axis(text.strip()) for text in row[1:50] if text.strip())
                for row in (upper, lower)
            ]
            if set(axes[0]) == {"date"} and set(axes[1]) == {"time"} and axes[1].total() > 1:
                header, day = [cell(lower, 0) or cell(upper, 0)], ""
                for column in range(1, len(lower)):
                    day, time = cell(upper, column) or day, cell(lower, column)
                    header.append(f"{day} {time}" if time else "")
                return replace(table, rows=[*table.rows[:at], (), header, *table.rows[at + 2 :]])
        return table

    def is_whole(self, matching: Matching) -> bool:
        """Whether it says which exams, and when."""
        timed = matching.has("date", "day", "time", "period") or matching.survey.table.unit == "line"
        return matching.has("exam") and (timed or bool(self.grid(matching)))

    def _by_shape(self, survey: Survey) -> dict[str, tuple[int, ...]]:
        """The columns that no heading names: those of `.sol`, of a grid, and of a code in two parts."""
        if survey.header is None:
            numbered = survey.used[-1:] == [1] and any(
                whole_number(text) is not None for text in survey.values[1]
            )
            roles = ("exam", "period", "room")[: min(survey.width, 2 if self.places is None else 3)]
            return {role: (at,) for at, role in enumerate(roles) if numbered or survey.table.unit == "line"}
        exam, used = self.roles[0], survey.used[:MOST_COLUMNS_TRIED]
        holding = [column for column in used if exam.fits(survey.values[column])]
        if any(self._axis(survey.label(column)) for column in holding):
            return {
                "exam": tuple(each for each in used if self._is_in_grid(survey.label(each), each in holding))
            }
        for first, second in () if holding else pairwise(used):
            joined = [f"{cell(row, first)} {cell(row, second)}" for row in survey.sample]
            if not survey.holds(first, r"\d+") and exam.fits(joined):
                return {"exam": (first,), "number": (second,)}
        return {}

    def _is_in_grid(self, heading: str, holds_exams: bool) -> bool:
        if any(role.rank(heading) is not None for role in self.roles):  # a room may be called `Hall`
            return holds_exams and bool(self._axis(heading))
        return holds_exams or bool(self._axis(heading))

    def _axis(self, heading: str) -> str | None:
        """The role of a heading that is itself a room, a day, a time or a number."""
        if self.places is not None and self.places.rooms_in(heading):
            return "room"
        if _PERIOD_OF_DAY.fullmatch(heading):
            return "period"
        if self.names_a_day(heading):
            return "date"
        return None if self._said("time", heading) == Moment() else "time"

    def grid(self, matching: Matching) -> dict[int, tuple[str, str]]:
        """For each column of exams in a grid, the role of its heading and that heading. Empty for a list."""
        titles = {column: cell(matching.survey.titles, column) for column in matching.columns["exam"]}
        role = next(filter(None, map(self._axis, titles.values())), None)
        return {} if role is None else {column: (role, title) for column, title in titles.items()}


def is_ours(matching: Matching) -> bool:
    """Whether this product wrote the table, so that its numbers count from 0 and its names were right."""
    titles = {squeezed(text) for text in matching.survey.titles} - {""}
    return matching.survey.table.unit == "line" or {"exam", "students"} <= titles <= _OUR_HEADINGS


def _as_flag(role: str, columns: Sequence[str]) -> str:
    return " ".join(f"--column {shlex.quote(f'{role}={column}')}" for column in columns or ["none"])
