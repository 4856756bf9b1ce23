"""How an exam session is known again after its files were renamed, and its enrolments and dates amended."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from data import Instance

_SAMPLED = 60
_POSTPONED = dt.timedelta(31)


@dataclass(frozen=True)
class Footprint:
    """`days` are the first and the last, if there are dates. `enrolments` is a sample: student and exam."""

    calendar: str
    days: tuple[dt.date, ...]
    enrolments: tuple[tuple[str, str], ...]

    @classmethod
    def of(cls, instance: Instance) -> "Footprint":
        enrolments = instance.problem.enrolments
        entries = np.unique(np.linspace(0, len(enrolments.taken) - 1, _SAMPLED).astype(int))
        pairs = zip(
            np.searchsorted(enrolments.offsets, entries, "right") - 1, enrolments.taken[entries], strict=True
        )
        sample = tuple((enrolments.students[student], enrolments.exams[exam]) for student, exam in pairs)
        return cls(instance.calendar.name if instance.calendar else "", _days(instance), sample)

    def fits(self, instance: Instance) -> bool:
        """The same students cannot sit the same exams twice in the same days."""
        return self._dates_fit(instance) and 2 * self._still_enrolled(instance) > len(self.enrolments)

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"days": list(map(str, self.days))}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Footprint":
        sample = tuple((str(student), str(exam)) for student, exam in stored["enrolments"])
        return cls(str(stored["calendar"]), tuple(map(dt.date.fromisoformat, stored["days"])), sample)

    def _dates_fit(self, instance: Instance) -> bool:
        """A calendar that keeps its name may also have been put off as a whole."""
        days = _days(instance)
        if not (days and self.days):
            return days == self.days
        same_name = instance.calendar is not None and instance.calendar.name == self.calendar != ""
        return _gap(days, self.days) <= _POSTPONED * same_name

    def _still_enrolled(self, instance: Instance) -> int:
        enrolments, wanted = instance.problem.enrolments, {student for student, _ in self.enrolments}
        found = {
            (student, enrolments.exams[exam])
            for number, student in enumerate(enrolments.students)
            if student in wanted
            for exam in enrolments.taken[enrolments.offsets[number] : enrolments.offsets[number + 1]]
        }
        return len(found.intersection(self.enrolments))


def _days(instance: Instance) -> tuple[dt.date, ...]:
    return () if instance.starts is None else (min(instance.starts).date(), max(instance.starts).date())


def _gap(first: Sequence[dt.date], second: Sequence[dt.date]) -> dt.timedelta:
    return max(first[0], second[0]) - min(first[-1], second[-1])
