"""The process that runs a user's cost function. It is started by its path, and answers one pickled request
at a time. Of our packages it imports only `fuzzy`, which leaves the other names to the user's own files.
"""

import builtins
import dis
import faulthandler
import importlib
import inspect
import linecache
import math
import os
import pickle
import queue
import random
import reprlib
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec
from importlib.util import decode_source
from numbers import Real
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import IO, Any

MAX_CASES = 1000
LARGEST_COST = 1e90
_ALIAS = "_own_"
_KEPT_VISITS = 4000
_PROBED_ROWS = 5000
_LONGEST = 4000  # characters of a message or a frame


class Unusable(Exception):
    """The file loads or the function returns, but with nothing that can be used."""


class Neighbours(MetaPathFinder, SourceLoader):  # type: ignore[misc]
    """Imports the user's files from their copies. One whose name is taken gets another, unseen by them."""

    def __init__(self, folder: str, sources: dict[str, bytes], reserved: Sequence[str]) -> None:
        self.folder, self.sources = Path(folder), sources
        self.tops = {name.partition("/")[0].removesuffix(".py") for name in sources}
        self.renamed = self.tops & {*reserved, *sys.modules, *sys.stdlib_module_names}
        self.paths: dict[str, str] = {}

    def load(self, file: str) -> ModuleType:
        stem = file.removesuffix(".py")
        if not stem.isidentifier() or stem == file or f"{stem}/__init__.py" in self.sources:
            self.paths[f"{_ALIAS}main"] = file
            return importlib.import_module(f"{_ALIAS}main")
        return importlib.import_module(_ALIAS + stem if stem in self.renamed else stem)

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        stem = name.removeprefix(_ALIAS).replace(".", "/")
        top = stem.partition("/")[0]
        if name not in self.paths:
            if top not in self.tops or name.startswith(_ALIAS) != (top in self.renamed):
                return None
            if files := [file for file in (f"{stem}/__init__.py", f"{stem}.py") if file in self.sources]:
                self.paths[name] = files[0]
        if name in self.paths:
            spec = ModuleSpec(name, self, origin=self.get_filename(name))
            spec.has_location = True
        elif any(file.startswith(f"{stem}/") for file in self.sources):
            spec = ModuleSpec(name, None)
        else:
            return None
        if self.paths.get(name, "/__init__.py").endswith("/__init__.py"):
            spec.submodule_search_locations = [str(self.folder / stem)]
        return spec

    def get_filename(self, name: str) -> str:
        return str(self.folder / self.paths[name])

    def get_data(self, path: str) -> bytes:
        name = Path(path).relative_to(self.folder).as_posix()
        return self.sources[name] if name in self.sources else Path(path).read_bytes()

    def exec_module(self, module: ModuleType) -> None:
        path = self.get_filename(module.__name__)
        with suppress(SyntaxError, ValueError):  # tracebacks then quote the copy, whatever the disk has now
            lines = decode_source(self.get_data(path)).splitlines(keepends=True)
            linecache.cache[path] = (0, None, lines, path)
        if self.renamed:
            vars(module)["__builtins__"] = {**vars(builtins), "__import__": self._import}
        super().exec_module(module)

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        asker = (globals or {}).get("__name__")
        # A file that imports its own name, such as statistics.py, means the library.
        if level == 0 and name.partition(".")[0] in self.renamed and not self._is_itself(name, asker):
            name = _ALIAS + name
        return __import__(name, globals, locals, fromlist, level)

    def _is_itself(self, name: str, asker: str | None) -> bool:
        top = name.partition(".")[0]
        return asker == _ALIAS + top and self.paths.get(_ALIAS + top) == f"{top}.py"


