"""The target that every page judges controllers on."""

import threading

from tuning.targets.target import Target
from tuning.targets.timetabling.target import TIMETABLING
from workbench.shell import state


class _Chosen:
    def __init__(self) -> None:
        self.target: Target = TIMETABLING
        self.lock = threading.Lock()


def current_target() -> Target:
    """Timetabling, unless the app was started with another target or a table was uploaded."""
    return state.shared(_Chosen).target


def choose_target(target: Target) -> None:
    chosen = state.shared(_Chosen)
    with chosen.lock:
        chosen.target = target
