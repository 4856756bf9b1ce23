"""A revision laid on an instance: what it breaks, what a move would do, and the edits themselves."""

import datetime as dt
import threading
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

from data import Instance
from data.tables.names import NameIndex, quoted
from data.timetables.changes import Change, changes_between
from data.timetables.edition import Edition
from data.timetables.listing import Listing, listing_of, sitting_in, sittings_by_exam, timetable_of
from data.timetables.sat import periods_sat
from fuzzy.support.errors import InputError
from search import Budget, Progress, Result, replan, solve
from search.replanning.pins import with_pins
from search.replanning.prospects import Obstacle, Prospect, period_prospects, room_prospects
from search.replanning.working import Position, WorkingTimetable
from tuning.amendments import Baseline
from workbench.amending.desk import Desk, Revision

Edit = dict[str, Any]  # fields of a revision


class Sheet:
    def __init__(
        self, instance: Instance, revision: Revision, marked: Baseline | None = None, sat: int = 0
    ) -> None:
        """The first `sat` periods are over."""
        self.sat = sat
        self.instance, self.problem, self.revision = instance, instance.problem, revision
        self.baseline = marked or revision.baseline
        self.names = self.problem.enrolments.exams
        self.index = NameIndex(self.names)
        self.given = timetable_of(instance, revision.current)
        self.position = Position.of(self.problem, self.given.periods, self.given.rooms)
        self.edition = Edition(instance, self.position.period, self.given.rooms, sat=sat)
        self.pinned = sorted({exam for name in revision.pins if (exam := self.index.find(name)) is not None})
        self._lock = threading.Lock()  # two tabs may ask at once, and an answer moves exams about

    @cached_property
    def changes(self) -> list[Change]:
        return changes_between(self.instance, self.baseline.listing, self.revision.current)

    @cached_property
    def _working(self) -> WorkingTimetable:
        working = WorkingTimetable(self.problem)
        working.restore(self.position)
        return working

    @cached_property
    def _published(self) -> Position:
        published = timetable_of(self.instance, self.baseline.listing)
        return Position.of(self.problem, published.periods, published.rooms)

    def exam_named(self, name: str) -> int:
        if (exam := self.index.find(name)) is None:
            raise InputError(f"There is no longer an exam {quoted(name)}.")
        return exam

    def is_sat(self, exam: int) -> bool:
        return bool(0 <= self.position.period[exam] < self.sat)

    def periods_for(self, exam: int) -> list[Prospect]:
        with self._lock:
            prospects = period_prospects(self._working, exam, self._published)
        for period, prospect in enumerate(prospects):
            if period != self.position.period[exam] and (bar := self._bar(exam, period)):
                prospects[period] = prospect._replace(obstacles=(Obstacle(bar),))
        return prospects

    def rooms_for(self, exam: int) -> list[tuple[int | None, list[Prospect]]]:
        """Each of the exam's rooms, and None if it needs another, with what any room would do instead."""
        if self.problem.rooms is None or self.position.period[exam] < self.sat:
            return []
        own = sorted(self.position.seating[exam])
        crowded = any(
            each.kind in ("no_room", "room_seats") and self.names[exam] in each.exams
            for each in self.edition.report.violations
        )
        places = [*own, *[None] * int(crowded and len(own) < self.problem.room_limit[exam])]
        with self._lock:
            return [(room, room_prospects(self._working, exam, room)) for room in places]

    def move(self, exam: int, period: int) -> Edit:
        """An exam that is moved by hand is pinned, or else the first repair would send it back."""
        seatings = self.periods_for(exam)[period].seatings
        if (self.position.period[list(seatings)] == period).all():
            return {}
        for bar in filter(None, (self._bar(each, period) for each in seatings)):
            raise InputError(f"Not moved: {bar}. If that is wrong, change “Sat until”.")
        return self._placing(period, seatings)

    def change_room(self, exam: int, instead_of: int | None, room: int) -> Edit:
        choices = dict(self.rooms_for(exam))
        if instead_of not in choices:
            raise InputError("The exam's rooms have changed meanwhile.")
        return self._placing(int(self.position.period[exam]), choices[instead_of][room].seatings)

    def toggle_pin(self, exam: int) -> Edit:
        if self.position.period[exam] < 0 and exam not in self.pinned:
            raise InputError("Give the exam a period before you pin it.")
        return {"pins": frozenset(self.names[each] for each in {*self.pinned} ^ {exam})}

    def repair(
        self,
        max_moves: int | None,
        report: Callable[[Progress], None],
        stop: threading.Event,
        allow_clashes: bool = False,
    ) -> Result:
        """With the fewest moves; or with up to `max_moves`, for a lower cost."""
        given = (self.problem, self.given.periods, self.given.rooms)
        limits: dict[str, Any] = {"max_moves": max_moves, "pinned": self._held, "sat": self.sat}
        return replan(*given, **limits, allow_clashes=allow_clashes, on_progress=report, stop=stop).result

    def solve_around_pins(
        self, seconds: float, report: Callable[[Progress], None], stop: threading.Event
    ) -> Result:
        """Every other exam that has not been sat may move."""
        problem = with_pins(self.problem, self.position, self._held)
        start: dict[str, Any] = {"start": self.position.period, "start_rooms": self.given.rooms}
        return solve(problem, budget=Budget(seconds), on_progress=report, stop=stop, sat=self.sat, **start)

    def adopt(self, result: Result) -> Edit:
        assert result.timetable is not None
        return {"current": listing_of(self.instance, result.timetable, result.rooms)}

    @property
    def _held(self) -> list[int]:
        """A pin in a period that is gone or over holds nothing."""
        return [exam for exam in self.pinned if self.position.period[exam] >= self.sat]

    def _bar(self, exam: int, period: int) -> str | None:
        if period < self.sat:
            return "the period is over"
        return f"{self.names[exam]} has been sat" if self.is_sat(exam) else None

    def _placing(self, period: int, seatings: dict[int, dict[int, int]]) -> Edit:
        kept = sittings_by_exam(self.instance, self.revision.current)[0]
        kept |= {exam: sitting_in(self.instance, period, rooms) for exam, rooms in seatings.items()}
        current: Listing = {self.names[exam]: sitting for exam, sitting in kept.items()}
        return {"current": current, "pins": frozenset(self.names[exam] for exam in (*self.pinned, *seatings))}


def sheet_of(desk: Desk, sat_until: dt.datetime | None = None) -> Sheet:
    instance = desk.instance()
    marked = desk.workspace.handed_out.latest(instance)
    return _sheet(instance, desk.revision, marked, periods_sat(instance, sat_until))


_sheet = lru_cache(maxsize=4)(Sheet)


@lru_cache(maxsize=2)
def finished_sheet(edition: Edition) -> Sheet:
    """For a timetable that is only looked at."""
    listing = listing_of(edition.instance, edition.timetable, edition.rooms)
    return Sheet(edition.instance, Revision.of(listing), sat=edition.sat)
