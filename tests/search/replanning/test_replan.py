"""Re-planning against brute force, in which only the checker says what is feasible."""

from itertools import combinations, product

import numpy as np
import pytest

from fuzzy import InputError
from search import Budget, Enrolments, Rooms, check, replan

STEPS = Budget(iterations=200)


def mended(problem, seed=0):
    found = replan(problem, np.full(problem.exam_count, -1), budget=Budget(iterations=25), seed=seed).result
    assert found.feasible
    return found


def with_late_students(problem, timetable, count, seed):
    old = problem.enrolments
    pairs = [pair for pair in combinations(range(len(timetable)), 2) if len({*timetable[list(pair)]}) == 1]
    late = np.random.default_rng(seed).permutation(pairs)[:count].tolist()
    lists = [own.tolist() for own in np.split(old.taken, old.offsets[1:-1])]
    return problem.edit(enrolments=Enrolments.from_lists(lists + late, exams=old.exams))


def within(problem, published, moves):
    """Every timetable with exactly so many moves, but for those with a plain clash."""
    graph = problem.enrolments.graph
    for exams in map(list, combinations(range(len(published)), moves)):
        for periods in product(*([p for p in range(problem.periods) if p != published[e]] for e in exams)):
            timetable = published.copy()
            timetable[exams] = periods
            if (np.repeat(timetable, graph.degree) != timetable[graph.neighbours]).all():
                yield timetable, int(problem.enrolments.sizes[exams].sum())


def least(problem, published):
    for moves in range(len(published) + 1):
        reports = ((students, check(problem, each)) for each, students in within(problem, published, moves))
        if found := [(moves, students, report.penalty) for students, report in reports if report.feasible]:
            return min(found)
    return None


def disruption(problem, found):
    return len(found.moved), problem.enrolments.sizes[list(found.moved)].sum(), found.result.penalty


@pytest.mark.parametrize("seed", range(12))
def test_moves_students_and_cost_are_those_of_brute_force(full_problem, random_problem, seed):
    if seed % 2:
        problem = random_problem(seed, exams=6, periods=4, students=7)
    else:
        problem = full_problem(seed, exams=6, periods=4, rooms=0, students=5, links=2, overlap=seed % 4 == 0)
    published = mended(problem).timetable
    problem = with_late_students(problem, published, 2, seed)
    found, best = replan(problem, published, budget=STEPS), least(problem, published)
    if best is None:
        assert not found.result.feasible and "No timetable can exist" in found.result.notes[0]
    else:
        assert disruption(problem, found) == best and found.proven


@pytest.mark.parametrize("seed", range(6))
def test_moves_with_rooms_are_those_of_brute_force(problem_of, seed):
    random = np.random.default_rng(seed)
    lists = [[exam] for exam in range(5) for _ in range(random.integers(1, 5))] + [[0, 1], [1, 2]]
    rooms = Rooms([9, 5], exclusive=[False, True], alone=np.arange(5) == 3, cost=[2, 0])
    problem = problem_of(lists, 3, rooms=rooms)
    published = mended(problem, seed)
    closed = np.zeros((2, 3), bool)
    closed[published.rooms[seed % 5, 1], published.timetable[seed % 5]] = True
    problem = problem.edit(rooms=rooms.edit(closed=closed))

    def seatable(timetable):
        return check(problem.edit(rooms=None), timetable).feasible and any(
            check(problem, timetable, np.array(each)).feasible for each in product(range(2), repeat=5)
        )

    options = (
        (moves, students)
        for moves in range(6)
        for each, students in sorted(within(problem, published.timetable, moves), key=lambda pair: pair[1])
        if seatable(each)
    )
    found = replan(problem, published.timetable, published.rooms, budget=STEPS)
    assert (disruption(problem, found)[:2] if found.result.feasible else None) == next(options, None)


