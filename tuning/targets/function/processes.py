"""Worker processes, kept warm between runs. Each thread that runs tasks borrows one, on Dask as well."""

import atexit
import os
import pickle
import queue
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, cast

from fuzzy.support.packages import PACKAGES, ROOT
from tuning.targets.function import worker
from tuning.targets.function.program import Program
from tuning.targets.target import Failure, Stopped

LOADING_SECONDS = 60.0  # or the time limit, if that is longer
_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.5  # for a call to end after Stop, which saves starting another process
_SLACK_SECONDS = 120.0  # past its limit a worker ends itself; this is for one that cannot, and for compiling
_IDLE_SECONDS = 60.0
_ENDING_SECONDS = 1.0
_KEPT_BYTES = 16_000
_MOST_BYTES = 4_000_000
_LAST_FRAMES = 3  # of libraries; the user's own are all shown
_LEFT_OUT = "  ... inside libraries ..."
_DUMP = re.compile(r"Timeout \(\d[\d:., a-z]*\)!\n|Fatal Python error: .*\n")
_FRAME = re.compile(r'  File "(.*)", line (\d+) in (.*)')


class Broke(Exception):
    """The function, or its process, gave no answer."""

    def __init__(self, failure: Failure, printed: str = "") -> None:
        super().__init__(failure.summary)
        self.failure, self.printed = failure, printed


