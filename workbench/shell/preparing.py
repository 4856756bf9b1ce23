"""Fills the kernel cache before it is needed: for `fwb prepare`, behind the app, and beside the installer.

`python -m workbench.shell.preparing` is the last of these. It goes on until its standard input is closed, but
in any case until the first page has its kernels.
"""

import platform
import sys
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, closing, suppress
from importlib.util import find_spec
from pathlib import Path
from queue import SimpleQueue

from fuzzy.support.cache import cache_file, cache_folder, is_stored, write_code
from fuzzy.support.children import ChildFailed
from fuzzy.support.packages import ROOT
from workbench.shell import stages
from workbench.shell.compiler import Compiler, give_way


def prepare(processes: int, report: Callable[[int, int, str], None]) -> None:
    """Run every stage. As each ends, `report` hears how many have, of how many, and its title."""
    receipt, idle = _receipt(), SimpleQueue[Compiler]()

    def run(title: str) -> str:
        compiler = idle.get()
        try:
            compiler.call(stages.run, title)
        finally:
            idle.put(compiler)
        return title

    with ExitStack() as stack:
        titles, pool = stages.titles(), ThreadPoolExecutor(processes)
        for _ in range(processes):
            idle.put(stack.enter_context(closing(Compiler())))
        stack.callback(pool.shutdown, wait=False, cancel_futures=True)
        for count, ended in enumerate(as_completed([pool.submit(run, title) for title in titles]), 1):
            report(count, len(titles), ended.result())
    write_code(receipt, b"")


def work_ahead(urgent: tuple[str, ...], report: Callable[[str], None]) -> None:
    """Run the `urgent` stages, and then the others at the lowest priority. It gives up in silence."""
    receipt = _receipt()
    with closing(Compiler()) as compiler, suppress(ChildFailed):
        titles = dict.fromkeys([*urgent, *compiler.call(stages.titles)])
        for position, title in enumerate(titles):
            if position == len(urgent):
                compiler.call(give_way)
            compiler.call(stages.run, title)
            report(title)
        write_code(receipt, b"")


def is_prepared() -> bool:
    """A quick guess. If it is wrong, a kernel is compiled when it is asked for instead."""
    return is_stored(_receipt())


def is_cache_writable() -> bool:
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache_folder()).close()
    except OSError:
        return False
    return True


def _receipt() -> Path:
    """The file that says that every stage has been run, with these sources and on this computer."""
    numba = find_spec("numba")
    sources = [Path(str(numba and numba.origin)), *ROOT.glob("fuzzy/**/*.py"), *ROOT.glob("search/**/*.py")]
    changed = sorted((str(file), file.stat().st_mtime_ns) for file in sources if file.exists())
    return cache_file("prepared", (sys.version, platform.node(), changed))


def _beside_the_installer() -> None:
    first_page = threading.Event()

    def report(title: str) -> None:
        print(f"      Compiled: {title}", flush=True)
        if title == stages.INFERENCE:
            first_page.set()

    def work() -> None:
        try:
            work_ahead((stages.FIRST_COST, stages.INFERENCE), report)
        finally:
            first_page.set()

    threading.Thread(target=work, daemon=True).start()
    sys.stdin.read()
    first_page.wait()


if __name__ == "__main__":
    _beside_the_installer()
