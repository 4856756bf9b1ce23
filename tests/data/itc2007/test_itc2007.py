import csv
from functools import cache

import pytest

from data.itc2007.exam import is_exam_file, read_exam_file
from data.itc2007.solution import read_solution, solution_text
from fuzzy import InputError
from search import Link, check

TINY = """[Exams:4]
120, 1, 2, 7
60,2
180, 9
120
[Periods:3]
1:01:1970, 09:00:00, 180, 0
01:01:1970, 14:00:00, 120, 4
02:01:1970, 09:00:00, 180, 0
[Rooms:2]
4, 0
1, 30
[PeriodHardConstraints]
1, AFTER, 0
0, EXAM_COINCIDENCE, 1
3, EXAM_COINCIDENCE, 1
1, EXAM_COINCIDENCE, 3
2, EXCLUSION, 2
[RoomHardConstraints]
2, ROOM_EXCLUSIVE
[InstitutionalWeightings]
TWOINAROW, 7
TWOINADAY, 5
PERIODSPREAD, 2
NONMIXEDDURATIONS,10
FRONTLOAD,2,2,100"""
SOLUTION = "0, 0\r\n1, 0\r\n2, 1\r\n1, 0\r\n"


def test_all_published_timetables_get_their_totals_and_components(reference_data):
    folder = reference_data / "itc2007"
    load = cache(lambda name: read_exam_file((folder / name).read_text(), name).problem)
    rows = list(csv.DictReader((folder / "solutions" / "totals.csv").read_text().splitlines()))
    assert len(rows) == 25
    for row in rows:
        problem, name = load(row.pop("instance")), row.pop("file")
        report = check(problem, *read_solution((folder / "solutions" / name).read_text(), name, problem))
        assert (report.violations, report.penalty) == ((), int(row.pop("published_total"))), name
        assert report.components == {key: int(value) for key, value in row.items()}, name


def test_a_file_is_read_by_the_competitions_rules():
    read = read_exam_file(TINY, "folder/tiny.exam")
    assert read.problem.name == "tiny"
    assert read.problem.links == (Link(0, "before", 1), Link(1, "together", 3))
    assert ["line 15" in note for note in read.notes] == [True]
    timetable, rooms = read_solution(SOLUTION, "tiny.sln", read.problem)
    report = check(read.problem, timetable, rooms)
    assert report.feasible
    assert report.components == {
        "two_in_a_row": 7,
        "two_in_a_day": 0,
        "period_spread": 1,
        "mixed_durations": 10,
        "front_load": 100,
        "room_penalty": 30,
        "period_penalty": 8,
    }
    assert solution_text(read.problem, timetable, rooms) == SOLUTION


@pytest.mark.parametrize(
    "text",
    [TINY.lower(), TINY.replace(",", ";"), TINY.replace(",", "\t"), "\n" + TINY.replace("\n", ",,\n\n")],
)
def test_other_spellings_give_the_same_problem(text):
    assert is_exam_file(text)
    assert read_exam_file(text, "a").problem.fingerprint == read_exam_file(TINY, "a").problem.fingerprint


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[Exams:4]", "[Exams:5]", "line 1: .* announces 5 lines, and has 4"),
        ("[Rooms:2]", "[Rooms:2000]", "2,000 rooms is past the limit"),
        ("60,2", "60,x", "line 3: a student must be a whole number"),
        ("02:01:1970", "31:02:1970", "line 9: a period begins with its date"),
        ("1, AFTER, 0", "1, AFTER, 4", "line 14: the exam must be a whole number from 0 to 3"),
        ("AFTER", "NEAR", "line 14: the constraint must be one of"),
        ("FRONTLOAD,2,2,100", "FRONTLOAD,2", "line 26: expected 4 fields"),
        ("TWOINAROW, 7", "TWOINAROW, 70000", "weights: must be whole numbers"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place(old, new, message):
    with pytest.raises(InputError, match=f"tiny.exam.*{message}"):
        read_exam_file(TINY.replace(old, new), "tiny.exam")


def test_a_solution_may_leave_an_exam_unplaced_but_not_out():
    problem = read_exam_file(TINY, "tiny.exam").problem
    report = check(problem, *read_solution(SOLUTION.replace("2, 1", "-1, -1"), "a.sln", problem))
    assert [each.kind for each in report.violations] == ["unplaced"]
    with pytest.raises(InputError, match="3 lines for 4 exams"):
        read_solution(SOLUTION.replace("2, 1", ""), "a.sln", problem)
