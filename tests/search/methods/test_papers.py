"""Each step does what its paper says, on cases small enough to see through."""

import numpy as np
import pytest

from data import generate
from data.presets import load_preset
from search import Budget, Problem, check, solve
from search.engine.model import model_of
from search.engine.rng import new_rng
from search.engine.state import new_state
from search.methods.hyper import heuristics
from search.methods.memetic import neighbourhoods
from search.methods.memetic.method import spin_wheel
from search.methods.tandem.violations import (
    CLASHES,
    independent_sets,
    list_violators,
    new_violations,
    shift_weights,
)


def test_construction_takes_the_last_of_the_cheapest_periods(problem_of):
    problem = problem_of([[0, 1], [0], [0]], 9)
    assert solve(problem, "construct", options={"ordering": "enrolment"}).timetable.tolist() == [8, 2]


def test_a_stuck_construction_is_graded_or_repaired():
    problems = (Problem(generate(120, 2500, 12, seed).enrolments, 12) for seed in range(30))
    stuck = {"ordering": "enrolment", "repair": False}
    problem = next(problem for problem in problems if not solve(problem, "construct", options=stuck).feasible)
    repaired = solve(problem, "construct", options={"ordering": "enrolment"})
    assert "a repair search placed the rest" in repaired.notes[0]
    assert solve(problem, "construct", options=stuck).graded_cost > repaired.cost


def test_tenure_is_the_output_times_the_size_formula_times_delta(random_problem):
    problem, pais = random_problem(0, constrained=False), load_preset("pais")
    flat = {parameter.name: 0.05 for parameter in pais.parameters() if parameter.group == "rules"}
    result = solve(problem, "tabu", pais.with_parameters({**flat, "delta": 3}), Budget(iterations=5))
    size = 30 * 8 * (1 - problem.enrolments.graph.density) ** 3
    assert np.nanmax(result.diagnostics.series["tenure"]) == round(0.05 * size * 3)


def test_a_weight_shrinks_while_satisfied_and_grows_while_violated(problem_of):
    violations, rng = new_violations(problem_of([[0, 1]] * 50, 3)), new_rng(0)
    weights = [violations.weight[CLASHES]]
    for amount in (0, 0, 0, 0, 1, 1, 1):
        violations.amount[CLASHES] = amount
        shift_weights(violations, rng, 2, 3)
        weights.append(violations.weight[CLASHES])
    factors = np.divide(weights[1:], weights[:-1])
    assert factors[[0, 2, 4, 5]].tolist() == [1, 1, 1, 1]
    assert all(1.5 <= factor <= 2 for factor in (1 / factors[1], 1 / factors[3], factors[6]))


def test_the_violation_lists_hold_hard_and_all_violators(problem_of):
    problem = problem_of([[0, 1], [2, 3], [4]], 9)
    model, violations = model_of(problem), new_violations(problem)
    state = new_state(model, np.array([0, 0, 3, 4, 8]))
    for hard_only, expected in ((True, [0, 1]), (False, [0, 1, 2, 3])):
        assert violations.listed[: list_violators(model, state, violations, hard_only)].tolist() == expected


def test_independent_sets_fill_the_first_periods(problem_of):
    problem, timetable = problem_of([[0, 1], [1, 2], [3]], 5), np.zeros(4, np.int32)
    independent_sets(model_of(problem), new_violations(problem), timetable, new_rng(0))
    assert timetable.tolist() == [1, 0, 1, 0]


class Hyper:
    def __init__(self, problem, timetable, seed=0):
        self.problem, self.model = problem, model_of(problem)
        self.state = new_state(self.model, np.maximum(timetable, 0))
        self.domain = heuristics.new_domain(problem, 200, new_rng(seed))
        for exam in np.flatnonzero(np.array(timetable) < 0):
            self.domain.proposals[0] = (exam, -1, -1)
            heuristics.carry_out(self.model, self.state, self.domain, 0)

    def cost(self):
        return (
            check(self.problem, self.state.period).penalty + self.domain.absence[self.state.period < 0].sum()
        )

    def apply(self, heuristic):
        """The exams that moved, with their new periods."""
        before, cost = self.state.period.copy(), self.cost()
        change = heuristics.propose(self.model, self.state, self.domain, heuristic, heuristics.NOTHING)
        if change != heuristics.NOTHING:
            heuristics.carry_out(self.model, self.state, self.domain, heuristic)
            assert self.cost() == cost + change
        return {exam: self.state.period[exam] for exam in np.flatnonzero(before != self.state.period)}


@pytest.mark.parametrize("heuristic", range(5), ids=heuristics.NAMES[:5])
def test_each_scheduling_heuristic_places_its_own_hardest_exam_at_its_cheapest(problem_of, heuristic):
    # Exams 0 to 4 wait, and exam k is the hardest by measure k. 5 to 9 are placed; 10 to 13 fit nowhere.
    lists = [[0]] * 20 + [[1, 10], [1, 11], [1, 12], [1, 13]] + [[2, 5]] * 9
    lists += [[3, 5], [3, 6], [3, 7], [4, 8], [4, 9]]
    allowed = np.ones((14, 6), bool)
    allowed[10:] = False
    search = Hyper(problem_of(lists, 6, allowed=allowed), [-1] * 5 + [0, 0, 0, 1, 2] + [-1] * 4)
    moved = search.apply(heuristic)
    assert list(moved) == [heuristic]
    assert heuristic < 2 or moved[heuristic] == 5


