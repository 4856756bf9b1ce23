"""Exams that last longer by their timetable than by the calendar, and so run into later periods."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from data.calendars.dates import minutes_between
from data.calendars.lengths import length_in
from data.instances import Instance
from data.tables.names import counted, is_placeholder, some
from data.tables.roles import IGNORE, Matching
from data.tables.rows import cell
from data.timetables.entries import Entry
from data.timetables.layout import Layouts
from fuzzy.support.errors import InputError
from search import Report, Violation


def longer_exams(
    instance: Instance,
    layouts: Layouts,
    matching: Matching,
    placed: Mapping[int, tuple[Entry, int]],
    notes: list[str],
) -> dict[int, int]:
    """Their minutes, by their ends or their lengths. `placed` has an entry and the period of each exam."""
    longer, unread, starts = {}, [], instance.starts or ()
    for exam, (entry, period) in placed.items():
        ends = (layouts.moment(role, text).end for role, text in entry.when)
        lengths = [minutes_between(starts[period].time(), end) for end in ends if end is not None]
        text = cell(matching.survey.table.rows[entry.row], matching.column("minutes"))
        try:
            lengths += [] if is_placeholder(text) else [length_in(matching, text, entry.row)]
        except InputError:
            unread.append(text)
        if max(lengths, default=0) > (instance.minutes_of(exam) or 0):
            longer[exam] = max(lengths)
    if unread:
        notes.append(
            f"These lengths were not understood, so the calendar's stand: {some(dict.fromkeys(unread))}."
        )
    if longer:
        names = some(instance.problem.enrolments.exams[exam] for exam in longer)
        notes.append(f"By this timetable, {names} would last longer than the calendar says.")
    return longer


def doubt_overrun(instance: Instance, matching: Matching, entry: Entry, period: int, minutes: int) -> None:
    """Re-planning knows only the calendar's lengths, so it would not see such a clash."""
    stating = [column for role in ("end", "minutes") for column in matching.columns.get(role, ())]
    overruled = IGNORE in matching.chosen and not stating  # a span of time has no column to leave out
    if overruled or not _overrun_periods(instance, period, minutes):
        return
    doubt = (
        f"{entry.name} lasts {minutes} minutes here, and runs into the next period. "
        "If that is right, give the calendar these lengths"
    )
    answer = matching.answer("the calendar is right", IGNORE, *matching.columns.get(IGNORE, ()), *stating)
    raise matching.ask(doubt, answer, row=entry.row)


def _overrun_periods(instance: Instance, period: int, minutes: int) -> list[int]:
    """Those that start while such an exam goes on, though the instance takes them to be apart."""
    starts, overlaps = instance.starts, instance.problem.overlaps
    if starts is None or not 0 <= period < len(starts):
        return []
    end = starts[period] + dt.timedelta(minutes=minutes)
    later = (other for other in range(period + 1, len(starts)) if starts[period] < starts[other] < end)
    return [other for other in later if overlaps is None or not overlaps[period, other]]


def with_overruns(
    report: Report,
    instance: Instance,
    periods: np.ndarray,
    rooms: np.ndarray | None,
    minutes: Mapping[int, int],
) -> Report:
    """The checker's report, with the students and rooms that these lengths put in two exams at once."""
    found = tuple(_violations(instance, periods, rooms, minutes))
    return replace(report, feasible=False, violations=(*found, *report.violations)) if found else report


def _violations(
    instance: Instance, periods: np.ndarray, rooms: np.ndarray | None, minutes: Mapping[int, int]
) -> Iterator[Violation]:
    problem, enrolments = instance.problem, instance.problem.enrolments
    used: defaultdict[int, set[int]] = defaultdict(set)
    for exam, room, _ in () if rooms is None else rooms.tolist():
        used[exam].add(room)
    for exam, length in minutes.items():
        period = int(periods[exam])
        later = _overrun_periods(instance, period, length)
        for other in np.flatnonzero(np.isin(periods, later)).tolist() if later else ():
            names = (enrolments.exams[exam], enrolments.exams[other])
            cause = (
                f"{names[0]} lasts {length} minutes from {instance.period_name(period)}, "
                f"and {names[1]} starts at {instance.period_name(periods[other])}"
            )
            if len(shared := np.intersect1d(enrolments.sitters(exam), enrolments.sitters(other))):
                message = f"exams {names[0]} and {names[1]} share {counted(len(shared), 'student')}: {cause}"
                students = tuple(enrolments.students[who] for who in shared)
                yield Violation("clash", names, period, message, students=students)
            for room in sorted(used[exam] & used[other]):
                assert problem.rooms is not None
                message = f"{problem.rooms.names[room]} is still in use: {cause}"
                yield Violation("room_shared", names, period, message, room)
