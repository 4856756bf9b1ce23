"""A timetable under amendment. Every edit is on disk at once, by names, so it outlives changed enrolments."""

import hashlib
import json
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from data import Instance
from data.enrolments.stored import opened_json
from data.tables.sources import File
from data.timetables.listing import Listing, listing_from_json, listing_to_json
from fuzzy.support.errors import InputError
from fuzzy.support.files import read_bytes, write_atomic
from tuning.amendments import Baseline
from tuning.run_sources import Origin, describe_source, stored_origin
from workbench.workspace import Workspace
from workbench.workspace.provenance import latest_instance
from workbench.workspace.recovery import set_aside_if_damaged

FORMAT = 2  # 2 adds `opened`, the baseline's `source`, and who sits in which room of a split exam
_MOST_UNDONE = 100
_MEANWHILE = "The timetable was edited meanwhile, so this was not applied."


@dataclass(frozen=True, eq=False)
class Revision:
    """`current` was made from `opened`. Changes count from `baseline`, unless a version is marked."""

    baseline: Baseline
    opened: Listing
    current: Listing
    pins: frozenset[str] = frozenset()

    @classmethod
    def of(cls, listing: Listing) -> "Revision":
        return cls(Baseline(listing), listing, listing)

    @property
    def listings(self) -> dict[str, Listing]:
        """Under their keys in the file."""
        return {"published": self.baseline.listing, "opened": self.opened, "current": self.current}


