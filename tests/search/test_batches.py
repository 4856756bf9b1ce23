import numpy as np
import pytest

from data.presets import load_preset
from search import METHODS, Budget, Problem, solve
from search.batches import Batcher, Drawer
from search.engine.stack import Stack
from search.methods.construct import batch
from search.solver import plug

CONSTRUCT, TABU = METHODS["construct"], METHODS["tabu"]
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


@pytest.mark.parametrize("constrained", [False, True])
@pytest.mark.parametrize("tenure", ["pais", "tenure-designed", "random"])
def test_a_batch_of_tabu_searches_gives_what_solve_gives(random_problem, constrained, tenure):
    problem = random_problem(5, exams=70, students=200, periods=11, constrained=constrained)
    options = {"tenure": "random"} if tenure == "random" else {}
    for start in ([], [load_preset("asmuni")]):  # the second must not be given the first one's starts
        controllers = [*start, *([] if options else [load_preset(tenure)])]
        costs = Batcher(TABU, plug(TABU, controllers), options, 150).costs(problem, SEEDS)
        assert np.isfinite(costs).sum() > len(SEEDS) / 2
        for cost, (seed, resample) in zip(costs, SEEDS, strict=True):
            drawn = problem if resample is None else problem.resample(resample)
            alone = solve(
                drawn, "tabu", None, Budget(iterations=150), seed, others=controllers, options=options
            )
            assert cost == alone.cost or (np.isnan(cost) and "gave up" in alone.notes[0])


def test_both_sides_search_from_one_construction(random_problem, monkeypatch):
    problem, made, construct = random_problem(6, constrained=False), [], batch._construct
    monkeypatch.setattr(batch, "_construct", lambda *given: made.append(len(given[1])) or construct(*given))
    for name in ("pais", "tenure-designed"):
        Batcher(TABU, plug(TABU, [load_preset(name)]), {}, 10).costs(problem, SEEDS)
    assert sum(made) == len(SEEDS)


def test_a_search_too_long_to_wait_for_is_left_to_solve(random_problem):
    assert np.isnan(Batcher(TABU, {}, {}, 10**9).costs(random_problem(0), SEEDS[:1])).all()


@pytest.mark.parametrize("method", [CONSTRUCT, TABU])
def test_a_stuck_construction_is_left_to_solve(problem_of, method):
    triangle = problem_of([[0, 1], [1, 2], [0, 2]], periods=2)
    assert np.isnan(Batcher(method, {}, {}).costs(triangle, [(0, None)])).all()


def test_a_wrong_graph_is_caught_by_the_recount(random_problem):
    stack = Stack(random_problem(0, constrained=False))
    rows = np.array([stack.add(0, 1)])
    batcher = Batcher(CONSTRUCT, {}, {})
    stack.rows.students[0] += 1
    with pytest.raises(RuntimeError, match="checker"):
        CONSTRUCT.batch(stack, rows, batcher.setup)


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
