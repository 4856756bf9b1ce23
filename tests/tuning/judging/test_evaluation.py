import threading
from dataclasses import replace

import numpy as np
import pytest

from fuzzy import InputError
from search import Budget, Problem, solve
from tuning import evaluate, landscape, open_executor, read_contender, sensitivity, tunable
from tuning.runs import run
from tuning.targets.draws import fresh_draws
from tuning.targets.kinds import as_case
from tuning.targets.target import Draw, Stopped, Task


def test_the_first_run_is_what_solve_gives_and_the_rest_are_resamples(asmuni, problem):
    evaluation = evaluate(asmuni, problem, runs=5, seed=3, observe=True)
    assert evaluation.cost == solve(problem, controller=asmuni, seed=3).cost
    assert len(set(evaluation.costs)) == 5
    assert evaluation.spread == pytest.approx(np.std(evaluation.costs, ddof=1))
    assert evaluation.asked.shape[1] == len(asmuni.inputs)


def test_a_controller_does_not_differ_from_itself(asmuni, problem):
    difference = evaluate(asmuni, problem).versus(evaluate(asmuni, problem))
    assert (difference.percent, difference.finding) == (0, "no clear difference")


def test_runs_without_a_timetable_are_counted(asmuni, problem):
    crowded = Problem(problem.enrolments, 2)
    evaluation = evaluate(asmuni, crowded, runs=3)
    assert (evaluation.cost, evaluation.best, evaluation.failures) == (None, None, 3)
    assert np.isfinite(evaluation.mean)


def test_threads_give_the_same_costs_in_the_same_order(pais, problem):
    with open_executor(3) as threads:
        pooled = evaluate(pais, problem, runs=12, iterations=100, executor=threads)
    assert pooled.costs.tolist() == evaluate(pais, problem, runs=12, iterations=100).costs.tolist()


@pytest.mark.parametrize("jobs", [1, 2])
def test_stop_ends_a_run_that_would_never_finish(pais, problem, jobs):
    stop, contender = threading.Event(), read_contender("pais")
    tasks = [Task(contender, Draw(as_case(problem), 0), iterations) for iterations in (10, 10**14, 10**14)]
    with open_executor(jobs) as executor:
        outcomes = executor.map(tasks, stop)
        assert next(outcomes).feasible
        threading.Timer(0.05, stop.set).start()
        with pytest.raises(Stopped):
            next(outcomes)
        assert evaluate(pais, problem, stop=stop, executor=executor) is None


def test_separate_purposes_share_no_draws(problems):
    draws = [
        draw.resample
        for purpose in ("train", "verdict")
        for draw in fresh_draws(list(map(as_case, problems)), 20, 0, purpose)
    ]
    assert len(set(draws)) == 120


def test_each_cell_of_a_landscape_is_its_controllers_cost(asmuni, problem):
    found = landscape(asmuni, problem, ["degree.cp", "rule[14].then"], steps=6, runs=2)
    assert found.costs.shape == (6, 5)
    for cell in np.ndindex(found.costs.shape):
        assert found.costs[cell] == evaluate(found.controller_at(*cell), problem, runs=2).mean


def test_a_landscape_fills_in_from_coarse_to_fine_and_keeps_its_cells_when_stopped(asmuni, problem):
    stop = threading.Event()
    names = ["degree.cp", "saturation.cp"]
    found = landscape(
        asmuni, problem, names, steps=9, stop=stop, on_cell=lambda it: it.done == 9 and stop.set()
    )
    assert found.done == 9
    assert np.isfinite(found.costs[::4, ::4]).all()
    assert found.filled()[1, 7] == found.costs[0, 8]


def test_delta_is_searched_on_a_log_scale_and_only_where_it_matters(asmuni, pais, problem):
    found = landscape(pais, problem, "delta", steps=3, ranges={"delta": (0.1, 10)}, iterations=10)
    assert found.axes[0].tolist() == [0.1, 1, 10]
    assert "delta" not in {parameter.name for parameter in tunable(asmuni)}
    with pytest.raises(InputError, match="no parameter 'delta'"):
        landscape(asmuni, problem, "delta")


def test_sensitivity_is_the_paired_difference_of_each_possible_step(asmuni, problem):
    effects = sensitivity(asmuni, problem, runs=4)
    assert {effect.step for effect in effects if effect.parameter == "rule[21].then"} == {-1}  # at the top
    effect = max(effects, key=lambda each: abs(each.difference.percent))
    stepped = evaluate(asmuni.with_parameters({effect.parameter: effect.value}), problem, runs=4)
    assert effect.difference == stepped.versus(evaluate(asmuni, problem, runs=4))
    assert effect.difference.percent != 0


def test_a_rule_that_never_fires_has_no_effect(pais, problem):
    muted = replace(pais, rules=(replace(pais.rules[0], weight=0.0), *pais.rules[1:]))
    effects = [each for each in sensitivity(muted, problem, runs=2, iterations=50) if each.rule == 0]
    assert [(each.difference.percent, each.clear) for each in effects] == [(0, False)] * 2


def test_a_method_by_name_runs_as_the_front_door_runs_it(sample):
    for text, options in (("tabu", {}), ("tabu:tenure=fixed", {"tenure": "fixed"})):
        with open_executor(1) as executor:
            (outcome,) = executor.map([Task(read_contender(text), Draw(as_case(sample), 2), 200)])
        assert (
            outcome.cost
            == run(sample, "tabu", budget=Budget(iterations=200), seed=2, options=options).result.cost
        )
