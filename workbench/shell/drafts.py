"""The draft that every tab and page shares: one for each target."""

import hashlib
import threading

from fuzzy import Controller
from tuning.targets.target import Target
from workbench.editor.draft import Draft
from workbench.shell import state
from workbench.shell.navigation import go_to
from workbench.shell.store import workspace
from workbench.shell.targets import current_target

TAB = "design.tab"  # the key of the editor's open view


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
        state.remember(TAB, "Terms")
    else:
        if adopted_from != draft().controller:
            draft().open(adopted_from)
        draft().edit("adopt a variant", lambda _: controller)
    go_to("design")


def _last_draft(target: Target) -> Draft:
    digest = hashlib.sha256(target.identity.encode(errors="replace")).hexdigest()[:16]
    name = f"draft-{digest}.json" if target.identity else "draft.json"
    return Draft(workspace().drafts_folder / name, target.starter())


class _Drafts:
    def __init__(self) -> None:
        self.by_target: dict[str, Draft] = {}
        self.lock = threading.Lock()
