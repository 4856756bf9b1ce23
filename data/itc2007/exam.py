"""Reads `.exam` files. Exams, periods and rooms have no names there, and go by their numbers from 0."""

import datetime as dt
import re
from dataclasses import dataclass
from pathlib import PurePosixPath

import numpy as np

from data.itc2007.lines import Line, lines_of
from fuzzy.support.errors import InputError
from search import Enrolments, FrontLoad, Link, Problem, Rooms
from search.problem import limits

_HEADER = re.compile(r"\[([a-z]+)(?::([0-9]{1,18}))?\]")
_SECTIONS = (
    "Exams",
    "Periods",
    "Rooms",
    "InstitutionalWeightings",
    "PeriodHardConstraints",
    "RoomHardConstraints",
)
_LIMITS = {"Exams": limits.MAX_EXAMS, "Periods": limits.MAX_PERIODS, "Rooms": limits.MAX_ROOMS}
_LINKS = {"AFTER": "before", "EXAM_COINCIDENCE": "together", "EXCLUSION": "apart"}
_WEIGHTINGS = {
    "TWOINAROW": ("the weight",),
    "TWOINADAY": ("the weight",),
    "PERIODSPREAD": ("the distance",),
    "NONMIXEDDURATIONS": ("the weight",),
    "FRONTLOAD": ("the number of exams", "the number of periods", "the weight"),
}


@dataclass(frozen=True, eq=False)
class ExamFile:
    """`starts` has each period's date and time. `notes` says what was passed over."""

    problem: Problem
    starts: tuple[dt.datetime, ...]
    notes: tuple[str, ...]
    text: str


def is_exam_file(text: str) -> bool:
    return re.match(r"""(?i)[\s,;"']*\[\s*exams\s*[:\]]""", text) is not None


def read_exam_file(text: str, source: str, name: str | None = None) -> ExamFile:
    """`source` is the file's name, for messages. Its stem is the problem's name, unless one is given."""
    notes: list[str] = []
    sections = _sections(text, source, notes)
    enrolments, exam_minutes = _exams(sections["Exams"], source)
    starts, period_minutes, period_cost = zip(*map(_period, sections["Periods"]), strict=True)
    seats, room_cost = zip(*map(_room, sections["Rooms"]), strict=True)
    weight = _weightings(sections["InstitutionalWeightings"], notes)
    alone = _exclusive_exams(sections["RoomHardConstraints"], len(exam_minutes))
    links = _links(sections["PeriodHardConstraints"], enrolments, notes)
    days = np.array([start.toordinal() for start in starts])
    gap, same_day = np.abs(np.arange(len(days)) - np.arange(len(days))[:, None]), days == days[:, None]
    weights = {
        "two_in_a_row": weight["TWOINAROW"][0] * (same_day & (gap == 1)),
        "two_in_a_day": weight["TWOINADAY"][0] * (same_day & (gap > 1)),
        "period_spread": gap <= weight["PERIODSPREAD"][0],
    }
    try:
        problem = Problem(
            enrolments,
            len(starts),
            weights,
            name=name or PurePosixPath(source.replace("\\", "/")).stem,
            rooms=Rooms(seats, cost=room_cost, alone=alone, mixed_cost=weight["NONMIXEDDURATIONS"][0]),
            links=links,
            days=days,
            exam_minutes=exam_minutes,
            period_minutes=period_minutes,
            period_cost=period_cost,
            front_load=FrontLoad(*weight["FRONTLOAD"]),
        )
    except InputError as error:
        raise InputError(error.cause, source, error.place) from None
    return ExamFile(problem, starts, tuple(notes), text)


