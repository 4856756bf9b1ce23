"""What a run is tried on: an instance, as it is or resampled, and a seed."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Sequence
from typing import NamedTuple

from fuzzy.errors import InputError
from search import Problem

_CACHED_DRAWS = 128
_CACHED_ENTRIES = 20_000_000  # enrolments and conflicts, so that large instances keep fewer draws

_draws: OrderedDict[tuple[str, int], Problem] = OrderedDict()
_drawing = threading.Lock()


class Case(NamedTuple):
    problem: Problem
    seed: int
    draw: int | None = None  # the seed of a resample; None is the instance as it is

    def drawn(self) -> Problem:
        """The problem to solve. Candidates that compete share their draws, so recent ones are kept."""
        if self.draw is None:
            return self.problem
        key = (self.problem.fingerprint, self.draw)
        with _drawing:
            if key not in _draws:
                _draws[key] = self.problem.resample(self.draw)
                _forget_old_draws()
            _draws.move_to_end(key)
            return _draws[key]


def _forget_old_draws() -> None:
    held = sum(map(_entries, _draws.values()))
    while len(_draws) > 1 and (len(_draws) > _CACHED_DRAWS or held > _CACHED_ENTRIES):
        held -= _entries(_draws.popitem(last=False)[1])


def _entries(problem: Problem) -> int:
    return len(problem.enrolments.taken) + len(problem.enrolments.graph.neighbours)


def derive_seed(*purpose: int | str) -> int:
    """A seed that depends on every part of `purpose`, so that separate purposes share no runs."""
    digest = hashlib.blake2b(repr(purpose).encode(), digest_size=4).digest()
    return int.from_bytes(digest, "big") >> 1


def fresh_cases(problems: Sequence[Problem], each: int, *purpose: int | str) -> list[Case]:
    """`each` resamples of every problem, interleaved so that any prefix spreads over the problems."""
    return [
        Case(problem, derive_seed("seed", *purpose, place, run), derive_seed("draw", *purpose, place, run))
        for run in range(each)
        for place, problem in enumerate(problems)
    ]


def repeated_cases(problem: Problem, runs: int, seed: int, resample: bool) -> list[Case]:
    """The instance as it is, then either resamples of it or the following seeds."""
    if resample:
        return [Case(problem, seed), *fresh_cases([problem], runs - 1, "repeat", seed)]
    return [Case(problem, seed + run) for run in range(runs)]


def refuse_repeats(problems: Sequence[Problem]) -> None:
    """An instance that counted twice would make a test look surer than it is."""
    seen = set()
    for problem in problems:
        if problem.fingerprint in seen:
            raise InputError("the same instance is given twice", problem.name)
        seen.add(problem.fingerprint)
