import numpy as np
import pytest

from fuzzy import InputError
from search import Enrolments, Problem, check, diagnose, solve


def test_carters_weights_fall_from_sixteen_to_nothing(problem_of):
    problem = problem_of([[0, 1], [0, 1], []], 8)
    assert [check(problem, [0, gap]).penalty for gap in range(1, 8)] == [32, 16, 8, 4, 2, 0, 0]
    assert check(problem, [0, 1]).cost == 32 / 3


def test_every_broken_constraint_is_listed_by_exam_name():
    enrolments = Enrolments.from_lists([[0, 1], [1], [2], [3]], exams=["art", "law", "maths", "zoo"])
    allowed = np.ones((4, 2), bool)
    allowed[2, 1] = False
    problem = Problem(enrolments, 2, seats=2, allowed=allowed, period_names=["Monday", "Tuesday"])
    report = check(problem, [0, 0, 1, -1])
    assert not report.feasible
    assert {(violation.kind, violation.exams) for violation in report.violations} == {
        ("unplaced", ("zoo",)),
        ("clash", ("art", "law")),
        ("seats", ("art", "law")),
        ("barred", ("maths",)),
    }
    assert "exams art and law share 1 student in Monday" in [v.message for v in report.violations]


@pytest.mark.parametrize(
    ("lists", "periods", "constraints", "cause"),
    [
        ([[0], [0], [0], [1]], 3, {"seats": 2}, "exam 1 has 3 students"),
        ([[0], [1], [2]], 2, {"seats": 1}, "need 3 seats in all"),
        ([[0, 1]], 2, {"allowed": [[1, 0], [1, 0]]}, "both are fixed to period 0"),
        ([[0], [1]], 2, {"allowed": [[1, 0], [1, 0]], "seats": 1}, "fixed to period 0 need 2 seats"),
        ([[0, 1]], 2, {"allowed": [[0, 0], [1, 1]]}, "exam 1 is barred from every period"),
        ([[0, 1, 2]], 2, {}, "sits 3 exams"),
        ([[0, 1], [1, 2], [0, 2], [2, 3]], 2, {}, "3 exams all clash with each other"),
    ],
)
def test_impossible_problems_are_explained(problem_of, lists, periods, constraints, cause):
    problem = problem_of(lists, periods, **constraints)
    assert cause in " ".join(diagnose(problem))
    result = solve(problem, "construct")
    assert (result.feasible, result.timetable, result.cost) == (False, None, None)
    assert cause in " ".join(result.notes)


def test_a_possible_problem_has_no_diagnosis(random_problem):
    assert [cause for seed in range(20) for cause in diagnose(random_problem(seed))] == []


@pytest.mark.parametrize(
    ("periods", "constraints", "cause"),
    [
        (501, {}, "limit of 500"),
        (2, {"weights": [[0, 1], [2, 0]]}, "symmetric"),
        (2, {"seats": [1, -1]}, "whole numbers"),
        (2, {"preference": [[1, 2]]}, "shape"),
    ],
)
def test_a_malformed_problem_is_refused(problem_of, periods, constraints, cause):
    with pytest.raises(InputError, match=cause):
        problem_of([[0, 1]], periods, **constraints)


def test_a_full_resample_is_the_same_problem_renumbered(random_problem):
    problem = random_problem(1)
    timetable, twin = solve(problem, "construct").timetable, problem.resample(5, keep=1)
    order = [problem.enrolments.exams.index(name) for name in twin.enrolments.exams]
    assert order != sorted(order)
    assert check(twin, timetable[order]) == check(problem, timetable)
    assert problem.resample(5, keep=0.5).student_count == 35
