"""A child process that calls functions for the sake of the kernels that they leave in the cache.

Compiling holds the GIL for seconds on end, so in the server it would stall every page. The child ends as soon
as its standard input is closed, which the system sees to however its parent ends.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from queue import Empty, SimpleQueue
from typing import IO, Any, TypeVar

from fuzzy.support.misses import Miss, policy

Answer = TypeVar("Answer")
PATIENCE = 600  # seconds for one call, which on an idle machine takes a twentieth of that
_IDLE_SECONDS = 60
_WINDOWS_IDLE_PRIORITY = 0x40


class CompilerFailed(Exception):
    """The function raised an error, or the process ended or took too long."""


class Compiler:
    """The parent's end. The process starts with the first call, and again if it has left for being idle."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def call(self, function: Callable[..., Answer], *arguments: object, patience: float = PATIENCE) -> Answer:
        try:
            worked, answer = self._exchange(pickle.dumps((function, arguments)), patience)
        except (OSError, EOFError, pickle.PickleError) as error:
            self.close()
            raise CompilerFailed("the compiler's process ended, or gave no answer in time") from error
        if not worked:
            raise CompilerFailed(answer)
        return answer

    def close(self) -> None:
        if (process := self._process) is not None:
            self._process = None
            process.kill()
            with suppress(OSError, subprocess.TimeoutExpired):
                process.communicate(timeout=5)

    def _exchange(self, request: bytes, patience: float) -> tuple[bool, Any]:
        if self._process is None or self._process.poll() is not None:
            self.close()
            self._process = _spawn()
        process: Any = self._process
        watchdog = threading.Timer(patience, process.kill)  # which ends the write or the read below
        watchdog.daemon = True
        watchdog.start()
        try:
            _send(request, process.stdin)
            return pickle.load(process.stdout)
        finally:
            watchdog.cancel()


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


def _spawn() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "workbench.shell.compiler"],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )


def _send(message: object, stream: IO[bytes]) -> None:
    pickle.dump(message, stream)
    stream.flush()


def _listen(incoming: IO[bytes], requests: SimpleQueue[bytes]) -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            requests.put(pickle.load(incoming))
    os._exit(0)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The pipes move aside before anything reads them. On Windows, importing numpy or scipy can hang while
    # another thread waits on standard input. And nothing that a library prints may garble an answer.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for standard in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    requests: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, requests), daemon=True).start()
    while True:
        try:
            request = requests.get(timeout=_IDLE_SECONDS)
        except Empty:
            os._exit(0)
        try:
            function, arguments = pickle.loads(request)
            _send((True, function(*arguments)), outgoing)
        except Exception as error:
            _send((False, f"{type(error).__name__}: {error}"), outgoing)


if __name__ == "__main__":
    _serve()