class Function:
    """The user's file, loaded."""

    def __init__(self, module: ModuleType) -> None:
        self.module = module
        self.cost: Any = getattr(module, "cost", None)
        if not callable(self.cost):
            raise Unusable("it needs a function cost(controller, case, seed)")
        try:
            with suppress(ValueError):  # compiled code may have no signature
                inspect.signature(self.cost).bind(None, None, None)
        except TypeError:
            raise Unusable("cost must take three arguments: controller, case and seed") from None
        self.cases = _named_cases(getattr(module, "CASES", ["default"]))

    def describe(self) -> dict[str, Any]:
        return {
            "cases": tuple(self.cases),
            "inputs": _ranges(self.module, "INPUTS"),
            "outputs": _ranges(self.module, "OUTPUTS"),
            "time_limit": _above_zero(self.module, "TIME_LIMIT", "a number of seconds"),
            "surprise": _above_zero(self.module, "SURPRISE", "a percentage"),
            "reads_seed": _reads_third_argument(self.cost),
        }

    def run(self, pickled: bytes, case: str, seed: int, detailed: bool, limit: float) -> dict[str, Any]:
        controller = _unpickled(pickled)
        if detailed:
            controller, visits = controller.recording(_KEPT_VISITS)
        _seed_globals(seed)
        began = time.perf_counter()
        with _time_limit(limit):
            answer = _attempt(lambda: {"cost": _as_cost(self.cost(controller, self.cases[case], seed))})
        seconds = time.perf_counter() - began
        return {**answer, "seconds": seconds, "asked": visits.rows_in_order if detailed else None}

    def probe(self, outputs: int, limit: float) -> dict[str, Any]:
        """Call the function with a stand-in that answers 0.5, to see what it asks."""
        import numpy as np

        asked: list[Any] = []
        give_up = time.monotonic() + limit / 3

        def infer(rows: Any, *_: object) -> Any:
            table = np.array(rows, float, ndmin=2)
            asked.extend(table[:_PROBED_ROWS])
            if len(asked) > _PROBED_ROWS or time.monotonic() > give_up:
                raise KeyboardInterrupt  # passes the function's own `except Exception`
            return np.full((len(table), outputs), 0.5)

        _seed_globals(0)
        stand_in, case = SimpleNamespace(infer=infer, delta=1.0), next(iter(self.cases.values()))
        with _time_limit(limit):
            answer = _attempt(lambda: {"cost": _as_cost(self.cost(stand_in, case, 0))})
        suits = "cost" in answer or answer["summary"] == "KeyboardInterrupt"
        return {"suits": suits, "asked": np.array([row for row in asked if row.shape == asked[0].shape])}


def _named_cases(given: Any) -> dict[str, Any]:
    if isinstance(given, str | bytes) or not hasattr(given, "__len__") or not 1 <= len(given) <= MAX_CASES:
        raise Unusable(f"CASES must be a list of 1 to {MAX_CASES:,} cases, not {reprlib.repr(given)}")
    cases = {}
    for number, case in enumerate(sorted(given, key=str) if isinstance(given, set | frozenset) else given, 1):
        label = case.get("name") if isinstance(case, Mapping) else getattr(case, "name", None)
        name = " ".join(str(label or getattr(case, "__name__", None) or case).split())
        if not name or " at 0x" in name or len(name) > 80:
            name = f"case {number}"
        if name in cases:
            raise Unusable(f"CASES has {name!r} twice")
        cases[name] = case
    return cases


def _ranges(module: ModuleType, constant: str) -> dict[str, tuple[float, float]] | None:
    """None also if the file uses the name for something of its own."""
    given: Any = getattr(module, constant, None)
    if not isinstance(given, Mapping) or not given:
        return None
    try:
        ranges = {str(name): (float(low), float(high)) for name, (low, high) in given.items()}
    except (TypeError, ValueError):
        raise Unusable(f'{constant} must give each name a range, as in {{"speed": (0, 10)}}') from None
    for name, (low, high) in ranges.items():
        if not -math.inf < low < high < math.inf:
            raise Unusable(f"in {constant}, the range of {name!r} must be finite and run upwards")
    return ranges


def _above_zero(module: Any, constant: str, kind: str) -> float | None:
    value = getattr(module, constant, None)
    if value is not None and not (isinstance(value, Real) and 0 < float(value) < math.inf):
        raise Unusable(f"{constant} must be {kind} above 0, not {reprlib.repr(value)}")
    return None if value is None else float(value)


