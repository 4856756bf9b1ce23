"""The calendar being edited, kept on disk after every change."""

import datetime as dt
import threading
from pathlib import Path
from typing import Any

from data import Calendar, load_calendar, save_calendar
from fuzzy.support.errors import InputError
from workbench.workspace.recovery import set_aside

_MOST_STEPS = 200


def fresh_calendar() -> Calendar:
    """Two working weeks from next Monday."""
    today = dt.date.today()
    monday = today + dt.timedelta(7 - today.weekday())
    return Calendar.weekdays(monday, 30).edit(name="Exams", periods=None, last_day=monday + dt.timedelta(11))


class CalendarDraft:
    """`calendar` is always valid. Changes that would spoil it wait in `pending` until later ones mend them.

    So a first day can be moved past the last day, and the last day after it.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.pending: dict[str, Any] = {}
        self.fault: InputError | None = None  # why the pending changes wait
        self.trouble: str | None = None  # with the file on disk
        self._lock = threading.RLock()
        self._steps, self._at = [self._restore()], 0

    @property
    def calendar(self) -> Calendar:
        with self._lock:
            return self._steps[self._at]

    @property
    def can_undo(self) -> bool:
        return self._at > 0 or bool(self.pending)

    @property
    def can_redo(self) -> bool:
        return self._at + 1 < len(self._steps) and not self.pending

    def value(self, field: str) -> Any:
        """A field as the user last gave it."""
        return self.pending.get(field, getattr(self.calendar, field))

    def edit(self, **changes: Any) -> None:
        with self._lock:
            self.pending = {**self.pending, **changes}
            try:
                self.open(self.calendar.edit(**self.pending, notes=()))
            except InputError as error:
                self.fault = error

    def open(self, calendar: Calendar) -> None:
        """A step like any other, so Undo brings back the calendar before it."""
        with self._lock:
            if calendar != self.calendar:
                self._steps = [*self._steps[: self._at + 1], calendar.edit(source=None)][-_MOST_STEPS:]
                self._at = len(self._steps) - 1
            else:
                self._steps[self._at] = self.calendar.edit(notes=calendar.notes)
            self._move(0)

    def undo(self) -> None:
        self._move(0 if self.pending else -1)

    def redo(self) -> None:
        self._move(+1)

    def _move(self, by: int) -> None:
        with self._lock:
            self._at = min(max(self._at + by, 0), len(self._steps) - 1)
            self.pending, self.fault, self.trouble = {}, None, None
            try:
                save_calendar(self.calendar, self.path)
            except (InputError, OSError) as error:
                self.trouble = f"The draft cannot be written, and will last only while the app runs: {error}"

    def _restore(self) -> Calendar:
        try:
            if self.path.exists():
                return load_calendar(self.path).edit(source=None)
        except InputError as error:
            self.path, self.trouble = set_aside(self.path, error)
        return fresh_calendar()
