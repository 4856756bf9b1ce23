import numpy as np
import pytest

from data.presets import load_preset
from search import METHODS, Problem, solve
from search.batches import Batcher, Drawer
from search.engine.stack import Stack
from search.solver import plug

CONSTRUCT = METHODS["construct"]
SEEDS = [(3, None), (4, None), *((seed, 100 + seed) for seed in range(12))]


@pytest.mark.parametrize("constrained", [False, True])
@pytest.mark.parametrize("kind", ["linear", "asmuni", "looking ahead"])
def test_a_batch_gives_what_solve_gives(random_problem, linear_controller, constrained, kind):
    problem = random_problem(5, exams=70, students=200, periods=11, constrained=constrained)
    controllers = {
        "linear": [],
        "asmuni": [load_preset("asmuni")],
        "looking ahead": [
            linear_controller("difficulty", regret=1, saturation=-1),
            linear_controller("placement", cost=-1, future_cost=-1, demand=-1, squeeze=-1),
        ],
    }[kind]
    options = {"repair": False, "ordering": "controller" if controllers else "linear"}
    expected = [
        solve(drawn, "construct", seed=seed, others=controllers, options=options).cost or np.nan
        for seed, resample in SEEDS
        for drawn in [problem if resample is None else problem.resample(resample)]
    ]
    assert np.isfinite(expected).sum() > len(SEEDS) / 2
    batcher = Batcher(CONSTRUCT, plug(CONSTRUCT, controllers), options)
    np.testing.assert_array_equal(batcher.costs(problem, SEEDS), expected)
    np.testing.assert_array_equal(batcher.costs(problem, SEEDS[::-1]), expected[::-1])


def test_a_stuck_construction_is_left_to_solve(problem_of):
    triangle = problem_of([[0, 1], [1, 2], [0, 2]], periods=2)
    assert np.isnan(Batcher(CONSTRUCT, {}, {}).costs(triangle, [(0, None)])).all()


def test_a_wrong_graph_is_caught_by_the_recount(random_problem):
    stack = Stack(random_problem(0, constrained=False))
    rows = np.array([stack.add(0, 1)])
    batcher = Batcher(CONSTRUCT, {}, {})
    stack.rows.students[0] += 1
    with pytest.raises(RuntimeError, match="checker"):
        CONSTRUCT.batch(stack, rows, batcher._controls, batcher._options)


def test_resamples_are_drawn_once_and_the_oldest_go_at_the_bound(random_problem):
    enrolments = random_problem(0).enrolments
    first, second, third = (Problem(enrolments, periods) for periods in (9, 10, 11))
    bound = 2.5 * Stack(first).bytes
    drawer = Drawer(bound)
    kept, lost = drawer.find(first, SEEDS), drawer.find(second, SEEDS)
    assert drawer.find(first, SEEDS) == kept
    drawer.find(third, SEEDS)
    assert drawer.find(first, SEEDS) == kept
    assert drawer.find(second, SEEDS) != lost
    assert drawer.bytes <= bound
