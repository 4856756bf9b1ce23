from functools import partial

import numpy as np
import pytest

from tuning.judging.differences import BETTER, WORSE, paired_difference, percent_text
from tuning.judging.sequences import estimate

LOOKS = sorted({round(2 * 1.4**step) for step in range(22)})  # as a verdict looks, to 2,300 pairs
# Differences in percent, each with a mean of zero.
EQUAL = {
    "normal": lambda random, size: random.normal(0, 7, size),
    "skewed": lambda random, size: 6 * (random.lognormal(0, 1, size) - np.exp(0.5)),
    "heavy-tailed": lambda random, size: 4 * random.standard_t(2.2, size),
    "mostly unchanged": lambda random, size: random.normal(0, 10, size) * (random.random(size) < 0.05),
    "a rare disaster": lambda random, size: (
        40 * (random.random(size) < 0.04) - 1.6 + random.normal(0, 1, size)
    ),
    "two values": lambda random, size: 35 * (random.random(size) < 0.2) - 7,
    "one run in 50 twice as costly": lambda random, size: 100 * (random.random(size) < 0.02) - 2,
}


def looks(differences, random, cases=1, judge=estimate):
    reference = random.normal(100, 5, (cases, LOOKS[-1]))
    costs = reference + differences(random, reference.shape)
    return (judge(costs[:, :each], reference[:, :each]) for each in LOOKS if each * cases <= LOOKS[-1])


def share_ever_called(differences, repeats, **how):
    random = np.random.default_rng(0)
    called = (
        any(not each.low <= 0 <= each.high for each in looks(differences, random, **how))
        for _ in range(repeats)
    )
    return sum(called) / repeats


@pytest.mark.parametrize(("shape", "cases"), [*((shape, 1) for shape in EQUAL), ("skewed", 3)])
def test_equals_are_called_different_at_most_one_time_in_twenty_over_all_looks(shape, cases):
    assert share_ever_called(EQUAL[shape], 150, cases=cases) <= 0.05


def test_sides_that_fail_equally_seldom_and_otherwise_cost_nothing_are_not_called_different():
    sequences = (np.random.default_rng(0).random((100, 2, 1, 200)) < 0.1).astype(float)
    called = [
        any(estimate(new[:, :n], old[:, :n]).finding in (BETTER, WORSE) for n in LOOKS[:14])
        for new, old in sequences
    ]
    assert sum(called) <= 5


def test_an_ordinary_interval_would_not_pass_that():
    assert share_ever_called(EQUAL["normal"], 40, judge=paired_difference) > 0.15


@pytest.mark.parametrize(
    ("change", "deviation", "finding", "most_pairs"),
    [
        (2, 7, "worse", 300),
        (-2, 7, "better", 300),
        (-15, 3, "better", 21),
        (0, 2, "the same within 0.5%", 900),
    ],
)
def test_a_true_difference_is_called_soon(change, deviation, finding, most_pairs):
    random, guarded = np.random.default_rng(1), partial(estimate, surprise=40)
    ends = [
        next(
            each
            for each in looks(lambda _, size: random.normal(change, deviation, size), random, judge=guarded)
            if each.settled
        )
        for _ in range(21)
    ]
    assert {each.finding for each in ends} == {finding}
    assert np.median([each.pairs for each in ends]) <= most_pairs


def test_cases_weigh_alike_whatever_their_costs_and_signs():
    noise = np.random.default_rng(2).normal(0, 0.01, 400)
    found = estimate([900 + noise, -1.3 + noise], [1000 - noise, -1 - noise])
    assert found.percent == pytest.approx((-10 - 30) / 2, abs=0.2)
    assert found.low < -20 < found.high < -18.5


def test_equal_costs_so_far_prove_little():
    def after(pairs):
        return estimate([np.full(pairs, 95.5)], [np.full(pairs, 100.5)])

    assert [after(pairs).finding for pairs in (3, 300, 3000)] == [*["too few runs to tell"] * 2, "better"]
    assert not after(3000).exact
    assert paired_difference(np.full(20, 95.5), np.full(20, 100.5)).finding == "no clear difference"


def test_a_smaller_surprise_calls_a_search_sooner():
    noise = np.random.default_rng(3).normal(100, 1.6, (2, 30))
    assert [estimate(noise[:1] - 3, noise[1:], surprise=each).settled for each in (10, 40)] == [True, False]


@pytest.mark.parametrize("interval_of", [estimate, paired_difference])
def test_a_cost_that_is_never_negative_cannot_fall_by_more_than_all_of_it(interval_of):
    reference = np.random.default_rng(4).exponential(1, (1, 60 if interval_of is estimate else 3))
    assert interval_of(reference / 1000, reference).low == -100
    assert interval_of(-reference / 1000, reference).low < -100


@pytest.mark.parametrize("interval_of", [estimate, paired_difference])
def test_rounding_noise_is_no_percentage(interval_of):
    costs = np.random.default_rng(5).uniform(1, 2, (1, 1000))
    assert interval_of(costs * (1 + 1e-15), costs).percent == 0
    for nothing in (0, 1e-17):
        assert str(interval_of(costs, nothing * costs)) == "far higher: worse"
    assert percent_text(-0.001) == "+0.0%"
