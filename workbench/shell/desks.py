"""The timetables under amendment. All tabs share them."""

from pathlib import Path

from data import Instance
from data.timetables.listing import Listing
from fuzzy.support.errors import InputError
from workbench.amending.desk import Desk
from workbench.shell import jobs, state, store

CHOSEN, SLOT = "amend.desk", "amend"


class _Open(dict[Path, Desk]):
    pass


def all_desks() -> tuple[dict[str, Desk], list[str]]:
    """By name, the last edited first; and why any others cannot be opened."""
    workspace, opened, desks, faults = store.workspace(), state.shared(_Open), {}, []
    for path in sorted(workspace.amendments_folder.glob("*.json"), key=lambda each: -each.stat().st_mtime):
        try:
            desks[path.stem] = opened.get(path) or opened.setdefault(path, Desk.load(workspace, path))
        except InputError as error:
            faults.append(str(error))
    return desks, faults


def begin(instance: Instance, listing: Listing) -> None:
    jobs.forget(SLOT)
    desk = Desk.begin(store.workspace(), instance, listing)
    state.shared(_Open)[desk.path] = desk
    state.remember(CHOSEN, desk.path.stem)


def discard(desk: Desk) -> None:
    jobs.forget(SLOT)
    desk.path.unlink(missing_ok=True)
    state.shared(_Open).pop(desk.path, None)
