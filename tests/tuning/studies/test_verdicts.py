from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from search import Problem
from tuning import Contender, read_contender
from tuning.judging.differences import LEVEL, holm, paired_difference
from tuning.judging.rank_tests import rank_tests
from tuning.running.executors import Executor
from tuning.studies.verdict import final_verdict
from tuning.targets.draws import derive_seed
from tuning.targets.kinds import as_case


class Reseeding(Executor):
    """Gives each contender seeds of its own, so that two copies of a controller differ by luck alone."""

    def map(self, tasks, stop=None):
        def reseeded(task):
            seed = derive_seed(task.contender.name, task.draw.seed)
            return task._replace(draw=task.draw._replace(seed=seed))

        return super().map([reseeded(task) for task in tasks], stop)


def test_a_controller_is_called_better_than_itself_no_more_often_than_the_level(new_study, pais):
    recipe, repeats = new_study(subject=pais, iterations=60, verdict_runs=8).recipe, 200
    differences = []
    for repeat in range(repeats):
        sides = {side: replace(Contender.of(pais), name=f"{side} {repeat}") for side in ("tuned", "untuned")}
        differences.append(final_verdict(recipe, sides, Reseeding()).untuned.difference)
    findings = [difference.finding for difference in differences]
    assert sum(difference.percent != 0 for difference in differences) > 0.95 * repeats  # luck had its chance
    assert findings.count("better") <= LEVEL * repeats
    assert findings.count("worse") <= LEVEL * repeats


def test_a_loss_too_rare_to_have_come_up_is_allowed_for(new_study, formula, asmuni):
    def cost(controller, random):
        noise, is_lost = random.gauss(0, 1), random.random() < 0.02
        return 100 + (0 if controller is asmuni else noise - 2 + 100 * is_lost)

    case = formula(cost)
    recipe = new_study(subject=case.target.contender(asmuni), train=[case], verdict_runs=20).recipe
    sides = {"tuned": Contender("bold", "", replace(asmuni)), "untuned": Contender("wary", "", asmuni)}
    verdicts = (final_verdict(replace(recipe, seed=seed), sides) for seed in range(40))
    assert sum(each.untuned.difference.finding == "better" for each in verdicts) <= 2


def test_failed_runs_count_against_their_side(new_study, problem):
    recipe = replace(new_study().recipe, validate=(as_case(Problem(problem.enrolments, 2, name="crowded")),))
    verdict = final_verdict(recipe, {"tuned": read_contender("linear"), "untuned": read_contender("asmuni")})
    assert verdict.tuned.failures == verdict.untuned.failures == verdict.untuned.difference.pairs == 6
    assert np.isfinite(verdict.tuned.costs).all()


def test_the_interval_is_students():
    new, old = np.random.default_rng(1).normal(10, 1, (2, 15))
    difference, expected = paired_difference(new, old), stats.ttest_rel(new, old)
    assert difference.p_value == pytest.approx(expected.pvalue)
    bounds = 100 * np.array(expected.confidence_interval()) / old.mean()
    assert [difference.low, difference.high] == pytest.approx(bounds)


def test_instances_weigh_alike_whatever_their_cost():
    assert paired_difference([[90, 90], [1.1, 1.1]], [[100, 100], [1, 1]]).percent == pytest.approx(0)


def test_a_single_pair_or_a_perfect_reference_proves_nothing():
    assert paired_difference([1], [2]).finding == "no clear difference"
    assert paired_difference([0, 0], [0, 0]).finding == "no clear difference"


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_rank_tests_are_scipys_with_holms_correction():
    costs = np.random.default_rng(2).normal([[[10], [9], [10]]], 0.3, (1, 3, 12))
    tests, friedman_p = rank_tests(costs, ["a", "b", "c"], ["one"])
    raw = [stats.wilcoxon(costs[0, new], costs[0, old]).pvalue for old, new in ((0, 1), (0, 2), (1, 2))]
    assert [test.p_value for test in tests] == pytest.approx(holm(raw))
    assert [test.finding for test in tests] == ["better", "no clear difference", "worse"]
    assert friedman_p == pytest.approx(stats.friedmanchisquare(*costs[0]).pvalue)


def test_many_equal_contenders_seldom_yield_any_finding():
    random, repeats = np.random.default_rng(3), 100
    found = [rank_tests(random.normal(10, 1, (1, 5, 14)), "abcde", ["one"])[0] for _ in range(repeats)]
    alarms = sum(any(test.finding != "no clear difference" for test in tests) for tests in found)
    assert alarms <= stats.binom.ppf(0.99, repeats, LEVEL)  # uncorrected, about a third would


def test_a_cost_that_no_seed_changes_counts_once():
    (test,), _ = rank_tests(np.array([[[10.0] * 20, [9.0] * 20]]), ["a", "b"], ["one"])
    assert (test.pairs, test.finding) == (1, "too few runs to tell")
