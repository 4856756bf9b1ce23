import numpy as np
import pytest

from data.presets import load_preset
from fuzzy import InputError
from search import Budget, check, solve


def test_regret_is_the_mean_cost_over_free_periods_less_the_cheapest(problem_of, linear_controller):
    problem = problem_of([[0, 1]] * 3 + [[0]], periods=4)
    larger_first = linear_controller("difficulty", enrolment=1, regret=0.01)
    asked = solve(problem, None, larger_first, options={"resort_every": 1}, observe=True).asked
    # With exam 0 in the last period, exam 1 costs 3 x (4, 8, 16); at random it would cost 3 x 136 / 16.
    expected = np.sqrt((28 - 12) / (3 * 136 / 16))
    assert asked[:, 1].tolist() == [0, 0, pytest.approx(expected, abs=0.001)]


@pytest.mark.parametrize("constrained", [False, True])
def test_a_placement_that_only_minds_the_cost_is_the_papers(random_problem, linear_controller, constrained):
    problem, asmuni = random_problem(1, constrained=constrained), load_preset("asmuni")
    printed = solve(problem, None, asmuni).timetable.tolist()
    for slope in (-1, 0):
        placed = solve(problem, None, linear_controller("placement", cost=slope), ordering=asmuni)
        assert placed.timetable.tolist() == printed
    dearest = solve(problem, None, linear_controller("placement", cost=1), ordering=asmuni)
    assert dearest.penalty > check(problem, printed).penalty


@pytest.mark.parametrize("signal", ["demand", "squeeze"])
def test_a_period_is_left_to_the_neighbour_that_needs_it(problem_of, linear_controller, signal):
    allowed = np.array([[1, 1, 1, 1], [0, 0, 1, 1]])
    problem = problem_of([[0, 1], [0]], periods=4, allowed=allowed)
    larger_first = linear_controller("difficulty", enrolment=1)
    assert solve(problem, None, larger_first).timetable[0] == 3
    polite = linear_controller("placement", **{signal: -1})
    assert solve(problem, None, larger_first, others=[polite]).timetable[0] == 1


def test_future_cost_keeps_an_exam_far_from_where_its_neighbour_will_go(problem_of, linear_controller):
    problem = problem_of([[0, 1], [0]], periods=5, allowed=np.array([[1, 1, 1, 0, 0], [0, 0, 0, 1, 1]]))
    controllers = [
        linear_controller("difficulty", enrolment=1),
        linear_controller("placement", future_cost=-1),
    ]
    assert solve(problem, others=controllers).timetable[0] == 0


@pytest.mark.parametrize(("method", "table"), [("hyper", "heuristics"), ("memetic", "neighbourhoods")])
def test_choice_moves_the_tries_and_repeats(random_problem, linear_controller, method, table):
    def uses(slope):
        controller = linear_controller("choice", constant=0.5 - slope / 2, harm=slope)
        result = solve(problem, method, controller, budget, options=options, observe=True)
        again = solve(problem, method, controller, budget, options=options)
        assert again.timetable.tolist() == result.timetable.tolist()
        assert 0 <= result.asked.min() < result.asked.max() <= 1
        return np.array([row["uses"] for row in result.diagnostics.tables[table]])

    problem, budget = random_problem(2, constrained=False), Budget(iterations=2000)
    options = {"patience": 0} if method == "memetic" else {}  # a local search never does harm
    wild, tame = uses(1), uses(-1)
    harmful = -1 if method == "hyper" else 2  # removing an exam; swapping two periods
    assert wild[harmful] > tame[harmful]


def test_each_socket_takes_one_controller_of_a_method_that_offers_it(random_problem, linear_controller):
    problem, placement = random_problem(0), linear_controller("placement", cost=-1)
    pais, short = load_preset("pais"), Budget(iterations=5)
    assert solve(problem, None, placement, short, others=[pais]).method == "tabu"
    with pytest.raises(InputError, match="two controllers for placement"):
        solve(problem, others=[placement, linear_controller("placement", cost=1)])
    with pytest.raises(InputError, match="steers tabu and tandem, not hyper"):
        solve(problem, "hyper", others=[pais])


def test_a_budget_that_the_start_uses_up_is_mentioned(random_problem):
    assert "no search took place" in solve(random_problem(0), "tabu", budget=Budget(seconds=1e-9)).notes[-1]
    assert not solve(random_problem(0), "construct", budget=Budget(seconds=1e-9)).notes
