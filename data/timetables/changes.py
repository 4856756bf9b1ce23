"""What differs between a published timetable and its amendment, and whom that affects."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from data.instances import Instance
from data.tables.rows import csv_text
from data.tables.workbooks import workbook_bytes
from data.timetables.analysis import room_names
from data.timetables.events import Issued, count_as_issued, write_events
from data.timetables.listing import Listing, Sitting, periods_by_name, sittings_by_exam, timetable_of
from fuzzy.support.errors import InputError

CHANGE_FORMATS = (".csv", ".xlsx", ".ics")
Kind = Literal["moved", "other room", "added", "dropped"]
_ORDER = ("moved", "other room", "added", "dropped")
_WIDTHS = {"exam": 24, "student": 20, "was": 24, "now": 24, "room was": 20, "room now": 20, "change": 12}


class Change(NamedTuple):
    """`exam` is a number in the instance, and None for an exam that it no longer has."""

    kind: Kind
    name: str
    exam: int | None
    was: Sitting | None
    now: Sitting | None


def changes_between(instance: Instance, published: Listing, amended: Listing) -> list[Change]:
    """A room for an exam that had none published is no change, and nor is another split of the same rooms."""
    (before, dropped), (after, _) = (sittings_by_exam(instance, each) for each in (published, amended))
    periods, changes = (
        periods_by_name(instance),
        [Change("dropped", name, None, was, None) for name, was in dropped.items()],
    )
    old_rooms, new_rooms = (_rooms(instance, each) for each in (published, amended))
    for exam, now in after.items():
        was, name = before.get(exam), instance.problem.enrolments.exams[exam]
        if was is None:
            changes.append(Change("added", name, exam, None, now))
        elif periods.get(was.when, was.when) != periods.get(now.when, now.when):
            changes.append(Change("moved", name, exam, was, now))
        elif was.rooms and exam in new_rooms and old_rooms.get(exam) != new_rooms[exam]:
            changes.append(Change("other room", name, exam, was, now))
    return sorted(changes, key=lambda change: (_ORDER.index(change.kind), change.exam or 0))


def _rooms(instance: Instance, listing: Listing) -> dict[int, set[int]]:
    rows, used = timetable_of(instance, listing).rooms, dict[int, set[int]]()
    for exam, room, _ in () if rows is None else rows.tolist():
        used.setdefault(exam, set()).add(room)
    return used


def students_affected(instance: Instance, changes: Sequence[Change]) -> int:
    """Each counts once. Those of a dropped exam are no longer known."""
    enrolments = instance.problem.enrolments
    entries = np.flatnonzero(
        np.isin(enrolments.taken, [each.exam for each in changes if each.exam is not None])
    )
    return len(np.unique(np.searchsorted(enrolments.offsets, entries, "right")))


def change_rows(instance: Instance, changes: Sequence[Change]) -> list[dict[str, Any]]:
    """A row for each exam."""
    rows = []
    for kind, name, exam, was, now in changes:
        row: dict[str, Any] = {"exam": name if exam is None else instance.exam_labels[exam], "change": kind}
        row |= {"was": was.when if was else "", "now": now.when if now else ""}
        if instance.problem.rooms is not None:
            row |= {"room was": was.where if was else "", "room now": now.where if now else ""}
        rows.append(
            row | {"students": None if exam is None else int(instance.problem.enrolments.sizes[exam])}
        )
    return rows


def check_change_format(instance: Instance, suffix: str, path: object = None) -> None:
    if suffix not in CHANGE_FORMATS:
        raise InputError(f"changes are written as {', '.join(CHANGE_FORMATS)}; choose by the extension", path)
    if suffix == ".ics" and instance.starts is None:
        raise InputError("iCalendar needs dates; give a calendar (--calendar)", path)


def write_changes(
    instance: Instance, published: Listing, amended: Listing, suffix: str, issued: Issued | None = None
) -> bytes:
    """CSV has a row for each student of each changed exam; a workbook has that, and a sheet by exam.

    iCalendar has the changed exams' events under their old identifiers, and cancels those of dropped exams.
    """
    check_change_format(instance, suffix)
    changes = changes_between(instance, published, amended)
    if suffix == ".ics":
        return _events(instance, amended, changes, {} if issued is None else issued)
    blank = Change("moved", "", None, None, None)
    headings, enrolments = list(change_rows(instance, [blank])[0]), instance.problem.enrolments
    by_exam = [list(row.values()) for row in change_rows(instance, changes)]
    by_student = [["student", *headings[:-1]]]
    for change, row in zip(changes, by_exam, strict=True):
        sitters = () if change.exam is None else enrolments.sitters(change.exam).tolist()
        by_student += [
            [student, *row[:-1]] for student in [enrolments.students[who] for who in sitters] or [""]
        ]
    if suffix == ".xlsx":
        return workbook_bytes({"By exam": [headings, *by_exam], "By student": by_student}, _WIDTHS, _WIDTHS)
    text = csv_text(by_student)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _events(instance: Instance, amended: Listing, changes: list[Change], issued: Issued) -> bytes:
    now, periods = timetable_of(instance, amended), periods_by_name(instance)
    count_as_issued(instance, [change.name for change in changes if change.was], issued)
    cancelled = {each.name: periods.get(each.was.when, 0) for each in changes if each.was and not each.now}
    exams = [change.exam for change in changes if change.exam is not None]
    return write_events(instance, now.periods, exams, issued, room_names(instance, now.rooms), cancelled)
