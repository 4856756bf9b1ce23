"""The target that every page judges controllers on."""

import threading

from tuning.targets.target import Target
from tuning.targets.timetabling.target import TIMETABLING
from workbench.shell import state


class _Chosen:
    def __init__(self) -> None:
        self.target: Target = TIMETABLING
        self.started_with: Target | None = None
        self.reloading: threading.Thread | None = None
        self.lock = threading.Lock()


def current_target() -> Target:
    """Timetabling, unless the app was started with another target or a table was uploaded."""
    return state.shared(_Chosen).target


def steps_aside(address: str) -> bool:
    """Whether a page makes no sense for the current target."""
    return address in TIMETABLING.pages and address not in current_target().pages


def launch_target() -> Target | None:
    """The one that the command line named."""
    return state.shared(_Chosen).started_with


def choose_target(target: Target, at_launch: bool = False) -> None:
    chosen = state.shared(_Chosen)
    with chosen.lock:
        chosen.target = target
        if at_launch:
            chosen.started_with = target


def follow_edits(patience: float = 0.0) -> bool:
    """Load the target's file again if it was edited, in the background. Says whether that is under way."""
    chosen = state.shared(_Chosen)

    def reload(stale: Target) -> None:
        fresh = stale.refreshed()
        with chosen.lock:
            if chosen.target is stale:
                chosen.target = fresh

    with chosen.lock:
        if chosen.reloading is not None and chosen.reloading.is_alive():
            return True
        if not chosen.target.is_stale():
            return False
        thread = chosen.reloading = threading.Thread(target=reload, args=[chosen.target], daemon=True)
        thread.start()
    thread.join(patience)
    return thread.is_alive()
