"""A child process that calls our functions, for work that would hold the GIL here. No wait for it is endless.

It ends once its standard input is closed, which the system sees to however its parent ends.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, TypeVar, cast

Answer = TypeVar("Answer")
_WATCH_SECONDS = 0.5
_ENDING_SECONDS = 5
_BRIEF = "--brief-calls"


class ChildFailed(Exception):
    """The function raised an error, or the process did not start, ended or took too long."""


class Child:
    """The parent's end, for one caller at a time. A process that is silent or idle for too long is ended.

    One with `brief_calls` finishes a call before it notices that its parent is gone, and so answers sooner.
    """

    def __init__(self, idle_seconds: float, brief_calls: bool = False) -> None:
        try:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, *[_BRIEF] * brief_calls],
                env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
        except OSError as error:
            raise ChildFailed(f"no process could be started: {error}") from error
        self._requests = cast(IO[bytes], self.process.stdin)
        self._answers = cast(IO[bytes], self.process.stdout)
        self._idle_seconds, self._deadline = idle_seconds, time.monotonic() + idle_seconds
        threading.Thread(target=self._watch, name="fwb-child", daemon=True).start()

    @property
    def is_running(self) -> bool:
        return self.process.poll() is None

    def call(self, function: Callable[..., Answer], *arguments: object, patience: float) -> Answer:
        request = pickle.dumps((function, arguments))  # apart, so that failing to load it is an answer too
        self._deadline = time.monotonic() + patience
        try:
            _send(request, self._requests)
            worked, answer = pickle.load(self._answers)
        except (OSError, EOFError, ValueError, pickle.PickleError) as error:
            self.close()
            raise ChildFailed("the process ended, or gave no answer in time") from error
        self._deadline = time.monotonic() + self._idle_seconds
        if not worked:
            raise ChildFailed(answer)
        return answer

    def close(self) -> None:
        """Any thread may call it. It ends the write or the read of a call that is under way."""
        self.process.kill()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(_ENDING_SECONDS)

    def _watch(self) -> None:
        while self.is_running and time.monotonic() < self._deadline:
            time.sleep(_WATCH_SECONDS)
        self.close()
        for stream in (self._requests, self._answers):
            with suppress(OSError):
                stream.close()


def _send(message: object, stream: IO[bytes]) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def _requests_from(incoming: IO[bytes]) -> Iterator[bytes]:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            yield pickle.load(incoming)
    os._exit(0)


def _read_ahead(requests: Iterator[bytes]) -> Iterator[bytes]:
    """On another thread, which meets the end of the input even in the middle of a call."""
    waiting: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        for request in requests:
            waiting.put(request)

    threading.Thread(target=listen, daemon=True).start()
    return iter(waiting.get, None)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The pipes move aside before anything reads them. On Windows, importing numpy or scipy can hang while
    # another thread waits on standard input. And nothing that a library prints may garble an answer.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for standard in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    requests = _requests_from(incoming)
    for request in requests if _BRIEF in sys.argv else _read_ahead(requests):
        try:
            function, arguments = pickle.loads(request)
            _send((True, function(*arguments)), outgoing)
        except Exception as error:
            _send((False, f"{type(error).__name__}: {error}"), outgoing)


if __name__ == "__main__":
    _serve()