def _reads_third_argument(function: Any) -> bool:
    code = getattr(inspect.unwrap(function), "__code__", None)
    if code is None or code.co_argcount < 3 or inspect.ismethod(function) or "locals" in code.co_names:
        return True
    seed = code.co_varnames[2]
    loaded = (each.argval for each in dis.get_instructions(code) if "LOAD_FAST" in each.opname)
    return seed in code.co_cellvars or any(
        seed in (each if type(each) is tuple else [each]) for each in loaded
    )


def _as_cost(returned: Any) -> float:
    try:
        if isinstance(returned, str | bytes):
            raise TypeError
        cost = float(returned.item() if hasattr(returned, "item") else returned)
    except (TypeError, ValueError, OverflowError):
        raise Unusable(f"cost returned {reprlib.repr(returned)}, which is not one number") from None
    if math.isnan(cost):
        raise Unusable("cost returned NaN (which is also what infer gives where no rule fires)")
    if abs(cost) > LARGEST_COST:
        raise Unusable("cost returned infinity" if math.isinf(cost) else f"cost is past ±{LARGEST_COST:g}")
    return cost


@lru_cache(maxsize=16)
def _unpickled(pickled: bytes) -> Any:
    controller = pickle.loads(pickled)
    controller.infer([each.low for each in controller.inputs])  # any compiling is not the function's time
    return controller


def _seed_globals(seed: int) -> None:
    import numpy as np

    random.seed(seed)
    np.random.seed(seed % 2**32)


@contextmanager
def _time_limit(seconds: float) -> Iterator[None]:
    """Past it, a thread that needs no GIL writes where the code stands and ends the process."""
    faulthandler.dump_traceback_later(seconds, exit=True, file=2)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()


def _attempt(work: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    try:
        return work()
    except Unusable as error:
        return {"summary": str(error), "traceback": ""}
    except BaseException as error:  # sys.exit too
        told = traceback.TracebackException.from_exception(error)
        told.stack[:] = [frame for frame in told.stack if not is_machinery(frame.filename)]
        lines = [line for line in told.format_exception_only() if not line.startswith(" ")]
        whole = "".join(part if len(part) < _LONGEST else f"{part[:_LONGEST]}...\n" for part in told.format())
        return {"summary": lines[0].strip().partition("\n")[0][:300], "traceback": whole}
    finally:
        for stream in (sys.stdout, sys.stderr):
            with suppress(Exception):
                stream.flush()


def is_machinery(filename: str) -> bool:
    return filename == __file__ or "importlib" in filename


def _listen(stream: IO[bytes], requests: queue.SimpleQueue[Any]) -> None:
    """Ends the process when its parent has gone, also in the middle of a call."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            requests.put(pickle.load(stream))
    if hasattr(os, "killpg"):
        os.killpg(os.getpid(), signal.SIGKILL)  # with whatever the function has started
    os._exit(0)


def main() -> None:
    # The two pipes move out of the function's reach, so that its prints and reads cannot garble them.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable(2, all_threads=False)
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, requests), daemon=True).start()
    functions: list[Function] = []

    def load(
        path: list[str], root: str, folder: str, file: str, limit: float, **copies: Any
    ) -> dict[str, Any]:
        sys.path.insert(0, root)
        importlib.import_module("fuzzy")
        sys.path[:], sys.argv[:] = path, [str(Path(folder, file))]
        neighbours = Neighbours(folder, **copies)
        sys.meta_path.insert(0, neighbours)
        sys.path.append(folder)  # for compiled neighbours, and those whose names are worked out as it runs

        def work() -> dict[str, Any]:
            function = Function(neighbours.load(file))
            description = function.describe()
            functions.append(function)
            return description

        with _time_limit(limit):
            return _attempt(work)

    while True:
        action, arguments = requests.get()
        pickle.dump((load if action == "load" else getattr(functions[0], action))(**arguments), outgoing)
        outgoing.flush()


if __name__ == "__main__":
    main()