class Process:
    """One worker, with one version of a program loaded."""

    def __init__(self, program: Program, limit: float) -> None:
        self.program, self.returned = program, time.monotonic()
        self.busy = False
        self._description: dict[str, Any] | None = None
        self._log = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115 (closed by `end`)
        self._requests: queue.SimpleQueue[tuple[str, dict[str, Any]] | None] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[dict[str, Any] | None] = queue.SimpleQueue()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-u", worker.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env={**os.environ, "PYTHONIOENCODING": "utf-8:replace"},
            start_new_session=True,  # out of Ctrl-C's reach, and one group with whatever it starts
        )
        threading.Thread(target=self._converse, name="fwb-worker", daemon=True).start()
        self._send(
            "load",
            path=[os.path.abspath(entry) for entry in sys.path],  # noqa: PTH100
            root=str(ROOT),
            folder=program.folder,
            file=program.main,
            sources=program.sources,
            reserved=PACKAGES if program.uses_ours else (),
            limit=max(limit, LOADING_SECONDS),
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def description(self, stop: threading.Event | None = None) -> dict[str, Any]:
        """What the file declares, once it has loaded."""
        if self._description is None:
            answer = self._receive(stop)
            if "summary" in answer:
                printed = self.printed()
                self.end()
                raise Broke(Failure(answer["summary"], answer["traceback"]), printed)
            self._description = answer
        return self._description

    def ask(self, action: str, stop: threading.Event | None, **arguments: Any) -> dict[str, Any]:
        self.description(stop)
        self._log.truncate(0)
        self._send(action, **arguments)
        try:
            return self._receive(stop)
        except Stopped:
            with suppress(queue.Empty):
                self.busy = self._answers.get(timeout=_GRACE_SECONDS) is None
            raise

    def printed(self) -> str:
        """The end of what the last call wrote."""
        self._log.seek(max(self._logged() - _KEPT_BYTES, 0))
        return self._log.read(_KEPT_BYTES).decode(errors="replace").replace("\0", "")

    def end(self) -> None:
        if self._log.closed:
            return
        with suppress(OSError):
            if hasattr(os, "killpg"):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()
        with suppress(subprocess.TimeoutExpired):  # not even a kill ends one that is stuck on a dead disk
            self._process.wait(_ENDING_SECONDS)
        self._requests.put(None)
        self._log.close()

    def _logged(self) -> int:
        return os.fstat(self._log.fileno()).st_size

    def _send(self, action: str, **arguments: Any) -> None:
        self.busy, self._limit = action != "load", arguments["limit"]
        self._requests.put((action, arguments))

    def _converse(self) -> None:
        """Only this thread touches the pipes, on which a stuck worker could keep it waiting."""
        broken = suppress(EOFError, OSError, pickle.UnpicklingError)
        with (
            broken,
            cast(IO[bytes], self._process.stdin) as to,
            cast(IO[bytes], self._process.stdout) as back,
        ):
            while request := self._requests.get():
                pickle.dump(request, to)
                to.flush()
                self._answers.put(pickle.load(back))
        self._answers.put(None)

    def _receive(self, stop: threading.Event | None) -> dict[str, Any]:
        deadline = time.monotonic() + self._limit + _SLACK_SECONDS
        while True:
            with suppress(queue.Empty):
                if (answer := self._answers.get(timeout=_POLL_SECONDS)) is None:
                    raise self._death()
                self.busy = False
                return answer
            if stop is not None and stop.is_set():
                raise Stopped
            if not self.alive or time.monotonic() > deadline:
                raise self._death()
            if self._logged() > _MOST_BYTES:  # a loop that prints must not fill the disk
                tail = self.printed()
                self._log.truncate(0)
                self._log.write(tail.encode())

    def _death(self) -> Broke:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_ENDING_SECONDS)
        code, log = self._process.poll(), self.printed()
        self.end()
        dump = _DUMP.search(log)
        printed, stack = (log[: dump.start()], log[dump.end() :]) if dump else (log, "")
        if code is None or (dump and dump[0].startswith("Timeout")):
            summary = f"it ran past the time limit of {self._limit:g} s"
        elif code < 0:
            summary = f"it crashed the interpreter: {signal.strsignal(-code) or f'signal {-code}'}"
        else:
            summary = f"it ended the interpreter, with exit code {code}"
        return Broke(Failure(summary, self._traceback(stack)), printed)

    def _traceback(self, stack: str) -> str:
        """The interpreter's last words, in the order and with the lines of an ordinary traceback."""
        main_thread = re.split(r"(?m)^(?:Current t|T)hread 0x.*$", stack)[-1]
        frames = [each for each in reversed(_FRAME.findall(main_thread)) if not worker.is_machinery(each[0])]
        lines: list[str] = []
        for at, (file, number, function) in enumerate(frames):
            name = file.removeprefix(self.program.folder).replace("\\", "/").lstrip("/")
            if name in self.program.sources or at >= len(frames) - _LAST_FRAMES:
                lines.append(f'  File "{file}", line {number}, in {function}')
                source = self.program.sources.get(name, b"").splitlines()[int(number) - 1 : int(number)]
                lines += [f"    {line.decode(errors='replace').strip()}" for line in source]
            elif lines[-1:] != [_LEFT_OUT]:
                lines.append(_LEFT_OUT)
        return "\n".join(["Traceback (most recent call last):", *lines]) if lines else ""


_idle: list[Process] = []
_lending = threading.Lock()


@contextmanager
def borrowed(program: Program, limit: float) -> Iterator[Process]:
    """A worker for this thread alone. One that is left in the middle of a call is ended."""
    with _lending:
        now = time.monotonic()
        for each in [each for each in _idle if not each.alive or _is_outlived(each, program, now)]:
            _idle.remove(each)
            each.end()
        process = next((each for each in reversed(_idle) if each.program == program), None)
        if process is not None:
            _idle.remove(process)
    process = process or Process(program, limit)
    try:
        yield process
    finally:
        if process.busy or not process.alive:
            process.end()
        else:
            process.returned = time.monotonic()
            with _lending:
                _idle.append(process)


def _is_outlived(process: Process, wanted: Program, now: float) -> bool:
    return process.program != wanted and now - process.returned > _IDLE_SECONDS


@atexit.register
def end_idle(program: Program | None = None) -> None:
    """End the workers that wait for more of `program`, or of any."""
    with _lending:
        for each in [each for each in _idle if program in (None, each.program)]:
            _idle.remove(each)
            each.end()
