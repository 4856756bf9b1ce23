import random as randomness
import threading
from types import SimpleNamespace

import pytest

from data.presets import load_preset
from fuzzy import editing
from tuning import suggest, tunable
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


def test_a_winner_by_luck_is_not_offered(formula, asmuni):
    advice = suggest(asmuni, [formula(lambda *run: 100 + noise(*run))], runs=1500)
    assert (advice.suggestions, len(advice.unconfirmed)) == ((), 4)


@pytest.mark.parametrize("parts", [None, 40])
def test_the_confirming_runs_had_no_say_in_the_race(formula, asmuni, parts):
    case = formula(planted, parts=parts)
    advice = suggest(asmuni, [case], runs=6000)
    by_draw = {}
    for task in case.target.tasks:
        by_draw.setdefault(task.draw, set()).add(repr(task.contender.changes))
    finalists = {repr(each.values) for each in (*advice.suggestions, *advice.unconfirmed)}
    fresh = [draw for draw, entrants in by_draw.items() if entrants == {*finalists, "{}"}]
    assert len(fresh) >= advice.suggestions[0].estimate.pairs >= 10


def test_a_function_that_always_fails_is_reported_at_once(formula, asmuni):
    advice = suggest(asmuni, [formula(lambda *_: None)])
    assert (advice.suggestions, advice.failures[0][0].summary, advice.runs) == ((), "it broke", 2)


def test_it_can_be_stopped(formula, asmuni):
    stop = threading.Event()
    assert suggest(asmuni, [formula(planted)], stop=stop, on_progress=lambda *_: stop.set()) is None


def test_every_kind_of_part_has_edits_that_change_the_controller():
    controller = editing.with_shape(
        load_preset("pais"), load_preset("pais").inputs[0].name, "medium", "gaussian"
    )
    edits = nudges(controller, tunable(controller))
    assert all(controller.with_parameters(edit.values) != controller for edit in edits)
    assert {"when", "raise", "lower", "move", "widen", "narrow"} <= {edit.words.split()[0] for edit in edits}
    assert "raise δ from 1 to 1.4" in [edit.words for edit in edits]


def test_work_that_slows_down_is_cut_to_end_near_its_time(formula, asmuni, monkeypatch):
    case = formula(planted)
    # Each of the first runs takes a millisecond, and each later one five.
    clock = SimpleNamespace(perf_counter=lambda: max(runs := len(case.target.tasks), 5 * runs - 40) / 1000)
    monkeypatch.setattr("tuning.exploring.racing.time", clock)
    suggest(asmuni, [case], seconds=4)
    assert 4 < clock.perf_counter() < 8


def test_rules_that_share_conditions_step_together(asmuni):
    words = "when degree is high and enrolment is small, conclude a step higher (rules 19, 22, 25)"
    edit = next(each for each in nudges(asmuni, tunable(asmuni)) if each.words == words)
    edited = asmuni.with_parameters(edit.values)
    changed = [
        new.conclusions[0].term for new, old in zip(edited.rules, asmuni.rules, strict=True) if new != old
    ]
    assert changed == ["high", "medium", "medium"]
