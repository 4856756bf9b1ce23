"""Rooms, lengths, links and limits: what the checker and the diagnosis say of each."""

import numpy as np
import pytest

from fuzzy import InputError
from search import METHODS, Budget, Problem, Rooms, check, diagnose, solve
from search.problem.diagnosis import largest_clique

LISTS = [[0, 1, 2], [0, 1], [0], [3]]  # the exams "1" to "4" have 3, 2, 1 and 1 students
PERIODS, DAYS = [0, 1, 3, 1], [0, 0, 1, 1]
FIRST_TWO = [[0, 1, 0, 0], [1, 0, 0, 0], [0] * 4, [0] * 4]
SPLIT = [[0, 0, 2], [0, 1, 1], [1, 0, 2], [2, 0, 1], [3, 1, 1]]


@pytest.mark.parametrize(
    ("parts", "rooms", "kind", "exams"),
    [
        ({"overlaps": FIRST_TWO}, None, "clash", "12"),
        ({"exam_minutes": [60, 60, 90, 60], "period_minutes": 60}, None, "length", "3"),
        ({"daily_limit": 1}, None, "daily_limit", "12"),
        ({"links": [(0, "together", 3), (1, "together", 3)]}, None, "link", "14"),
        ({"links": [(0, "apart", 3), (3, "apart", 1)]}, None, "link", "24"),
        ({"links": [(0, "same_day", 3), (2, "same_day", 3)]}, None, "link", "34"),
        ({"links": [(0, "different_day", 3), (2, "different_day", 3)]}, None, "link", "14"),
        ({"links": [(0, "before", 2), (1, "before", 3)]}, None, "link", "24"),
        ({"links": [(0, "directly_before", 3), (3, "directly_before", 2)]}, None, "link", "43"),
        ({"rooms": Rooms([3, 2])}, [0, 0, 0, -1], "no_room", "4"),
        ({"rooms": Rooms([3, 2])}, [0, 1, 0, 1], "room_seats", "24"),
        ({"rooms": Rooms([3], closed=[[0, 0, 0, 1]])}, [0] * 4, "room_closed", "3"),
        ({"rooms": Rooms([3, 2], allowed=[[1, 1]] * 3 + [[0, 1]])}, [0] * 4, "room_barred", "4"),
        ({"rooms": Rooms([3], exclusive=True)}, [0] * 4, "room_shared", "24"),
        ({"rooms": Rooms([3], alone=[1, 0, 0, 1])}, [0] * 4, "room_shared", "24"),
        ({"rooms": Rooms([2, 2])}, SPLIT, "split", "1"),
        ({"rooms": Rooms([3, 2], split=True, most=1)}, SPLIT, "split", "1"),
        ({"rooms": Rooms([2, 2], split=True)}, SPLIT[1:], "no_room", "1"),
    ],
)
def test_the_checker_names_each_broken_rule(problem_of, parts, rooms, kind, exams):
    report = check(problem_of(LISTS, 4, days=DAYS, **parts), PERIODS, rooms)
    assert [(each.kind, each.exams) for each in report.violations] == [(kind, tuple(exams))]
    assert not report.feasible
    assert report.violations[0].students == (("1", "2") if kind in ("clash", "daily_limit") else ())


def test_a_split_exam_pays_for_each_of_its_rooms(problem_of):
    report = check(
        problem_of(LISTS, 4, weights=0, rooms=Rooms([2, 2], cost=[1, 10], split=True)), PERIODS, SPLIT
    )
    assert (report.feasible, report.components) == (True, {"proximity": 0, "room_penalty": 23})


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ({"links": [(0, "before", 1), (1, "before", 2), (2, "before", 0)]}, "run in a cycle: "),
        ({"links": [(0, "before", 1), (1, "before", 3), (3, "together", 0)]}, "cycle, counting tied"),
        (
            {"links": [(2, "together", 3), (3, "together", 1)]},
            "2 and 3 must be at the same time, and student 1",
        ),
        ({"links": [(2, "together", 3), (3, "apart", 2)]}, "and also at the same time"),
        (
            {"links": [(0, "same_day", 3), (0, "before", 1), (1, "before", 2), (2, "before", 3)]},
            "links leave",
        ),
        ({"links": [(0, "together", 3)], "seats": 3}, "need 4 seats"),
        ({"exam_minutes": [60, 60, 90, 60], "period_minutes": 60}, "exam 3 takes 90 minutes"),
        ({"rooms": Rooms([2, 2])}, "exam 1 has 3 students, and the largest room open to it has 2"),
        ({"rooms": Rooms([1, 1], split=True)}, "2 seats together"),
        ({"rooms": Rooms([3], allowed=[[1], [0], [1], [1]])}, "exam 2 has no room"),
        ({"rooms": Rooms([9], exclusive=True, closed=[[0, 0, 0, 1]])}, "need 4 rooms in all"),
        ({"daily_limit": 1}, "at most 1 a day there is time for 2"),
    ],
)
def test_the_diagnosis_explains_the_plainly_impossible(problem_of, parts, cause):
    assert cause in " ".join(diagnose(problem_of(LISTS, 4, days=DAYS, **parts)))


