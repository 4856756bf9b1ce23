from collections import Counter
from itertools import combinations, pairwise

import numpy as np
import pytest

from data import Calendar, generate, make_instance
from data.enrolments.options import Reading
from data.timetables import analysis
from search import Enrolments, check


@pytest.fixture(scope="module")
def solved():
    made = generate(40, 300, 12, seed=3)
    calendar = Calendar.weekdays("2027-01-14", 12).edit(objective="second-order-2", seats_at={"Friday": 900})
    return make_instance(Reading("made", made.enrolments), calendar=calendar), made.timetable


def sittings(instance, timetable):
    enrolments = instance.problem.enrolments
    return [sorted(timetable[exams]) for exams in np.split(enrolments.taken, enrolments.offsets[1:-1])]


def test_the_pairs_add_up_to_the_checkers_penalty(solved):
    instance, timetable = solved
    penalties = [row["penalty"] for row in analysis.pair_rows(instance, timetable, most=10_000)]
    assert sum(penalties) == check(instance.problem, timetable).penalty > 0
    assert penalties == sorted(penalties, reverse=True)
    assert [row["penalty"] for row in analysis.pair_rows(instance, timetable, 3)] == penalties[:3]


def test_gaps_and_loads_agree_with_a_count_by_student(solved):
    instance, timetable = solved
    students = sittings(instance, timetable)
    gaps = Counter(later - earlier for periods in students for earlier, later in pairwise(periods))
    loads = Counter(period for periods in students for period in periods)
    assert analysis.gap_counts(instance.problem, timetable).tolist() == [gaps[gap] for gap in range(12)]
    assert analysis.period_loads(instance.problem, timetable).tolist() == [loads[at] for at in range(12)]


def test_hardships_follow_the_dates(solved):
    instance, timetable = solved
    days = [start.toordinal() for start, _ in instance.calendar.schedule]

    def students_with(hardship):
        pairs = (combinations(periods, 2) for periods in sittings(instance, timetable))
        return sum(any(hardship(b - a, days[b] - days[a]) for a, b in theirs) for theirs in pairs)

    assert analysis.hardships(instance, timetable) == {
        "Back to back": students_with(lambda periods, days: (periods, days) == (1, 0)),
        "Two on one day": students_with(lambda _, days: days == 0),
        "On successive days": students_with(lambda _, days: days == 1),
    }


@pytest.mark.parametrize(
    ("students", "two", "three"), [([[0, 1], [1, 2]], 2, 0), ([[0, 1, 2], [0, 2]], 1, 1), ([[0], [2]], 0, 0)]
)
def test_a_row_of_exams_never_runs_from_one_student_into_the_next(students, two, three):
    instance = make_instance(Reading("tiny", Enrolments.from_lists(students)), 3)
    assert analysis.hardships(instance, np.arange(3)) == {"Two exams in a row": two, "Three in a row": three}


def test_only_real_seat_limits_are_given(solved):
    assert analysis.period_seats(solved[0]) == [None] * 3 + [900] * 3 + [None] * 6
