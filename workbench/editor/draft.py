"""The controller being edited, with its undo history, kept on disk after every change."""

import json
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from data.enrolments.stored import opened_json
from data.tables.sources import File
from fuzzy import Controller, InputError
from fuzzy.support.files import read_bytes, write_atomic
from workbench.workspace.recovery import set_aside

FORMAT = 1
MOST_STEPS = 200
_STORED_STEPS = 20
_STORED_CHARACTERS = 300_000  # older steps are left out, so that a huge controller is written only once


@dataclass(frozen=True)
class Step:
    """`origin` is the controller as it was opened or last saved; `label` says what led to this step."""

    controller: Controller
    origin: "Step | None"
    label: str

    @property
    def start(self) -> "Step":
        return self.origin or self

    @cached_property
    def text(self) -> str:
        return self.controller.to_toml()


class Draft:
    """Opening another controller is a step like any other, so Undo brings back the work before it."""

    def __init__(self, path: Path, first: Controller) -> None:
        self.path = path
        self.trouble: str | None = None
        self._steps, self._at = [Step(first, None, f"open {first.name}")], 0
        self._lock = threading.RLock()
        if path.exists():
            self._restore()

    @property
    def controller(self) -> Controller:
        with self._lock:
            return self._steps[self._at].controller

    @property
    def origin(self) -> Controller:
        with self._lock:
            return self._steps[self._at].start.controller

    @property
    def previous(self) -> Controller | None:
        """What Undo would bring back."""
        with self._lock:
            return self._steps[self._at - 1].controller if self._at else None

    @property
    def edited(self) -> bool:
        return self.controller != self.origin

    @property
    def undo_label(self) -> str | None:
        with self._lock:
            return self._steps[self._at].label if self._at else None

    @property
    def redo_label(self) -> str | None:
        with self._lock:
            return self._steps[self._at + 1].label if self._at + 1 < len(self._steps) else None

    def open(self, controller: Controller) -> None:
        with self._lock:
            if self.edited or controller != self.controller:
                self._push(Step(controller, None, f"open {controller.name}"))

    def edit(self, label: str, change: Callable[[Controller], Controller]) -> None:
        """Apply `change` to the latest controller, whichever tab made that. If it raises, nothing changes."""
        with self._lock:
            changed = change(self.controller)
            if changed != self.controller:
                self._push(Step(changed, self._steps[self._at].start, label))

    def reset(self) -> None:
        self.edit("reset", lambda _: self.origin)

    def mark_saved(self, saved: Controller) -> None:
        """Saving is no step of its own: Undo still takes back the last edit, under the new name."""
        with self._lock:
            was, start = self._steps[self._at].start, Step(saved, None, self._steps[self._at].label)
            for at, step in enumerate(self._steps):
                if step.start is was:
                    self._steps[at] = Step(replace(step.controller, name=saved.name), start, step.label)
            self._steps[self._at] = start
            self._store()

    def undo(self) -> None:
        self._move(-1)

    def redo(self) -> None:
        self._move(+1)

    def _move(self, by: int) -> None:
        with self._lock:
            self._at = min(max(self._at + by, 0), len(self._steps) - 1)
            self._store()

    def _push(self, step: Step) -> None:
        self._steps = [*self._steps[: self._at + 1], step][-MOST_STEPS:]
        self._at = len(self._steps) - 1
        self._store()

    def _store(self) -> None:
        texts: dict[str, int] = {}
        steps: list[dict[str, object]] = []
        for step in reversed(self._steps[: self._at + 1][-_STORED_STEPS:]):
            if sum(map(len, texts)) > _STORED_CHARACTERS:
                break
            controller, origin = (texts.setdefault(each.text, len(texts)) for each in (step, step.start))
            steps.insert(0, {"label": step.label, "controller": controller, "origin": origin})
        content = {"kind": "draft", "format": FORMAT, "steps": steps, "controllers": list(texts)}
        try:
            write_atomic(self.path, json.dumps(content, indent=1))
        except (InputError, OSError) as error:
            self.trouble = f"The draft cannot be written, and will last only while the app runs: {error}"
        else:
            self.trouble = None

    def _restore(self) -> None:
        try:
            self._steps = _read_steps(self.path)
            self._at = len(self._steps) - 1
        except InputError as error:
            self.path, self.trouble = set_aside(self.path, error)


def _read_steps(path: Path) -> list[Step]:
    with opened_json(File(str(path), read_bytes(path)), "draft", FORMAT) as content:
        read = {at: Controller.from_toml(text, path) for at, text in enumerate(content["controllers"])}
        origins = {at: Step(controller, None, "") for at, controller in read.items()}
        steps = [Step(read[s["controller"]], origins[s["origin"]], str(s["label"])) for s in content["steps"]]
        if not steps:
            raise InputError("the draft holds no controller")
        return steps
