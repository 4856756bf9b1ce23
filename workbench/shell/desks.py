"""The timetables under amendment. All tabs share them."""

from pathlib import Path

from data import Instance
from fuzzy.support.errors import InputError
from workbench.amending.desk import Desk
from workbench.amending.starts import Start
from workbench.shell import jobs, state, store

CHOSEN, SLOT = "amend.desk", "amend"


class _Open(dict[Path, Desk]):
    pass


def all_desks() -> tuple[dict[str, Desk], list[str]]:
    """By name, the last edited first; and why any others cannot be opened."""
    workspace, opened, desks, faults = store.workspace(), state.shared(_Open), {}, []
    for path in sorted(workspace.amendments_folder.glob("*.json"), key=lambda each: -each.stat().st_mtime):
        try:
            desk = opened.setdefault(path, Desk(workspace, path))
            desk.refresh()  # another app may have edited it
            desks[path.stem] = desk
        except InputError as error:
            faults.append(str(error))
    return desks, faults


def begin(instance: Instance, start: Start) -> None:
    jobs.forget(SLOT)
    workspace = store.workspace()
    desk = Desk.begin(workspace, instance, start.listing, start.baseline(workspace, instance))
    state.shared(_Open)[desk.path] = desk
    state.remember(CHOSEN, desk.path.stem)


def discard(desk: Desk) -> None:
    jobs.forget(SLOT)
    desk.discard()
    state.shared(_Open).pop(desk.path, None)