@pytest.mark.parametrize("seed", range(4))
def test_the_whole_model_is_mended_and_a_run_repeats(full_problem, seed):
    problem = full_problem(seed, exams=20, students=25, links=6, overlap=seed == 3)
    published = mended(problem)
    same = replan(problem, published.timetable, published.rooms, budget=STEPS)
    assert same.proven and not same.moved and np.array_equal(same.result.rooms, published.rooms)
    broken = published.timetable.copy()
    broken[:4] = broken[4:8]
    found = replan(problem, broken, published.rooms, budget=Budget(seconds=60, iterations=80))
    assert found.proven and len(found.moved) <= 4
    again = replan(problem, broken, published.rooms, steps=found.steps).result
    assert np.array_equal(again.timetable, found.result.timetable)
    assert np.array_equal(again.rooms, found.result.rooms)


def test_two_changes_of_room_are_preferred_to_one_of_period(problem_of):
    problem = problem_of([[0]] * 5 + [[1]] * 2, 2, rooms=Rooms([4, 6], exclusive=True))
    found = replan(problem, [0, 0], [(0, 0, 4), (1, 1, 2)], budget=STEPS)
    assert (found.moved, found.rehoused) == ((), (0, 1))


@pytest.mark.parametrize("seed", range(3))
def test_further_moves_buy_what_brute_force_says(random_problem, seed):
    problem = random_problem(seed, exams=7, periods=6, students=9, constrained=False)
    published = np.array([0, 1, 2, 3, 4, 5, 0])
    reports = ([check(problem, each) for each, _ in within(problem, published, moves)] for moves in range(3))
    best = min(report.penalty for some in reports for report in some if report.feasible)
    found = replan(problem, published, max_moves=2, budget=STEPS)
    assert len(found.moved) <= 2 and found.result.penalty == best == found.offers[-1].penalty


def test_new_exams_are_no_moves_and_a_lost_period_is_one(problem_of):
    found = replan(problem_of([[0, 1, 2]], 3), [1, -1, 3], budget=STEPS)
    assert found.moved == (2,) and found.proven and found.result.timetable[0] == 1


def test_the_annealer_steps_in_where_ejection_finds_nothing(problem_of, monkeypatch):
    monkeypatch.setattr("search.replanning.ejection.Ejector.insert", lambda *_, **__: False)
    monkeypatch.setattr("search.replanning.fewest._AFRESH_ITERATIONS", 2000)
    found = replan(problem_of([[0, 1], [1, 2], [2, 3]], 3), [0, 0, 1, 0], budget=Budget(iterations=8))
    assert found.result.feasible and len(found.moved) == 1


def test_pins_hold_and_too_few_moves_are_explained(problem_of):
    problem = problem_of([[0, 1], [1]], 2)
    assert replan(problem, [0, 0], budget=STEPS).moved == (0,)
    assert replan(problem, [0, 0], pinned=[0], budget=STEPS).moved == (1,)
    assert "with these pins" in replan(problem, [0, 0], pinned=[0, 1], budget=STEPS).result.notes[0]
    short = replan(problem, [0, 0], max_moves=0, budget=STEPS).result
    assert not short.feasible and "1 must move" in short.notes[0]
    with pytest.raises(InputError, match="0 or more"):
        replan(problem, [0, 0], max_moves=-1)


def test_a_student_with_too_many_exams_gets_one_clash_and_nothing_moves(problem_of):
    problem = problem_of([[0, 1], [0, 2], [0, 3], list(range(7))], 6)
    published = [0, 2, 3, 5, -1, -1, -1]
    found = replan(problem, published, budget=STEPS, allow_clashes=True)
    assert [(each.kind, each.students) for each in found.result.violations] == [("clash", ("4",))]
    assert not found.moved and not found.result.feasible
    again = replan(problem, published, steps=found.steps, allow_clashes=True)
    assert np.array_equal(again.result.timetable, found.result.timetable)


def test_a_clash_in_the_past_stops_nothing_and_still_costs(problem_of):
    problem = problem_of([[0, 1, 2], [2, 3], [3]], 8)
    found = replan(problem, [0, 0, 4, 4], budget=STEPS, sat=2)
    assert found.result.feasible and found.result.timetable.tolist() == [0, 0, 7, 4]
    assert found.offers[0].penalty == found.result.penalty == 4
