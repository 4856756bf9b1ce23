"""The one draft that every tab and page shares."""

from data.presets import FROM_PAPERS, load_preset
from fuzzy import Controller
from workbench.editor.draft import Draft
from workbench.shell import state
from workbench.shell.navigation import go_to
from workbench.shell.store import workspace


def draft() -> Draft:
    return state.shared(_last_draft)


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


def _last_draft() -> Draft:
    return Draft(workspace().drafts_folder / "draft.json", load_preset(FROM_PAPERS[0]))
