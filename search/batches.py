"""The front door for many short runs: resamples are drawn once, and solved without the GIL."""

import threading
from collections import OrderedDict, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fuzzy import Controller
from search.engine.stack import Stack
from search.methods.method import Method, Setup
from search.methods.options import read_options
from search.problem.diagnosis import plain_causes
from search.problem.problem import Problem
from search.sockets.socket import connect

MOST_EXAMS = 3000  # above it a run is long beside a call, and Stop could not wait for a batch
MOST_BYTES = 384 << 20

Seeds = tuple[int, int | None]  # of the run, and of the resample if there is one


class Drawer:
    """Where each resample lies. The stacks that were used longest ago go when the memory bound is reached."""

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes, self.bytes = most_bytes, 0
        self._places: dict[str, dict[Seeds, tuple[Stack, int]]] = {}  # by the problem's fingerprint
        self._stacks: OrderedDict[Stack, list[Seeds]] = OrderedDict()
        self._filling: dict[str, Stack] = {}
        self._lock = threading.Lock()

    def find(self, problem: Problem, wanted: Sequence[Seeds]) -> dict[Stack, list[tuple[int, int]]]:
        """By stack: places in `wanted`, each with its row. What is missing is drawn."""
        found = defaultdict(list)
        with self._lock:
            places = self._places.setdefault(problem.fingerprint, {})
            for place, seeds in enumerate(wanted):
                stack, row = places.get(seeds) or self._draw(problem, seeds)
                found[stack].append((place, row))
            for stack in found:
                self._stacks.move_to_end(stack)
            while self.bytes > self._most_bytes:
                self._forget(*self._stacks.popitem(last=False))
        return found

    def _draw(self, problem: Problem, seeds: Seeds) -> tuple[Stack, int]:
        stack = self._filling.get(problem.fingerprint)
        if stack is None or len(stack.seeds) == stack.capacity:
            stack = self._filling[problem.fingerprint] = Stack(problem)
            self._stacks[stack] = []
            self.bytes += stack.bytes
        self._places[problem.fingerprint][seeds] = place = stack, stack.add(*seeds)
        self._stacks[stack].append(seeds)
        return place

    def _forget(self, stack: Stack, held: list[Seeds]) -> None:
        self.bytes -= stack.bytes
        for seeds in held:
            del self._places[stack.problem.fingerprint][seeds]
        if self._filling.get(stack.problem.fingerprint) is stack:
            del self._filling[stack.problem.fingerprint]


_drawer = Drawer(MOST_BYTES)


class Batcher:
    """One method with its controllers, by socket, and its options. It serves one thread."""

    def __init__(
        self,
        method: Method,
        plugged: Mapping[str, Controller],
        options: Mapping[str, Any],
        iterations: int = 1,
    ) -> None:
        controls = {each.name: connect(plugged.get(each.name), each, False) for each in method.all_sockets}
        self._batch = method.batch
        self.setup = Setup(plugged, controls, read_options(method.options, options, method.name), iterations)

    def costs(self, problem: Problem, wanted: Sequence[Seeds]) -> np.ndarray:
        """The cost that `solve` gives for each, recounted; NaN for a run that is left to `solve` itself."""
        costs = np.full(len(wanted), np.nan)
        if (
            not (self._batch and problem.is_simple)
            or problem.exam_count > MOST_EXAMS
            or plain_causes(problem)
        ):
            return costs
        for stack, pairs in _drawer.find(problem, wanted).items():
            places, rows = np.array(pairs).T.copy()
            penalties = self._batch(stack, rows, self.setup)
            costs[places] = np.where(penalties < 0, np.nan, penalties / stack.rows.kept_count[rows])
        return costs
