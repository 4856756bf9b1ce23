"""The one draft that every tab and page shares."""

from data.presets import FROM_PAPERS, load_preset
from fuzzy import Controller
from workbench.editor.draft import Draft
from workbench.shell import state
from workbench.shell.navigation import go_to
from workbench.shell.store import workspace


def draft() -> Draft:
    return state.shared(_last_draft)


def open_in_editor(controller: Controller) -> None:
    """Switch to the Design page with this controller. Call it from a page's body, not from a callback."""
    draft().open(controller)
    go_to("design")


def _last_draft() -> Draft:
    return Draft(workspace().drafts_folder / "draft.json", load_preset(FROM_PAPERS[0]))
