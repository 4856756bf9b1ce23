"""The draft that every tab and page shares: one for each target."""

import hashlib
import threading

from data.presets import FROM_PAPERS, load_preset
from fuzzy import Controller
from tuning.targets.target import Target
from workbench.editor.draft import Draft
from workbench.shell import state
from workbench.shell.navigation import go_to
from workbench.shell.store import workspace
from workbench.shell.targets import current_target


def draft() -> Draft:
    drafts, target = state.shared(_Drafts), current_target()
    with drafts.lock:
        if target.identity not in drafts.by_target:
            drafts.by_target[target.identity] = _last_draft(target)
        return drafts.by_target[target.identity]


def open_in_editor(controller: Controller, adopted_from: Controller | None = None) -> None:
    """Switch to the Design page with this controller. Call it from a page's body, not from a callback.

    A variant of `adopted_from` arrives as an edit of that, so that Reset and the comparison go back to it.
    """
    if adopted_from is None:
        draft().open(controller)
    else:
        if adopted_from != draft().controller:
            draft().open(adopted_from)
        draft().edit("adopt a variant", lambda _: controller)
    go_to("design")


def _last_draft(target: Target) -> Draft:
    folder = workspace().drafts_folder
    if not target.is_own:
        return Draft(folder / "draft.json", load_preset(FROM_PAPERS[0]))
    digest = hashlib.sha256(target.identity.encode(errors="replace")).hexdigest()[:16]
    return Draft(folder / f"draft-{digest}.json", target.starter() or load_preset(FROM_PAPERS[0]))


class _Drafts:
    def __init__(self) -> None:
        self.by_target: dict[str, Draft] = {}
        self.lock = threading.Lock()
