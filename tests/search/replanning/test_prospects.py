import numpy as np
import pytest

from search import Budget, Rooms, check, replan
from search.replanning.prospects import period_prospects, room_prospects
from search.replanning.working import Position, WorkingTimetable


@pytest.mark.parametrize("seed", [0, 3])
def test_every_prospect_is_what_the_checker_finds_after_the_move(full_problem, seed):
    problem = full_problem(seed, exams=14, students=20, links=6, overlap=seed == 3)
    start = replan(problem, np.full(14, -1), budget=Budget(iterations=25)).result
    working, verdicts = WorkingTimetable(problem), set()
    working.restore(Position.of(problem, start.timetable, start.rooms))
    for exam in range(14):
        rooms = room_prospects(working, exam, min(working.seating[exam]))
        moves = [
            *enumerate(period_prospects(working, exam)),
            *((working.period[exam], each) for each in rooms),
        ]
        for period, prospect in moves:
            for each, seating in prospect.seatings.items():
                working.put(each, period, seating)
            report = check(problem, working.period, working.position().rows())
            working.rewind()
            assert report.feasible == (not prospect.obstacles), (report, prospect)
            assert report.penalty == start.penalty + prospect.change
            named = {problem.enrolments.students[who] for each in prospect.obstacles for who in each.students}
            assert named == {who for each in report.violations for who in each.students}
            verdicts.add(report.feasible)
    assert verdicts == {True, False}


def test_a_moved_exam_keeps_its_room_where_that_is_free(problem_of):
    problem = problem_of([[0], [1]], 3, rooms=Rooms([2, 5, 9], exclusive=True))
    working, published = WorkingTimetable(problem), Position(np.array([2, 1]), ({1: 1}, {2: 1}))
    working.restore(Position(np.array([0, 1]), ({2: 1}, {2: 1})))
    assert [list(each.seatings[0]) for each in period_prospects(working, 0)] == [[2], [0], [2]]
    assert [list(each.seatings[0]) for each in period_prospects(working, 0, published)] == [[2], [0], [1]]
    found = replan(problem, [3, 1], [(0, 1, 1), (1, 2, 1)], budget=Budget(iterations=5))
    assert (found.moved, found.result.rooms[:, 1].tolist()) == ((0,), [1, 2])
