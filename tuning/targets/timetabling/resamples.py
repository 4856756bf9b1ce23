"""Resamples of instances. Candidates that compete share their draws, so recent ones are kept."""

import threading
from collections import OrderedDict

from search import Problem

_CACHED_DRAWS = 128
_CACHED_ENTRIES = 20_000_000  # enrolments and conflicts, so that large instances keep fewer draws

_draws: OrderedDict[tuple[str, int], Problem] = OrderedDict()
_drawing = threading.Lock()


def resampled(problem: Problem, seed: int | None) -> Problem:
    if seed is None:
        return problem
    key = (problem.fingerprint, seed)
    with _drawing:
        if key not in _draws:
            _draws[key] = problem.resample(seed)
            _forget_old_draws()
        _draws.move_to_end(key)
        return _draws[key]


def _forget_old_draws() -> None:
    held = sum(map(_entries, _draws.values()))
    while len(_draws) > 1 and (len(_draws) > _CACHED_DRAWS or held > _CACHED_ENTRIES):
        held -= _entries(_draws.popitem(last=False)[1])


def _entries(problem: Problem) -> int:
    return len(problem.enrolments.taken) + len(problem.enrolments.graph.neighbours)
