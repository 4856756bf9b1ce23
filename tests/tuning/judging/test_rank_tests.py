import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tuning.judging.rank_tests import rank_tests, signed_rank_p


def test_ties_have_their_exact_p_even_through_rounding_errors():
    differences = np.array([1, -1, 2, 1, 2, 3, 2])
    assert signed_rank_p(differences) == 0.0625
    costs = 11.3 + np.arange(7) / 7
    assert signed_rank_p((costs + differences / 2823) - costs) == 0.0625


@given(st.lists(st.integers(-3, 3), max_size=9))
def test_p_is_the_share_of_all_signings_that_lean_as_far(differences):
    moved = np.array([each for each in differences if each])
    ranks = stats.rankdata(np.abs(moved))
    leanings = [abs(ranks @ signs) for signs in itertools.product((-1, 1), repeat=len(moved))]
    assert signed_rank_p(differences) == pytest.approx(
        np.mean(np.array(leanings) >= abs(ranks @ np.sign(moved)))
    )


def test_many_pairs_follow_the_normal_approximation_with_ties():
    differences = np.random.default_rng(0).integers(-4, 6, 400)
    assert signed_rank_p(differences) == pytest.approx(
        stats.wilcoxon(differences, method="asymptotic").pvalue
    )


def test_too_few_is_told_apart_from_no_difference_and_each_has_an_interval():
    costs = np.random.default_rng(1).normal(100, 1, (2, 2, 12))
    costs[0, 1] -= 12.8
    (overall, large, none), _ = rank_tests(costs, "ab", "xy")
    assert [overall.finding, large.finding, none.finding] == [
        "too few instances to tell",
        "better",
        "no clear difference",
    ]
    expected = stats.ttest_rel(costs[0, 1], costs[0, 0]).confidence_interval()
    assert [large.low, large.high] == pytest.approx(100 * np.array(expected) / costs[0, 0].mean())
    (few,), _ = rank_tests(costs[:1, :, :5], "ab", "x")
    assert (few.finding, few.high < -10) == ("too few runs to tell", True)


def test_costs_with_two_values_need_enough_runs_to_have_met_the_other():
    def finding(runs, saving):
        bold = np.where(np.arange(runs) % 10, 100 - saving, 130.0)
        return rank_tests([np.array([np.full(runs, 100.0), bold])], "ab", "x")[0][0].finding

    assert [finding(20, 5), finding(200, 15)] == ["no clear difference", "better"]