def _sections(text: str, source: str, notes: list[str]) -> dict[str, list[Line]]:
    spelled = {name.lower(): name for name in _SECTIONS}
    sections: dict[str, list[Line]] = {}
    announced = []
    lines: list[Line] | None = None
    for line in lines_of(text, source):
        if not line.fields[0].startswith("["):
            if lines is None:
                raise line.error("an ITC2007 instance begins with [Exams:N]")
            lines.append(line)
            continue
        if not (header := _HEADER.fullmatch("".join(line.fields).lower())):
            raise line.error("a section's header must look like [Exams:607]")
        name, lines = spelled.get(header[1]), []
        if name is None:
            notes.append(f"The unknown section on line {line.number} was passed over.")
        elif sections.setdefault(name, lines) is not lines:
            raise line.error(f"there is a second [{name}] section")
        elif header[2]:
            limits.refuse_above(int(header[2]), _LIMITS.get(name, limits.MAX_LINKS), name.lower(), source)
            announced.append((line, name, int(header[2])))
    for line, name, count in announced:
        if len(sections[name]) != count:
            raise line.error(f"[{name}] announces {count:,} lines, and has {len(sections[name]):,}")
    for name in _SECTIONS[:4]:
        if not sections.get(name):
            raise InputError(f"the [{name}] section is missing or empty", source)
    for name, limit in _LIMITS.items():
        limits.refuse_above(len(sections[name]), limit, name.lower(), source)
    return {name: sections.get(name, []) for name in _SECTIONS}


def _exams(lines: list[Line], source: str) -> tuple[Enrolments, list[int]]:
    minutes = [line.whole(0, "the duration", limits.MAX_MINUTES) for line in lines]
    sitters = [line.whole(index, "a student") for line in lines for index in range(1, len(line.fields))]
    numbers, student = np.unique(np.array(sitters, np.int64), return_inverse=True)
    exam = np.repeat(np.arange(len(lines)), [len(line.fields) - 1 for line in lines])
    students, exams = list(map(str, numbers.tolist())), list(map(str, range(len(lines))))
    try:
        return Enrolments.from_pairs(student, exam, students=students, exams=exams), minutes
    except InputError as error:
        raise InputError(error.cause, source) from None


def _period(line: Line) -> tuple[dt.datetime, int, int]:
    line.expect("date", "time", "minutes", "penalty")
    try:
        start = dt.datetime.strptime(" ".join(line.fields[:2]), "%d:%m:%Y %H:%M:%S")
    except ValueError:
        raise line.error("a period begins with its date and time, as in 15:04:2005, 09:30:00") from None
    return (
        start,
        line.whole(2, "the length", limits.MAX_MINUTES),
        line.whole(3, "the penalty", limits.MAX_COST),
    )


def _room(line: Line) -> tuple[int, int]:
    line.expect("seats", "penalty")
    return line.whole(0, "the seats", limits.MAX_ROOM_SEATS), line.whole(1, "the penalty", limits.MAX_COST)


def _weightings(lines: list[Line], notes: list[str]) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for line in lines:
        if (name := line.fields[0].upper()) not in _WEIGHTINGS:
            notes.append(f"The unknown weighting on line {line.number} was passed over.")
        elif name in found:
            raise line.error(f"{name} is given twice")
        else:
            line.expect(name, *_WEIGHTINGS[name])
            found[name] = [
                line.whole(at, what, limits.MAX_COST) for at, what in enumerate(_WEIGHTINGS[name], 1)
            ]
    notes += [
        f"There is no {name} weighting, so it counts as 0." for name in _WEIGHTINGS if name not in found
    ]
    return {name: found.get(name, [0] * len(meanings)) for name, meanings in _WEIGHTINGS.items()}


def _exclusive_exams(lines: list[Line], exams: int) -> np.ndarray:
    alone = np.zeros(exams, bool)
    for line in lines:
        line.expect("exam", "ROOM_EXCLUSIVE")
        if line.fields[1].upper() != "ROOM_EXCLUSIVE":
            raise line.error(f"the only room constraint is ROOM_EXCLUSIVE, not {line.fields[1][:40]!r}")
        alone[line.whole(0, "the exam", exams - 1)] = True
    return alone


def _links(lines: list[Line], enrolments: Enrolments, notes: list[str]) -> list[Link]:
    links, last = [], len(enrolments.exams) - 1
    for line in lines:
        line.expect("exam", "constraint", "exam")
        if (kind := _LINKS.get(line.fields[1].upper())) is None:
            raise line.error(
                f"the constraint must be one of {', '.join(_LINKS)}, not {line.fields[1][:40]!r}"
            )
        later, earlier = line.whole(0, "the exam", last), line.whole(2, "the exam", last)
        if kind == "together" and earlier in enrolments.graph.around(later):
            cause = "they share a student, so by the competition's rules their coincidence is dropped"
            notes.append(f"Exams {later} and {earlier} (line {line.number}): {cause}.")
        elif later != earlier:
            links.append(Link(earlier, kind, later))
    return links
