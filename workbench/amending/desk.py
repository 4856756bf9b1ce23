"""A timetable under amendment. Every edit is on disk at once, by names, so it outlives changed enrolments."""

import hashlib
import json
import threading
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from data import Instance
from data.enrolments.stored import opened_json
from data.tables.sources import file_at
from data.timetables.listing import Listing, listing_from_json, listing_to_json
from fuzzy.support.errors import InputError
from fuzzy.support.files import write_atomic
from tuning.run_sources import describe_source, stored_origin
from workbench.workspace import Workspace
from workbench.workspace.provenance import latest_instance

FORMAT = 1
_MOST_UNDONE = 100


@dataclass(frozen=True, eq=False)
class Draft:
    """Changes count from `published`."""

    published: Listing
    current: Listing
    pins: frozenset[str] = frozenset()


class Desk:
    """The first edit makes its file. An edit that cannot be written is not made."""

    def __init__(
        self, workspace: Workspace, path: Path, source: dict[str, Any], drafts: list[Draft], at: int
    ) -> None:
        self.workspace, self.path, self._source = workspace, path, source
        self._drafts, self._at = drafts, at
        self._lock = threading.RLock()
        self._origin = stored_origin(source, str(source["name"]), path, workspace.home)

    @classmethod
    def begin(cls, workspace: Workspace, instance: Instance, listing: Listing) -> "Desk":
        """An instance and a calendar have one desk. What lay on it before is one Undo away."""
        if instance.source is None:
            raise InputError("this instance was made in memory, so it cannot be loaded again", instance.name)
        dates = instance.calendar.name if instance.calendar else instance.problem.periods
        key = hashlib.sha256(repr((instance.name, dates)).encode()).hexdigest()[:16]
        path = workspace.amendments_folder / f"{key}.json"
        source = describe_source(instance, path, workspace.home)
        source |= {"name": instance.name, "periods": instance.problem.periods}
        try:
            earlier = cls.load(workspace, path) if path.exists() else None
        except InputError:
            path.replace(path.with_suffix(".damaged"))
            earlier = None
        drafts = [] if earlier is None else earlier._drafts[: earlier._at + 1]
        if not drafts or drafts[-1].published != listing:  # or else its edits are taken up again
            drafts.append(
                Draft(
                    listing,
                    listing,
                    drafts[-1].pins if drafts and drafts[-1].current == listing else frozenset(),
                )
            )
        desk = cls(workspace, path, source, drafts, len(drafts) - 1)
        desk._store(drafts, len(drafts) - 1)
        return desk

    @classmethod
    def load(cls, workspace: Workspace, path: Path) -> "Desk":
        with opened_json(file_at(path), "amendment", FORMAT) as content:
            drafts, last = [], Draft({}, {})
            for step in content["steps"]:
                listings = (_patched(getattr(last, key), step[key]) for key in ("published", "current"))
                drafts.append(
                    last := Draft(next(listings), next(listings), frozenset(map(str, step["pins"])))
                )
            if content["at"] not in range(len(drafts)):
                raise InputError("there is no such step", place="at")
            source = content["instance"] | {"periods": int(content["instance"]["periods"])}
            return cls(workspace, path, source, drafts, int(content["at"]))

    @property
    def title(self) -> str:
        calendar = self._origin.calendar
        dates = f"{self._source['periods']} periods" if calendar is None else calendar.name or "its calendar"
        return f"{self._origin.name}, {dates}"

    @property
    def draft(self) -> Draft:
        with self._lock:
            return self._drafts[self._at]

    def instance(self) -> Instance:
        """With today's enrolments and calendar."""
        return latest_instance(self.workspace, self._origin, self._source["periods"])

    @property
    def can_undo(self) -> bool:
        return self._at > 0

    @property
    def can_redo(self) -> bool:
        return self._at + 1 < len(self._drafts)

    def edit(self, seen: Draft, **changes: Any) -> None:
        """`seen` is the draft that the edit was worked out for."""
        with self._lock:
            if seen is not self.draft:
                raise InputError("The timetable was edited meanwhile, so this was not applied.")
            if vars(edited := replace(seen, **changes)) != vars(seen):
                drafts = [*self._drafts[: self._at + 1][-_MOST_UNDONE:], edited]
                self._store(drafts, len(drafts) - 1)

    def undo(self) -> None:
        with self._lock:
            self._store(self._drafts, self._at - self.can_undo)

    def redo(self) -> None:
        with self._lock:
            self._store(self._drafts, self._at + self.can_redo)

    def _store(self, drafts: list[Draft], at: int) -> None:
        steps = [
            {
                "published": _patch(before.published, after.published),
                "current": _patch(before.current, after.current),
                "pins": sorted(after.pins),
            }
            for before, after in zip([Draft({}, {}), *drafts], drafts, strict=False)
        ]
        content = {"kind": "amendment", "format": FORMAT, "instance": self._source, "at": at, "steps": steps}
        write_atomic(self.path, json.dumps(content, separators=(",", ":")))
        self._drafts, self._at = drafts, at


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
