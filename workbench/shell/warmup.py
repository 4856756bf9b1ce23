"""Keeps compiling out of the server, so that a page is drawn, and stays quick, before the engine is there.

Two child processes fill the cache. One works ahead: the first cost, and then everything else at the lowest
priority. The other compiles whatever the server turns out to lack, while only the thread that asked for it
waits. If either fails, the server compiles for itself.
"""

import atexit
import os
import shutil
import tempfile
import threading
import time
from contextlib import suppress
from functools import cache
from importlib import import_module

from fuzzy.support.cache import cache_folder, is_stored
from fuzzy.support.children import ChildFailed
from fuzzy.support.misses import Miss, policy
from workbench.shell import preparing, stages
from workbench.shell.compiler import Compiler, compile_kernel

_PATIENCE = 180  # seconds for one kernel
_FIRST_PAGE_SECONDS = 10
_starting = threading.Lock()
_on_demand, _turn = Compiler(), threading.RLock()
_inference_missing = threading.Event()
_inference_known = threading.Event()
_inference_known.set()


def ready() -> bool:
    """Whether inference (surfaces, firing, explanations) answers without compiling."""
    _inference_known.wait()  # loading it from the cache takes a moment, which is not worth a notice
    return not _inference_missing.is_set()


@cache
def start_compilers() -> None:
    """It imports nothing heavy, so that the engine compiles while the libraries load."""
    _make_cache_writable()
    policy.elsewhere = _compile_on_demand
    if os.environ.get("FWB_COMPILE_AHEAD") != "0" and not preparing.is_prepared():
        arguments = ((stages.FIRST_COST,), _leave_the_cores_to_the_first_page)
        threading.Thread(target=preparing.work_ahead, args=arguments, name="ahead", daemon=True).start()


def _leave_the_cores_to_the_first_page(finished: str) -> None:
    """A low priority is not enough: Linux may weigh it only against processes of the same terminal."""
    if finished == stages.FIRST_COST:
        time.sleep(_FIRST_PAGE_SECONDS)


def start() -> None:
    """Call it before the first page is drawn. Later calls do nothing."""
    with _starting:
        _start()


@cache
def _start() -> None:
    start_compilers()
    # Here, since two threads that import the same packages can find them half made.
    import_module("workbench.pages.design")
    _inference_known.clear()
    threading.Thread(target=_load_inference, name="warm-up", daemon=True).start()


def _load_inference() -> None:
    try:
        with _turn:  # throughout, or a search could come between two kernels and hold up the surface
            stages.inference()
    finally:
        _inference_missing.clear()
        _inference_known.set()


def _make_cache_writable() -> None:
    """The processes hand over their work in files. If need be, those last only as long as the app."""
    if not preparing.is_cache_writable():
        with suppress(OSError):
            given, own = cache_folder(), tempfile.mkdtemp(prefix="fuzzy-workbench-")
            atexit.register(shutil.rmtree, own, ignore_errors=True)
            os.environ["NUMBA_CACHE_DIR"] = own
            for file in given.glob("*.code"):
                shutil.copyfile(file, cache_folder() / file.name)


def _compile_on_demand(miss: Miss) -> None:
    if not _inference_known.is_set():
        _inference_missing.set()
        _inference_known.set()
    while not _turn.acquire(timeout=0.1):
        if is_stored(miss.file):  # the process that works ahead got there first
            return
    try:
        if not is_stored(miss.file):
            with suppress(ChildFailed):  # the app then compiles it itself, and reports what is wrong
                _on_demand.call(compile_kernel, miss, patience=_PATIENCE)
    finally:
        _turn.release()
