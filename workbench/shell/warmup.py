"""Keeps compiling out of the server, so that a page is drawn, and stays quick, before the engine is there.

Two processes of compiler.py fill the cache. One works ahead: the first cost, and then every method at the
lowest priority. The other compiles whatever the server turns out to lack, while only the thread that asked
for it waits. If either fails, the server compiles for itself.
"""

import atexit
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cache
from importlib import import_module

from fuzzy.support.cache import cache_folder
from fuzzy.support.misses import Miss, policy

_starting = threading.Lock()
_turn = threading.RLock()  # at the process that compiles on demand
_inference_missing = threading.Event()
_inference_known = threading.Event()
_inference_known.set()


def ready() -> bool:
    """Whether inference (surfaces, firing, explanations) answers without compiling."""
    _inference_known.wait()  # loading it from the cache takes a moment, which is not worth a notice
    return not _inference_missing.is_set()


def start() -> None:
    """Call it before the first page is drawn. Later calls do nothing."""
    with _starting:
        if policy.elsewhere is None:
            policy.elsewhere = _OnDemand().compile
            _begin()


def _begin() -> None:
    _make_cache_writable()
    if os.environ.get("FWB_COMPILE_AHEAD") != "0":
        with suppress(OSError):
            _work_ahead()
    # Here, since two threads that import the same packages can find them half made.
    import_module("workbench.pages.design")
    _inference_known.clear()
    threading.Thread(target=_load_inference, name="warm-up", daemon=True).start()


def _load_inference() -> None:
    from data.presets import FROM_PAPERS, load_preset
    from fuzzy import explain

    try:
        controller = load_preset(FROM_PAPERS[0])
        with _turn:  # throughout, or a search could come between two kernels and hold up the surface
            explain(controller, [variable.low for variable in controller.inputs]).aggregate()
    finally:
        _inference_missing.clear()
        _inference_known.set()


def _make_cache_writable() -> None:
    """The processes hand over their work in files. If need be, those last only as long as the app."""
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache_folder()).close()
    except OSError:
        with suppress(OSError):
            given, own = cache_folder(), tempfile.mkdtemp(prefix="fuzzy-workbench-")
            atexit.register(shutil.rmtree, own, ignore_errors=True)
            os.environ["NUMBA_CACHE_DIR"] = own
            for file in given.glob("*.code"):
                shutil.copyfile(file, cache_folder() / file.name)


@cache  # which keeps its pipe open
def _work_ahead() -> subprocess.Popen[str]:
    process = _spawn("ahead")
    threading.Thread(target=process.wait, daemon=True).start()
    return process


def _spawn(role: str) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "workbench.shell.compiler", role],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    )


class _OnDemand:
    def __init__(self) -> None:
        self._process: subprocess.Popen[str] | None = None

    def compile(self, miss: Miss) -> None:
        if not _inference_known.is_set():
            _inference_missing.set()
            _inference_known.set()
        while not _turn.acquire(timeout=0.1):
            if miss.file.exists():  # the process that works ahead got there first
                return
        try:
            with suppress(OSError, pickle.PicklingError, AttributeError):
                if not miss.file.exists():
                    self._ask(miss)
        finally:
            _turn.release()

    def _ask(self, miss: Miss) -> None:
        if self._process is None or self._process.poll() is not None:  # it leaves when it has long been idle
            self._process = _spawn("on demand")
        assert self._process.stdin and self._process.stdout
        print(pickle.dumps(miss).hex(), file=self._process.stdin, flush=True)
        self._process.stdout.readline()
