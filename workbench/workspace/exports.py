"""Timetables out, with a record of the iCalendar events that have gone out before."""

import json
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np

from data import Instance, save_timetable, write_timetable
from data.enrolments.stored import opened_json
from data.tables.sources import file_at
from data.timetables.changes import write_changes
from data.timetables.events import Issued, count_as_issued
from fuzzy.support.errors import InputError
from fuzzy.support.files import write_atomic
from tuning.runs import Run

FORMAT = 1


class Exports:
    """An event's SEQUENCE rises when it changes, whichever file or download it goes into."""

    def __init__(self, record: Path) -> None:
        self.record = record

    def write(
        self,
        instance: Instance,
        timetable: np.ndarray,
        suffix: str,
        student: str | None = None,
        rooms: np.ndarray | None = None,
        only: Sequence[int] | None = None,
    ) -> bytes:
        with self._issued(suffix) as issued:
            return write_timetable(instance, timetable, suffix, student, issued, rooms, only)

    def save(
        self,
        instance: Instance,
        timetable: np.ndarray,
        path: Path,
        student: str | None = None,
        rooms: np.ndarray | None = None,
    ) -> None:
        with self._issued(path.suffix) as issued:
            save_timetable(instance, timetable, path, student, issued, rooms)

    def write_changes(self, run: Run, suffix: str) -> bytes:
        """Those of a re-planned run that has a timetable."""
        assert run.amendment is not None and run.listing is not None
        with self._issued(suffix) as issued:
            return write_changes(run.instance, run.amendment.published, run.listing, suffix.lower(), issued)

    def note_changes(self, run: Run) -> None:
        """So that the whole timetable's events, too, replace those that were published from elsewhere."""
        if run.instance.starts is not None and (revised := [each.name for each in run.changes if each.was]):
            with suppress(InputError), self._issued(".ics") as issued:
                count_as_issued(run.instance, revised, issued)

    @contextmanager
    def _issued(self, suffix: str) -> Iterator[Issued]:
        if suffix.lower() != ".ics":
            yield {}
            return
        from filelock import FileLock

        with ExitStack() as held:
            with suppress(OSError):  # a workspace that cannot be written must not stop an export
                self.record.parent.mkdir(parents=True, exist_ok=True)
                held.enter_context(FileLock(self.record.with_name(".events.lock"), timeout=30))
            issued = self._read()
            yield issued
            with suppress(InputError):
                write_atomic(self.record, json.dumps({"kind": "events", "format": FORMAT, "events": issued}))

    def _read(self) -> Issued:
        if not self.record.is_file():
            return {}
        with opened_json(file_at(self.record), "events", FORMAT) as content:
            return {key: (str(digest), int(number)) for key, (digest, number) in content["events"].items()}