class Desk:
    """Several apps may share its file. No edit is made that cannot be written, or would erase another."""

    def __init__(self, workspace: Workspace, path: Path) -> None:
        self.workspace, self.path = workspace, path
        self.trouble: str | None = None  # with the file that was there before
        self._lock = threading.RLock()
        self._raw: bytes | None = None  # the file as this desk last saw it
        self._revisions: list[Revision] = []
        self._at = -1
        self._source: dict[str, Any] = {}
        self._origin: Origin

    @classmethod
    def begin(
        cls, workspace: Workspace, instance: Instance, listing: Listing, baseline: Baseline | None = None
    ) -> "Desk":
        """An instance and a calendar have one desk. What lay on it before is one Undo away."""
        if instance.source is None:
            raise InputError("this instance was made in memory, so it cannot be loaded again", instance.name)
        dates = instance.calendar.name if instance.calendar else instance.problem.periods
        key = hashlib.sha256(repr((instance.name, dates)).encode()).hexdigest()[:16]
        desk = cls(workspace, workspace.amendments_folder / f"{key}.json")
        with desk._alone():
            try:
                if desk.path.exists():
                    desk.refresh()
            except InputError as error:
                desk.trouble = set_aside_if_damaged(desk.path, error, FORMAT)
            desk._source = describe_source(instance, desk.path, workspace.home)
            desk._source |= {"name": instance.name, "periods": instance.problem.periods}
            desk._origin = stored_origin(desk._source, instance.name, desk.path, workspace.home)
            last = desk.revision if desk._revisions else Revision.of({})
            if last.opened == listing:  # its edits are taken up again
                desk._store(desk._revisions, desk._at)
            else:
                pins = last.pins if last.current == listing else frozenset()
                desk._append(Revision(baseline or Baseline(listing), listing, listing, pins))
        return desk

    @classmethod
    def load(cls, workspace: Workspace, path: Path) -> "Desk":
        desk = cls(workspace, path)
        desk.refresh()
        return desk

    def refresh(self) -> bool:
        """Take over what another app has written. Says whether there was anything."""
        with self._lock:
            if (raw := read_bytes(self.path)) == self._raw:
                return False
            with opened_json(File(str(self.path), raw), "amendment", FORMAT) as content:
                revisions = list(_revisions_from(content["steps"]))
                if content["at"] not in range(len(revisions)):
                    raise InputError("there is no such step", place="at")
                source = content["instance"] | {"periods": int(content["instance"]["periods"])}
                self._origin = stored_origin(source, str(source["name"]), self.path, self.workspace.home)
            self._raw, self._source, self._revisions, self._at = raw, source, revisions, int(content["at"])
            return True

    @property
    def title(self) -> str:
        calendar = self._origin.calendar
        dates = f"{self._source['periods']} periods" if calendar is None else calendar.name or "its calendar"
        return f"{self._origin.name}, {dates}"

    @property
    def revision(self) -> Revision:
        with self._lock:
            return self._revisions[self._at]

    def instance(self) -> Instance:
        """With today's enrolments and calendar."""
        return latest_instance(self.workspace, self._origin, self._source["periods"])

    @property
    def can_undo(self) -> bool:
        return self._at > 0

    @property
    def can_redo(self) -> bool:
        return self._at + 1 < len(self._revisions)

    def edit(self, seen: Revision, **changes: Any) -> None:
        """`seen` is the revision that the edit was worked out for."""
        with self._unchanged():
            if seen is not self.revision:
                raise InputError(_MEANWHILE)
            if vars(edited := replace(seen, **changes)) != vars(seen):
                self._append(edited)

    def undo(self) -> None:
        with self._unchanged():
            self._store(self._revisions, self._at - self.can_undo)

    def redo(self) -> None:
        with self._unchanged():
            self._store(self._revisions, self._at + self.can_redo)

    def discard(self) -> None:
        with self._unchanged():
            self.path.unlink()

    @contextmanager
    def _unchanged(self) -> Iterator[None]:
        with self._alone():
            if self.refresh():
                raise InputError(_MEANWHILE)
            yield

    @contextmanager
    def _alone(self) -> Iterator[None]:
        from filelock import FileLock

        with self._lock, ExitStack() as held:
            try:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                held.enter_context(FileLock(self.path.with_name(".lock"), timeout=30))
            except OSError as error:
                raise InputError(f"cannot be written: {error.strerror or error}", self.path) from None
            yield

    def _append(self, revision: Revision) -> None:
        revisions = [*self._revisions[: self._at + 1][-_MOST_UNDONE:], revision]
        self._store(revisions, len(revisions) - 1)

    def _store(self, revisions: list[Revision], at: int) -> None:
        steps = [
            {key: _patch(before.listings[key], listing) for key, listing in after.listings.items()}
            | {"source": after.baseline.source, "pins": sorted(after.pins)}
            for before, after in pairwise([Revision.of({}), *revisions])
        ]
        content = {"kind": "amendment", "format": FORMAT, "instance": self._source, "at": at, "steps": steps}
        raw = json.dumps(content, separators=(",", ":")).encode()
        write_atomic(self.path, raw)
        self._raw, self._revisions, self._at = raw, revisions, at


def _revisions_from(steps: list[dict[str, Any]]) -> Iterator[Revision]:
    last = Revision.of({})
    for step in steps:
        step = {"opened": step["published"], "source": Baseline.source} | step  # as format 1 implies
        published, opened, current = (_patched(listing, step[key]) for key, listing in last.listings.items())
        baseline, pins = Baseline(published, str(step["source"])), frozenset(map(str, step["pins"]))
        yield (last := Revision(baseline, opened, current, pins))


def _patch(before: Listing, after: Listing) -> dict[str, Any]:
    """What differs, with null for an exam that is gone."""
    if before is after:
        return {}
    changed = {
        exam: now for exam, now in after.items() if (was := before.get(exam)) is not now and was != now
    }
    return dict.fromkeys(sorted(before.keys() - after.keys())) | listing_to_json(changed)


def _patched(before: Listing, patch: dict[str, Any]) -> Listing:
    if not patch:
        return before
    kept = {exam: sitting for exam, sitting in before.items() if patch.get(exam, True) is not None}
    return kept | listing_from_json({exam: stored for exam, stored in patch.items() if stored is not None})