def test_the_moving_heuristics_pick_their_exam_and_its_period(problem_of):
    # Exam 0 is next to a heavy neighbour, and exam 2 is two periods from one. Only those two can move.
    lists, timetable = [[0, 1]] * 9 + [[2, 3]] * 3, [1, 0, 2, 0]
    allowed = np.ones((4, 7), bool)
    allowed[[1, 3], 1:] = False
    problem = problem_of(lists, 7, allowed=allowed)
    outcomes = {h: [Hyper(problem, timetable, seed).apply(h) for seed in range(40)] for h in range(5, 10)}
    assert len({tuple(moved.items()) for moved in outcomes[5]}) == 10
    assert all(moved == {0: 6} for moved in outcomes[6])
    assert {tuple(moved.items()) for moved in outcomes[7]} == {((2, period),) for period in (1, 3, 4, 5, 6)}
    assert all(moved == {2: 6} for moved in outcomes[8])
    assert all(moved == {0: 6} for moved in outcomes[9])


def test_swaps_trade_periods_and_removal_never_pays(problem_of):
    problem, timetable = problem_of([[0, 1]] * 5 + [[0, 2], [3]], 8), [1, 0, 3, 7]
    swaps = [Hyper(problem, timetable, seed).apply(10) for seed in range(40)]
    assert all([timetable[exam] for exam in moved] == list(moved.values())[::-1] for moved in swaps)
    assert len({tuple(moved) for moved in swaps}) == 6
    assert Hyper(problem, timetable).apply(11) == {0: 7, 3: 1}
    for seed in range(10):
        search = Hyper(problem, timetable, seed)
        before = search.cost()
        assert list(search.apply(12).values()) == [-1]
        assert search.cost() > before


def test_a_winning_heuristic_sits_out_its_tabu_duration(random_problem):
    result = solve(random_problem(0), "hyper", budget=Budget(iterations=500), options={"tabu_duration": 4})
    assert 0 < max(row["uses"] for row in result.diagnostics.tables["heuristics"]) <= 500 / 5


def neighbours_by(problem, timetable, which, seeds=200):
    model, found = model_of(problem), []
    for seed in range(seeds):
        state = new_state(model, np.array(timetable))
        neighbourhoods.apply_neighbourhood(
            model, state, neighbourhoods.new_tools(model, new_rng(seed)), which
        )
        report = check(problem, state.period)
        assert report.feasible
        assert report.penalty == state.total[0]
        found.append(tuple(state.period.tolist()))
    return [neighbour for neighbour in found if neighbour != tuple(timetable)]


@pytest.mark.parametrize(
    ("which", "expected"),
    [
        (0, {(1, 0, 2, 0), (2, 1, 0, 0), (0, 1, 0, 2), (0, 2, 1, 0)}),
        (1, {(2, 1, 2, 0), (0, 2, 2, 0), (0, 1, 0, 0), (0, 1, 1, 0), (0, 1, 2, 1), (0, 1, 2, 2)}),
        (2, {(1, 0, 2, 1), (2, 1, 0, 2), (0, 2, 1, 0)}),
        (3, {(1, 0, 2, 1), (2, 0, 1, 2), (0, 2, 1, 0)}),
        (8, {(1, 0, 2, 0), (2, 1, 2, 0), (0, 2, 2, 0), (0, 1, 0, 0), (0, 1, 1, 0)}),
    ],
    ids=lambda value: neighbourhoods.NAMES[value] if isinstance(value, int) else "",
)
def test_a_neighbourhood_reaches_exactly_its_own_moves(problem_of, which, expected):
    assert set(neighbours_by(problem_of([[0, 1], [2], [3]], 3), [0, 1, 2, 0], which)) == expected


def test_the_sampling_neighbourhoods_favour_the_costliest_exam(problem_of):
    preference = np.zeros((50, 4), int)
    preference[7] = [90, 60, 0, 30]
    problem = problem_of([[exam] for exam in range(50)], 4, preference=preference)
    targets = {w: [t[7] for t in neighbours_by(problem, [0] * 50, w, 600) if t[7]] for w in (4, 5, 6, 7)}
    assert set(targets[4]) == set(targets[5]) == {1, 2, 3}
    assert set(targets[6]) == set(targets[7]) == {2}
    for which, share in ((4, 0.1), (5, 0.2), (6, 0.1), (7, 0.2)):
        assert len(targets[which]) / 600 == pytest.approx(share, rel=0.35)


def test_the_crossover_takes_over_a_period_except_where_it_would_clash(problem_of):
    model = model_of(problem_of([[0, 1], [2], [3]], 3))
    state = new_state(model, np.array([0, 1, 2, 2]))
    neighbourhoods.exchange_periods(model, state, np.array([0, 2, 2, 1], np.int32), 2, 0)
    assert state.period.tolist() == [0, 1, 0, 2]


def test_the_roulette_wheel_favours_cheap_timetables():
    rng = new_rng(0)
    assert np.mean([spin_wheel(np.array([299, 99]), rng) for _ in range(2000)]) == pytest.approx(
        0.75, abs=0.04
    )


def test_clones_take_over_the_memetic_population_unless_they_are_kept_out():
    problem, budget = Problem(generate(60, 400, 12, 1).enrolments, 12), Budget(iterations=3000)
    collapsed = solve(problem, "memetic", budget=budget, options={"patience": 0, "clones": True})
    varied = solve(problem, "memetic", budget=budget)
    assert collapsed.diagnostics.series["different_costs"][-1] < 10
    assert np.nanmax(varied.diagnostics.series["different_costs"][-3:]) > 10
    assert varied.penalty < collapsed.penalty
