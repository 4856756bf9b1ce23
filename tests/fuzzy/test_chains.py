from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzy import Controller, InputError, Rule, editing, explain, lint, load_controller
from fuzzy.checks.coverage import Gaps
from fuzzy.checks.unchaining import Unchainer
from fuzzy.formats import read_controller, write_controller
from fuzzy.scikit import second_opinion
from fuzzy.shapes import STRAIGHT_SHAPES

seeds = st.integers(0, 10**6)


@pytest.fixture
def kiln(fixtures):
    return load_controller(fixtures / "chained.fcl")


def with_rules(controller, *sentences):
    return replace(controller, rules=(*controller.rules, *map(Rule.parse, sentences)))


def test_a_condition_on_an_output_holds_as_far_as_its_term_is_concluded(kiln):
    assert kiln.infer([0.25])[0] == pytest.approx([2.5, 1])
    story = explain(kiln, [0.25])
    assert (story.memberships["heat"], story.firing) == ({"low": 0.75, "high": 0.25}, (0.75, 0.25) * 2)
    assert "heat: low 0.75, high 0.25" in str(story)


def test_the_aggregation_joins_the_rules_behind_a_condition(kiln):
    twice = with_rules(kiln, "if anything then heat is high with 0.5")
    levels = [replace(twice, aggregation=name).firing([0.25])[0, 3] for name in ("max", "probor", "sum")]
    assert levels == [0.5, 0.625, 0.75]
    assert Controller.from_toml(twice.to_toml()) == twice


@given(seed=seeds)
def test_the_order_of_rules_and_of_earlier_calls_plays_no_part(extended_controller, rows_for, seed):
    controller = extended_controller(seed, "sugeno")
    rows, turned = rows_for(controller, 4), replace(controller, rules=controller.rules[::-1])
    np.testing.assert_allclose(turned.infer(rows[::-1])[::-1], controller.infer(rows), atol=1e-9)


@given(seed=seeds, type2=st.booleans())
def test_the_whole_language_agrees_with_the_script(extended_controller, rows_for, seed, type2):
    controller = extended_controller(seed, type2=type2, defuzzifiers=["centroid"])
    row = rows_for(controller, 1, seed)[0]
    expected = second_opinion(controller, row, 8001)
    assert controller.infer(row)[0] == pytest.approx(expected, abs=4e-3, nan_ok=True)
    assert Controller.from_toml(controller.to_toml()) == controller


@pytest.mark.parametrize(
    ("sentence", "cycle"),
    [
        ("if vent is open then heat is low", "'heat' → 'vent' → 'heat'"),
        ("if vent is open then vent is shut", "rule 5: .*'vent' → 'vent'"),
    ],
)
def test_a_cycle_is_refused_by_name(kiln, sentence, cycle):
    with pytest.raises(InputError, match=cycle):
        with_rules(kiln, sentence)


def test_lint_follows_the_chain(kiln):
    assert lint(kiln) == []
    found = lint(replace(kiln, rules=kiln.rules[1:]))
    assert {(f.variable, f.region["damp"]) for f in found if f.region} == {("heat", (0, 0)), ("vent", (0, 0))}
    assert [f.rules for f in found if f.code == "never-fires"] == [(1,)]


@given(seed=seeds)
def test_the_uncovered_share_of_a_chain_is_where_no_rule_fires(random_controller, rows_for, seed):
    first = random_controller(seed, "mamdani", STRAIGHT_SHAPES, True, conjunction="min", disjunction="max")
    last = replace(first.outputs[0], name="last")
    sentence = f"if y0 is {'not ' * (seed % 2)}{first.rules[0].conclusions[0].term} then last is a"
    controller = with_rules(replace(first, outputs=(*first.outputs, last), aggregation="max"), sentence)
    gaps = Gaps(controller.inputs, Unchainer(controller).over_inputs(controller.rules[-1]))
    silent = controller.firing(rows_for(controller, 4000))[:, -1] == 0
    assert (gaps.share or 0) == pytest.approx(silent.mean(), abs=0.035)


def test_tuning_and_edits_follow_the_chain(kiln):
    assert kiln.with_parameters({"rule[1].then.heat": 1}).infer([0.25])[0] == pytest.approx([10, 4])
    renamed = editing.rename_terms(editing.rename_variables(kiln, {"heat": "h"}), "h", {"low": "l"})
    assert str(renamed.rules[2]) == "if h is l then vent is shut"
    assert len(editing.remove_term(kiln, "heat", "low").rules) == 2
    mamdani = editing.with_kind(kiln, "mamdani")
    assert mamdani.firing([0.25]).tolist() == kiln.firing([0.25]).tolist()
    assert editing.with_kind(mamdani, "sugeno").infer([0.25])[0] == pytest.approx([2.5, 1])


def test_a_socket_keeps_the_outputs_that_its_own_depends_on(kiln):
    fitted = editing.map_inputs(kiln, {"damp": "degree"}, "difficulty", "vent")
    assert (fitted.output_names, fitted.infer([0.25])[0, 0]) == (("difficulty", "heat"), 0.25)
    assert editing.map_inputs(kiln, {}, "difficulty", "heat").output_names == ("difficulty",)


def test_a_file_for_fuzzylite_has_its_rules_in_the_order_of_the_chain(kiln):
    text, notes = write_controller(replace(kiln, rules=kiln.rules[::-1]), ".fll", print), []
    assert text.index("then heat") < text.index("if heat")
    lines = text.splitlines()
    read_controller("\n".join(lines[:-4] + lines[:-5:-1]).encode(), "c.fll", notes.append)
    assert "rule 1 asks about 'heat' before rule 3 concludes on it" in notes[0]
    with pytest.raises(InputError, match=r"\.fis cannot carry the chained rules that ask about 'heat'"):
        write_controller(kiln, ".fis", print)
