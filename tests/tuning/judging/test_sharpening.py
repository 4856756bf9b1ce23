import math
import threading
import time

import pytest

from fuzzy import InputError
from fuzzy.support.pauses import paused
from tuning import evaluate, judge, open_executor, read_contender, sharpen
from tuning.targets.timetabling.target import TIMETABLING


def cp(controller):
    return controller.variable("degree").cp


def sloped(slope, deviation=5):
    """100 at cp 0.5, with noise that a pair only partly shares."""
    return lambda controller, random: (
        100
        + slope * (cp(controller) - 0.5)
        + [random.gauss(0, deviation) for _ in range(2)][cp(controller) > 0.5]
    )


@pytest.fixture
def edited(asmuni):
    return asmuni.with_parameters({"degree.cp": 0.6})


def test_it_shows_where_an_edit_helps_and_where_it_hurts(formula, asmuni, edited):
    cases = [formula(sloped(-120), "helped"), formula(sloped(60), "hurt")]
    found = judge(edited, asmuni, cases, least_pairs=200)
    assert (found.finding, [each.finding for each in found.by_case]) == ("better", ["better", "worse"])
    assert found.overall.low < -3 < found.overall.high
    assert (found.trail[0].pairs, found.trail[0].has_interval, found.progress) == (2, False, 1)


def test_the_references_runs_serve_every_edit(formula, asmuni, edited):
    case = formula(sloped(100))
    first = judge(edited, asmuni, [case])
    case.target.tasks.clear()
    assert judge(edited, asmuni, [case]) == first
    assert case.target.tasks == []
    other = asmuni.with_parameters({"degree.cp": 0.9})
    assert judge(other, asmuni, [case]).finding == "worse"
    assert {cp(task.contender.controller) for task in case.target.tasks} == {0.9}


def test_a_stopped_verdict_goes_on_without_repeating_a_run(formula, asmuni, edited):
    case, stop = formula(sloped(20)), threading.Event()
    early = judge(edited, asmuni, [case], stop=stop, on_look=lambda look: look.pairs > 10 and stop.set())
    assert (early.finding, 0 < early.progress < 1) == ("too few runs to tell", True)
    late = judge(edited, asmuni, [case])
    assert (late.finding, len(case.target.tasks)) == ("worse", 2 * late.pairs)
    assert judge(edited, asmuni, [case], least_pairs=2 * late.pairs).pairs >= 2 * late.pairs


def test_each_reference_is_run_only_until_its_own_finding(formula, asmuni, edited):
    references = {"near": asmuni, "far": asmuni.with_parameters({"degree.cp": 0.0}), "itself": edited}
    *_, last = sharpen(edited, references, [formula(sloped(25))])
    assert last["itself"].pairs < last["far"].pairs < last["near"].pairs
    assert last["itself"].finding == "the same within 0.5%"


def test_an_ignored_seed_gives_no_interval(formula, asmuni, edited):
    case = formula(lambda controller, _: 1.25 + cp(controller))
    found = judge(edited, asmuni, [case])
    assert (str(found.overall), found.exhausted, found.pairs) == ("+5.7% in every run: worse", True, 3)
    assert not any(each.has_interval for each in found.trail)
    assert not evaluate(edited, case).versus(evaluate(asmuni, case)).has_interval


@pytest.mark.parametrize("limits", [{}, {"most_pairs": 5}, {"seconds": 1e-9}])
@pytest.mark.parametrize("cost", [lambda it, _: 1.25 + cp(it), sloped(300), lambda *_: None])
def test_least_pairs_is_always_obeyed(formula, asmuni, edited, cost, limits):
    assert (
        judge(edited, asmuni, [formula(cost), formula(cost, "other")], least_pairs=51, **limits).pairs >= 51
    )


def test_compiling_does_not_use_up_the_seconds(formula, asmuni, edited, monkeypatch):
    now = [time.perf_counter()]
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])

    def compiling(controller, random):
        with paused():
            now[0] += 1 / 1024
        return sloped(200)(controller, random)

    assert judge(edited, asmuni, [formula(compiling)], seconds=1e-4).finding == "worse"


def test_short_runs_stand_in_and_the_real_ones_follow(pais, problem):
    def stand_ins(subject, **settings):
        looks = sharpen(subject, {"": pais}, [problem], most_pairs=3, **settings)
        return [look[""].stand_in for look in looks]

    edited = pais.with_parameters({"delta": 4})
    assert stand_ins(edited, stand_ins=True) == [2000] * 3 + [None] * 3
    assert not any(stand_ins(edited) + stand_ins(pais, stand_ins=True))
    assert not any(stand_ins(edited, stand_ins=True, iterations=100))


@pytest.mark.parametrize(
    ("sides", "surprise"),
    [("pais tenure-tuned", 10), ("pais fixed-tenure", 10), ("pais anneal", 40), ("asmuni linear", 40)],
)
def test_only_searches_from_one_start_hold_small_surprises(sides, surprise):
    first, second = map(read_contender, sides.split())
    assert TIMETABLING.surprise([first, second]) == surprise


def test_searches_from_different_starts_hold_a_constructions_surprises(asmuni):
    tabu = read_contender("pais")
    assert TIMETABLING.surprise([tabu, tabu.holding(asmuni)]) == 40


@pytest.mark.parametrize("chance", [0.3, 1])
def test_broken_runs_are_counted_and_give_no_interval(formula, asmuni, edited, chance):
    case = formula(
        lambda it, random: None if it is edited and random.random() < chance else 1 + random.random()
    )
    found = judge(edited, asmuni, [case], least_pairs=10)
    assert found.overall.broken == sum(each.failure is not None for each in found.outcomes) > 0
    assert not found.overall.has_interval
    assert math.isnan(found.overall.percent) if chance == 1 else found.finding == "worse"


def test_the_parts_of_a_table_are_each_run_once(formula, asmuni, edited):
    case = formula(sloped(0), parts=12)
    found = judge(edited, asmuni, [case], least_pairs=500)
    assert (found.exhausted, found.overall.has_interval, found.settled) == (True, True, False)
    assert sorted(task.draw.part for task in case.target.tasks) == sorted([*range(12)] * 2)


def test_a_ruinous_edit_of_a_real_controller_is_called_worse(asmuni, problems):
    upside_down = {each.name: 4 - each.value for each in asmuni.parameters() if each.group == "rules"}
    with open_executor(2) as executor:
        found = judge(
            asmuni.with_parameters(upside_down), asmuni, problems[:2], most_pairs=60, executor=executor
        )
    assert (found.finding, found.cases) == ("worse", ("term-1", "term-2"))
    assert found.mean > found.reference_mean


def test_cases_must_be_given_and_differ(asmuni, problem):
    for cases, message in (([], "at least one"), ([problem, problem], "twice")):
        with pytest.raises(InputError, match=message):
            judge(asmuni, asmuni, cases)
