"""What the grid of days and times shows."""

from itertools import groupby
from typing import Any

import numpy as np

from data import Instance
from data.calendars.dates import day_name
from data.tables.names import counted
from data.timetables.analysis import period_seats
from data.timetables.figures import students_named
from data.timetables.listing import sitting_in
from search.replanning.prospects import Obstacle, Prospect
from workbench.amending.lookup import look_up
from workbench.amending.sheet import Sheet

_COLUMNS_WITHOUT_DATES = 4
_MOST_COLUMNS = 6
_MOST_DRAWN = 2500  # exams; the smallest of a crowded period are found by name
_MOST_LISTED = 200
_MOST_OBSTACLES = 12
_MOST_STUDENTS = 8


def grid_data(sheet: Sheet, picked: str | None, words: str) -> dict[str, Any]:
    instance, problem, period = sheet.instance, sheet.problem, sheet.position.period
    sizes, exam = problem.enrolments.sizes, None if picked is None else sheet.index.find(picked)
    matches = [(title, exams[:_MOST_LISTED]) for title, exams in look_up(sheet, words)[:10]]
    broken = {sheet.index.find(name) for each in sheet.edition.report.violations for name in each.exams}
    changed = {change.exam: change for change in sheet.changes}
    found = {each for _, exams in matches for each in exams}
    marked, most = {exam, *found, *broken, *changed, *sheet.pinned}, max(20, _MOST_DRAWN // problem.periods)

    def cell(exams: list[int]) -> dict[str, Any]:
        drawn = [each for place, each in enumerate(exams) if place < most or each in marked]
        return {"exams": drawn, "more": len(exams) - len(drawn), "students": int(sizes[exams].sum())}

    order = np.lexsort((-sizes, period)).tolist()
    there = {when: list(exams) for when, exams in groupby(order, period.tolist().__getitem__)}
    cells = [cell(there.get(when, [])) for when in range(-1, problem.periods)]
    pinned = set(sheet.pinned)

    def describe(each: int) -> dict[str, Any]:
        was = changed[each].was if each in changed else None
        flags = {"broken": broken, "changed": changed, "pinned": pinned, "found": found}
        return {
            "name": sheet.names[each],
            "label": instance.exam_labels[each],
            "students": int(sizes[each]),
            "minutes": instance.minutes_of(each),
            "period": int(period[each]),
            "where": sitting_in(instance, 0, sheet.position.seating[each]).where,
            "was": was and " · ".join(filter(None, (was.when, was.where))),
            "marks": [flag for flag, among in flags.items() if each in among],
        }

    starts = instance.starts
    return {
        "rows": _rows(instance),
        "waiting": cells[0],
        "periods": [
            {
                "name": instance.period_name(when),
                "time": f"Period {when}"
                if starts is None
                else f"{starts[when]:%H:%M}" + ", over" * (when < sheet.sat),
                "seats": seats,
                **cells[when + 1],
            }
            for when, seats in enumerate(period_seats(instance))
        ],
        "exams": {each: describe(each) for one in cells for each in one["exams"]},
        "matches": matches if words.strip() else None,
        "picked": None if exam is None else _picked(sheet, exam),
    }


def _rows(instance: Instance) -> list[dict[str, Any]]:
    """A row for each day, with None where it lacks one of the usual times."""
    starts, periods = instance.starts, list(range(instance.problem.periods))
    if starts is None:
        firsts = periods[::_COLUMNS_WITHOUT_DATES]
        return [{"day": "", "cells": periods[first : first + _COLUMNS_WITHOUT_DATES]} for first in firsts]
    times, rows = sorted({start.time() for start in starts}), []
    for day, group in groupby(periods, lambda period: starts[period].date()):
        own = list(group)
        at = {starts[period].time(): period for period in own}
        cells = (
            [at.get(time) for time in times] if len(times) <= _MOST_COLUMNS and len(at) == len(own) else own
        )
        for first in range(0, len(cells), _MOST_COLUMNS):
            rows.append(
                {"day": "" if first else day_name(day), "cells": cells[first : first + _MOST_COLUMNS]}
            )
    return rows


def _picked(sheet: Sheet, exam: int) -> dict[str, Any]:
    rooms, prospects = sheet.problem.rooms, sheet.periods_for(exam)

    def obstacle(each: Obstacle) -> dict[str, Any]:
        names = [sheet.problem.enrolments.students[who] for who in each.students]
        who = f"{counted(len(names), 'student')}: {students_named(names, _MOST_STUDENTS)}"
        return {"reason": each.reason, "who": who if names else ""}

    def verdict(prospect: Prospect) -> dict[str, Any]:
        blockers = list(dict.fromkeys(other for each in prospect.obstacles for other in each.exams))
        return {
            "change": prospect.change,
            "obstacles": [obstacle(each) for each in prospect.obstacles[:_MOST_OBSTACLES]],
            "more": max(0, len(prospect.obstacles) - _MOST_OBSTACLES),
            "blockers": blockers,
            "brief": ", ".join(sheet.names[other] for other in blockers[:4]) + ", …" * (len(blockers) > 4),
        }

    return {
        "exam": exam,
        "with": [sheet.names[other] for other in prospects[0].seatings if other != exam],
        "periods": [verdict(each) for each in prospects],
        "rooms": [
            {
                "own": None if own is None else rooms.names[own],
                "choices": [
                    {
                        "name": name,
                        "seats": int(seats),
                        "change": each.change,
                        "reason": each.obstacles and each.obstacles[0].reason,
                    }
                    for name, seats, each in zip(rooms.names, rooms.seats, choices, strict=True)
                ],
            }
            for own, choices in sheet.rooms_for(exam)
            if rooms is not None
        ],
    }
