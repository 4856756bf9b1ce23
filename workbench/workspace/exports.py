"""Timetables out, with a record of the iCalendar events and the room lists that have gone out before."""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from data.enrolments.stored import opened_json
from data.tables.sources import file_at
from data.timetables.changes import write_changes
from data.timetables.edition import Edition
from data.timetables.events import Issued, count_as_issued, learn_events
from data.timetables.listing import Listing
from data.timetables.writing import csv_bytes, room_list_rows, write_edition
from fuzzy.support.errors import InputError
from fuzzy.support.files import write_atomic
from tuning.runs import Run
from workbench.workspace.footprints import Footprint
from workbench.workspace.kept_lists import KeptLists
from workbench.workspace.recovery import set_aside_if_damaged
from workbench.workspace.sessions import session_name

FORMAT = 1  # of both `events.json` and `sessions.json`
_NEW_YEAR_2026 = 1_767_225_600  # a SEQUENCE has 31 bits


@dataclass
class _Record:
    """Once a record was lost, an event that it does not know is taken to have had the SEQUENCE `floor`."""

    issued: Issued = field(default_factory=dict)
    sessions: dict[str, Footprint] = field(default_factory=dict)
    floor: int = 0

    def take_events(self, content: dict[str, Any]) -> None:
        self.issued = {key: (str(digest), int(number)) for key, (digest, number) in content["events"].items()}

    def take_sessions(self, content: dict[str, Any]) -> None:
        self.sessions = {name: Footprint.from_json(each) for name, each in content["sessions"].items()}
        self.floor = max(self.floor, int(content["floor"]))


class Exports:
    """An event keeps its identifier, and its SEQUENCE rises when it changes, whichever file it goes into."""

    def __init__(self, home: Path, warn: Callable[[str], object] = lambda _: None) -> None:
        self.home, self.warn, self.lists = home, warn, KeptLists(home / "room-lists")

    def write(
        self, edition: Edition, suffix: str, student: str | None = None, replaced: bytes = b""
    ) -> bytes:
        """`replaced` is the `.ics` file that this one is written over."""
        with self._events(edition, suffix, {}, replaced) as (issued, session):
            content = write_edition(edition, suffix, student, issued, session)
        self.lists.keep(edition)
        return content

    def write_room_lists(self, edition: Edition) -> bytes:
        self.lists.keep(edition)
        return csv_bytes(room_list_rows(edition))

    def write_changes(self, run: Run, suffix: str, replaced: bytes = b"") -> bytes:
        """Those of a re-planned run that has a timetable."""
        assert run.amendment is not None and run.edition is not None
        with self._events(run.edition, suffix, run.amendment.baseline.listing, replaced) as (issued, session):
            content = write_changes(run.edition, run.changes, suffix.lower(), issued, session)
        self.lists.keep(run.edition)
        return content

    def note_changes(self, run: Run) -> None:
        """So that the whole timetable's events, too, replace those that were published from elsewhere."""
        if run.amendment is not None and run.edition is not None:
            events = self._events(run.edition, ".ics", run.amendment.baseline.listing)
            with suppress(InputError), events as (issued, session):
                count_as_issued(session, [each.name for each in run.changes if each.was], issued)

    @contextmanager
    def _events(
        self, edition: Edition, suffix: str, published: Listing, replaced: bytes = b""
    ) -> Iterator[tuple[Issued, str]]:
        """What was issued, and the session's name."""
        instance = edition.instance
        if suffix.lower() != ".ics" or instance.starts is None:
            yield {}, ""
            return
        from filelock import FileLock

        with ExitStack() as held:
            with suppress(OSError):  # a workspace that cannot be written must not stop an export
                self.home.mkdir(parents=True, exist_ok=True)
                held.enter_context(FileLock(self.home / ".events.lock", timeout=30))
            record = self._read()
            if replaced:
                learn_events(replaced, record.issued)
            session = session_name(edition, published, record.sessions, record.issued)
            record.sessions.pop(session, None)
            record.sessions[session] = Footprint.of(instance)
            if record.floor:
                exams = (*instance.problem.enrolments.exams, *published)
                count_as_issued(session, exams, record.issued, record.floor)
            try:
                yield record.issued, session
            finally:
                self._store(record)

    def _read(self) -> _Record:
        record = _Record()
        for kind, take in (("events", record.take_events), ("sessions", record.take_sessions)):
            if (path := self.home / f"{kind}.json").is_file():
                try:
                    with opened_json(file_at(path), kind, FORMAT) as content:
                        take(content)
                except InputError as error:
                    self.warn(set_aside_if_damaged(path, error, FORMAT))
                    record.floor = int(time.time() - _NEW_YEAR_2026)  # above any SEQUENCE that it held
        return record

    def _store(self, record: _Record) -> None:
        sessions = {name: footprint.to_json() for name, footprint in record.sessions.items()}
        contents: dict[str, dict[str, Any]] = {
            "sessions": {"floor": record.floor, "sessions": sessions},
            "events": {"events": record.issued},
        }
        for kind, content in contents.items():
            with suppress(InputError):
                write_atomic(
                    self.home / f"{kind}.json", json.dumps({"kind": kind, "format": FORMAT, **content})
                )
