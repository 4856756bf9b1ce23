import math
import random as randomness
import threading
import time
from itertools import count

import pytest

from data.presets import load_preset
from fuzzy import InputError, editing
from fuzzy.support.pauses import paused
from tuning import suggest, tunable
from tuning.exploring.duels import Draws
from tuning.exploring.nudges import nudges


def noise(controller, random, deviation=3):
    values = [rule.conclusions[0].term for rule in controller.rules], [v.cp for v in controller.variables]
    return randomness.Random(f"{random.random()} {values}").gauss(0, deviation)


def planted(controller, random):
    """Only rule 10 and the cp of degree matter."""
    gain = 6 * (controller.rules[9].conclusions[0].term == "high")
    return 100 - gain + 12 * controller.variable("degree").cp + noise(controller, random)


def test_it_finds_the_edits_that_matter_and_says_them_in_words(formula, asmuni):
    advice = suggest(asmuni, [formula(planted)], runs=6000)
    first, *others = advice.suggestions
    assert first.words == (
        "when degree is medium and saturation is small and enrolment is small, "
        "conclude high instead of small (rule 10)"
    )
    assert [each.words for each in others] == ["lower the cp of degree from 0.5 to 0.25"]
    assert first.estimate.low < -600 / 106 < first.estimate.high
    assert first.controller == asmuni.with_parameters({"rule[10].then": 3})


def flat(controller, random):
    return 100 + noise(controller, random)


@pytest.fixture
def small():
    """A controller with few edits, so that a race is soon over."""
    return editing.blank("difficulty", ["degree"], "sugeno", "small")


def test_a_winner_by_luck_is_not_offered(formula, asmuni):
    advice = suggest(asmuni, [formula(flat)], runs=3000)
    assert advice.suggestions == ()
    assert advice.unconfirmed
    assert advice.most_gain > 1


def test_it_goes_on_until_no_edit_can_gain_much_and_asking_again_narrows_that(formula, small):
    case = formula(flat)
    first = suggest(small, [case])
    assert (first.suggestions, first.ruled_out, first.exhausted) == ((), first.edits, False)
    assert 0.5 < first.most_gain <= first.least_gain == 1
    second = suggest(small, [case], earlier=first)
    assert second.most_gain <= first.most_gain / 2
    made = [(repr(task.contender.changes), task.draw) for task in case.target.tasks if not task.detailed]
    assert len(set(made)) == len(made) == second.runs
    with pytest.raises(InputError, match="earlier advice is for another"):
        suggest(small, [case], earlier=first, seed=1)


def test_what_it_says_is_true_at_every_look(formula, small):
    """One edit gains 2%, and the others nothing."""
    best = nudges(small, tunable(small))[-1].values
    edited = small.with_parameters(best)

    def cost(controller, random):
        return (
            100
            - 2 * (controller == edited)
            + randomness.Random(f"{random.random()} {controller}").gauss(0, 4)
        )

    for seed in range(5):
        case, looks, advice = formula(cost), [], None
        for _ in range(10):  # unlucky first runs send the best edit to the back of the race
            advice = suggest(small, [case], runs=4000, seed=seed, earlier=advice, on_look=looks.append)
            if advice.suggestions:
                break
        assert {repr(each.values) for look in looks for each in look.suggestions} == {repr(best)}
        assert min(look.most_gain for look in looks) >= 2


@pytest.mark.parametrize("parts", [None, 80])
def test_the_confirming_runs_had_no_say_in_the_race(formula, asmuni, parts):
    case = formula(planted, parts=parts)
    best = suggest(asmuni, [case], runs=8000).suggestions[0]  # with parts, every edit runs before any final
    racing = Draws.for_choosing([case], 0).first(4000)[0]
    own = {task.draw for task in case.target.tasks if task.contender.changes == best.values}
    assert own.intersection(racing)
    assert len(own.difference(racing)) == best.estimate.pairs >= 10


def test_a_function_that_always_fails_is_reported_at_once(formula, asmuni):
    advice = suggest(asmuni, [formula(lambda *_: None)])
    assert (advice.suggestions, advice.failures[0][0].summary, advice.runs) == ((), "it broke", 2)


def test_it_can_be_stopped_in_a_round_and_taken_up_again(formula, asmuni):
    case, stop, looks = formula(planted), threading.Event(), []
    halt = {"stop": stop, "on_progress": lambda done, _: done == 300 and stop.set()}
    assert suggest(asmuni, [case], on_look=looks.append, **halt) is None
    resumed = suggest(asmuni, [case], earlier=looks[-1], runs=3000)
    assert resumed.runs >= 3300
    assert resumed.suggestions[0].values == {"rule[10].then": 3}


def test_every_kind_of_part_has_edits_that_change_the_controller():
    controller = editing.with_shape(
        load_preset("pais"), load_preset("pais").inputs[0].name, "medium", "gaussian"
    )
    edits = nudges(controller, tunable(controller))
    assert all(controller.with_parameters(edit.values) != controller for edit in edits)
    assert {"when", "raise", "lower", "move", "widen", "narrow"} <= {edit.words.split()[0] for edit in edits}
    assert "raise δ from 1 to 1.4" in [edit.words for edit in edits]


def test_a_busy_machine_delays_the_answer_and_does_not_cut_it_short(formula, asmuni, monkeypatch):
    clock = count(step=60).__next__  # each round takes a minute
    monkeypatch.setattr("tuning.exploring.suggestions.process_clock", clock)
    assert suggest(asmuni, [formula(planted)], seconds=math.inf).suggestions
    hurried = suggest(asmuni, [formula(flat)], seconds=100)
    assert (hurried.suggestions, hurried.tried, hurried.most_gain) == ((), 8, math.inf)


def test_compiling_does_not_count_against_its_seconds(formula, asmuni, monkeypatch):
    now = [0.0]
    for clock in ("perf_counter", "monotonic"):
        monkeypatch.setattr(time, clock, lambda: now[0])

    def compiling(controller, random):
        with paused():
            now[0] += 1
        return flat(controller, random)

    looks, stop = [], threading.Event()
    halt = {"stop": stop, "on_look": lambda advice: looks.append(advice) or (len(looks) == 3 and stop.set())}
    suggest(asmuni, [formula(compiling)], seconds=1, **halt)
    assert len(looks) == 3


def test_rules_that_share_conditions_step_together(asmuni):
    words = "when degree is high and enrolment is small, conclude a step higher (rules 19, 22, 25)"
    edit = next(each for each in nudges(asmuni, tunable(asmuni)) if each.words == words)
    edited = asmuni.with_parameters(edit.values)
    changed = [
        new.conclusions[0].term for new, old in zip(edited.rules, asmuni.rules, strict=True) if new != old
    ]
    assert changed == ["high", "medium", "medium"]