def test_only_fixed_exams_are_called_fixed(problem_of):
    only_the_last = {"exam_minutes": [90, 90, 60, 60], "period_minutes": [60, 60, 60, 90]}
    assert "both can only be in period 3" in diagnose(problem_of(LISTS, 4, **only_the_last))[0]
    squeezed = problem_of([[0, 1], [2]], 2, links=[(0, "before", 2), (1, "before", 2)])
    assert solve(squeezed).notes[0].endswith("both can only be in period 0.")


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (lambda: {"rooms": Rooms([5] * 1001)}, "1,001 rooms is past the limit"),
        (lambda: {"links": [(0, "apart", 1)] * 100_001}, "100,001 links between exams is past the limit"),
        (lambda: {"links": [(0, "near", 1)]}, "link 1: there is no kind 'near'"),
        (lambda: {"links": [(0, "same_day", 1)]}, "needs the `days`"),
        (lambda: {"rooms": Rooms([5], alone=[True])}, "rooms, alone: must have the shape"),
        (lambda: {"rooms": Rooms([5]), "overlaps": FIRST_TWO}, "room 0: it is open in both"),
    ],
)
def test_what_cannot_be_modelled_is_refused(problem_of, parts, message):
    with pytest.raises(InputError, match=message):
        problem_of(LISTS, 4, **parts())


def test_every_part_is_in_the_fingerprint_and_survives_storage(full_problem):
    problem = full_problem(1, overlap=True)
    assert Problem.from_arrays(problem.enrolments, problem.arrays()).fingerprint == problem.fingerprint
    dropped = [
        {name: None} for name in ("overlaps", "exam_minutes", "period_cost", "front_load", "daily_limit")
    ]
    dropped += [
        {"links": problem.links[1:]},
        *({"rooms": problem.rooms.edit(**{name: 0})} for name in ("split", "most")),
    ]
    assert len({problem.edit(**change).fingerprint for change in [{}, *dropped]}) == len(dropped) + 1


def test_days_and_lengths_that_decide_nothing_leave_a_problem_simple(problem_of):
    told = problem_of(LISTS, 4, days=DAYS, exam_minutes=60, period_minutes=90, overlaps=np.eye(4))
    assert told.is_plain
    assert told.fingerprint == problem_of(LISTS, 4).fingerprint


def test_a_resample_of_everyone_judges_a_timetable_alike(full_problem):
    problem, random = full_problem(2), np.random.default_rng(0)
    problem = problem.edit(front_load=None)  # which of two equal exams counts as large follows their order
    periods, rooms = random.integers(0, 9, 30), random.integers(0, 7, 30)
    drawn, order = problem.resample(5, keep=1), problem.choose_resample(5, keep=1)[1]
    reports = check(problem, periods, rooms), check(drawn, periods[order], rooms[order])
    assert reports[0].components == reports[1].components
    broken = [sorted((each.kind, sorted(each.exams)) for each in report.violations) for report in reports]
    assert broken[0] == broken[1] != []


@pytest.mark.parametrize("method", METHODS)
def test_every_method_honours_ties_lengths_and_the_costs_of_periods(full_problem, method):
    full = full_problem(3, rooms=0)
    problem = full.edit(daily_limit=None, links=[link for link in full.links if link.kind == "together"])
    result = solve(problem, method, budget=Budget(iterations=50))
    assert problem.links
    assert check(problem, result.timetable).feasible
    assert set(result.components) == {"proximity", "preferences", "front_load", "period_penalty"}


def test_the_largest_clique_may_span_students(problem_of):
    assert largest_clique(problem_of([[0, 1], [1, 2], [2, 0], [3, 0]], 2).enrolments) == [0, 1, 2]
