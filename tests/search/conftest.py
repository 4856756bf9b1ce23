import numpy as np
import pytest

from search import Enrolments, Problem


@pytest.fixture
def random_problem():
    """Builds a problem around a hidden timetable, so that it is feasible whatever constraints it has."""

    def build(seed, exams=30, periods=8, students=70, constrained=True, scale=1):
        random = np.random.default_rng(seed)
        hidden = random.permutation(np.arange(exams) % periods)
        lists = []
        for _ in range(students):
            chosen = random.permutation(exams)[: random.integers(0, 5)]
            lists.append(chosen[np.unique(hidden[chosen], return_index=True)[1]].tolist())
        enrolments = Enrolments.from_lists(lists, exams=[f"E{exam}" for exam in range(exams)])
        if not constrained:
            return Problem(enrolments, periods)
        upper = np.triu(random.integers(0, 9, (periods, periods)), 1)
        seats = np.bincount(hidden, enrolments.sizes, periods).astype(int) + random.integers(2, 9, periods)
        allowed = random.random((exams, periods)) > 0.2
        allowed[:2] = False
        allowed[np.arange(exams), hidden] = True
        preference = random.integers(0, 20, (exams, periods)) * (random.random((exams, periods)) < 0.3)
        return Problem(enrolments, periods, upper + upper.T, seats, allowed, preference * scale)

    return build


@pytest.fixture
def problem_of():
    def build(lists, periods, **constraints):
        return Problem(Enrolments.from_lists(lists), periods, **constraints)

    return build
