"""A child process that calls functions for the sake of the kernels that they leave in the cache.

Compiling holds the GIL for seconds on end, so in the server it would stall every page.
"""

import os
import sys
from collections.abc import Callable
from importlib import import_module

from fuzzy.support.children import Answer, Child
from fuzzy.support.misses import Miss, policy

PATIENCE = 600  # seconds for one call, which on an idle machine takes a twentieth of that
_IDLE_SECONDS = 60
_WINDOWS_IDLE_PRIORITY = 0x40


class Compiler:
    """The process starts with the first call, and again if it has failed or was idle for too long."""

    def __init__(self) -> None:
        self._child: Child | None = None

    def call(self, function: Callable[..., Answer], *arguments: object, patience: float = PATIENCE) -> Answer:
        if self._child is None or not self._child.is_running:
            self._child = Child(_IDLE_SECONDS)
        return self._child.call(function, *arguments, patience=patience)

    def close(self) -> None:
        if self._child is not None:
            self._child.close()


def compile_kernel(miss: Miss) -> None:
    getattr(import_module(miss.module), miss.kernel).built.compile(miss.signature)


def give_way() -> None:
    """Only once nobody waits for this process, since on a busy machine it will then hardly move."""
    policy.claims = False
    if sys.platform != "win32":
        os.nice(19)
    else:
        from ctypes import windll

        windll.kernel32.SetPriorityClass(windll.kernel32.GetCurrentProcess(), _WINDOWS_IDLE_PRIORITY)
